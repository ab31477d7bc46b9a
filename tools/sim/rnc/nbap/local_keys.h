/*
 * The keys of a cell that belong to the Node B itself. In a network they are set by operation and
 * maintenance, not by the RNC, so NBAP has none of them.
 */
#ifndef SIM_RNC_NBAP_LOCAL_KEYS_H
#define SIM_RNC_NBAP_LOCAL_KEYS_H

#include "nbap/map/record.h"

/*
 * Copies them within the groups that both have, or puts them back to their defaults if `from` is
 * NULL. Gives the mask of the record's keys that changed.
 */
uint64_t sim_copy_local_keys(struct nbap_record to, const void *from);
/* Those that stand in the cell itself, as in a patch's mask. */
uint64_t sim_local_cell_keys(void);

#endif
