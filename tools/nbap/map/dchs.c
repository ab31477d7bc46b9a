/* DCH Information, and DCHs To Add, Modify and Delete. */
#include "nbap/map/ue.h"

static struct nb_dch_config *find_dch(const struct nb_context_transport *transport, uint32_t id)
{
    return nbap_find_entry(RECORD(context_transport, transport), "dchs", id);
}

/* TS 25.433 8.2.17.2: NBAP gives both directions' formats, and says which to ignore. */
static void map_dch(struct nbap_map *map, struct per_value *group, struct per_value *item,
                    struct nb_dch_config *dch)
{
    struct per_value *only = map_part_if(map, item, "uplink_only", dch->has_ul != dch->has_dl);
    const bool uplink_only = map_quantity(map, only, dch->has_ul) != 0;
    const bool is_new = !dch->has_ul && !dch->has_dl;
    struct nb_transport_format_set ignored = nbap_signalling_formats(10);

    if (only != NULL || is_new) {
        dch->has_ul =
            (only == NULL || uplink_only) && (dch->has_ul || map->writing || per_has(item, "ul"));
        dch->has_dl =
            (only == NULL || !uplink_only) && (dch->has_dl || map->writing || per_has(item, "dl"));
    }
    map_keys(map, group, RECORD(dch_config, dch));
    map_keys(map, item, RECORD(dch_config, dch));
    if (dch->has_ul || map->writing)
        map_format_set(map, map_part(map, item, "ul"), dch->has_ul ? &dch->ul : &ignored);
    if (dch->has_dl || map->writing)
        map_format_set(map, map_part(map, item, "dl"), dch->has_dl ? &dch->dl : &ignored);
}

/* A context that was not set up over NBAP has DCHs that are not known, so that is no fault. */
static void read_groups(struct nbap_map *map, struct per_value *group, bool added,
                        struct nb_context_transport *next)
{
    for (; group != NULL; group = group->next) {
        struct per_value *first = per_first(group, "dchs");

        for (struct per_value *item = first; item != NULL; item = item->next) {
            const uint32_t id = map_id(item);
            struct nb_dch_config *dch = added ? NULL : find_dch(next, id);

            if (dch == NULL && per_has_any(item, NAMES("ul", "dl"))) {
                dch = map_new_entry(map, RECORD(context_transport, next), "dchs", id);
                if (dch != NULL)
                    dch->set = find_dch(next, map_id(first)) != NULL ? map_id(first) : id;
            }
            if (dch != NULL)
                map_dch(map, group, item, dch);
        }
    }
}

/* TS 25.433 8.3.2.4: coordinated DCHs go together. */
static void read_deletions(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct nb_context_transport *next = ue->transport;

    map_drop_listed(ue->message, "dch_deletions", RECORD(context_transport, next), "dchs", "id");
    for (const struct per_value *item = per_first(ue->message, "dch_deletions"); item;
         item = item->next) {
        const struct nb_dch_config *gone = find_dch(ue->present_transport, map_id(item));

        if (gone == NULL)
            map_remark(map, "the UE has no DCH %u to delete", map_id(item));
        for (uint32_t i = 0; gone != NULL && i < next->n_dchs; i++)
            if (next->dchs[i].set == gone->set)
                map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "transport.dchs",
                         "DCH %u can go only with DCH %u", gone->id, next->dchs[i].id);
    }
}

/* Whether both have the same DCHs in that set. */
static bool keeps_set(const struct nbap_ue *ue, uint32_t set)
{
    const struct nb_context_transport *const both[] = {ue->present_transport, ue->transport};

    for (uint32_t side = 0; side < 2; side++) {
        for (uint32_t i = 0; i < both[side]->n_dchs; i++) {
            const struct nb_dch_config *other = find_dch(both[!side], both[side]->dchs[i].id);

            if (both[side]->dchs[i].set == set && (other == NULL || other->set != set))
                return false;
        }
    }
    return true;
}

/* Whether a set that is kept has a DCH that changes, or a new bearer. */
static bool changes_set(const struct nbap_ue *ue, uint32_t set)
{
    const struct nb_context_transport *next = ue->transport;
    bool changed = false;

    for (const struct nb_dch_config *dch = next->dchs; dch < next->dchs + next->n_dchs; dch++)
        changed |= dch->set == set &&
                   !nbap_same(&nb_dch_config_schema, dch, find_dch(ue->present_transport, dch->id));
    for (const struct nb_bearer *each = next->bearers; each < next->bearers + next->n_bearers;
         each++)
        changed |= each->kind == NB_BEARER_KIND_DCH && each->id == set && each->has_link_id;
    return changed;
}

static void write_groups(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct nb_context_transport *next = ue->transport;

    for (uint32_t i = 0; i < ue->present_transport->n_dchs; i++)
        if (!keeps_set(ue, ue->present_transport->dchs[i].set))
            map_write_id(map, ue->message, "dch_deletions", ue->present_transport->dchs[i].id);
    for (uint32_t i = 0; i < next->n_dchs; i++) {
        const uint32_t set = next->dchs[i].set;
        const bool kept = keeps_set(ue, set);
        struct per_value *group =
            set == next->dchs[i].id && (!kept || changes_set(ue, set))
                ? map_append(map, ue->message, kept ? "dch_changes" : "dch_groups")
                : NULL;

        for (uint32_t j = 0; group != NULL && j < next->n_dchs; j++)
            if (next->dchs[j].set == set)
                map_dch(map, group, map_append(map, group, "dchs"), &next->dchs[j]);
    }
}

void map_dchs(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct per_value *message = ue->message;

    if (map->writing) {
        write_groups(map, ue);
    } else if (!per_has(message, "no_dch")) {
        read_deletions(map, ue);
        read_groups(map, per_first(message, "dch_changes"), false, ue->transport);
        read_groups(map, map_item(map, message, "dch_groups", 0), true, ue->transport);
    }
}

static void add_tti(struct nb_dpch_config *dpch, uint32_t tti_ms)
{
    for (uint32_t i = 0; i < dpch->n_dl_tti_ms; i++)
        if (dpch->dl_tti_ms[i] == tti_ms)
            return;
    if (dpch->n_dl_tti_ms < LENGTH(dpch->dl_tti_ms))
        dpch->dl_tti_ms[dpch->n_dl_tti_ms++] = tti_ms;
}

void nbap_add_dl_ttis(struct nb_dpch_config *dpch, const struct nb_context_transport *transport)
{
    for (uint32_t i = 0; i < transport->n_dchs; i++)
        if (transport->dchs[i].has_dl)
            add_tti(dpch, transport->dchs[i].dl.tti_ms);
}

void nbap_make_up_dchs(struct nb_context_transport *transport, const struct nb_dpch_config *dpch)
{
    transport->n_dchs = dpch->n_dl_tti_ms > 0 ? dpch->n_dl_tti_ms : 1;
    for (uint32_t i = 0; i < transport->n_dchs; i++) {
        struct nb_dch_config *dch = &transport->dchs[i];

        *dch = nb_dch_config_defaults();
        dch->id = dch->set = i + 1;
        dch->ul = nbap_signalling_formats(10);
        dch->dl = nbap_signalling_formats(dpch->n_dl_tti_ms > 0 ? dpch->dl_tti_ms[i] : 10);
        dch->has_ul = dch->has_dl = true;
    }
}
