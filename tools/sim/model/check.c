/* The rules between a modelled UE's keys. */
#include "sim/core/requests.h"
#include "sim/model/model.h"

bool sim_ue_dropped(const struct sim_run *run, const struct sim_ue *ue)
{
    const Nodeb__ModelChannel *keys = ue->spec->model_keys->channel;

    return run->scenario->model_keys->layout && ue->on_best_cell && keys->n_route == 0 &&
           !keys->has_path_loss_db && !keys->has_path_loss_spread_db;
}

static bool check_handover(struct sim_run *run, const struct sim_ue *ue,
                           const struct nb_radio_link_setup *setup)
{
    const Nodeb__ModelUe *keys = ue->spec->model_keys;

    if (keys->channel->n_route == 0 && !sim_ue_dropped(run, ue))
        return sim_reject(run, ue->path, "handover", "needs a route, or a place in a layout");
    if (keys->handover->drop_below_db < keys->handover->add_within_db)
        return sim_reject(run, ue->path, "handover.drop_below_db",
                          "%g is less than add_within_db, %g: a cell would come and go for ever",
                          keys->handover->drop_below_db, keys->handover->add_within_db);
    if (keys->handover->balancing && setup->has_balancing)
        return sim_reject(run, ue->path, "handover.balancing",
                          "the UE's own balancing runs all the time; give one or the other");
    return true;
}

bool sim_model_check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    const Nodeb__ModelUe *keys = ue->spec->model_keys;
    struct nb_radio_link_setup setup;

    if (ue->spec->script)
        return !keys->calls ||
               sim_reject(run, ue->path, "calls", "they are for a UE without a script");
    sim_ue_setup(ue, &setup);
    if (keys->dl_qout_db > keys->dl_qin_db)
        return sim_reject(run, ue->path, keys->has_dl_qout_db ? "dl_qout_db" : "dl_qin_db",
                          "dl_qout_db, %g, is above dl_qin_db, %g", keys->dl_qout_db,
                          keys->dl_qin_db);
    if (keys->min_ul_power_dbm > keys->max_ul_power_dbm)
        return sim_reject(run, ue->path, "min_ul_power_dbm", "%g is above max_ul_power_dbm, %g",
                          keys->min_ul_power_dbm, keys->max_ul_power_dbm);
    if (keys->beta_c < 15 && keys->beta_d < 15)
        return sim_reject(run, ue->path, "beta_d", "either beta_c or beta_d must be 15");
    if (keys->compressed_mode &&
        (setup.config.n_gap_patterns != 1 || setup.config.gap_patterns[0].has_tgcfn))
        return sim_reject(run, ue->path, "compressed_mode",
                          "needs exactly one of gap_patterns, without a tgcfn");
    if (keys->channel->roam &&
        !(sim_ue_dropped(run, ue) && run->scenario->model_keys->layout->wrap_around))
        return sim_reject(run, ue->path, "roam",
                          "needs a layout with wrap_around, and no cell, route or path loss");
    return (!keys->handover || check_handover(run, ue, &setup)) &&
           sim_channel_check(run, ue->path, keys->channel);
}
