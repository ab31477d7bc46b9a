/* What cells and UEs may ask of the E-DCH. */
#include "base/refusal.h"
#include "features/edch/air/gain_factors.h"
#include "features/edch/edch_state.h"
#include "node/objects/review.h"
#include "node/requests/configuration.h"

#include <string.h>

#define UNSUPPORTED NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED
#define IN_USE NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE

void nb_e_dch_cell_config_complete(struct nb_e_dch_cell_config *config)
{
    if (config->n_e_agch_codes == 0)
        config->e_agch_codes[config->n_e_agch_codes++] = 252;
    if (config->n_e_rgch_e_hich_codes == 0)
        config->e_rgch_e_hich_codes[config->n_e_rgch_e_hich_codes++] = 125;
}

bool nb_edch_uses_code(const struct nb_e_dch_cell_config *config, enum nb_edch_channel channel,
                       uint32_t code)
{
    struct nb_e_dch_cell_config all = *config;
    bool used = false;

    nb_e_dch_cell_config_complete(&all);
    for (uint32_t i = 0; i < all.n_e_agch_codes; i++)
        used |= channel == NB_E_AGCH && all.e_agch_codes[i] == code;
    for (uint32_t i = 0; i < all.n_e_rgch_e_hich_codes; i++)
        used |= channel != NB_E_AGCH && all.e_rgch_e_hich_codes[i] == code;
    return used;
}

const struct nb_grant_scheduler *nb_edch_find_scheduler(const struct nb_node *node,
                                                        const char *name)
{
    const struct nb_edch_node *all = nb_edch_node(node);

    for (uint32_t i = 0; i < all->n_schedulers; i++) {
        if (strcmp(all->schedulers[i]->name, name) == 0)
            return all->schedulers[i];
    }
    return NULL;
}

/* `held` are the codes that UEs have been told. */
static bool check_codes(const char *field, const uint32_t *codes, uint32_t count,
                        const uint32_t *held, uint32_t n_held, struct nb_refusal *refusal)
{
    if (n_held > count || memcmp(codes, held, n_held * sizeof *held) != 0) {
        return nb_refuse(refusal, IN_USE, field,
                         "are in use by E-DCH links; keep them, and add new ones at the end");
    }
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j < i; j++) {
            if (codes[i] == codes[j])
                return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, field,
                                 "has %u twice; give each code once", codes[i]);
        }
    }
    return true;
}

bool nb_edch_check_cell(const struct nb_node *node, const struct nb_cell *cell,
                        const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    static const struct nb_e_dch_cell_config unused;
    const uint32_t links = cell ? nb_edch_places_held(cell) : 0;
    const struct nb_e_dch_cell_config *held = links > 0 ? &cell->config.e_dch : &unused;

    if (!config->has_e_dch) {
        return links == 0 ||
               nb_refuse(refusal, IN_USE, "e_dch",
                         "is in use by %u links; take the E-DCH from them first", links);
    }
    if (!nb_edch_find_scheduler(node, config->e_dch.scheduler)) {
        return nb_refuse(refusal, UNSUPPORTED, "e_dch.scheduler",
                         "there is no grant scheduler \"%s\"; use \"noise_rise\", or load a "
                         "plug-in that has it",
                         config->e_dch.scheduler);
    }

    struct nb_e_dch_cell_config asked = config->e_dch;
    nb_e_dch_cell_config_complete(&asked);
    return check_codes("e_dch.e_agch_codes", asked.e_agch_codes, asked.n_e_agch_codes,
                       held->e_agch_codes, held->n_e_agch_codes, refusal) &&
           check_codes("e_dch.e_rgch_e_hich_codes", asked.e_rgch_e_hich_codes,
                       asked.n_e_rgch_e_hich_codes, held->e_rgch_e_hich_codes,
                       held->n_e_rgch_e_hich_codes, refusal);
}

static bool check_room(const struct nb_node *node, const struct nb_context *context,
                       const struct nb_link_config *link, struct nb_refusal *refusal)
{
    const struct nb_cell *cell = nb_cell_find(node, link->cell);
    const struct nb_link *present = context ? nb_context_link(node, context, link->id) : NULL;

    if (!cell->config.has_e_dch) {
        return nb_refuse(refusal, NB_CAUSE_UL_RADIO_RESOURCES_NOT_AVAILABLE, "e_dch",
                         "cell %u has no E-DCH resources; give the cell an e_dch group",
                         link->cell);
    }
    return (present && nb_edch_leg(node, nb_link_index(node, present))) ||
           nb_edch_places_held(cell) < nb_edch_places(cell) ||
           nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, "e_dch",
                     "cell %u has signatures for %u UEs, all taken; add to its e_rgch_e_hich_codes",
                     link->cell, nb_edch_places(cell));
}

/* Against one of the UE's links that come before it. */
static bool check_pair(const struct nb_node *node, const struct nb_link_config *link,
                       const struct nb_link_config *other, struct nb_refusal *refusal)
{
    const struct nb_cell_config *cell = &nb_cell_find(node, link->cell)->config;
    const struct nb_cell_config *other_cell = &nb_cell_find(node, other->cell)->config;

    /* A cell's frequency may be changed under its links, and a restart must not lose them. */
    if (link->secondary_uplink != other->secondary_uplink) {
        return !cell->has_ul_uarfcn || !other_cell->has_ul_uarfcn ||
               cell->ul_uarfcn != other_cell->ul_uarfcn ||
               nb_forbid(node, refusal, NB_CAUSE_SEMANTIC_ERROR, "cell",
                         "%u has the ul_uarfcn of cell %u, which is on the UE's other frequency",
                         link->cell, other->cell);
    }
    return !nb_serves_e_dch(link) || !nb_serves_e_dch(other) ||
           nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "e_dch.serving",
                     "link %u serves this frequency already; make only one serve", other->id);
}

static bool check_link(const struct nb_node *node, const struct nb_context *context,
                       const struct nb_context_config *config, uint32_t place,
                       struct nb_refusal *refusal)
{
    const struct nb_link_config *link = &config->links[place];

    if (link->secondary_uplink && !config->features.has_secondary_uplink) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "secondary_uplink",
                         "needs the UE's secondary_uplink group");
    }
    if (!config->features.has_e_dch) {
        return !link->has_e_dch ||
               nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "e_dch", "needs the UE's e_dch group");
    }
    for (uint32_t i = 0; i < place; i++) {
        if (!check_pair(node, link, &config->links[i], refusal))
            return false;
    }
    return !nb_edch_link_enabled(link) || check_room(node, context, link, refusal);
}

/* TS 25.319 19: two uplink frequencies go with a 2 ms E-DCH and an F-DPCH. */
static bool check_secondary(const struct nb_node *node, const struct nb_context_config *config,
                            struct nb_refusal *refusal)
{
    const struct nb_features *features = &config->features;
    const char *need = NULL;
    bool served_here = false;

    for (uint32_t i = 0; i < config->n_links; i++)
        served_here |= nb_serves_e_dch(&config->links[i]);
    if (!features->has_e_dch || features->e_dch.tti_ms != 2)
        need = "an e_dch group with tti_ms = 2";
    else if (config->dpch.dl_channel != NB_DL_CHANNEL_F_DPCH)
        need = "dl_channel = \"f_dpch\"";
    else if (served_here && !features->has_hs_dsch)
        need = "an hs_dsch group in the serving Node B, whose HS-SCCH orders switch it";
    if (need)
        return nb_refuse(refusal, UNSUPPORTED, "secondary_uplink", "needs %s", need);
    /* TS 25.331 8.5.58. */
    return !served_here || !features->secondary_uplink.active ||
           features->hs_dsch.has_secondary_cell ||
           nb_forbid(node, refusal, UNSUPPORTED, "secondary_uplink.active",
                     "needs a secondary HS-DSCH cell; give hs_dsch.secondary_cell");
}

bool nb_edch_check_context(const struct nb_node *node, const struct nb_context *context,
                           const struct nb_context_config *config, struct nb_refusal *refusal)
{
    if (config->features.has_e_dch && !nb_edch_gains_check(&config->features.e_dch, refusal))
        return nb_refuse_within(refusal, "e_dch");
    if (config->features.has_secondary_uplink && !check_secondary(node, config, refusal))
        return false;
    for (uint32_t i = 0; i < config->n_links; i++) {
        if (check_link(node, context, config, i, refusal))
            continue;
        return context ? nb_refuse_within(refusal, "links[id = %u]", config->links[i].id)
                       : nb_refuse_within(refusal, "links[%u]", i);
    }
    return true;
}
