#include "sim/core/module.h"

/* The observer comes last, as it looks at the uplink that the others have filled in. */
static const struct sim_module *const registry[] = {
    &sim_script_module,      &sim_model_module,    &sim_hsdpa_module, &sim_hs_traffic_module,
    &sim_access_module,      &sim_edch_module,     &sim_ipdl_module,  &sim_measurement_module,
    &sim_ue_features_module, &sim_observer_module,
};
#define REGISTERED (sizeof registry / sizeof(struct sim_module *))

bool sim_modules_check(struct sim_run *run)
{
    for (size_t i = 0; i < REGISTERED; i++) {
        for (const struct sim_ue *ue = run->ues; ue < run->ues + run->n_ues; ue++)
            if (registry[i]->check_ue && ue->spec && ue->copy == 0 &&
                !registry[i]->check_ue(run, ue))
                return false;
        if (registry[i]->check && !registry[i]->check(run))
            return false;
    }
    return true;
}

bool sim_modules_start(struct sim_run *run)
{
    for (size_t i = 0; i < REGISTERED && !run->exit_status; i++) {
        void *self = registry[i]->start(run);

        if (self)
            SIM_APPEND(run->modules, run->n_modules) = (struct sim_started){registry[i], self};
    }
    return !run->exit_status;
}

void *sim_module_self(const struct sim_run *run, const struct sim_module *module)
{
    for (size_t i = 0; i < run->n_modules; i++)
        if (run->modules[i].hooks == module)
            return run->modules[i].self;
    return NULL;
}
