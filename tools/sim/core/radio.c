#include "sim/core/radio.h"

#include "client/control.h"
#include "sim/core/delay_line.h"
#include "sim/core/module.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SETS 65536

struct sim_radio {
    struct sim_run *run;
    struct nb_l1 *l1;
    struct sim_delay_line *delay_line;
    struct nb_uplink_slot empty;
    struct nb_set_uplink sets[MAX_SETS];
    uint32_t set_span;
};

static bool lost(struct sim_run *run, const struct sim_node_b *node_b)
{
    return sim_fail(run, "Node B %u, frame %" PRIu64 ": %s", node_b->number, sim_frame(run),
                    nb_l1_error(node_b->radio->l1));
}

/* `state` is NULL for a cell that is gone. Cells and UEs of other RNCs are passed over. */
static void take_cell(void *user, uint32_t id, const struct nb_cell_state *state)
{
    const struct sim_node_b *node_b = user;
    struct sim_run *run = node_b->radio->run;
    struct sim_cell *cell = sim_find_cell(run, id);

    if (!cell || cell->node_b != node_b)
        return;
    if (state)
        cell->state = *state;
    cell->present = state != NULL;
    SIM_MODULES_CALL(run, cell_changed, self, cell);
}

static void list_sets(struct sim_context *context)
{
    struct sim_radio *radio = context->node_b->radio;

    context->n_sets = context->state.n_sets;
    for (uint32_t i = 0; i < context->n_sets; i++) {
        const struct nb_set_state *set = &context->state.sets[i];
        const uint32_t index = set->set_index % MAX_SETS;

        context->sets[i] = (struct sim_set){set->id, index, &radio->sets[index]};
        if (index >= radio->set_span)
            radio->set_span = index + 1;
    }
}

static struct sim_set *find_set(struct sim_context *context, uint32_t id)
{
    for (uint32_t i = 0; i < context->n_sets; i++)
        if (context->sets[i].id == id)
            return &context->sets[i];
    return NULL;
}

static void list_links(const struct sim_run *run, struct sim_context *context)
{
    const struct nb_context_state *state = &context->state;

    context->n_links = 0;
    for (uint32_t i = 0; i < state->n_links && i < state->config.n_links; i++) {
        const struct sim_link link = {
            .id = state->config.links[i].id,
            .link_index = state->links[i].link_index,
            .config = &state->config.links[i],
            .context = context,
            .cell = sim_find_cell(run, state->config.links[i].cell),
            .set = find_set(context, state->links[i].set_id),
        };

        if (link.cell && link.set)
            context->links[context->n_links++] = link;
    }
}

static void take_context(void *user, uint32_t id, const struct nb_context_state *state)
{
    struct sim_node_b *node_b = user;
    struct sim_run *run = node_b->radio->run;
    struct sim_ue *ue = sim_find_ue(run, id);

    if (!ue || (!state && !ue->contexts[node_b->index]))
        return;

    struct sim_context *context = ue->contexts[node_b->index];
    if (state) {
        if (!context)
            context = ue->contexts[node_b->index] = sim_alloc(1, sizeof *context);
        context->ue = ue;
        context->node_b = node_b;
        context->state = *state;
        list_sets(context);
        list_links(run, context);
        ue->holders |= sim_node_b_bit(node_b);
    } else {
        free(context);
        ue->contexts[node_b->index] = NULL;
        ue->holders &= ~sim_node_b_bit(node_b);
    }
    run->links_changed = true;
    SIM_MODULES_CALL(run, context_changed, self, ue, node_b);
}

static bool receive_slot(struct sim_run *run, struct sim_node_b *node_b)
{
    const struct nb_downlink_slot *downlink;

    if (nb_l1_receive(node_b->radio->l1, NB_CLIENT_FOREVER, &downlink) != NB_CLIENT_OK)
        return lost(run, node_b);
    node_b->downlink = *downlink;
    return true;
}

static bool send_slot(struct sim_run *run, struct sim_node_b *node_b, uint64_t l1_slot)
{
    node_b->uplink.slot = l1_slot;
    node_b->uplink.sets = node_b->radio->sets;
    node_b->uplink.n_sets = node_b->radio->set_span;

    struct nb_uplink_slot message = node_b->uplink;
    sim_delay_line_pass(node_b->radio->delay_line, &message);
    return nb_l1_send(node_b->radio->l1, &message) == NB_CLIENT_OK || lost(run, node_b);
}

bool sim_radio_open(struct sim_run *run, struct sim_node_b *node_b,
                    const struct nbs_endpoint *endpoint)
{
    struct sim_radio *radio = node_b->radio = sim_keep(1, sizeof *radio);
    const struct nb_l1_options options = {
        .client = nbs_endpoint_options(endpoint, "nodeb-sim", node_b),
        .uplink_delay_slots = run->scenario->uplink_delay_slots,
        .on_cell = take_cell,
        .on_context = take_context,
    };
    struct nb_client_error error;

    radio->run = run;
    node_b->uplink = radio->empty = nb_uplink_slot_defaults();
    radio->delay_line = sim_delay_line_create(run->scenario->uplink_delay_slots);
    radio->l1 = nb_l1_create(&options, &error);
    if (!radio->l1)
        return sim_fail(run, "%s", error.text);
    if (nb_l1_connect(radio->l1, INT64_C(1000) * endpoint->wait_ms) != NB_CLIENT_OK)
        return sim_fail(run, "%s", nb_l1_error(radio->l1));

    const uint64_t cycles =
        (nb_l1_next_slot(radio->l1) + SIM_SFN_CYCLE_SLOTS - 1) / SIM_SFN_CYCLE_SLOTS;
    run->first_slot = cycles * SIM_SFN_CYCLE_SLOTS;
    return run->first_slot == nb_l1_next_slot(radio->l1) ||
           (send_slot(run, node_b, run->first_slot - 1) && receive_slot(run, node_b));
}

void sim_radio_close(struct sim_node_b *node_b)
{
    if (node_b->radio)
        nb_l1_destroy(node_b->radio->l1);
}

void sim_radio_clear(struct sim_run *run)
{
    for (uint32_t n = 0; n < run->n_node_bs; n++) {
        struct sim_radio *radio = run->node_bs[n].radio;

        run->node_bs[n].uplink = radio->empty;
        memset(radio->sets, 0, radio->set_span * sizeof *radio->sets);
    }
}

static void list_link(struct sim_run *run, struct sim_link *link)
{
    struct sim_node_b *node_b = link->context->node_b;

    SIM_APPEND(run->links, run->n_links) = link;
    while (node_b->link_span <= link->link_index)
        SIM_APPEND(node_b->links, node_b->link_span) = NULL;
    node_b->links[link->link_index] = link;
}

static void list_all_links(struct sim_run *run)
{
    run->n_links = 0;
    for (uint32_t n = 0; n < run->n_node_bs; n++)
        run->node_bs[n].link_span = 0;
    for (uint32_t i = 0; i < run->n_ues; i++)
        for (struct sim_link *link = NULL; (link = sim_next_link(&run->ues[i], link));)
            list_link(run, link);
}

static void hand_out_records(struct sim_run *run)
{
    for (uint32_t i = 0; i < run->n_links; i++) {
        struct sim_link *link = run->links[i];
        const struct nb_downlink_slot *slot = &link->cell->node_b->downlink;

        link->downlink = link->link_index < slot->n_links ? slot->links[link->link_index]
                                                          : (struct nb_link_downlink){0};
    }
    for (uint32_t i = 0; i < run->n_cells; i++) {
        struct sim_cell *cell = &run->cells[i];
        const struct nb_downlink_slot *slot = &cell->node_b->downlink;

        cell->downlink = cell->present && cell->state.cell_index < slot->n_cells
                             ? slot->cells[cell->state.cell_index]
                             : (struct nb_cell_downlink){0};
    }
}

bool sim_radio_exchange(struct sim_run *run)
{
    for (uint32_t n = 0; n < run->n_node_bs; n++)
        if (!send_slot(run, &run->node_bs[n], run->first_slot + run->slot))
            return false;
    for (uint32_t n = 0; n < run->n_node_bs; n++)
        if (!receive_slot(run, &run->node_bs[n]))
            return false;
    if (run->links_changed)
        list_all_links(run);
    hand_out_records(run);
    return true;
}

uint64_t sim_radio_last_indication(const struct sim_node_b *node_b)
{
    return nb_l1_last_indication(node_b->radio->l1);
}
