/* Audit and Resource Status Indication (TS 25.433 8.2.7 and 8.2.15). They are only written. */
#include "nbap/map/mappings.h"

/* So many cells with all their channels need no fragments, beside up to 11 local cells. */
#define CELLS_PER_PDU 16
#define MANY_LOCAL_CELLS 12

#define SPREADING_FACTORS 8
#define E_DCH_CODE_SETS 10

/* Of the Availability Status. */
#define OFF_LINE 4
#define DEPENDENCY 6

struct nbap_site nbap_default_site(void)
{
    struct nbap_site site = {.address = {127, 0, 0, 1},
                             .address_size = 4,
                             .n_local_cells = 3,
                             .any_local_cell = true,
                             .n_control_ports = 1,
                             .any_control_port = true};

    for (uint32_t i = 0; i < site.n_local_cells; i++) {
        nodeb__nbap_local_cell__init(&site.local_cells[i]);
        site.local_cells[i].id = i + 1;
    }
    return site;
}

static void write_status(struct nbap_map *map, struct per_value *item, bool disabled, uint32_t why)
{
    map_number(map, item, "disabled", disabled);
    map_number(map, item, "availability", disabled ? why : 0);
}

/* Without layer 1's clock nothing is on the air. */
static void write_air_status(struct nbap_map *map, struct per_value *item)
{
    write_status(map, item, map->site.clock_lost, DEPENDENCY);
}

static void write_channel(struct nbap_map *map, struct per_value *cell, const char *name,
                          bool present, uint32_t id)
{
    if (present)
        write_air_status(map, map_write_id(map, cell, name, id));
}

static void write_s_ccpch(struct nbap_map *map, struct per_value *item,
                          const struct nb_s_ccpch_config *s_ccpch)
{
    write_channel(map, item, "s_ccpchs", true, s_ccpch->id);
    write_channel(map, item, "pch", s_ccpch->has_pch, s_ccpch->pch.id);
    write_channel(map, item, "pich", s_ccpch->has_pich, s_ccpch->pich.id);
    write_channel(map, item, "mich", s_ccpch->has_mich, s_ccpch->mich.id);
    for (uint32_t i = 0; i < s_ccpch->n_fachs; i++)
        write_channel(map, item, "fachs", true, s_ccpch->fachs[i].id);
}

static void write_cell(struct nbap_map *map, struct per_value *item, struct nb_cell_config *cell)
{
    const struct nb_common_channels_config *channels = &cell->common_channels;
    const struct nb_broadcast_ids ids = nbap_broadcast_ids(cell);

    map_cell_keys(map, item, cell);
    write_air_status(map, item);
    write_channel(map, item, "p_sch", channels->has_p_sch_power_db, ids.p_sch);
    write_channel(map, item, "s_sch", channels->has_s_sch_power_db, ids.s_sch);
    write_channel(map, item, "p_cpich", true, ids.p_cpich);
    write_channel(map, item, "p_ccpch", channels->has_bch_power_db, ids.p_ccpch);
    write_channel(map, item, "bch", channels->has_bch_power_db, ids.bch);
    for (uint32_t i = 0; i < channels->n_s_cpichs; i++)
        write_channel(map, item, "s_cpichs", true, channels->s_cpichs[i].id);
    for (uint32_t i = 0; i < channels->n_s_ccpchs; i++)
        write_s_ccpch(map, item, &channels->s_ccpchs[i]);
    for (uint32_t i = 0; i < channels->n_prachs; i++) {
        const struct nb_prach_config *prach = &channels->prachs[i];

        write_channel(map, item, "prachs", true, prach->id);
        write_channel(map, item, "rachs", prach->has_rach_id, prach->rach_id);
        write_channel(map, item, "aichs", prach->aich.has_id, prach->aich.id);
    }
    write_air_status(map, map_part_if(map, item, "hs_dsch", cell->has_hsdpa));
    write_air_status(map, map_part_if(map, item, "e_dch", cell->has_e_dch));
}

/* A law's last cost holds for the rest. */
static uint32_t cost(const uint32_t *law, size_t length, uint32_t i)
{
    return length == 0 ? 1 : law[i < length ? i : length - 1];
}

static void write_laws(struct nbap_map *map, struct per_value *item, bool e_dch)
{
    const Nodeb__NbapCosts *costs = &map->site.costs;

    for (uint32_t i = 0; i < SPREADING_FACTORS; i++) {
        struct per_value *common = map_append(map, item, "common_costs");
        struct per_value *dedicated = map_append(map, item, "dedicated_costs");

        map_number(map, common, "dl", cost(costs->common, costs->n_common, i));
        map_number(map, common, "ul", cost(costs->common, costs->n_common, i));
        map_number(map, dedicated, "dl", cost(costs->dl, costs->n_dl, i));
        map_number(map, dedicated, "ul", cost(costs->ul, costs->n_ul, i));
    }
    /* 9.2.2.13Ja: the last is for 16QAM, on the same codes as the first. */
    for (uint32_t i = 0; e_dch && i <= E_DCH_CODE_SETS; i++)
        map_number(map, map_append(map, item, "e_dch_costs.codes"), "ul",
                   cost(costs->e_dch, costs->n_e_dch, i % E_DCH_CODE_SETS));
}

static void write_capabilities(struct nbap_map *map, struct per_value *item, bool capable,
                               const char *const names[])
{
    for (; *names != NULL; names++)
        map_part_if(map, item, *names, capable);
}

static void write_local_cells(struct nbap_map *map, struct per_value *parent)
{
    for (uint32_t i = 0; i < map->site.n_local_cells; i++) {
        const Nodeb__NbapLocalCell *cell = &map->site.local_cells[i];
        struct per_value *item = map_write_id(map, parent, "local_cells", cell->id);

        map_number(map, item, "dl_credits", cell->dl_credits);
        map_number(map, item, "ul_credits", cell->ul_credits);
        write_laws(map, item, cell->e_dch);
        map_quantity(map, map_part(map, item, "max_power_dbm"), cell->max_power_dbm);
        map_quantity(map, map_part(map, item, "min_power_dbm"), cell->min_power_dbm);
        map_number(map, item, "hsdpa", cell->hsdpa != 0);
        map_number(map, item, "e_dch", cell->e_dch != 0);
        write_capabilities(map, item, cell->hsdpa,
                           NAMES("f_dpch", "f_dpch_slot_formats", "hs_scch_less", "mimo", "qam64",
                                 "qam64_with_mimo", "hs_pdu_sizes", "enhanced_fach",
                                 "enhanced_pch"));
        write_capabilities(map, item, cell->e_dch,
                           NAMES("e_dch_2_ms", "e_dch_codes", "e_dch_combining", "qam16",
                                 "e_pdu_sizes", "boosting"));
        write_capabilities(map, item, cell->hsdpa && cell->e_dch,
                           NAMES("dtx_drx", "max_dtx_cycle", "common_e_dch", "e_ai"));
    }
}

static void write_ports(struct nbap_map *map, struct per_value *parent)
{
    for (uint32_t i = 0; i < map->site.n_control_ports; i++) {
        const struct nbap_control_port *port = &map->site.control_ports[i];

        write_status(map, map_write_id(map, parent, "ports", port->id), port->down, OFF_LINE);
    }
}

/* Goes on from the page in the response, and leaves the last one there. */
static void write_cells(struct nbap_map *map, struct per_value *parent, uint32_t count)
{
    struct nb_audit_page *page = &map->response.audit;

    while (map->response.kind == NB_RESPONSE_AUDIT) {
        for (uint32_t i = 0; i < page->n_cells; i++, count++)
            write_cell(map, map_append(map, parent, "cells"), &page->cells[i].config);
        if (!page->has_next_cursor || count >= CELLS_PER_PDU)
            return;
        map->request.audit.cursor = page->next_cursor;
        map_run(map, &map->request, &map->response);
    }
    map_fail(map, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "", "the daemon broke off the audit");
}

void map_audit(struct nbap_map *map, struct per_value *message)
{
    struct nb_audit *audit = &map->request.audit;
    const bool start = map_number(map, message, "start", audit->cursor == 0);

    audit->cursor = start ? 0 : NBAP_AUDIT_GOES_ON;
}

void map_audit_response(struct nbap_map *map, struct per_value *message)
{
    const bool first = map->request.audit.cursor == 0;

    if (!map->writing)
        return;
    if (first) {
        write_ports(map, message);
        write_local_cells(map, message);
    }
    write_cells(map, message,
                first && map->site.n_local_cells >= MANY_LOCAL_CELLS ? CELLS_PER_PDU / 2 : 0);
    map_number(map, message, "end", !map->response.audit.has_next_cursor);
}

void map_local_cells_added(struct nbap_map *map, struct per_value *message)
{
    write_local_cells(map, map_part(map, message, "type.no_failure"));
}

void map_ports_changed(struct nbap_map *map, struct per_value *message)
{
    write_ports(map, map_part(map, message, "type.service_impacting"));
}

void map_cells_changed(struct nbap_map *map, struct per_value *message)
{
    enum nb_cause cause = NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE;

    write_cells(map, map_part(map, message, "type.service_impacting"), 0);
    if (map->site.clock_lost)
        map_cause(map, message, &cause);
}
