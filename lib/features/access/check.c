/* What a cell's common channels must satisfy. */
#include "base/refusal.h"
#include "features/access/access_state.h"
#include "features/access/common_power.h"
#include "node/objects/review.h"

#define SEMANTIC NB_CAUSE_SEMANTIC_ERROR
#define WRONG_STATE NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE
#define CHANNEL_IDS 256

enum use {
    FREE,
    NAMED,
    RUNNING
};

/* The identifiers that a cell's channels have taken so far. */
struct ids {
    enum use physical[CHANNEL_IDS];
    enum use transport[CHANNEL_IDS];
};

static bool take_id(enum use *taken, uint32_t id, const char *field, struct nb_refusal *refusal)
{
    if (taken[id] != FREE)
        return nb_refuse(refusal, taken[id] == RUNNING ? WRONG_STATE : SEMANTIC, field,
                         "%u is taken by another of the cell's common channels; use a free one",
                         id);
    taken[id] = NAMED;
    return true;
}

static bool check_once(const uint32_t *list, uint32_t count, const char *field,
                       struct nb_refusal *refusal)
{
    for (uint32_t i = 1; i < count; i++) {
        if (nb_access_mask(list, i) >> list[i] & 1)
            return nb_refuse(refusal, SEMANTIC, field, "has %u twice; give each once", list[i]);
    }
    return true;
}

static bool check_prach(const struct nb_prach_config *prach, struct ids *ids,
                        struct nb_refusal *refusal)
{
    return take_id(ids->physical, prach->id, "id", refusal) &&
           (!prach->aich.has_id || take_id(ids->physical, prach->aich.id, "aich.id", refusal)) &&
           (!prach->has_rach_id || take_id(ids->transport, prach->rach_id, "rach_id", refusal)) &&
           check_once(prach->signatures, prach->n_signatures, "signatures", refusal) &&
           check_once(prach->sub_channels, prach->n_sub_channels, "sub_channels", refusal);
}

/* Layer 1 could not tell which PRACH a preamble is for. */
static bool check_apart(const struct nb_cell_config *config, uint32_t place,
                        struct nb_refusal *refusal)
{
    const struct nb_prach_config *prachs = config->common_channels.prachs;
    const struct nb_prach_config *prach = &prachs[place];

    for (const struct nb_prach_config *other = prachs; other < prach; other++) {
        if (other->scrambling_code == prach->scrambling_code &&
            (nb_prach_signatures(config, other) & nb_prach_signatures(config, prach)) &&
            (nb_access_mask(other->sub_channels, other->n_sub_channels) &
             nb_access_mask(prach->sub_channels, prach->n_sub_channels)))
            return nb_refuse(refusal, SEMANTIC, "signatures",
                             "overlap PRACH %u's in the same sub-channels; use others, or another "
                             "scrambling_code",
                             other->id);
    }
    return true;
}

static bool check_s_ccpch(const struct nb_node *node, const struct nb_s_ccpch_config *channel,
                          struct ids *ids, struct nb_refusal *refusal)
{
    if (channel->n_fachs == 0 && !channel->has_pch)
        return nb_refuse(refusal, SEMANTIC, "fachs", "is empty; give a FACH or a pch");
    if (channel->has_pich != channel->has_pch)
        return nb_refuse(refusal, SEMANTIC, channel->has_pch ? "pich" : "pch",
                         "is missing; a PCH and its PICH go together");
    /* TS 25.433 8.2.1.4. */
    if (channel->has_mich && channel->n_fachs == 0 &&
        !nb_forbid(node, refusal, SEMANTIC, "mich", "needs a FACH on its S-CCPCH; give fachs"))
        return false;
    for (uint32_t i = 0; i < channel->n_fachs; i++) {
        if (!take_id(ids->transport, channel->fachs[i].id, "id", refusal))
            return nb_refuse_within(refusal, "fachs[%u]", i);
    }
    return take_id(ids->physical, channel->id, "id", refusal) &&
           (!channel->has_pch || take_id(ids->transport, channel->pch.id, "pch.id", refusal)) &&
           (!channel->has_pich || take_id(ids->physical, channel->pich.id, "pich.id", refusal)) &&
           (!channel->has_mich || take_id(ids->physical, channel->mich.id, "mich.id", refusal));
}

static bool check_loops(const struct nb_access_loop_config *loops, struct nb_refusal *refusal)
{
    return (loops->min_dl_power_db <= loops->initial_dl_power_db &&
            loops->initial_dl_power_db <= loops->max_dl_power_db) ||
           nb_refuse(refusal, NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED, "initial_dl_power_db",
                     "%g is not between min_dl_power_db, %g, and max_dl_power_db, %g",
                     nb_db_to_double(loops->initial_dl_power_db),
                     nb_db_to_double(loops->min_dl_power_db),
                     nb_db_to_double(loops->max_dl_power_db));
}

static bool check_channels(const struct nb_node *node, const struct nb_cell_config *config,
                           struct ids *ids, struct nb_refusal *refusal)
{
    const struct nb_common_channels_config *common = &config->common_channels;

    for (uint32_t i = 0; i < common->n_s_cpichs; i++) {
        if (!take_id(ids->physical, common->s_cpichs[i].id, "id", refusal))
            return nb_refuse_within(refusal, "s_cpichs[%u]", i);
    }
    for (uint32_t i = 0; i < common->n_s_ccpchs; i++) {
        if (!check_s_ccpch(node, &common->s_ccpchs[i], ids, refusal))
            return nb_refuse_within(refusal, "s_ccpchs[%u]", i);
    }
    for (uint32_t i = 0; i < common->n_prachs; i++) {
        if (!check_prach(&common->prachs[i], ids, refusal) || !check_apart(config, i, refusal))
            return nb_refuse_within(refusal, "prachs[%u]", i);
    }
    if (common->has_cpch && (!take_id(ids->physical, common->cpch.id, "id", refusal) ||
                             !check_loops(&common->cpch.loops, refusal)))
        return nb_refuse_within(refusal, "cpch");
    return true;
}

/* TS 25.433 8.2.1.4. */
bool nb_access_check_new(const struct nb_node *node, const struct nb_cell *cell,
                         const struct nb_common_channel_setup *request, struct nb_refusal *refusal)
{
    struct ids ids = {0};

    /* The cell's own channels have passed before: this only collects their IDs. */
    nb_review_tolerate(node, cell->tolerated);
    check_channels(node, &cell->config, &ids, refusal);
    for (uint32_t id = 0; id < CHANNEL_IDS; id++) {
        ids.physical[id] = ids.physical[id] == FREE ? FREE : RUNNING;
        ids.transport[id] = ids.transport[id] == FREE ? FREE : RUNNING;
    }
    if (request->has_s_ccpch && !check_s_ccpch(node, &request->s_ccpch, &ids, refusal))
        return nb_refuse_within(refusal, "s_ccpch");
    if (request->has_cpch && !take_id(ids.physical, request->cpch.id, "cpch.id", refusal))
        return false;
    return !request->has_prach || check_prach(&request->prach, &ids, refusal) ||
           nb_refuse_within(refusal, "prach");
}

static bool check_resource(const struct nb_cell_config *config, uint32_t number,
                           struct nb_refusal *refusal)
{
    const struct nb_common_e_dch_config *pool = &config->common_e_dch;
    const uint32_t code = pool->resources[number].e_hich_code;

    if (nb_edch_uses_code(&config->e_dch, NB_E_HICH, code))
        return nb_refuse(refusal, SEMANTIC, "e_hich_code",
                         "%u is one of the cell's e_rgch_e_hich_codes; use another", code);
    for (uint32_t i = 0; i < number; i++) {
        if (pool->resources[i].e_hich_code == code &&
            nb_resource_e_hich_signature(pool, i) == nb_resource_e_hich_signature(pool, number))
            return nb_refuse(refusal, SEMANTIC, "e_hich_signature",
                             "%u is resource %u's on the same code; use another",
                             nb_resource_e_hich_signature(pool, i), i);
    }
    return true;
}

static bool check_pool(const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    const struct nb_common_e_dch_config *pool = &config->common_e_dch;
    const uint32_t place = nb_prach_place(&config->common_channels, pool->prach);

    if (place == config->common_channels.n_prachs)
        return nb_refuse(refusal, SEMANTIC, "prach",
                         "the cell would have no PRACH %u; the pool needs one", pool->prach);

    const struct nb_prach_config *prach = &config->common_channels.prachs[place];
    const uint32_t shared = nb_access_mask(prach->signatures, prach->n_signatures) &
                            nb_resource_signatures(config, prach->id);
    if (shared != 0)
        return nb_refuse(refusal, SEMANTIC, "signatures",
                         "%d asks for the RACH on PRACH %u; give each signature one use",
                         __builtin_ctz(shared), prach->id);
    if (nb_edch_uses_code(&config->e_dch, NB_E_AGCH, pool->e_agch_code))
        return nb_refuse(refusal, SEMANTIC, "e_agch_code",
                         "%u is one of the cell's e_agch_codes; use another", pool->e_agch_code);
    for (uint32_t i = 0; i < pool->n_resources; i++) {
        if (!check_resource(config, i, refusal))
            return nb_refuse_within(refusal, "resources[%u]", i);
    }
    return check_once(pool->signatures, pool->n_signatures, "signatures", refusal) &&
           check_loops(&pool->loops, refusal);
}

static bool check_power(const struct nb_node *node, const struct nb_cell *cell,
                        const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    const int64_t floor_share = cell ? node->cell_power[cell->index].floor_share : 0;
    const double ratio = nb_common_channels_ratio(&config->common_channels);
    const double cpich_mw = nb_db_to_linear(config->cpich_power_dbm);
    const double least_mw = cpich_mw * (1 + ratio + (double)floor_share / NB_SHARE_OF_CPICH);

    return ratio == 0 || least_mw <= nb_db_to_linear(config->max_tx_power_dbm) ||
           nb_refuse(refusal, NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED, "max_tx_power_dbm",
                     "%g is too little for the common channels%s, which need %.2f dBm",
                     nb_db_to_double(config->max_tx_power_dbm),
                     floor_share > 0 ? " and the links' minimum powers" : "",
                     nb_db_to_double(nb_db_from_linear(least_mw)));
}

bool nb_access_check_cell(const struct nb_node *node, const struct nb_cell *cell,
                          const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    if (!check_channels(node, config, &(struct ids){0}, refusal) ||
        !check_power(node, cell, config, refusal))
        return false;
    if (!config->has_common_e_dch)
        return true;
    if (!config->has_e_dch)
        return nb_refuse(refusal, SEMANTIC, "common_e_dch", "needs the cell's e_dch group");
    return check_pool(config, refusal) || nb_refuse_within(refusal, "common_e_dch");
}
