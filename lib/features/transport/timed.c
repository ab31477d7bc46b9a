/* What waits for an SFN: shared channel changes (TS 25.433 8.2.18.2) and system information. */
#include "base/refusal.h"
#include "features/list.h"
#include "features/transport/transport.h"
#include "node/objects/roster.h"
#include "node/requests/cell.h"
#include "nodeb/configuration.h"

#include <stdlib.h>
#include <string.h>

/* A cell's state, from when it first holds a change. Its memory is kept for the next. */
struct holder {
    bool holds;
    struct nb_held_cell_change held;
};

static struct holder *holder_of(const struct nb_cell *cell)
{
    return cell->feature_state[NB_FEATURE_TRANSPORT];
}

static bool holds_change(const struct nb_cell *cell)
{
    return holder_of(cell) && holder_of(cell)->holds;
}

static bool information_waits(const struct nb_cell *cell)
{
    return cell->config.has_system_information &&
           cell->config.system_information.has_modification_sfn;
}

/* The first that has not begun. */
static uint64_t frame_with_sfn(const struct nb_node *node, uint32_t sfn)
{
    const uint64_t next = (node->clock.time_slots + NB_LAST_SLOT) / NB_SLOTS_PER_FRAME;

    return next + (sfn - next) % NB_SFN_CYCLE;
}

static void enlist(struct nb_node *node, const struct nb_cell *cell)
{
    nb_roster_put(node->feature_state[NB_FEATURE_TRANSPORT], cell->index,
                  holds_change(cell) || information_waits(cell));
}

void nb_timed_apply(struct nb_node *node, struct nb_cell *cell)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_TRANSPORT];
    uint64_t *information_frames = roster->states;

    information_frames[cell->index] =
        frame_with_sfn(node, cell->config.system_information.modification_sfn);
    enlist(node, cell);
}

void nb_timed_release(struct nb_node *node, struct nb_cell *cell)
{
    free(holder_of(cell));
    nb_roster_put(node->feature_state[NB_FEATURE_TRANSPORT], cell->index, false);
}

/* Copies the keys that a held change and a cell's configuration share, and `from` has. */
static void copy_keys(const struct nb_schema *to_schema, void *to,
                      const struct nb_schema *from_schema, const void *from, uint64_t given)
{
    for (uint32_t i = 0; i < from_schema->n_fields; i++) {
        const struct nb_field *source = &from_schema->fields[i];
        const struct nb_field *target = nb_schema_find(to_schema, source->name);

        if (!target || !(given >> source->number & 1) || nb_field_count(source, from) == 0)
            continue;
        memcpy((char *)to + target->offset, (const char *)from + source->offset, source->size);
        nb_field_set_count(target, to, 1);
    }
}

static void config_after(const struct nb_cell *cell, const struct nb_held_cell_change *held,
                         struct nb_cell_config *config)
{
    *config = cell->config;
    for (uint32_t i = 0; i < held->n_remove; i++)
        nb_schema_remove(&nb_cell_config_schema, config, held->remove[i]);
    copy_keys(&nb_cell_config_schema, config, &nb_held_cell_change_schema, held, UINT64_MAX);
}

/* Memory is reserved now, so that the change can apply on the slot path. `config` may be NULL. */
static bool hold(struct nb_node *node, struct nb_cell *cell, const struct nb_held_cell_change *held,
                 const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    if (!holder_of(cell))
        cell->feature_state[NB_FEATURE_TRANSPORT] = calloc(1, sizeof(struct holder));
    if (!holder_of(cell) || (config && !nb_cell_reserve(node, cell, config)))
        return nb_refuse_memory(refusal);
    *holder_of(cell) = (struct holder){true, *held};
    enlist(node, cell);
    nb_mark_changed(node, NB_OBJECT_CELL, cell->config.id);
    return true;
}

static bool check_timed(const struct nb_cell *cell, const struct nb_cell_reconfiguration *request,
                        struct nb_refusal *refusal)
{
    const uint64_t at_once =
        NB_CELL_CONFIG_ID_GIVEN | NB_CELL_CONFIG_CONFIGURATION_GENERATION_GIVEN;
    bool shared = (request->config_given & ~(NB_SHARED_CHANNEL_KEYS | at_once)) == 0;

    for (uint32_t i = 0; i < request->n_remove; i++)
        shared &= nb_schema_find(&nb_held_cell_change_schema, request->remove[i]) != NULL;
    if (!shared)
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "sfn",
                         "only hsdpa, e_dch, common_e_dch, common_flows and max_shared_power_dbm "
                         "can wait");
    return !holds_change(cell) ||
           nb_refuse(refusal, NB_CAUSE_RECONFIGURATION_CFN_NOT_ELAPSED, "sfn",
                     "cell %u has a change for SFN %u; wait for it", cell->config.id,
                     (uint32_t)(holder_of(cell)->held.frame % NB_SFN_CYCLE));
}

bool nb_cell_reconfiguration_at_sfn(struct nb_node *node,
                                    const struct nb_cell_reconfiguration *request,
                                    struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_require(node, request->config.id, "id", refusal);

    if (!cell || !check_timed(cell, request, refusal))
        return false;

    struct nb_cell_config config = cell->config;
    struct nb_held_cell_change held = {.frame = frame_with_sfn(node, request->sfn),
                                       .n_remove = request->n_remove};
    memcpy(held.remove, request->remove, sizeof held.remove);
    copy_keys(&nb_held_cell_change_schema, &held, &nb_cell_config_schema, &request->config,
              request->config_given);
    if (!nb_cell_config_change(&config, request, refusal) ||
        !nb_cell_change_check(node, &config, refusal) || !hold(node, cell, &held, &config, refusal))
        return false;
    cell->config.configuration_generation = config.configuration_generation;
    return true;
}

void nb_timed_export(const struct nb_cell *cell, struct nb_cell_state *state)
{
    state->has_held = holds_change(cell);
    if (state->has_held)
        state->held = holder_of(cell)->held;
}

bool nb_timed_restore(struct nb_node *node, struct nb_cell *cell, const struct nb_cell_state *state,
                      struct nb_refusal *refusal)
{
    struct nb_cell_config config;

    if (!state->has_held)
        return true;
    config_after(cell, &state->held, &config);
    /* Its plug-in may have gone. It then fails at its SFN, and the RNC hears of that. */
    const bool fits = nb_cell_change_check(node, &config, refusal);
    return hold(node, cell, &state->held, fits ? &config : NULL, refusal);
}

/* UEs may have taken up what it gives away since it was accepted. The RNC then has to look. */
static void apply_held(struct nb_node *node, struct nb_cell *cell)
{
    struct nb_cell_config config;
    struct nb_refusal refusal;

    holder_of(cell)->holds = false;
    config_after(cell, &holder_of(cell)->held, &config);
    nb_review_begin(node, true);
    if (!nb_cell_change(node, cell, &config, &refusal))
        nb_indicate(node, &(struct nb_indication){
                              .kind = NB_INDICATION_AUDIT_REQUIRED,
                              .audit_required = {"a cell's change could not be made at its SFN"}});
}

void nb_timed_slot(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_TRANSPORT];
    const uint64_t *information_frames = roster->states;
    const uint64_t frame = node->clock.time_slots / NB_SLOTS_PER_FRAME;

    (void)uplink;
    NB_BITSET_FOR_EACH(each, &roster->members) {
        struct nb_cell *cell = node->cells[each.number];
        const bool information_due =
            information_waits(cell) && frame >= information_frames[each.number];
        const bool change_due = holds_change(cell) && frame >= holder_of(cell)->held.frame;

        /* A layer 1 that connects later must not wait for an SFN that has passed. */
        if (information_due)
            cell->config.system_information.has_modification_sfn = false;
        if (change_due)
            apply_held(node, cell);
        if (information_due || change_due) {
            enlist(node, cell);
            nb_mark_changed(node, NB_OBJECT_CELL, cell->config.id);
        }
    }
}
