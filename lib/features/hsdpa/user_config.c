/* Checking a UE's HS-DSCH against its links and its cells, and choosing what it leaves open. */
#include "base/refusal.h"
#include "features/hsdpa/code_tree.h"
#include "features/hsdpa/config.h"
#include "node/objects/review.h"

/* 6A.1.1: HS-SCCHs over the serving and the secondary cell. */
#define MAX_MONITORED 6

uint32_t nb_hs_scch_less_codes(const struct nb_hs_scch_less_config *config)
{
    bool second = false;

    for (uint32_t i = 0; i < config->n_blocks; i++)
        second |= config->blocks[i].second_code;
    return second ? 2 : 1;
}

const struct nb_s_cpich_config *nb_hs_find_s_cpich(const struct nb_cell_config *cell, uint32_t id)
{
    for (uint32_t i = 0; i < cell->common_channels.n_s_cpichs; i++) {
        const struct nb_s_cpich_config *pilot = &cell->common_channels.s_cpichs[i];

        if (pilot->id == id && pilot->scrambling_code == 0)
            return pilot;
    }
    return NULL;
}

bool nb_hs_check_identity(const struct nb_hs_cell *cell, const struct nb_context *context,
                          uint32_t h_rnti, struct nb_refusal *refusal)
{
    for (const struct nb_hs_flow *flow = cell ? cell->first : NULL; flow; flow = flow->next) {
        if (flow->user->h_rnti == h_rnti && flow->user->context != context) {
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "h_rnti",
                             "context %u has %u in cell %u; use another",
                             flow->candidate.context_id, h_rnti, flow->candidate.cell);
        }
    }
    return true;
}

static bool check_set(const struct nb_hs_cell *cell, const uint32_t *codes, uint32_t count,
                      const char *field, struct nb_refusal *refusal)
{
    struct nb_hs_offer left = cell->resources.whole;

    for (uint32_t i = 0; i < count; i++) {
        if (!nb_hs_scch_free(&left, codes[i])) {
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, field,
                             "%u is listed twice, or is not among cell %u's hs_scch_codes",
                             codes[i], left.cell);
        }
        left.free_hs_scchs[codes[i] / 32] ^= 1U << codes[i] % 32;
    }
    return true;
}

static bool check_scch_less(const struct nb_hs_cell *cell, const struct nb_hs_dsch_config *config,
                            struct nb_refusal *refusal)
{
    const struct nb_hs_scch_less_config *less = &config->hs_scch_less;
    const uint32_t codes = nb_hs_scch_less_codes(less);
    const uint32_t first = less->has_first_code ? less->first_code : cell->config->first_code;
    const bool octet_aligned = nb_hsdpa_octet_aligned(config);

    if (nb_hs_code_mask(first, codes) & ~(uint32_t)cell->resources.whole.free_codes) {
        return nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE,
                         "hs_scch_less.first_code", "cell %u has no %u HS-PDSCH codes from %u on",
                         cell->cell->config.id, codes, first);
    }
    for (uint32_t i = 0; i < less->n_blocks; i++) {
        const struct nb_hs_format format = nb_hs_scch_less_format(octet_aligned, &less->blocks[i]);

        if (!nb_hs_format_fits(format)) {
            nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "size_index",
                      "%u bits do not fit one code with QPSK; set second_code", format.bits);
            return nb_refuse_within(refusal, "hs_scch_less.blocks[%u]", i);
        }
    }
    return true;
}

static const struct nb_hs_cell *require_cell(const struct nb_node *node, uint32_t id,
                                             const char *field, struct nb_refusal *refusal)
{
    const struct nb_cell *cell = nb_cell_require(node, id, field, refusal);

    if (cell && !cell->config.has_hsdpa) {
        nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, field,
                  "cell %u has no HSDPA; give it an hsdpa group", id);
    }
    return nb_hs_cell(cell);
}

static bool check_secondary(const struct nb_node *node, const struct nb_context *context,
                            const struct nb_hs_dsch_config *config, const struct nb_cell *serving,
                            struct nb_refusal *refusal)
{
    const struct nb_hs_cell *cell =
        require_cell(node, config->secondary_cell, "secondary_cell", refusal);

    if (!cell)
        return false;
    /* 4.2.4 and TS 25.211 7.1: it has the serving cell's timing. */
    if (cell->cell == serving || cell->cell->config.t_cell_chips != serving->config.t_cell_chips) {
        return nb_refuse(
            refusal, NB_CAUSE_SEMANTIC_ERROR, "secondary_cell",
            "%u must be another cell than the serving one, %u, with the same t_cell_chips",
            config->secondary_cell, serving->config.id);
    }
    if (config->n_hs_scch_codes + config->n_secondary_hs_scch_codes > MAX_MONITORED) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "secondary_hs_scch_codes",
                         "a UE monitors at most %d HS-SCCHs in its two cells", MAX_MONITORED);
    }
    return check_set(cell, config->secondary_hs_scch_codes, config->n_secondary_hs_scch_codes,
                     "secondary_hs_scch_codes", refusal) &&
           (!config->has_h_rnti || nb_hs_check_identity(cell, context, config->h_rnti, refusal));
}

bool nb_hs_check_serving(const struct nb_node *node, const struct nb_context *context,
                         const struct nb_hs_dsch_config *config, uint32_t cell_id,
                         struct nb_refusal *refusal)
{
    const struct nb_hs_cell *cell = require_cell(node, cell_id, "", refusal);

    if (cell && config->has_s_cpich && !nb_hs_find_s_cpich(&cell->cell->config, config->s_cpich)) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "s_cpich",
                         "cell %u has no S-CPICH %u under its primary scrambling code", cell_id,
                         config->s_cpich);
    }
    return cell &&
           check_set(cell, config->hs_scch_codes, config->n_hs_scch_codes, "hs_scch_codes",
                     refusal) &&
           (!config->has_h_rnti || nb_hs_check_identity(cell, context, config->h_rnti, refusal)) &&
           (!config->has_hs_scch_less || check_scch_less(cell, config, refusal)) &&
           (!config->has_secondary_cell ||
            check_secondary(node, context, config, cell->cell, refusal));
}

static bool check_options(const struct nb_context_config *context, struct nb_refusal *refusal)
{
    const struct nb_hs_dsch_config *config = &context->features.hs_dsch;
    const enum nb_tx_diversity diversity = context->dpch.tx_diversity;
    const bool dual_cell = config->has_secondary_cell || config->has_target_secondary_cell;

    if (config->cqi_cycle_ms > 0 && config->cqi_cycle_ms / 2 < config->cqi_repetitions) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "cqi_repetitions",
                         "%u do not fit cqi_cycle_ms (6A.1.2); use at most %u",
                         config->cqi_repetitions, config->cqi_cycle_ms / 2);
    }
    if (config->has_mimo && config->mimo.n_cqi_type_a > config->mimo.m_cqi) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "mimo.n_cqi_type_a",
                         "%u is more than m_cqi; use at most %u", config->mimo.n_cqi_type_a,
                         config->mimo.m_cqi);
    }
    if (config->has_mimo && diversity >= NB_TX_DIVERSITY_CLOSED_LOOP_1) {
        return nb_refuse(refusal, NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED, "mimo",
                         "MIMO and closed loop diversity both set the weights; use none or sttd");
    }
    if (config->has_mimo && config->has_s_cpich) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "s_cpich",
                         "MIMO's pilots are the cell's; leave it out, and use hsdpa.mimo_s_cpich");
    }
    if (dual_cell && diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2) {
        return nb_refuse(refusal, NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED, "secondary_cell",
                         "the CQI field cannot hold both a second CQI and mode 2's feedback");
    }
    if (config->has_hs_scch_less && context->dpch.dl_channel != NB_DL_CHANNEL_F_DPCH) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "hs_scch_less",
                         "it works only for a UE with no DCH; set dl_channel to f_dpch");
    }
    if (!config->has_secondary_cell && config->n_secondary_hs_scch_codes > 0)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "secondary_hs_scch_codes",
                         "needs secondary_cell");
    if (config->has_target_link && config->has_serving_link &&
        config->target_link == config->serving_link) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "target_link",
                         "%u is the serving link; name another", config->target_link);
    }
    return true;
}

/* Leaves *link NULL if the link is being deleted: what depends on it then goes with it. */
static bool find_link(const struct nb_node *node, const struct nb_context *context,
                      const struct nb_context_config *config, uint32_t id, const char *field,
                      const struct nb_link_config **link, struct nb_refusal *refusal)
{
    *link = NULL;
    for (uint32_t i = 0; i < config->n_links; i++) {
        if (config->links[i].id == id && !config->links[i].secondary_uplink)
            *link = &config->links[i];
    }
    if (*link || (context && config->n_links < context->n_links &&
                  nb_context_link(node, context, id) && !config->features.has_secondary_uplink))
        return true;
    return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, field,
                     "the UE needs a link %u on its primary uplink frequency", id);
}

/* TS 25.433 8.2.17.4, 8.3.2.4 and 8.3.5.4. */
static bool check_e_dch(const struct nb_node *node, const struct nb_context_config *config,
                        const struct nb_link_config *serving, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; config->features.has_e_dch && i < config->n_links; i++) {
        const struct nb_link_config *link = &config->links[i];

        if (link->has_e_dch && link->e_dch.enabled && link->e_dch.serving &&
            !link->secondary_uplink && link->cell != serving->cell) {
            return nb_forbid(
                node, refusal, NB_CAUSE_SEMANTIC_ERROR, "serving_link",
                "it is in cell %u, but the serving E-DCH link is in cell %u; move both",
                serving->cell, link->cell);
        }
    }
    return true;
}

static bool check_hs_dsch(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *whole, struct nb_refusal *refusal)
{
    const struct nb_hs_dsch_config *config = &whole->features.hs_dsch;
    const uint32_t serving_id = nb_hsdpa_serving_link_id(config, whole->links[0].id);
    const struct nb_link_config *link = NULL;

    if (!nb_hs_category_check(config, refusal) || !check_options(whole, refusal))
        return false;
    if (config->has_target_link &&
        !find_link(node, context, whole, config->target_link, "target_link", &link, refusal))
        return false;
    if (serving_id == NB_HSDPA_NO_LINK)
        return true;
    return find_link(node, context, whole, serving_id, "serving_link", &link, refusal) &&
           (!link || (nb_hs_check_serving(node, context, config, link->cell, refusal) &&
                      check_e_dch(node, whole, link, refusal)));
}

bool nb_hs_check_context(const struct nb_node *node, const struct nb_context *context,
                         const struct nb_context_config *config, struct nb_refusal *refusal)
{
    if (!nb_hs_check_link_codes(node, config, refusal))
        return false;
    return !config->features.has_hs_dsch || check_hs_dsch(node, context, config, refusal) ||
           nb_refuse_within(refusal, "hs_dsch");
}

/* Where a cell has more HS-SCCHs than a set holds, UEs are spread over them. */
static void choose_set(const struct nb_hs_cell *cell, uint32_t context_id, uint32_t most,
                       uint32_t *codes, uint32_t *count)
{
    const uint32_t available = cell->config->n_hs_scch_codes;
    const uint32_t size = most < NB_HS_SET_SIZE ? most : NB_HS_SET_SIZE;
    const uint32_t start = available > size ? context_id * size : 0;

    if (*count > 0)
        return;
    for (; *count < size && *count < available; (*count)++)
        codes[*count] = cell->config->hs_scch_codes[(start + *count) % available];
}

static uint32_t choose_identity(const struct nb_context *context, const struct nb_hs_cell *serving,
                                const struct nb_hs_cell *secondary)
{
    const struct nb_hs_user *user = nb_hs_node(serving->node)->users[context->index];
    struct nb_refusal refusal;
    uint16_t h_rnti = user ? user->h_rnti : nb_hsdpa_first_h_rnti(context->id);

    /* A node has at most as many contexts as there are identities, so this ends. */
    while (!nb_hs_check_identity(serving, context, h_rnti, &refusal) ||
           !nb_hs_check_identity(secondary, context, h_rnti, &refusal))
        h_rnti++;
    return h_rnti;
}

void nb_hs_complete(const struct nb_context *context, const struct nb_hs_cell *serving,
                    struct nb_hs_dsch_config *config)
{
    const struct nb_hs_cell *secondary = nb_hs_secondary_cell(serving->node, config);
    struct nb_hs_scch_less_config *less = &config->hs_scch_less;
    uint32_t n_secondary = config->n_secondary_hs_scch_codes;

    if (!config->has_h_rnti)
        config->h_rnti = choose_identity(context, serving, secondary);
    config->has_h_rnti = true;
    if (secondary && n_secondary == 0)
        n_secondary = MAX_MONITORED / 2;
    choose_set(serving, context->id, MAX_MONITORED - n_secondary, config->hs_scch_codes,
               &config->n_hs_scch_codes);
    if (secondary) {
        choose_set(secondary, context->id, MAX_MONITORED - config->n_hs_scch_codes,
                   config->secondary_hs_scch_codes, &config->n_secondary_hs_scch_codes);
    }
    /* At the top, so that the codes left for others stay in one run. */
    if (config->has_hs_scch_less && !less->has_first_code) {
        less->first_code =
            serving->config->first_code + serving->config->codes - nb_hs_scch_less_codes(less);
        less->has_first_code = true;
    }
    /* Layer 1's own scheduler must know a slot early which processes are free. */
    if (!config->has_harq_processes) {
        config->harq_processes = nb_hs_processes_for(
            config,
            nb_harq_round_trip_subframes(serving->node->uplink_delay_slots + !serving->scheduler));
    }
    config->has_harq_processes = true;
}

void nb_hs_complete_context(const struct nb_node *node, const struct nb_context *context,
                            struct nb_context_config *whole)
{
    struct nb_hs_dsch_config *config = &whole->features.hs_dsch;

    for (uint32_t i = 0; whole->features.has_hs_dsch && i < whole->n_links; i++) {
        if (whole->links[i].id == nb_hsdpa_serving_link_id(config, whole->links[0].id))
            nb_hs_complete(context, nb_hs_cell(nb_cell_find(node, whole->links[i].cell)), config);
    }
}
