/*
 * A module is one subject of the simulator. For each slot n the core calls, in the order of the
 * list in module.c:
 *
 *     control     the RNC's work before slot n, after the scenario's own actions
 *     uplink      fill in what the Node Bs received in slot n - 1; not called for slot 0.
 *                 The core holds it back by the uplink delay
 *                 (the slot goes to every Node B, and their answers are read)
 *     *_changed   what came, changed or went before slot n
 *     downlink    take downlink slot n; the rows of links.csv follow
 *     indication  what the Node Bs reported up to slot n
 *
 * Any hook but `start` may be NULL. One that cannot go on calls sim_fail() or sim_reject(). A
 * module's state lies in kept memory, so it needs no freeing.
 */
#ifndef SIM_CORE_MODULE_H
#define SIM_CORE_MODULE_H

#include "sim/core/run.h"

struct sim_csv;

struct sim_module {
    /*
     * Both judge the scenario, by sim_reject(), before any daemon starts or file is written. The
     * first is called with the first copy of each entry of `ues`.
     */
    bool (*check_ue)(struct sim_run *run, const struct sim_ue *ue);
    bool (*check)(struct sim_run *run);
    /*
     * Called once the cells are set up, before any UE is. Returns the `self` of the other hooks,
     * or NULL if the scenario has no use for the module: none of them is then called.
     */
    void *(*start)(struct sim_run *run);
    /* May change a scenario UE's Radio Link Setup just before it is sent. False holds it back. */
    bool (*admit)(void *self, struct sim_ue *ue, struct nb_radio_link_setup *setup);

    void (*control)(void *self);
    void (*uplink)(void *self);
    void (*cell_changed)(void *self, struct sim_cell *cell);
    /* ue->contexts[node_b->index] is new, changed or NULL. Pointers into the old one are void. */
    void (*context_changed)(void *self, struct sim_ue *ue, struct sim_node_b *node_b);
    void (*downlink)(void *self);
    void (*indication)(void *self, struct sim_node_b *node_b,
                       const struct nb_indication *indication);

    /* More columns for links.csv, as "a,b", and the hook that writes one field for each. */
    const char *link_columns;
    void (*link_row)(void *self, const struct sim_link *link, struct sim_csv *csv);

    /* After the last slot of a run that did not fail: add to the summary. */
    void (*finish)(void *self);
};

extern const struct sim_module sim_script_module;
extern const struct sim_module sim_model_module;
extern const struct sim_module sim_hsdpa_module;
extern const struct sim_module sim_hs_traffic_module;
extern const struct sim_module sim_access_module;
extern const struct sim_module sim_edch_module;
extern const struct sim_module sim_ipdl_module;
extern const struct sim_module sim_measurement_module;
extern const struct sim_module sim_ue_features_module;
extern const struct sim_module sim_observer_module;

/* The `self` of a module that has started; otherwise NULL. */
void *sim_module_self(const struct sim_run *run, const struct sim_module *module);

bool sim_modules_check(struct sim_run *run);
bool sim_modules_start(struct sim_run *run);

/* Calls one hook of each started module. The arguments name its state as `self`. */
#define SIM_MODULES_CALL(run, hook, ...)                                                           \
    for (size_t module_ = 0; module_ < (run)->n_modules; module_++) {                              \
        void *self = (run)->modules[module_].self;                                                 \
        if ((run)->modules[module_].hooks->hook)                                                   \
            (run)->modules[module_].hooks->hook(__VA_ARGS__);                                      \
    }

#endif
