/* What the scenario has the RNC do: set up its UEs and send its timed actions. */
#ifndef SIM_CORE_TIMELINE_H
#define SIM_CORE_TIMELINE_H

#include "sim/core/run.h"

struct sim_timeline {
    struct sim_step *steps;
    size_t count;
    size_t done;
};

/* Checks the actions and puts everything in order of time. */
bool sim_timeline_plan(struct sim_run *run, struct sim_timeline *timeline);

/* Sets up a UE now. False if it is blocked or refused; if `required`, a refusal ends the run. */
bool sim_start_ue(struct sim_run *run, struct sim_ue *ue, bool required);

/* Takes every step that is due before `slot`. */
bool sim_timeline_advance(struct sim_run *run, struct sim_timeline *timeline, uint64_t slot);

#endif
