/* What other modules need of a UE's HSDPA. */
#ifndef SIM_FEATURES_HSDPA_HSDPA_MODULE_H
#define SIM_FEATURES_HSDPA_HSDPA_MODULE_H

#include "sim/core/run.h"

/* NULL while it has none. */
const struct sim_cell *sim_hsdpa_serving_cell(const struct sim_run *run, const struct sim_ue *ue);

/* What the last order about its secondary uplink frequency said. False if it has had none. */
bool sim_hsdpa_secondary_uplink_order(const struct sim_run *run, const struct sim_ue *ue,
                                      bool *active);

/* The UE's own DL_DRX_Active in the present slot. */
bool sim_hsdpa_drx_active(const struct sim_run *run, const struct sim_ue *ue);

#endif
