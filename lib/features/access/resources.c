/*
 * 6.1A: a common E-DCH resource's E-HICH and E-AGCH, with the collision resolution and release of
 * TS 25.321 11.2.2A that they carry.
 */
#include "base/refusal.h"
#include "features/access/access_api.h"
#include "features/access/access_state.h"
#include "nodeb/grant_scheduler.h"

uint32_t nb_resource_e_hich_signature(const struct nb_common_e_dch_config *pool, uint32_t number)
{
    const struct nb_common_e_dch_resource *resource = &pool->resources[number];

    return resource->has_e_hich_signature ? resource->e_hich_signature : number;
}

static struct nb_access_channel *start_resource(struct nb_node *node, const struct nb_cell *cell,
                                                uint32_t number, uint64_t start)
{
    const struct nb_common_e_dch_config *pool = &cell->config.common_e_dch;
    const uint32_t slots =
        (pool->dpcch_only_ttis + pool->max_unresolved_ttis) * nb_edch_tti_slots(pool->tti_ms);
    struct nb_access_channel *resource =
        nb_access_grant(node, cell, NB_ACCESS_COMMON_E_DCH, number, start, start + slots);

    resource->timing = nb_edch_timing(
        nb_common_e_dch_offset_chips(start, pool->resources[number].s_offset), pool->tti_ms);
    nb_mark_changed(node, NB_OBJECT_CELL, cell->config.id);
    return resource;
}

void nb_resource_grant(struct nb_node *node, const struct nb_cell *cell, uint32_t number)
{
    start_resource(node, cell, number, nb_common_e_dch_start(node->clock.time_slots / 2));
}

static uint64_t signal_end(const struct nb_access_channel *resource, enum nb_edch_timing_kind kind,
                           uint64_t tti)
{
    return nb_edch_signal_start(&resource->timing, kind, tti) +
           nb_edch_signal_slots(&resource->timing, kind);
}

bool nb_resource_take_block(struct nb_node *node, const struct nb_cell *cell,
                            const struct nb_access_channel_uplink *record)
{
    const bool good = record->flags & NB_ACCESS_BLOCK_GOOD;
    struct nb_access_channel *resource = nb_resource(cell, record->number);
    uint64_t tti;

    /* A block from before the resource's start is its last UE's. */
    if (!nb_edch_block_tti(node, &resource->timing, record->cfn, record->subframe, &tti) ||
        nb_edch_tti_start(&resource->timing, tti) < resource->start_slot)
        return false;
    if (nb_edch_can_answer(node, &resource->timing, tti, "common_e_dch.tti_ms"))
        resource->e_hich[tti % NB_EDCH_HISTORY] = (struct nb_edch_command){tti, good ? 1 : -1};
    if (!good || resource->releasing)
        return true;
    /* The first UE to name itself keeps the resource. */
    if ((record->flags & NB_ACCESS_IDENTITY) && !resource->resolved) {
        resource->resolved = true;
        resource->grant_waits = true;
        resource->e_rnti = record->e_rnti;
        resource->end_slot = UINT64_MAX;
        nb_mark_changed(node, NB_OBJECT_CELL, cell->config.id);
    }
    if ((record->flags & NB_ACCESS_END) && cell->config.common_e_dch.implicit_release) {
        resource->releasing = true;
        resource->end_slot = signal_end(resource, NB_TIMING_E_HICH, tti);
    }
    return true;
}

void nb_resource_release(struct nb_node *node, const struct nb_cell *cell, uint32_t number)
{
    struct nb_access_channel *resource = nb_resource(cell, number);

    /* Only a UE that has named itself can be told. */
    if (!resource->resolved) {
        nb_access_release(node, cell, NB_ACCESS_COMMON_E_DCH, number);
    } else if (!resource->releasing) {
        resource->releasing = true;
        resource->dismissed = true;
        resource->grant_waits = true;
        nb_mark_changed(node, NB_OBJECT_CELL, cell->config.id);
    }
}

/* All resources share one E-AGCH. */
static void start_grant(const struct nb_cell *cell, struct nb_access_channel *resource,
                        uint64_t tti, uint64_t start)
{
    struct nb_access_cell *state = nb_access_cell(cell);
    const uint32_t value =
        resource->dismissed ? NB_ABSOLUTE_GRANT_INACTIVE : cell->config.common_e_dch.absolute_grant;

    if (!resource->grant_waits || state->e_agch_free_slot > start)
        return;
    resource->grant_waits = false;
    resource->absolute_grant = (struct nb_edch_command){tti, (int8_t)value};
    state->e_agch_free_slot = signal_end(resource, NB_TIMING_E_AGCH, tti);
    /* The F-DPCH stays until the UE has had the time to stop. */
    if (resource->dismissed)
        resource->end_slot = nb_edch_tti_start(&resource->timing, tti);
}

static void plan(const struct nb_node *node, const struct nb_cell *cell, uint32_t number)
{
    const struct nb_common_e_dch_config *pool = &cell->config.common_e_dch;
    const struct nb_common_e_dch_resource *config = &pool->resources[number];
    const uint64_t start = node->clock.time_slots + NB_EDCH_PLAN_LEAD_SLOTS;
    struct nb_access_channel *resource = nb_resource(cell, number);
    const struct nb_edch_timing *timing = &resource->timing;
    const struct nb_edch_moment ack = nb_edch_moment(timing, NB_TIMING_E_HICH, start);
    const struct nb_edch_moment grant = nb_edch_moment(timing, NB_TIMING_E_AGCH, start);
    struct nb_edch_signal signal = {
        .link_index = (uint16_t)number, .e_rnti = resource->e_rnti, .flags = NB_EDCH_COMMON};

    if (grant.slot == 0)
        start_grant(cell, resource, grant.tti, start);
    if (resource->absolute_grant.tti == grant.tti) {
        signal.channel = NB_E_AGCH;
        signal.value = resource->absolute_grant.value;
        signal.code = (uint8_t)pool->e_agch_code;
        signal.power_cdb =
            (int16_t)nb_db_to_cdb(resource->loops.power + pool->e_agch_power_offset_db);
        nb_edch_add_signal(cell, signal, timing, grant, 0);
    }
    if (resource->e_hich[ack.tti % NB_EDCH_HISTORY].tti == ack.tti &&
        ack.slot < nb_edch_signal_slots(timing, NB_TIMING_E_HICH)) {
        signal.channel = NB_E_HICH;
        signal.value = resource->e_hich[ack.tti % NB_EDCH_HISTORY].value;
        signal.code = (uint8_t)config->e_hich_code;
        signal.signature = (uint8_t)nb_resource_e_hich_signature(pool, number);
        signal.power_cdb =
            (int16_t)nb_db_to_cdb(resource->loops.power + pool->e_hich_power_offset_db);
        nb_edch_add_signal(cell, signal, timing, ack, 0);
    }
}

void nb_resources_plan(const struct nb_node *node, const struct nb_cell *cell)
{
    for (uint32_t left = nb_access_in_use(cell, NB_ACCESS_COMMON_E_DCH); left != 0;
         left &= left - 1)
        plan(node, cell, (uint32_t)__builtin_ctz(left));
}

bool nb_access_resource_of(const struct nb_cell *cell, uint32_t e_rnti, uint32_t *number)
{
    for (uint32_t left = nb_access_in_use(cell, NB_ACCESS_COMMON_E_DCH); left != 0;
         left &= left - 1) {
        *number = (uint32_t)__builtin_ctz(left);

        const struct nb_access_channel *resource = nb_resource(cell, *number);
        if (resource->resolved && !resource->releasing && resource->e_rnti == e_rnti)
            return true;
    }
    return false;
}

void nb_resources_export(const struct nb_cell *cell, struct nb_cell_state *state)
{
    state->n_held_resources = 0;
    for (uint32_t left = nb_access_in_use(cell, NB_ACCESS_COMMON_E_DCH); left != 0;
         left &= left - 1) {
        const uint32_t number = (uint32_t)__builtin_ctz(left);
        const struct nb_access_channel *resource = nb_resource(cell, number);
        const bool ends = resource->end_slot != UINT64_MAX;

        state->held_resources[state->n_held_resources++] = (struct nb_held_resource){
            .number = number,
            .start_slot = resource->start_slot,
            .end_slot = ends ? resource->end_slot : 0,
            .has_end_slot = ends,
            .e_rnti = resource->e_rnti,
            .has_e_rnti = resource->resolved,
            .dl_power_db = resource->loops.power,
            .dismissed = resource->dismissed,
        };
    }
}

/* The E-AGCH that was due may never have been sent, so it is sent again. */
static void restore(struct nb_node *node, const struct nb_cell *cell,
                    const struct nb_held_resource *saved)
{
    struct nb_access_channel *resource =
        start_resource(node, cell, saved->number, saved->start_slot);

    resource->end_slot = saved->has_end_slot ? saved->end_slot : UINT64_MAX;
    resource->e_rnti = (uint16_t)saved->e_rnti;
    resource->resolved = saved->has_e_rnti;
    resource->dismissed = saved->dismissed;
    resource->releasing = saved->dismissed || (saved->has_e_rnti && saved->has_end_slot);
    resource->grant_waits = saved->has_e_rnti && !saved->has_end_slot;
    resource->loops.power = saved->dl_power_db;
    resource->loops.state = saved->has_e_rnti ? NB_SYNC_STATE_IN_SYNC : NB_SYNC_STATE_INITIAL;
}

bool nb_resources_restore(struct nb_node *node, struct nb_cell *cell,
                          const struct nb_cell_state *state, struct nb_refusal *refusal)
{
    const uint32_t pool = cell->config.has_common_e_dch ? cell->config.common_e_dch.n_resources : 0;

    for (uint32_t i = 0; i < state->n_held_resources; i++) {
        const struct nb_held_resource *saved = &state->held_resources[i];

        if (saved->number >= pool || nb_access_busy(cell, NB_ACCESS_COMMON_E_DCH, saved->number)) {
            nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "number",
                      "%u is not a free resource of the cell's pool", saved->number);
            return nb_refuse_within(refusal, "held_resources[%u]", i);
        }
        restore(node, cell, saved);
    }
    return true;
}
