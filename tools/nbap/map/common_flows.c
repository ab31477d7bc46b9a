/*
 * The MAC flows of CELL_FACH, paging and the common E-DCH (TS 25.433 8.2.18.2). NBAP names those
 * that change, and the daemon takes them all.
 */
#include "nbap/map/mappings.h"
#include "nbap/map/transport.h"
#include "nodeb/configuration.h"
#include "nodeb/hsdpa_settings.h"

#define MAX_FLOWS 8
#define MAX_HS_SCCHS 4 /* that NBAP can name */

/* The daemon's list, the request's part that has its "flows", and the part that deletes them. */
static const struct kind {
    const char *list;
    const char *part;
    const char *deleted;
} kinds[] = {{"fach", "fach", "fach_deleted"},
             {"paging", "paging", "paging_deleted"},
             {"uplink", "common_e_dch", "uplink_deleted"}};

#define KINDS_END (kinds + LENGTH(kinds))

/* Its value is NULL if there is no such flow. */
static struct nbap_record find_flow(struct nb_common_flows *flows, const char *list, uint32_t id)
{
    return (struct nbap_record){nb_schema_find(&nb_common_flows_schema, list)->message,
                                nbap_find_entry(RECORD(common_flows, flows), list, id)};
}

static struct nb_bearer_ends *ends_of(struct nbap_record flow)
{
    return (void *)nbap_find_key(flow, "port").parent;
}

/* All but the bearer. */
static void map_flow(struct nbap_map *map, struct per_value *item, struct nbap_record flow)
{
    struct per_value *pich = map_part(map, item, "pich");
    struct nb_paging_flow *paging = flow.value;

    map_keys(map, item, flow);
    map_choice(map, pich, 0);
    if (pich != NULL)
        paging->pich = map_number(map, pich->first, "id", paging->pich);
}

static void read_flow(struct nbap_map *map, struct per_value *item, const char *list,
                      struct nb_common_flows *next)
{
    const struct nbap_record all = RECORD(common_flows, next);
    struct nbap_record flow = find_flow(next, list, map_id(item));

    /* Each list has room for all of its IDs. */
    if (flow.value == NULL)
        flow.value = map_new_entry(map, all, list, map_id(item));
    /* Unlike the rest, bundling does not stay when it is left out. */
    if (flow.schema == &nb_uplink_flow_schema)
        ((struct nb_uplink_flow *)flow.value)->bundling = false;
    map_flow(map, item, flow);
    if (ends_of(flow)->port == 0 || per_number(item, "new_bearer", false)) {
        *ends_of(flow) = nb_bearer_ends_defaults();
        map_rnc_end(map, item, ends_of(flow));
        map_take_port(map, ends_of(flow));
    }
    for (struct per_value *each = per_first(item, "mac_d_flows"); each != NULL; each = each->next) {
        struct nb_common_mac_d_flow *carried = map_entry(map, each, all, "mac_d_flows", true);

        carried->flow = map_id(item);
    }
}

static uint32_t count_carried(const struct nb_common_flows *flows, uint32_t uplink_id)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < flows->n_mac_d_flows; i++)
        count += flows->mac_d_flows[i].flow == uplink_id;
    return count;
}

/* Each service ends with its last flow. */
static void end_services(struct nbap_map *map, const struct per_value *message,
                         const struct nb_cell_config *present)
{
    struct nb_cell_config *config = &map->request.cell_reconfiguration.config;
    const bool fach_ends = present->common_flows.n_fach > 0 && config->common_flows.n_fach == 0;
    const bool paging_ends =
        present->common_flows.n_paging > 0 && config->common_flows.n_paging == 0;

    if ((fach_ends || paging_ends) && present->has_hsdpa && !nbap_is_removed(map->body, "hsdpa")) {
        map_group(map, message, map_group_of(map, "hsdpa", RECORD(cell_config, present)),
                  NAMES("fach_deleted", "paging_deleted"));
        config->hsdpa.has_fach &= !fach_ends;
        config->hsdpa.has_paging &= !paging_ends;
    }
    if (present->common_flows.n_uplink > 0 && config->common_flows.n_uplink == 0)
        map_remove(map, map_group_of(map, "common_e_dch", RECORD(cell_config, present)));
}

/* A flow that is not there is as good as deleted. */
static void read_flows(struct nbap_map *map, const struct per_value *message,
                       const struct nb_cell_state *cell, const struct nb_common_flows *before)
{
    struct nb_cell_reconfiguration *change = &map->request.cell_reconfiguration;
    struct nb_common_flows *next = &change->config.common_flows;
    const struct nbap_record all = RECORD(common_flows, next);
    bool named = per_has(message, "mac_d_deleted");

    *next = *before;
    map_drop_listed(message, "mac_d_deleted", all, "mac_d_flows", "id");
    map_drop_listed(message, "uplink_deleted", all, "mac_d_flows", "flow");
    for (const struct kind *kind = kinds; kind < KINDS_END; kind++) {
        struct per_value *item = per_first(per_find(message, kind->part), "flows");

        named |= item != NULL || per_has(message, kind->deleted);
        map_drop_listed(message, kind->deleted, all, kind->list, "id");
        for (; item != NULL; item = item->next)
            read_flow(map, item, kind->list, next);
    }
    if (!named)
        return;
    /* An uplink flow goes with its last MAC-d flow. */
    for (uint32_t id = 0; id < MAX_FLOWS; id++)
        if (count_carried(next, id) == 0 && count_carried(before, id) > 0)
            nbap_drop_entries(all, "uplink", "id", id);
    change->config.has_common_flows = true;
    change->config_given |= NB_CELL_CONFIG_COMMON_FLOWS_GIVEN;
    if (cell != NULL && cell->config.has_common_flows)
        end_services(map, message, &cell->config);
    if (cell != NULL && cell->has_held && cell->held.has_common_flows &&
        !nbap_same(&nb_common_flows_schema, next, before))
        map_fail(map, NB_CAUSE_RECONFIGURATION_CFN_NOT_ELAPSED, "common_flows",
                 "the change that waits for its SFN would undo this one");
}

/* `old` is the flow as it stands. */
static void write_flow(struct nbap_map *map, struct per_value *item, struct nbap_record flow,
                       struct nbap_record old, struct nb_common_flows *next)
{
    const bool renewed =
        old.value == NULL || !nbap_same(&nb_bearer_ends_schema, ends_of(flow), ends_of(old));

    map_flow(map, item, flow);
    map_number_if(map, item, "new_bearer", old.value != NULL, renewed);
    map_rnc_end(map, item, ends_of(flow));
    for (uint32_t i = 0; i < next->n_mac_d_flows; i++)
        if (next->mac_d_flows[i].flow == map_id(item))
            map_keys(map, map_append(map, item, "mac_d_flows"),
                     RECORD(common_mac_d_flow, &next->mac_d_flows[i]));
}

static void write_deleted(struct nbap_map *map, struct per_value *message, const char *name,
                          const char *list, struct nb_common_flows *before)
{
    struct nb_common_flows *next = &map->request.cell_reconfiguration.config.common_flows;

    for (uint32_t id = 0; id < MAX_FLOWS; id++)
        if (find_flow(before, list, id).value != NULL && find_flow(next, list, id).value == NULL)
            map_write_id(map, message, name, id);
}

/* Flows go with their service's settings. If it has none, the tables make up flow 0. */
static void write_flows(struct nbap_map *map, struct per_value *message,
                        struct nb_common_flows *before)
{
    struct nb_cell_config *config = &map->request.cell_reconfiguration.config;
    struct nb_common_flows *next = &config->common_flows;

    if (!config->has_common_flows)
        *next = *before;
    write_deleted(map, message, "mac_d_deleted", "mac_d_flows", before);
    for (const struct kind *kind = kinds; kind < KINDS_END; kind++) {
        const struct nbap_key list = nbap_find_key(RECORD(common_flows, next), kind->list);
        struct per_value *part = per_find(message, kind->part);

        write_deleted(map, message, kind->deleted, kind->list, before);
        for (uint32_t i = 0; part != NULL && i < nbap_key_count(list); i++) {
            const struct nbap_record flow = {list.field->message, nbap_key_element(list, i)};
            const uint32_t id = nbap_key_number(flow, "id");

            write_flow(map, map_write_id(map, part, "flows", id), flow,
                       find_flow(before, kind->list, id), next);
        }
    }
}

void map_common_flows(struct nbap_map *map, struct per_value *message,
                      const struct nb_cell_state *cell)
{
    struct nb_common_flows before = cell != NULL && cell->config.has_common_flows
                                        ? cell->config.common_flows
                                        : nb_common_flows_defaults();

    if (map->writing)
        write_flows(map, message, &before);
    else
        read_flows(map, message, cell, &before);
}

/* Lists the flow that the request's item names. One that has kept its bearer repeats it. */
static struct per_value *write_answer(struct nbap_map *map, struct per_value *parent,
                                      const char *name, const char *list,
                                      const struct per_value *asked)
{
    const struct nbap_record flow =
        find_flow(&map->request.cell_reconfiguration.config.common_flows, list, map_id(asked));
    struct per_value *item = map_write_id(map, parent, name, map_id(asked));

    if (flow.value != NULL)
        map_write_own_end(map, item, ends_of(flow));
    return item;
}

/* The cell as it is once the request applies, which may be at an SFN. */
static void write_hsdpa_answers(struct nbap_map *map, struct per_value *message)
{
    const struct nb_cell_reconfiguration *change = &map->request.cell_reconfiguration;
    const struct per_value *fach = per_find(map->request_message, "fach");
    const struct per_value *paging = per_find(map->request_message, "paging");
    const struct nb_cell_config *cell = fach || paging ? map_cell(map, change->config.id) : NULL;
    const struct per_value *asked;

    if (cell == NULL)
        return;

    struct nb_cell_config after = *cell;
    nb_cell_config_change(&after, change, &(struct nb_refusal){0});
    if (!after.has_hsdpa)
        return;
    nb_hsdpa_cell_config_complete(&after);
    /* UEs in CELL_FACH listen to the cell's first HS-SCCHs. */
    if (after.hsdpa.n_hs_scch_codes > MAX_HS_SCCHS)
        after.hsdpa.n_hs_scch_codes = MAX_HS_SCCHS;

    struct per_value *answer = map_part_if(map, message, "fach", fach != NULL);
    map_keys(map, answer, RECORD(hsdpa_cell_config, &after.hsdpa));
    map_keys(map, map_part(map, answer, "memory.implicit"),
             RECORD(hs_fach_config, &after.hsdpa.fach));
    for (asked = per_first(fach, "flows"); asked != NULL; asked = asked->next)
        write_answer(map, answer, "flows", "fach", asked);
    for (asked = per_first(paging, "flows"); asked != NULL; asked = asked->next)
        map_key(map, write_answer(map, message, "paging", "paging", asked), "hs_pdsch_code",
                RECORD(hs_paging_config, &after.hsdpa.paging));
}

void map_shared_channels_response(struct nbap_map *map, struct per_value *message)
{
    if (!map->writing)
        return;
    write_hsdpa_answers(map, message);

    const struct per_value *asked = per_first(map->request_message, "common_e_dch.flows");
    struct per_value *answer = map_part_if(map, message, "common_e_dch", asked != NULL);
    for (; asked != NULL; asked = asked->next)
        write_answer(map, answer, "flows", "uplink", asked);
    map_number(map, answer, "serving_grant",
               map->request.cell_reconfiguration.config.common_flows.initial_serving_grant);
}
