/* Common Transport Channel Reconfiguration (TS 25.433 8.2.2): changes to running channels. */
#include "base/refusal.h"
#include "features/access/access_state.h"

#include <string.h>

static nb_db *power_in_s_ccpch(struct nb_s_ccpch_config *channel,
                               const struct nb_common_channel_change *change)
{
    switch (change->channel) {
    case NB_COMMON_CHANNEL_KIND_FACH:
        for (uint32_t i = 0; i < channel->n_fachs; i++) {
            if (channel->fachs[i].id == change->id)
                return &channel->fachs[i].power_db;
        }
        return NULL;
    case NB_COMMON_CHANNEL_KIND_PCH:
        return channel->has_pch && channel->pch.id == change->id ? &channel->pch.power_db : NULL;
    case NB_COMMON_CHANNEL_KIND_PICH:
        return channel->has_pich && channel->pich.id == change->id ? &channel->pich.power_db : NULL;
    case NB_COMMON_CHANNEL_KIND_MICH:
        return channel->has_mich && channel->mich.id == change->id ? &channel->mich.power_db : NULL;
    default:
        return NULL;
    }
}

/* NULL if the cell has no such channel. */
static nb_db *power_of(struct nb_common_channels_config *config,
                       const struct nb_common_channel_change *change)
{
    nb_db *power = NULL;

    for (uint32_t i = 0; i < config->n_prachs; i++) {
        struct nb_aich_config *aich = &config->prachs[i].aich;

        if (change->channel == NB_COMMON_CHANNEL_KIND_AICH && aich->has_id &&
            aich->id == change->id)
            return &aich->power_db;
    }
    for (uint32_t i = 0; i < config->n_s_ccpchs && !power; i++)
        power = power_in_s_ccpch(&config->s_ccpchs[i], change);
    return power;
}

static bool refuse_unknown(const struct nb_common_channel_change *change,
                           struct nb_refusal *refusal)
{
    return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "id",
                     "the cell has no %s %u; set it up first",
                     nb_words_text(&nb_common_channel_kind_words, (int32_t)change->channel),
                     change->id);
}

static bool change_prach(struct nb_common_channels_config *config,
                         const struct nb_common_channel_change *change, struct nb_refusal *refusal)
{
    const uint32_t place = nb_prach_place(config, change->id);
    struct nb_prach_config *prach = config->prachs + place;

    if (place == config->n_prachs)
        return refuse_unknown(change, refusal);
    if (change->has_power_db)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "power_db",
                         "does not go with a prach; change its aich");
    if (change->n_signatures > 0) {
        memcpy(prach->signatures, change->signatures, sizeof prach->signatures);
        prach->n_signatures = change->n_signatures;
    }
    if (change->n_sub_channels > 0) {
        memcpy(prach->sub_channels, change->sub_channels, sizeof prach->sub_channels);
        prach->n_sub_channels = change->n_sub_channels;
    }
    return true;
}

bool nb_common_channel_change(struct nb_common_channels_config *config,
                              const struct nb_common_channel_change *change,
                              struct nb_refusal *refusal)
{
    if (change->channel == NB_COMMON_CHANNEL_KIND_PRACH)
        return change_prach(config, change, refusal);

    nb_db *power = power_of(config, change);
    if (!power)
        return refuse_unknown(change, refusal);
    if (change->n_signatures + change->n_sub_channels > 0)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR,
                         change->n_signatures > 0 ? "signatures" : "sub_channels",
                         "are a prach's; leave them out");
    if (change->has_power_db)
        *power = change->power_db;
    /* The indicator channels have narrower ranges than the change's key. */
    if (nb_schema_check(&nb_common_channels_config_schema, config, refusal))
        return true;
    refusal->cause = NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED;
    strcpy(refusal->field, "power_db");
    return false;
}
