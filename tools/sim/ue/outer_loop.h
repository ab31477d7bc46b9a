/*
 * An outer loop: it moves a SIR target until errors come at a wanted rate. The errors are those
 * of transport blocks on a DPCH (TS 25.214 B.2), or of TPC commands on an F-DPCH (5.2.1.2.1.1).
 */
#ifndef SIM_UE_OUTER_LOOP_H
#define SIM_UE_OUTER_LOOP_H

#include <stdbool.h>

struct sim_ue_outer_loop {
    double error_rate; /* the quality target, below 1 */
    double step_db;    /* the rise for one error */
    double min_db;
    double max_db;
    double target_db;
    bool settled; /* there has been an error; until then the target falls faster */
};

/*
 * Takes one block or command: `errors` is 0 or 1, or an estimate between them. `mean_sir_db` is
 * the SIR lately measured.
 */
void sim_ue_outer_loop_update(struct sim_ue_outer_loop *loop, double errors, double mean_sir_db);

#endif
