/* One node, driven by requests that are written as edits. The tests of random access use it too. */
#ifndef TESTS_UNIT_LIB_EDCH_DRIVER_H
#define TESTS_UNIT_LIB_EDCH_DRIVER_H

#include "tests/unit/lib/edits.h"

static struct nb_node *node;

static inline void tear_down(void)
{
    nb_node_destroy(node);
    node = NULL;
}

/* It lasts until the next call, as do the other results here. */
static inline struct nb_cell_state *cell_state(uint32_t id)
{
    static struct nb_cell_state state;

    ck_assert(nb_cell_export(node, id, &state));
    return &state;
}

/* A Cell Reconfiguration that gives all of the cell's keys, with these edits. */
static inline struct nb_request *cell_change(uint32_t id, const char *edits)
{
    static struct nb_request request = {.kind = NB_REQUEST_CELL_RECONFIGURATION};

    request.cell_reconfiguration = (struct nb_cell_reconfiguration){
        .config = cell_state(id)->config, .config_given = UINT64_MAX};
    edit(&nb_cell_reconfiguration_schema, &request.cell_reconfiguration, edits);
    return &request;
}

/* A 2 ms E-DCH that cell 1 serves. Its link stays at -10 dB, which is 10 mW. */
#define E_DCH_UE "radio_link_setup dl_inner_loop=0 e_dch.tti_ms=2 links[0].e_dch.serving=1 "

static inline void add_ue(uint32_t id, const char *edits)
{
    node_ask(node, E_DCH_UE "id=%u %s", id, edits);
}

static inline void set_delay(uint32_t slots)
{
    ck_assert(nb_node_set_uplink_delay(node, slots, &(struct nb_refusal){0}));
}

/* Runs up to this slot, whose message holds `uplink`. */
static inline const struct nb_downlink_slot *receive_in(uint64_t slot, struct nb_uplink_slot uplink)
{
    ck_assert_uint_le(nb_clock_export(node).next_slot, slot);
    while (nb_clock_export(node).next_slot < slot)
        node_slot(node, heard(6, true), NULL);
    return node_slot(node, heard(6, true), &uplink);
}

static inline const struct nb_downlink_slot *run_to(uint64_t slot)
{
    return receive_in(slot, (struct nb_uplink_slot){0});
}

/* A slot's E-HICHs, E-RGCHs and E-AGCHs with their values, as in "H1 R-1 A9". */
static inline const char *signals_in(uint64_t slot)
{
    static char text[64];
    const struct nb_e_dch_downlink *sent = &run_to(slot)->e_dch;
    int used = 0;

    text[0] = '\0';
    for (uint32_t i = 0; i < sent->n_signals; i++)
        used += sprintf(text + used, "%s%c%d", i > 0 ? " " : "", "HRA"[sent->signals[i].channel],
                        sent -> signals[i].value);
    return text;
}

static inline const struct nb_node_status *status(void)
{
    static struct nb_node_status now;

    nb_node_status(node, &now);
    return &now;
}

#endif
