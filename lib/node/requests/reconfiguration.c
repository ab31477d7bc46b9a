#include "node/requests/reconfiguration.h"

#include "base/refusal.h"
#include "base/schema.h"
#include "dch/compressed/schedule.h"
#include "node/node.h"
#include "node/requests/configuration.h"
#include "node/requests/context_check.h"
#include "node/requests/power_control.h"
#include "node/requests/sequences.h"
#include "node/requests/suspects.h"

#define WRONG_STATE NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE

/* The checked configuration that a change leads to. Links that have gone are passed over. */
static bool changed_config(const struct nb_node *node, const struct nb_context *context,
                           const struct nb_reconfiguration *change,
                           struct nb_context_config *config, struct nb_refusal *refusal)
{
    nb_context_config(node, context, config);
    return nb_context_config_change(config, change, refusal) &&
           nb_context_check(node, context, config, config->n_links, refusal);
}

bool nb_context_is_settled(const struct nb_context *context, struct nb_refusal *refusal)
{
    return !context->committed ||
           nb_refuse(refusal, NB_CAUSE_RECONFIGURATION_CFN_NOT_ELAPSED, "context_id",
                     "context %u has a reconfiguration committed for CFN %u; wait for it",
                     context->id, nb_cfn(context->commit_frame));
}

static bool is_unprepared(const struct nb_context *context, struct nb_refusal *refusal)
{
    if (!nb_context_is_settled(context, refusal))
        return false;
    return !context->is_prepared ||
           nb_refuse(refusal, WRONG_STATE, "context_id",
                     "context %u has a prepared reconfiguration; commit or cancel it first",
                     context->id);
}

/* The context, if it has a reconfiguration that is prepared and not yet committed. */
static struct nb_context *prepared_context(const struct nb_node *node, uint32_t id,
                                           struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, id, refusal);

    if (!context || !nb_context_is_settled(context, refusal))
        return NULL;
    if (context->is_prepared)
        return context;
    nb_refuse(refusal, WRONG_STATE, "context_id",
              "context %u has no prepared reconfiguration; prepare one first", id);
    return NULL;
}

static bool check_request(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_reconfiguration *request, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < request->n_links; i++) {
        if (!nb_context_require_link(node, context, request->links[i].id, "id", refusal))
            return nb_refuse_within(refusal, "links[%u]", i);
    }
    for (uint32_t i = 0; i < request->n_gap_patterns; i++) {
        if (!request->gap_patterns[i].has_tgcfn)
            continue;
        nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, "tgcfn",
                  "%u is for set-up only; start sequences with a commit or a Compressed Mode "
                  "Command",
                  request->gap_patterns[i].tgcfn);
        return nb_refuse_within(refusal, "gap_patterns[%u]", i);
    }
    return is_unprepared(context, refusal) && nb_references_check(node, context, request, refusal);
}

/* 8.3.5.4: a code that changes needs a CFN, since the UE must follow. */
static bool keeps_codes(const struct nb_node *node, const struct nb_context *context,
                        const struct nb_reconfiguration *request, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < request->n_links; i++) {
        const struct nb_link_change *change = &request->links[i];
        const struct nb_link_config *link = &nb_context_link(node, context, change->id)->config;
        const bool f_dpch = context->dpch.dl_channel == NB_DL_CHANNEL_F_DPCH;
        const bool channelisation =
            change->has_dl_channelisation_code &&
            (f_dpch || change->dl_channelisation_code != link->dl_channelisation_code);
        const bool scrambling = change->has_dl_scrambling_code &&
                                (f_dpch || change->dl_scrambling_code != link->dl_scrambling_code);

        if (link->has_dl_channelisation_code && (channelisation || scrambling) &&
            !nb_forbid(node, refusal, NB_CAUSE_SEMANTIC_ERROR,
                       channelisation ? "dl_channelisation_code" : "dl_scrambling_code",
                       "%u cannot be set without a CFN; use reconfiguration_prepare",
                       channelisation ? change->dl_channelisation_code
                                      : change->dl_scrambling_code))
            return nb_refuse_within(refusal, "links[%u]", i);
    }
    return true;
}

/* Checks a request, and gives the `config` that it leads to. */
static bool accept(const struct nb_node *node, const struct nb_context *context,
                   const struct nb_reconfiguration *request, struct nb_context_config *config,
                   struct nb_refusal *refusal)
{
    if (!changed_config(node, context, request, config, refusal) ||
        ((request->dpch_given & NB_DPCH_CONFIG_UL_SLOT_FORMAT_GIVEN) &&
         !nb_named_format_check(node, config, refusal)))
        return false;
    nb_suspect_links(node, context, config);
    return true;
}

static void apply(struct nb_node *node, struct nb_context *context,
                  const struct nb_reconfiguration *change, const struct nb_context_config *config)
{
    if (change->dpch_given & NB_DPCH_CONFIG_UL_SIR_TARGET_DB_GIVEN) {
        for (uint32_t i = 0; i < context->n_sets; i++)
            node->sets[context->sets[i]].ul_sir_target_db = config->dpch.ul_sir_target_db;
    }
    nb_context_apply(node, context, config);
    nb_references_apply(node, context, change);
}

bool nb_reconfigure(struct nb_node *node, const struct nb_reconfiguration *request,
                    struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);
    struct nb_context_config config;

    if (!context || !check_request(node, context, request, refusal) ||
        !keeps_codes(node, context, request, refusal) ||
        !accept(node, context, request, &config, refusal) ||
        !nb_context_reserve(node, context, &config, refusal))
        return false;
    /* 8.3.5.2: new patterns are only stored. Sequences keep the ones that they started with. */
    if (nb_changes_patterns(request) && request->n_gap_patterns == 0)
        nb_sequences_stop(node, context);
    apply(node, context, request, &config);
    return true;
}

bool nb_reconfiguration_reserve(struct nb_node *node, struct nb_context *context,
                                struct nb_reconfiguration *change, struct nb_context_config *config,
                                struct nb_refusal *refusal)
{
    /* The RNC tells the UE what the Node B has chosen, so that is fixed now. */
    NB_FEATURES_CALL(complete_context, node, context, config);
    nb_schema_merge(&nb_features_schema, &change->features, &config->features,
                    nb_schema_present(&nb_features_schema, &change->features));
    if (!nb_packed_reserve(&context->prepared, &nb_reconfiguration_schema, change))
        return nb_refuse_memory(refusal);
    return nb_context_reserve(node, context, config, refusal);
}

static void keep_prepared(struct nb_node *node, struct nb_context *context,
                          const struct nb_reconfiguration *change)
{
    nb_packed_store(context->prepared, &nb_reconfiguration_schema, change);
    context->is_prepared = true;
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

static void keep_committed(struct nb_node *node, struct nb_context *context, uint64_t frame)
{
    context->committed = true;
    context->commit_frame = frame;
    context->has_orders = true;
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

void nb_reconfiguration_order(struct nb_node *node, struct nb_context *context,
                              const struct nb_reconfiguration *change,
                              const struct nb_context_config *config, uint32_t cfn)
{
    /* The memory is there. This is for features that hold something for each link. */
    nb_context_reserve(node, context, config, &(struct nb_refusal){0});
    keep_prepared(node, context, change);
    keep_committed(node, context, nb_context_next_frame(context, true, cfn));
}

void nb_reconfiguration_load(const struct nb_context *context, struct nb_reconfiguration *change)
{
    nb_schema_init(&nb_reconfiguration_schema, change);
    nb_packed_load(context->prepared, &nb_reconfiguration_schema, change);
}

bool nb_reconfiguration_prepare(struct nb_node *node, const struct nb_reconfiguration *request,
                                struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);
    struct nb_reconfiguration change = *request;
    struct nb_context_config config;

    if (!context || !check_request(node, context, request, refusal) ||
        !accept(node, context, request, &config, refusal) ||
        !nb_reconfiguration_reserve(node, context, &change, &config, refusal))
        return false;
    keep_prepared(node, context, &change);
    return true;
}

bool nb_reconfiguration_restore(struct nb_node *node, struct nb_context *context,
                                const struct nb_reconfiguration *change, struct nb_refusal *refusal)
{
    struct nb_context_config config;

    if (!nb_packed_reserve(&context->prepared, &nb_reconfiguration_schema, change))
        return nb_refuse_memory(refusal);
    keep_prepared(node, context, change);
    return !changed_config(node, context, change, &config, refusal) ||
           nb_context_reserve(node, context, &config, refusal);
}

bool nb_reconfiguration_commit(struct nb_node *node,
                               const struct nb_reconfiguration_commit *request,
                               struct nb_refusal *refusal)
{
    struct nb_context *context = prepared_context(node, request->context_id, refusal);
    struct nb_gap_sequences sequences = {0};
    struct nb_reconfiguration change;
    struct nb_context_config config;

    if (!context)
        return false;
    nb_reconfiguration_load(context, &change);
    /* Links may have come or gone since it was prepared. Its own rules were checked then. */
    nb_review_tolerate(node, true);
    if (!changed_config(node, context, &change, &config, refusal))
        return false;

    const uint64_t frame = nb_context_next_frame(context, true, request->cfn);
    if (request->has_compressed_mode &&
        !nb_schedule_resolve(&sequences, &request->compressed_mode, config.gap_patterns,
                             config.n_gap_patterns, frame, refusal))
        return nb_refuse_within(refusal, "compressed_mode");
    if (!nb_context_reserve(node, context, &config, refusal))
        return false;
    if (nb_changes_patterns(&change))
        nb_sequences_replace_patterns(context, &config, frame);
    /* 8.3.3.2: new patterns without a list of sequences stop them all. */
    if (request->has_compressed_mode || nb_changes_patterns(&change))
        nb_sequences_order(node, context, &config, frame, &sequences);
    keep_committed(node, context, frame);
    return true;
}

bool nb_reconfiguration_cancel(struct nb_node *node, const struct nb_context_ref *request,
                               struct nb_refusal *refusal)
{
    struct nb_context *context = prepared_context(node, request->context_id, refusal);

    if (!context)
        return false;
    context->is_prepared = false;
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
    return true;
}

/* 8.3.14.1 and 3.1: once it is committed, a reconfiguration is no longer in the way. */
bool nb_compressed_mode_command(struct nb_node *node,
                                const struct nb_compressed_mode_command *request,
                                struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);
    struct nb_gap_sequences sequences = {0};
    struct nb_context_config config;

    if (!context || (!context->committed && !is_unprepared(context, refusal)))
        return false;

    const uint64_t frame = nb_context_next_frame(context, true, request->cfn);
    const uint64_t commit_frame = context->committed ? context->commit_frame : NB_NEVER;
    const bool after_commit = frame >= commit_frame;
    nb_context_config(node, context, &config);
    if (after_commit)
        nb_reconfiguration_foresee(context, &config);
    if (!nb_schedule_resolve(&sequences, &request->active, config.gap_patterns,
                             config.n_gap_patterns, frame, refusal))
        return false;
    if (!nb_gaps_reserve(&context->gaps, sequences.n_list))
        return nb_refuse_memory(refusal);
    /* It takes the place of a command that still waits on the same side of the commit. */
    nb_sequences_withdraw(node, context, after_commit ? commit_frame + 1 : 0,
                          after_commit ? NB_NEVER : commit_frame - 1);
    nb_sequences_order(node, context, &config, frame, &sequences);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
    return true;
}

void nb_reconfiguration_foresee(const struct nb_context *context, struct nb_context_config *config)
{
    struct nb_reconfiguration change;

    if (!context->is_prepared)
        return;
    nb_reconfiguration_load(context, &change);
    nb_context_config_change(config, &change, &(struct nb_refusal){0});
}

/* Other UEs may have taken what it needs since the commit. The RNC then hears of a failure. */
void nb_reconfiguration_switch(struct nb_node *node, struct nb_context *context)
{
    struct nb_context_config config;
    struct nb_reconfiguration change;
    struct nb_refusal refusal;

    nb_reconfiguration_load(context, &change);
    nb_review_begin(node, true);
    context->committed = false;
    context->is_prepared = false;
    /* Memory is reserved already, unless the change did not fit when it was restored. */
    if (changed_config(node, context, &change, &config, &refusal) &&
        nb_context_reserve(node, context, &config, &refusal))
        apply(node, context, &change, &config);
    else
        nb_indicate_failure(node, context, refusal.cause);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}
