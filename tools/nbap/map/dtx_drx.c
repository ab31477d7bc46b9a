/* Discontinuous uplink transmission and downlink reception. */
#include "nbap/map/ue.h"

#define INFINITE (-1)

static void map_dtx(struct nbap_map *map, struct per_value *dtx, struct nb_dtx_drx_config *next)
{
    struct per_value *cycles = map_part(map, dtx, "cycles");
    const double timer =
        map_quantity(map, map_part(map, dtx, "cqi_timer_subframes"),
                     next->has_cqi_timer_subframes ? (double)next->cqi_timer_subframes : INFINITE);

    next->has_cqi_timer_subframes = timer != INFINITE;
    next->cqi_timer_subframes = next->has_cqi_timer_subframes ? (uint32_t)timer : 0;
    if (cycles != NULL) {
        next->e_dch_tti_ms = map_choice(map, cycles, next->e_dch_tti_ms == 10) == 1 ? 10 : 2;
        next->has_e_dch_tti_ms = true;
    }
    map_keys(map, cycles, RECORD(dtx_drx_config, next));
    map_keys(map, dtx, RECORD(dtx_drx_config, next));
}

static void read_change(struct nbap_map *map, struct per_value *change, struct nbap_group group,
                        struct nb_dtx_drx_config *next)
{
    map_keys(map, change, RECORD(dtx_drx_config, next));
    map_dtx(map, per_find(change, "dtx_change.dtx"), next);
    if (per_has(change, "dtx_change.off"))
        map_remove(map, group);
    else if (group.present == NULL)
        map_fail(map, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "dtx_drx",
                 "the message changes one that is not known");
}

static bool keeps_timing(const struct nb_dtx_drx_config *next,
                         const struct nb_dtx_drx_config *present)
{
    return present != NULL && next->offset_subframes == present->offset_subframes &&
           next->enabling_delay_frames == present->enabling_delay_frames &&
           next->timing_count == present->timing_count;
}

/* All but the timing, which would start anew if it were sent. */
static void write_change(struct nbap_map *map, struct per_value *change,
                         struct nb_dtx_drx_config *next)
{
    struct per_value *dtx = map_part(map, change, "dtx_change.dtx");
    struct per_value *drx = map_part(map, change, "drx_change");

    map_all_parts(map, dtx);
    map_dtx(map, dtx, next);
    map_choice(map, drx, !next->has_drx);
    map_all_parts(map, per_find(drx, "drx"));
    map_keys(map, drx, RECORD(dtx_drx_config, next));
}

void map_dtx_drx(struct nbap_map *map, const struct nbap_ue *ue)
{
    const struct nbap_group group =
        map_group_of(map, "dtx_drx", RECORD(context_config, ue->present));
    struct nb_dtx_drx_config *next = &ue->features->dtx_drx;
    struct per_value *cpc =
        map_part_if(map, ue->hs_parent, "cpc", ue->features->has_dtx_drx || group.removed);
    struct per_value *parent = cpc != NULL ? cpc : ue->hs_parent;
    struct per_value *change = per_find(cpc, "dtx_drx_change");

    map_part_if(map, cpc, "dtx_drx_change.dtx_change.off", group.removed);
    if (!map_group(map, parent, group, NAMES("dtx_drx", "dtx_drx_change")))
        return;
    if (map->writing)
        next->e_dch_tti_ms = nb_cpc_tti_ms(&ue->after.features);
    if (map->writing && cpc != NULL && keeps_timing(next, group.present)) {
        write_change(map, map_part(map, cpc, "dtx_drx_change"), next);
        return;
    }

    struct per_value *whole = map_part(map, parent, "dtx_drx");
    if (!map->writing && whole != NULL)
        *next = nb_dtx_drx_config_defaults();
    /* TS 25.433 8.3.2.2: an enabling delay starts anew even if its value is the same. */
    if (group.present != NULL && (whole != NULL || per_has(change, "enabling_delay_frames")))
        next->timing_count = (ue->present->features.dtx_drx.timing_count + 1) % (UINT8_MAX + 1);
    map_keys(map, whole, RECORD(dtx_drx_config, next));
    map_dtx(map, map_part(map, whole, "dtx"), next);
    if (change != NULL)
        read_change(map, change, group, next);
}
