/* A cell's HSDPA settings, and the schedulers that it can name. */
#include "base/refusal.h"
#include "features/hsdpa/code_tree.h"
#include "features/hsdpa/config.h"
#include "features/hsdpa/fach.h"
#include "features/hsdpa/paging.h"
#include "node/requests/reconfiguration.h"

#include <stdio.h>
#include <string.h>

/* Codes of spreading factor 128 under one of spreading factor 16. */
#define HS_SCCH_CODES_PER_CODE 8
#define DEFAULT_PAGE_SIZE_INDEX 16
#define MAX_STATE_BYTES (16U << 20)

const struct nb_hs_scheduler *nb_hs_find_scheduler(const struct nb_node *node, const char *name)
{
    const struct nb_hs_node *hs = nb_hs_node(node);

    for (uint32_t i = 0; i < hs->n_schedulers; i++) {
        if (strcmp(hs->schedulers[i]->name, name) == 0)
            return hs->schedulers[i];
    }
    return NULL;
}

static bool is_known(const struct nb_node *node, const char *name)
{
    return strcmp(name, NB_HS_EXTERNAL) == 0 || nb_hs_find_scheduler(node, name);
}

bool nb_node_add_hs_scheduler(struct nb_node *node, const struct nb_hs_scheduler *scheduler,
                              struct nb_refusal *refusal)
{
    struct nb_hs_node *hs = nb_hs_node(node);
    const size_t name_size = sizeof((struct nb_hsdpa_cell_config *)NULL)->scheduler;

    if (scheduler->version != NB_HS_SCHEDULER_VERSION) {
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "version",
                         "the scheduler is for version %u of the interface; this is version %d",
                         scheduler->version, NB_HS_SCHEDULER_VERSION);
    }
    if (!scheduler->schedule || !scheduler->name || scheduler->name[0] == '\0' ||
        strlen(scheduler->name) >= name_size || scheduler->state_bytes > MAX_STATE_BYTES) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "",
                         "a scheduler needs a function, a name of 1 to %zu bytes and at most %u "
                         "bytes of state",
                         name_size - 1, MAX_STATE_BYTES);
    }
    if (is_known(node, scheduler->name)) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "name",
                         "there is a scheduler \"%s\" already", scheduler->name);
    }
    if (node->used_cells.count > 0 || hs->n_schedulers == NB_HS_MAX_SCHEDULERS) {
        return nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "",
                         "a node takes up to %d schedulers, before its first cell",
                         NB_HS_MAX_SCHEDULERS);
    }
    hs->schedulers[hs->n_schedulers++] = scheduler;
    if (scheduler->state_bytes > hs->state_bytes)
        hs->state_bytes = scheduler->state_bytes;
    return true;
}

static void default_list(uint32_t *list, uint32_t *count, const uint32_t values[4])
{
    if (*count > 0)
        return;
    *count = 4;
    memcpy(list, values, *count * sizeof *list);
}

void nb_hsdpa_cell_config_complete(struct nb_cell_config *whole)
{
    struct nb_hsdpa_cell_config *config = &whole->hsdpa;
    struct nb_hs_paging_config *paging = &config->paging;

    if (!config->has_codes)
        config->codes = nb_hs_open_codes(whole);
    config->has_codes = true;
    default_list(config->hs_scch_codes, &config->n_hs_scch_codes, (const uint32_t[]){4, 5, 6, 7});
    /* The sequences of TS 25.101's HS-DSCH tests. */
    default_list(config->qpsk_redundancy_versions, &config->n_qpsk_redundancy_versions,
                 (const uint32_t[]){0, 2, 5, 6});
    default_list(config->qam_redundancy_versions, &config->n_qam_redundancy_versions,
                 (const uint32_t[]){6, 2, 1, 5});
    if (!config->has_paging)
        return;
    if (!paging->has_hs_pdsch_code)
        paging->hs_pdsch_code = config->first_code + config->codes - 1;
    paging->has_hs_pdsch_code = true;
    if (paging->n_size_indices == 0)
        paging->size_indices[paging->n_size_indices++] = DEFAULT_PAGE_SIZE_INDEX;
}

static bool refuse_scheduler(const struct nb_node *node, const char *name,
                             struct nb_refusal *refusal)
{
    const struct nb_hs_node *hs = nb_hs_node(node);
    char names[NB_HS_MAX_SCHEDULERS * 34] = "";
    size_t used = 0;

    for (uint32_t i = 0; i < hs->n_schedulers; i++)
        used +=
            (size_t)snprintf(names + used, sizeof names - used, "%s, ", hs->schedulers[i]->name);
    return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "scheduler",
                     "there is no scheduler \"%s\"; use %s" NB_HS_EXTERNAL ", or load its plug-in",
                     name, names);
}

static bool lists(const uint32_t *codes, uint32_t count, uint32_t code)
{
    for (uint32_t i = 0; i < count; i++) {
        if (codes[i] == code)
            return true;
    }
    return false;
}

static bool check_codes(const struct nb_hsdpa_cell_config *config, struct nb_refusal *refusal)
{
    if (config->first_code + config->codes > NB_HS_MAX_CODES + 1) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "codes",
                         "%u from code %u on pass code 15; use at most %u", config->codes,
                         config->first_code, NB_HS_MAX_CODES + 1 - config->first_code);
    }
    for (uint32_t i = 0; i < config->n_hs_scch_codes; i++) {
        const uint32_t code = config->hs_scch_codes[i];
        const uint32_t parent = code / HS_SCCH_CODES_PER_CODE;

        if (nb_hs_code_mask(config->first_code, config->codes) & 1U << parent) {
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "hs_scch_codes",
                             "%u lies under HS-PDSCH code %u; use a code outside the HS-PDSCHs'",
                             code, parent);
        }
        if (lists(config->hs_scch_codes, i, code))
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "hs_scch_codes",
                             "%u is listed twice", code);
    }
    return true;
}

/* A UE learns its HS-SCCHs, HS-SCCH-less codes and pilot from the RNC, so they must stay. */
static bool check_user(const struct nb_hs_flow *flow, const struct nb_cell_config *whole,
                       struct nb_refusal *refusal)
{
    const struct nb_hsdpa_cell_config *config = &whole->hsdpa;
    const struct nb_hs_dsch_config *user = nb_hs_config(flow->user);

    for (uint32_t i = 0; i < NB_HS_SET_SIZE; i++) {
        const uint32_t code = flow->candidate.hs_scch_codes[i];

        if (code != NB_HS_NO_SCCH && !lists(config->hs_scch_codes, config->n_hs_scch_codes, code)) {
            return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE,
                             "hs_scch_codes",
                             "context %u monitors %u; keep it, or reconfigure that UE first",
                             flow->candidate.context_id, code);
        }
    }
    if (nb_hs_carrier_of(flow) == NB_HS_SECONDARY)
        return true;
    if (user->has_hs_scch_less && (nb_hs_code_mask(user->hs_scch_less.first_code,
                                                   nb_hs_scch_less_codes(&user->hs_scch_less)) &
                                   ~nb_hs_code_mask(config->first_code, config->codes))) {
        return nb_refuse(
            refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "codes",
            "context %u listens on code %u without an HS-SCCH; reconfigure that UE first",
            flow->candidate.context_id, user->hs_scch_less.first_code);
    }
    if (user->has_s_cpich && !nb_hs_find_s_cpich(whole, user->s_cpich)) {
        return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "",
                         "S-CPICH %u is context %u's phase reference; reconfigure that UE first",
                         user->s_cpich, flow->candidate.context_id);
    }
    return true;
}

static bool names_target(const struct nb_features *features, const struct nb_link *link)
{
    return features->has_hs_dsch && features->hs_dsch.has_target_link &&
           features->hs_dsch.target_link == link->config.id;
}

/* The RNC tells the UE of a target as soon as that is prepared. */
static bool is_target(const struct nb_link *link)
{
    struct nb_reconfiguration change;

    if (names_target(link->context->features, link))
        return true;
    if (!link->context->is_prepared)
        return false;
    nb_reconfiguration_load(link->context, &change);
    return names_target(&change.features, link);
}

/* 6A.1.1: a UE listens for the order to change cells on its target's first HS-SCCH. */
static bool check_targets(const struct nb_node *node, const struct nb_cell *cell,
                          const struct nb_hsdpa_cell_config *config, struct nb_refusal *refusal)
{
    if (!nb_hs_cell(cell) || cell->config.hsdpa.hs_scch_codes[0] == config->hs_scch_codes[0])
        return true;
    NB_BITSET_FOR_EACH(each, &cell->links) {
        const struct nb_link *link = &node->links[each.number];

        if (is_target(link)) {
            return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE,
                             "hs_scch_codes",
                             "context %u monitors %u in its target cell; keep it first, or "
                             "reconfigure that UE",
                             link->context_id, cell->config.hsdpa.hs_scch_codes[0]);
        }
    }
    return true;
}

static bool check_group(const struct nb_node *node, const struct nb_cell *cell,
                        const struct nb_hs_flow *flows, struct nb_cell_config whole,
                        struct nb_refusal *refusal)
{
    nb_hsdpa_cell_config_complete(&whole);

    const struct nb_hsdpa_cell_config config = whole.hsdpa;
    if (!is_known(node, config.scheduler))
        return refuse_scheduler(node, config.scheduler, refusal);
    if (config.min_hs_scch_power_db > config.max_hs_scch_power_db) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "min_hs_scch_power_db",
                         "%g is above max_hs_scch_power_db; use at most %g",
                         nb_db_to_double(config.min_hs_scch_power_db),
                         nb_db_to_double(config.max_hs_scch_power_db));
    }
    if (config.has_mimo_s_cpich && !nb_hs_find_s_cpich(&whole, config.mimo_s_cpich)) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "mimo_s_cpich",
                         "the cell needs an S-CPICH %u under its primary scrambling code",
                         config.mimo_s_cpich);
    }
    if (!check_codes(&config, refusal) || !nb_hs_check_cell_codes(node, cell, &whole, refusal) ||
        !nb_hs_fach_check(&config, refusal) || !nb_hs_paging_check(&config, refusal))
        return false;
    for (const struct nb_hs_flow *flow = flows; flow; flow = flow->next) {
        if (!check_user(flow, &whole, refusal))
            return false;
    }
    return check_targets(node, cell, &config, refusal);
}

bool nb_hs_check_cell(const struct nb_node *node, const struct nb_cell *cell,
                      const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    const struct nb_hs_flow *flows = nb_hs_cell(cell) ? nb_hs_cell(cell)->first : NULL;

    if (config->has_hsdpa)
        return check_group(node, cell, flows, *config, refusal) ||
               nb_refuse_within(refusal, "hsdpa");
    return !flows ||
           nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "hsdpa",
                     "context %u has its HS-DSCH in this cell; reconfigure that UE first",
                     flows->candidate.context_id);
}
