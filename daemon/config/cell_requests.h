/*
 * The cell procedures that the daemon runs by itself, for files. They are recorded like an RNC's,
 * but are lenient: a file that an earlier release took still loads.
 */
#ifndef DAEMON_CONFIG_CELL_REQUESTS_H
#define DAEMON_CONFIG_CELL_REQUESTS_H

#include "daemon/engine/engine.h"

/* Checks it by itself, or as a change to the cell that exists. */
bool cell_check(struct engine *engine, const struct nb_cell_config *config, bool is_change,
                struct nb_refusal *refusal);
bool cell_set_up(struct engine *engine, const struct nb_cell_config *config,
                 struct nb_refusal *refusal);
/* Gives a cell that exists exactly this configuration. */
bool cell_replace(struct engine *engine, const struct nb_cell_config *from,
                  const struct nb_cell_config *to, struct nb_refusal *refusal);
void cell_delete(struct engine *engine, uint32_t id);

/* Allows for what the library fills in where `wanted` leaves it open. */
bool cell_is_unchanged(struct engine *engine, const struct nb_cell_config *present,
                       const struct nb_cell_config *wanted);

#endif
