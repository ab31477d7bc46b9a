#include "sim/ue/outer_loop.h"

#include <math.h>

/* A first target is usually too high, and the ordinary fall would take seconds to correct it. */
#define FIRST_FALL_FACTOR 4
/* The inner loop has converged when the mean SIR is this near its target. */
#define CONVERGED_DB 3.0

void sim_ue_outer_loop_update(struct sim_ue_outer_loop *loop, double errors, double mean_sir_db)
{
    loop->settled |= errors > 0;
    const double step_db = loop->settled ? loop->step_db : FIRST_FALL_FACTOR * loop->step_db;
    /* Rises and falls cancel exactly when errors come at the wanted rate. */
    const double change_db = step_db * (errors - loop->error_rate) / (1 - loop->error_rate);
    const double lead_db = loop->target_db - mean_sir_db;

    /* A target that the inner loop cannot follow, at either power limit, must not run away. */
    if (change_db > 0 ? lead_db > CONVERGED_DB : lead_db < -CONVERGED_DB)
        return;
    loop->target_db = fmax(loop->min_db, fmin(loop->target_db + change_db, loop->max_db));
}
