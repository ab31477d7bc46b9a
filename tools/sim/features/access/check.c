#include "sim/features/access/idle_ue.h"

#define MAX_IDLE_UES 16384

/* A channel that an action may yet set up cannot be judged here. */
static bool check_channel(struct sim_run *run, const char *path, const Nodeb__IdleUe *keys,
                          const struct sim_cell *cell)
{
    if (!cell->spec || run->scenario->n_actions > 0)
        return true;

    const Nodeb__CellConfig *config = cell->spec->config;
    bool has_prach = false;
    for (size_t i = 0; i < config->common_channels->n_prachs; i++)
        has_prach |= !keys->has_prach || config->common_channels->prachs[i]->id == keys->prach;
    if (keys->uses == NODEB__ACCESS_USE__ACCESS_USE_CPCH)
        return config->common_channels->cpch ||
               sim_reject(run, path, "uses", "cell %u has no cpch", cell->id);
    if (keys->uses == NODEB__ACCESS_USE__ACCESS_USE_COMMON_E_DCH)
        return config->common_e_dch ||
               sim_reject(run, path, "uses", "cell %u has no common_e_dch", cell->id);
    return has_prach || sim_reject(run, path, keys->has_prach ? "prach" : "cell",
                                   "cell %u has no such PRACH; add it to its prachs", cell->id);
}

static bool check_ue(struct sim_run *run, size_t place)
{
    Nodeb__IdleUe *const *all = run->scenario->uplink_keys->idle_ues;
    const Nodeb__IdleUe *keys = all[place];
    uint32_t count = keys->count;
    const char *path = sim_text("idle_ues[%zu]", place);

    if (!sim_check_cell(run, path, "cell", keys->cell))
        return false;
    if (keys->min_ul_power_dbm > keys->max_ul_power_dbm)
        return sim_reject(run, path, "min_ul_power_dbm", "%g is above max_ul_power_dbm",
                          keys->min_ul_power_dbm);
    for (size_t i = 0; i < place; i++) {
        count += all[i]->count;
        if (keys->id < all[i]->id + all[i]->count && all[i]->id < keys->id + keys->count)
            return sim_reject(run, path, "id", "its numbers overlap those of idle_ues[%zu]", i);
    }
    for (uint32_t id = keys->id; id < keys->id + keys->count; id++) {
        const struct sim_ue *same = sim_find_ue(run, id);

        if (same && (!same->spec || same->spec->script ||
                     keys->uses != NODEB__ACCESS_USE__ACCESS_USE_COMMON_E_DCH))
            return sim_reject(run, path, "id",
                              "%u is a UE with a dedicated channel; only a modelled one can start "
                              "on a common E-DCH",
                              id);
    }
    if (count > MAX_IDLE_UES)
        return sim_reject(run, path, "count", "a run has at most %d idle UEs", MAX_IDLE_UES);
    return sim_channel_check(run, path, keys->channel) &&
           check_channel(run, path, keys, sim_find_cell(run, keys->cell));
}

bool sim_access_check(struct sim_run *run)
{
    for (size_t i = 0; i < run->scenario->uplink_keys->n_idle_ues; i++) {
        if (!check_ue(run, i))
            return false;
    }
    for (const struct sim_cell *cell = run->cells; cell < run->cells + run->n_cells; cell++) {
        const Nodeb__UplinkScenarioCell *script = cell->spec ? cell->spec->uplink_keys : NULL;

        for (size_t i = 1; script && i < script->n_preambles; i++)
            if (script->preambles[i]->access_slot < script->preambles[i - 1]->access_slot)
                return sim_reject(run, cell->path, sim_text("preambles[%zu].access_slot", i),
                                  "%u comes before the entry above it; sort them",
                                  script->preambles[i]->access_slot);
    }
    return true;
}
