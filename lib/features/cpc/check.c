#include "features/cpc/check.h"

#include "base/refusal.h"
#include "features/cpc/pattern.h"

/* TS 25.433 9.2.2.66: with a 10 ms TTI, the patterns keep to whole frames. */
static bool check_whole_frames(const struct nb_dtx_drx_config *config, struct nb_refusal *refusal)
{
    const struct {
        const char *field;
        uint32_t subframes;
    } periods[] = {
        {"offset_subframes", config->offset_subframes},
        {"cycle_1_subframes", config->cycle_1_subframes == 1 ? 0 : config->cycle_1_subframes},
        {"cycle_2_subframes", config->cycle_2_subframes},
    };

    for (size_t i = 0; i < sizeof periods / sizeof periods[0]; i++) {
        if (periods[i].subframes % NB_SUBFRAMES_PER_FRAME != 0) {
            return nb_refuse(refusal, NB_CAUSE_UE_DTX_CYCLE_NOT_AVAILABLE, periods[i].field,
                             "%u does not suit a 10 ms E-DCH TTI; use a multiple of 5",
                             periods[i].subframes);
        }
    }
    return true;
}

static bool check_cycles(const struct nb_dtx_drx_config *config, struct nb_refusal *refusal)
{
    const uint32_t cycle_1 = config->cycle_1_subframes;

    if (config->cycle_2_subframes % cycle_1 != 0) {
        return nb_refuse(refusal, NB_CAUSE_UE_DTX_CYCLE_NOT_AVAILABLE, "cycle_2_subframes",
                         "%u is no multiple of cycle_1_subframes, %u", config->cycle_2_subframes,
                         cycle_1);
    }
    if (config->burst_1_subframes > cycle_1) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "burst_1_subframes",
                         "%u is longer than its cycle, %u", config->burst_1_subframes, cycle_1);
    }
    if (config->burst_2_subframes > config->cycle_2_subframes) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "burst_2_subframes",
                         "%u is longer than its cycle, %u", config->burst_2_subframes,
                         config->cycle_2_subframes);
    }
    return true;
}

bool nb_cpc_check_context(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal)
{
    const struct nb_features *features = &config->features;

    (void)node;
    (void)context;
    if (!features->has_dtx_drx)
        return true;
    if (config->dpch.dl_channel != NB_DL_CHANNEL_F_DPCH) {
        return nb_refuse(refusal, NB_CAUSE_DTX_DRX_NOT_AVAILABLE, "dtx_drx",
                         "DTX and DRX work only with an F-DPCH; set dl_channel to f_dpch");
    }
    if (features->has_e_dch && nb_cpc_tti_ms(features) != features->e_dch.tti_ms) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "dtx_drx.e_dch_tti_ms",
                         "%u is not the E-DCH's TTI; use %u, or leave it out",
                         nb_cpc_tti_ms(features), features->e_dch.tti_ms);
    }
    if (!check_cycles(&features->dtx_drx, refusal) ||
        (nb_cpc_tti_ms(features) == 10 && !check_whole_frames(&features->dtx_drx, refusal)))
        return nb_refuse_within(refusal, "dtx_drx");
    return true;
}
