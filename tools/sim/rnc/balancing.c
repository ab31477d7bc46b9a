/* The RNC balances a call's downlink powers while it has links in several Node Bs. */
#include "sim/rnc/rnc.h"

/* A reference that follows the best link moves when it is this far off and this old. */
#define STALE_DB 1.5
#define STALE_FRAMES 50
#define REFERENCE_STEP_DB 0.5
#define LOWEST_REFERENCE_DB NB_DB(-35)
#define HIGHEST_REFERENCE_DB NB_DB(15)

static uint64_t node_bs_of(const struct sim_call *call)
{
    uint64_t node_bs = 0;

    for (unsigned i = 0; i < call->n_sets; i++)
        node_bs |= UINT64_C(1) << call->sets[i].node_b_index;
    return node_bs;
}

static nb_db wanted_reference(const struct sim_call *call, const Nodeb__Balancing *keys)
{
    const double mean_db = call->links[sim_rnc_best_link(call)].mean_power_db;

    if (keys->has_reference_power_db)
        return NB_DB(keys->reference_power_db);
    return nb_db_clamp((nb_db)lround(mean_db / REFERENCE_STEP_DB) * NB_DB(REFERENCE_STEP_DB),
                       LOWEST_REFERENCE_DB, HIGHEST_REFERENCE_DB);
}

static void tell(struct sim_call *call, const Nodeb__Balancing *keys)
{
    const bool on = call->rnc.balanced != 0;
    const struct nb_dl_power_control control = {
        .context_id = call->shown.ue->id,
        .type = on ? NB_BALANCING_TYPE_COMMON : NB_BALANCING_TYPE_NONE,
        .has_type = true,
        .balancing.reference_power_db = call->rnc.reference_db,
        .balancing.has_reference_power_db = on,
        .balancing.adjustment_period_frames = keys->adjustment_period_frames,
        .balancing.adjustment_ratio = keys->adjustment_ratio,
        .balancing.max_adjustment_step_slots = keys->max_adjustment_step_slots,
    };

    sim_rnc_tell_all(
        call, &(struct nb_request){NB_REQUEST_DL_POWER_CONTROL, .dl_power_control = control});
}

void sim_rnc_balance(struct sim_call *call)
{
    const Nodeb__Balancing *keys = call->handover->balancing;
    struct sim_call_rnc *rnc = &call->rnc;

    if (!keys)
        return;
    const uint64_t node_bs = node_bs_of(call);
    const uint64_t balanced = __builtin_popcountll(node_bs) > 1 ? node_bs : 0;
    const nb_db reference_db = wanted_reference(call, keys);
    const bool stale = balanced != 0 && ++rnc->reference_age_frames >= STALE_FRAMES &&
                       fabs(nb_db_to_double(reference_db - rnc->reference_db)) >= STALE_DB;

    if (balanced == rnc->balanced && !stale)
        return;
    rnc->balanced = balanced;
    rnc->reference_db = reference_db;
    rnc->reference_age_frames = 0;
    tell(call, keys);
}
