/*
 * A load is a share of the received power, so a noise rise of r is a load of 1 - 1/r. The budget
 * is what the served UEs use now, plus what the cell lacks of its target.
 */
#include "features/edch/noise_rise.h"

#include <math.h>

#define SMOOTHING 0.1 /* of each call: a time constant of 20 ms */
#define TRIM_GAIN 0.02
#define MAX_TRIM 0.5
#define MAX_SCALE 8
#define LOW_LOAD 0.1    /* too little to judge the scale by */
#define GRANT_STEP 1.26 /* 1 dB */
#define TOLERANCE 1.05
#define SHARING_ROUNDS 4
#define E_AGCHS 4

struct state {
    double load;
    double served_load;
    double implied_load;
    /* Makes up for the steps of the grants, and for grants that go unused. */
    double trim;
};

/* For an E-AGCH: the absolute grant that would move the most load. */
struct offer {
    double urgency;
    double change;
    uint32_t ue;
    uint32_t value;
};

/* What one call has found so far. */
struct round {
    double share; /* of the budget, for each UE that could use more */
    double free;  /* of the budget, beside the grants that stand */
    struct offer offers[E_AGCHS];
};

static bool allows(const struct nb_grant_ue *ue, enum nb_grant_command command)
{
    return ue->allowed >> command & 1;
}

/* A happy UE is held back by its power or its data, so it keeps a little more than it uses. */
static double wanted_ratio(const struct nb_grant_ue *ue)
{
    if (ue->role != NB_GRANT_SERVING || (ue->used_ratio == 0 && ue->buffer_bytes == 0))
        return 0;
    if (ue->happy && ue->used_ratio > 0)
        return fmin(ue->granted_ratio, ue->used_ratio * GRANT_STEP * GRANT_STEP);
    /* An unused grant shows that the report is stale. The least is enough to start again. */
    if (ue->used_ratio == 0 && ue->granted_ratio > 0)
        return ue->settled ? ue->min_ratio : ue->granted_ratio;
    return ue->max_ratio * GRANT_STEP;
}

/* Equal shares, with what modest UEs leave going to the others. Infinite if all can have theirs. */
static double fair_share(const struct nb_grant_cell *cell, double budget)
{
    double share = 0;

    for (uint32_t round = 0; round < SHARING_ROUNDS; round++) {
        double left = budget;
        uint32_t hungry = 0;

        for (uint32_t i = 0; i < cell->n_ues; i++) {
            const double load = wanted_ratio(cell->ues[i]) * cell->ues[i]->dpcch_load;

            hungry += load > share;
            left -= load > share ? 0 : load;
        }
        if (hungry == 0)
            return INFINITY;
        if (left / hungry <= share)
            break;
        share = left / hungry;
    }
    return share;
}

static uint32_t absolute_grant_within(double ratio)
{
    uint32_t value = NB_ABSOLUTE_GRANT_MAX;

    while (value > NB_ABSOLUTE_GRANT_ZERO && nb_absolute_grant_ratio(value) > ratio * TOLERANCE)
        value--;
    return value;
}

static void offer_absolute(struct round *round, const struct nb_grant_ue *ue, uint32_t place,
                           double ratio, double present)
{
    const uint32_t value = absolute_grant_within(ratio);
    const double change = (nb_absolute_grant_ratio(value) - present) * ue->dpcch_load;
    /* Lowering comes first, since it makes room. */
    const double urgency = fabs(change) + (change < 0);
    struct offer *offer = &round->offers[ue->e_agch];

    if (!allows(ue, NB_GRANT_ABSOLUTE) || change * (ratio - present) <= 0 ||
        urgency <= offer->urgency)
        return;
    round->free += offer->change - change;
    *offer = (struct offer){urgency, change, place, value};
}

/* An unhappy UE uses all of its grant, so its blocks show a command that was lost or overruled. */
static double present_ratio(const struct nb_grant_ue *ue)
{
    const bool differs =
        ue->used_ratio > ue->granted_ratio ||
        (!ue->happy && ue->used_ratio * GRANT_STEP * GRANT_STEP < ue->granted_ratio);

    return ue->settled && differs ? ue->used_ratio : ue->granted_ratio;
}

/* A share too small for any block is given whole, for that part of each second. */
static double fair_ratio(const struct round *round, const struct nb_grant_cell *cell,
                         uint32_t place)
{
    const struct nb_grant_ue *ue = cell->ues[place];
    const double ratio = round->share / ue->dpcch_load;
    const uint64_t turn =
        (cell->slot + place * NB_SLOTS_PER_SECOND / cell->n_ues) % NB_SLOTS_PER_SECOND;

    if (ratio >= ue->min_ratio)
        return ratio;
    return (double)turn < NB_SLOTS_PER_SECOND * ratio / ue->min_ratio ? ue->min_ratio : 0;
}

/* Grants go in steps, so a UE may stand a step above its share while the budget allows. */
static double next_ratio(const struct round *round, const struct nb_grant_ue *ue, double fair,
                         double present)
{
    const double ceiling = fmin(wanted_ratio(ue), fair * GRANT_STEP);

    if (present > ceiling * GRANT_STEP)
        return fmin(ceiling, fair);
    if (round->free < 0 && present > fair * TOLERANCE)
        return fmin(fair, present / GRANT_STEP);

    const double ratio = fmin(ceiling, present + round->free / ue->dpcch_load);
    return ratio * TOLERANCE < fmax(present * GRANT_STEP, ue->min_ratio) ? present : ratio;
}

static enum nb_grant_command serve(struct round *round, const struct nb_grant_cell *cell,
                                   uint32_t place)
{
    const struct nb_grant_ue *ue = cell->ues[place];
    const double present = present_ratio(ue);
    const double ratio = next_ratio(round, ue, fair_ratio(round, cell, place), present);
    const bool raises = ratio > present;
    const enum nb_grant_command step = raises ? NB_GRANT_UP : NB_GRANT_DOWN;
    /* 16QAM's largest grants are reached only by steps. */
    const bool past_absolute =
        fmin(ratio, present) >= nb_absolute_grant_ratio(NB_ABSOLUTE_GRANT_MAX);

    if (ratio == present)
        return NB_GRANT_HOLD;
    /* A relative grant starts from what the UE uses, so that must be what it was granted. */
    if (!past_absolute && (fmax(ratio, present) > fmin(ratio, present) * GRANT_STEP * GRANT_STEP ||
                           ue->used_ratio * TOLERANCE < present)) {
        offer_absolute(round, ue, place, ratio, present);
        return NB_GRANT_HOLD;
    }
    if (!allows(ue, step))
        return NB_GRANT_HOLD;
    round->free -= present * (raises ? GRANT_STEP - 1 : 1 / GRANT_STEP - 1) * ue->dpcch_load;
    return step;
}

/* The loads that the UEs' SIR targets and ratios imply. */
struct loads {
    double used[NB_GRANT_NON_SERVING + 1]; /* by role */
    double all_used;
    double dpcchs;
    double granted; /* to those that the cell serves */
};

static struct loads sum_loads(const struct nb_grant_cell *cell)
{
    struct loads loads = {0};

    for (uint32_t i = 0; i < cell->n_ues; i++) {
        const struct nb_grant_ue *ue = cell->ues[i];

        loads.used[ue->role] += ue->used_ratio * ue->dpcch_load;
        loads.all_used += ue->used_ratio * ue->dpcch_load;
        loads.dpcchs += ue->dpcch_load;
        loads.granted += ue->role == NB_GRANT_SERVING ? present_ratio(ue) * ue->dpcch_load : 0;
    }
    return loads;
}

static void smooth(double *mean, double value)
{
    *mean += SMOOTHING * (value - *mean);
}

static void schedule(void *memory, const struct nb_grant_cell *cell, struct nb_grant *grants)
{
    struct state *state = memory;
    const struct loads loads = sum_loads(cell);
    const double target = 1 - cell->reference_rtwp_mw / cell->target_rtwp_mw;

    smooth(&state->load, fmax(0, 1 - cell->reference_rtwp_mw / cell->rtwp_mw));
    smooth(&state->served_load, loads.used[NB_GRANT_SERVING]);
    smooth(&state->implied_load, loads.all_used + loads.dpcchs);

    /* Receive diversity and a UE's own orthogonality make the implied loads too high. */
    const double scale =
        fmin(MAX_SCALE, fmax(1, state->implied_load / fmax(state->load, LOW_LOAD)));
    const double lack = target - state->load;
    const double budget = (state->served_load + scale * lack) * (1 + state->trim);
    const bool intruded = lack < 0 && loads.used[NB_GRANT_NON_SERVING] >
                                          cell->target_non_serving_ratio * loads.all_used;
    struct round round = {.share = fair_share(cell, budget), .free = budget - loads.granted};

    /* The trim learns only near the target, and while the budget is what holds the UEs back. */
    if (!isfinite(round.share))
        state->trim -= TRIM_GAIN * state->trim;
    else if (fabs(lack) < target / 3)
        state->trim = fmax(-MAX_TRIM, fmin(MAX_TRIM, state->trim + TRIM_GAIN * lack));

    /* The first to be served changes, since it gets what is free. */
    for (uint32_t n = 0; n < cell->n_ues; n++) {
        const uint32_t i = (uint32_t)((n + cell->slot / NB_SLOTS_PER_FRAME) % cell->n_ues);
        const struct nb_grant_ue *ue = cell->ues[i];

        if (!ue->settled)
            continue;
        if (ue->role == NB_GRANT_SERVING)
            grants[i].command = serve(&round, cell, i);
        else if (intruded && allows(ue, NB_GRANT_DOWN))
            grants[i].command = NB_GRANT_DOWN;
    }
    for (uint32_t i = 0; i < E_AGCHS; i++) {
        if (round.offers[i].urgency > 0)
            grants[round.offers[i].ue] =
                (struct nb_grant){NB_GRANT_ABSOLUTE, round.offers[i].value};
    }
}

const struct nb_grant_scheduler nb_noise_rise_scheduler = {
    .version = NB_GRANT_SCHEDULER_VERSION,
    .name = "noise_rise",
    .state_bytes = sizeof(struct state),
    .schedule = schedule,
};
