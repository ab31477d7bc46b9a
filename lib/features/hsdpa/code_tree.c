#include "features/hsdpa/code_tree.h"

#include "base/refusal.h"
#include "features/edch/edch_api.h"
#include "features/hsdpa/hsdpa_state.h"
#include "node/objects/codes.h"

#define HS_PDSCH_SF 16
#define HS_SCCH_SF 128
/* The S-CPICHs, S-CCPCHs with PICH and MICH, AICHs, E-DCH channels and common E-DCH resources. */
#define MAX_CELL_CODES (4 + 8 * 3 + 4 + 8 + 1 + 32 * 2)

struct codes {
    uint32_t count;
    struct nb_code list[MAX_CELL_CODES];
};

static void add(struct codes *codes, bool given, struct nb_code code)
{
    if (given && codes->count < MAX_CELL_CODES)
        codes->list[codes->count++] = code;
}

static void add_common(struct codes *codes, const struct nb_common_channels_config *common)
{
    for (uint32_t i = 0; i < common->n_s_cpichs; i++) {
        const struct nb_s_cpich_config *pilot = &common->s_cpichs[i];

        add(codes, pilot->has_channelisation_code && pilot->scrambling_code == 0,
            (struct nb_code){"S-CPICH", 256, pilot->channelisation_code});
    }
    for (uint32_t i = 0; i < common->n_s_ccpchs; i++) {
        const struct nb_s_ccpch_config *channel = &common->s_ccpchs[i];
        const uint32_t format = channel->slot_format;
        /* TS 25.211 Table 18. */
        const uint32_t sf = format < 8 ? 256U >> format / 4 : 64U >> (format - 8) / 2;

        add(codes, channel->has_channelisation_code && channel->scrambling_code == 0,
            (struct nb_code){"S-CCPCH", sf, channel->channelisation_code});
        add(codes, channel->has_pich && channel->pich.has_channelisation_code,
            (struct nb_code){"PICH", 256, channel->pich.channelisation_code});
        add(codes, channel->has_mich && channel->mich.has_channelisation_code,
            (struct nb_code){"MICH", 256, channel->mich.channelisation_code});
    }
    for (uint32_t i = 0; i < common->n_prachs; i++) {
        add(codes, common->prachs[i].aich.has_channelisation_code,
            (struct nb_code){"AICH", 256, common->prachs[i].aich.channelisation_code});
    }
}

static void list_cell_codes(const struct nb_cell_config *config, struct codes *codes)
{
    const struct nb_common_e_dch_config *pool = &config->common_e_dch;

    codes->count = 0;
    add_common(codes, &config->common_channels);
    for (uint32_t number = 0; config->has_e_dch && number < 256; number++) {
        add(codes, nb_edch_uses_code(&config->e_dch, NB_E_AGCH, number),
            (struct nb_code){"E-AGCH", 256, number});
        add(codes, nb_edch_uses_code(&config->e_dch, NB_E_HICH, number),
            (struct nb_code){"E-HICH", 128, number});
    }
    add(codes, config->has_common_e_dch, (struct nb_code){"common E-AGCH", 256, pool->e_agch_code});
    for (uint32_t i = 0; config->has_common_e_dch && i < pool->n_resources; i++) {
        add(codes, true, (struct nb_code){"common E-HICH", 128, pool->resources[i].e_hich_code});
        add(codes, pool->resources[i].has_f_dpch_code,
            (struct nb_code){"common F-DPCH", 256, pool->resources[i].f_dpch_code});
    }
}

uint32_t nb_hs_open_codes(const struct nb_cell_config *config)
{
    const uint32_t first = config->hsdpa.first_code;
    uint32_t end = NB_HS_MAX_CODES + 1;
    struct codes others;

    list_cell_codes(config, &others);
    for (uint32_t i = 0; i < others.count; i++) {
        const uint32_t start = others.list[i].number * HS_PDSCH_SF / others.list[i].sf;

        /* One in the very first code is left to be refused. */
        if (start > first && start < end)
            end = start;
    }
    return end - first;
}

/* Finds the HS-PDSCH or HS-SCCH code that this one overlaps. */
static bool find_clash(const struct nb_hsdpa_cell_config *config, struct nb_code code,
                       struct nb_code *clash)
{
    for (uint32_t i = 0; i < config->codes + config->n_hs_scch_codes; i++) {
        *clash =
            i < config->codes
                ? (struct nb_code){"HS-PDSCH", HS_PDSCH_SF, config->first_code + i}
                : (struct nb_code){"HS-SCCH", HS_SCCH_SF, config->hs_scch_codes[i - config->codes]};
        if (nb_codes_overlap(code, *clash))
            return true;
    }
    return false;
}

static bool halves_sf(const struct nb_gap_pattern *patterns, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (nb_pattern_compresses_by(&patterns[i], NB_GAP_METHOD_SF_2))
            return true;
    }
    return false;
}

/* The most of the tree that a link takes. False if it has no code there. */
static bool link_code(const struct nb_dpch_config *dpch, const struct nb_link_config *link,
                      bool halved, struct nb_code *code)
{
    *code = nb_link_code(dpch, link);
    if (dpch->dl_channel == NB_DL_CHANNEL_DPCH && halved && !link->sf_2_code_change)
        *code = (struct nb_code){"compressed DPCH", code->sf / 2, code->number / 2};
    return link->has_dl_channelisation_code && link->dl_scrambling_code == 0;
}

static const char *field_of(struct nb_code clash)
{
    return clash.sf == HS_PDSCH_SF ? "codes" : "hs_scch_codes";
}

static bool check_links(const struct nb_node *node, const struct nb_cell *cell,
                        const struct nb_hsdpa_cell_config *config, struct nb_refusal *refusal)
{
    NB_BITSET_FOR_EACH(each, &cell->links) {
        const struct nb_link *link = &node->links[each.number];
        const struct nb_context_gaps *gaps = link->context->gaps;
        struct nb_code code;
        struct nb_code clash;

        if (link_code(&link->context->dpch, &link->config,
                      gaps && halves_sf(gaps->patterns, gaps->n_patterns), &code) &&
            find_clash(config, code, &clash)) {
            return nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, field_of(clash),
                             "%s code %u overlaps context %u's %s, code %u at SF %u; leave it "
                             "out, or reconfigure that UE first",
                             clash.channel, clash.number, link->context_id, code.channel,
                             code.number, code.sf);
        }
    }
    return true;
}

bool nb_hs_check_cell_codes(const struct nb_node *node, const struct nb_cell *cell,
                            const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    struct codes others;
    struct nb_code clash;

    list_cell_codes(config, &others);
    for (const struct nb_code *code = others.list; code < others.list + others.count; code++) {
        if (find_clash(&config->hsdpa, *code, &clash)) {
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, field_of(clash),
                             "%s code %u overlaps the %s, code %u at SF %u; move one of them",
                             clash.channel, clash.number, code->channel, code->number, code->sf);
        }
    }
    return !cell || check_links(node, cell, &config->hsdpa, refusal);
}

static bool check_code(const struct nb_hs_cell *cell, struct nb_code code, const char *field,
                       struct nb_refusal *refusal)
{
    struct nb_code clash;

    return !cell || !find_clash(cell->config, code, &clash) ||
           nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, field,
                     "the %s, code %u at SF %u, overlaps cell %u's %s code %u; use another",
                     code.channel, code.number, code.sf, cell->cell->config.id, clash.channel,
                     clash.number);
}

bool nb_hs_check_link_codes(const struct nb_node *node, const struct nb_context_config *config,
                            struct nb_refusal *refusal)
{
    const bool halved = halves_sf(config->gap_patterns, config->n_gap_patterns);

    for (uint32_t i = 0; i < config->n_links; i++) {
        const struct nb_link_config *link = &config->links[i];
        struct nb_code code;

        if (link_code(&config->dpch, link, halved, &code) &&
            !check_code(nb_hs_cell(nb_cell_find(node, link->cell)), code, "dl_channelisation_code",
                        refusal))
            return nb_refuse_within(refusal, "links[%u]", i);
    }
    return true;
}
