/* UEs in CELL_FACH, CELL_PCH and URA_PCH (6A.1.1A and 6A.1.1B). They have no context. */
#ifndef SIM_FEATURES_HSDPA_COMMON_UE_H
#define SIM_FEATURES_HSDPA_COMMON_UE_H

#include "sim/core/run.h"

struct sim_hs_common_ues;

bool sim_hs_common_ues_check(struct sim_run *run);
struct sim_hs_common_ues *sim_hs_common_ues_create(struct sim_run *run);
/* Takes one Node B's downlink slot. */
void sim_hs_common_ues_receive(struct sim_hs_common_ues *ues,
                               const struct nb_hsdpa_downlink *downlink);
/* In each uplink slot, for each of the scenario's hs_common_ues. True if it has sent a report. */
bool sim_hs_common_ue_report(struct sim_hs_common_ues *ues, size_t place,
                             struct nb_hs_report *report);

#endif
