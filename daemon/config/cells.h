/*
 * Brings the cells into line with their files, whole or not at all. The RNC wins: a cell that it
 * has set up or changed is its own, and that cell's file is passed over.
 */
#ifndef DAEMON_CONFIG_CELLS_H
#define DAEMON_CONFIG_CELLS_H

#include "daemon/config/cell_files.h"
#include "daemon/store/store.h"

struct cells {
    struct engine *engine;
    struct store *store;
    struct owners owners;
};

enum cells_occasion {
    CELLS_AT_TRIAL, /* as at the start, but in a node that is thrown away, and with warnings */
    CELLS_AT_START, /* what cannot change live is set up afresh, at the cost of its links */
    CELLS_AT_RELOAD,
};

struct cells_outcome {
    size_t n_changed;
    size_t n_overridden;
    uint32_t overridden[4096];
};

/*
 * Applies the files a small step at a time, with no other request in between. NULL without memory.
 * Give it to free(), which with many cells takes longer than a slot.
 */
struct cells_plan *cells_plan_create(struct cells *cells, const struct cell_files *files,
                                     enum cells_occasion occasion, struct cells_outcome *outcome,
                                     struct nbs_error *error);
/* False after the last step. */
bool cells_plan_step(struct cells_plan *plan);
bool cells_plan_is_applied(const struct cells_plan *plan);

/* All the steps at once. */
bool cells_apply(struct cells *cells, const struct cell_files *files, enum cells_occasion occasion,
                 struct cells_outcome *outcome, struct nbs_error *error);
void cells_log_overridden(const struct cells_outcome *outcome);

/* Runs an RNC's request. Its Cell Setup takes the place of a file's cell that has no links. */
Nodeb__Response *cells_run_request(struct cells *cells, const Nodeb__Request *request);
/* Whether the cells that this request changes become the RNC's. */
bool cells_pass_to_rnc(const Nodeb__Request *request);
void cells_set_owner(struct cells *cells, uint32_t id, Nodeb__CellOwner owner);

#endif
