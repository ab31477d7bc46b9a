/* Admission control by downlink codes, downlink power and uplink load. */
#include "dch/power/slot_format.h"
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/rnc/calls.h"

/* Codes are counted at spreading factor 128. */
#define ALL_CODES 128
#define COMMON_CODES 2 /* P-CPICH, P-CCPCH, PICH and AICH */
#define E_DCH_CODES 2
#define CODES_PER_HS_PDSCH 8
/* Ten F-DPCHs take turns on one code of spreading factor 256. */
#define F_DPCH_SHARE 0.1
#define MEAN_RTWP_FRAMES 10
/* Until a call is this old, the mean RTWP does not show it. */
#define SETTLING_FRAMES 30

void sim_admission_measure(struct sim_calls *calls)
{
    for (uint32_t i = 0; i < calls->run->n_cells; i++) {
        const double rtwp_mw = calls->run->medium->cells[i].rtwp_mw;
        double *mean_mw = &calls->mean_rtwp_mw[i];

        *mean_mw += (rtwp_mw - *mean_mw) / (*mean_mw > 0 ? MEAN_RTWP_FRAMES : 1);
    }
}

static double dedicated_codes(const Nodeb__Admission *keys, const struct nb_cell_config *cell)
{
    const struct nb_hsdpa_cell_config *hsdpa = &cell->hsdpa;
    const double codes = ALL_CODES - COMMON_CODES - (cell->has_e_dch ? E_DCH_CODES : 0);

    if (keys->has_dl_codes)
        return keys->dl_codes;
    return codes -
           (cell->has_hsdpa ? CODES_PER_HS_PDSCH * hsdpa->codes + hsdpa->n_hs_scch_codes : 0);
}

struct sim_link_cost sim_link_cost(const struct sim_call *call, const struct nb_dpch_config *dpch)
{
    const Nodeb__ModelUe *keys = call->keys;
    const bool f_dpch = dpch->dl_channel == NB_DL_CHANNEL_F_DPCH;
    const double relation = (double)keys->beta_d / keys->beta_c;
    const double dpdch_ratio = relation * relation * keys->ul_rate_kbps / keys->reference_rate_kbps;

    return (struct sim_link_cost){
        .codes = f_dpch ? F_DPCH_SHARE / 2
                        : (double)ALL_CODES / nb_dl_spreading_factor(dpch->dl_slot_format),
        .dl_share = f_dpch ? F_DPCH_SHARE : 1 - sim_dpdch_share(dpch) * (1 - keys->voice_activity),
        .ul_sinr = nb_db_to_linear(dpch->ul_sir_target_db) / SIM_DPCCH_SPREADING *
                   (1 + dpdch_ratio * keys->voice_activity),
    };
}

/* What the calls take of one cell. */
struct load {
    double codes;
    double dl_ratio; /* to the P-CPICH */
    double ul_share; /* of the RTWP */
};

static void add_link(struct load *load, const struct sim_link_cost *cost, double power_db)
{
    load->codes += cost->codes;
    load->dl_ratio += cost->dl_share * sim_from_db(power_db);
}

/* The load equation: a call with this SINR for a chip is SINR / (1 + SINR) of the RTWP. */
static double ul_share(const struct sim_link_cost *cost, const struct sim_medium_cell *cell)
{
    return cost->ul_sinr / (cell->rx_antennas + cost->ul_sinr);
}

static struct load present_load(const struct sim_calls *calls, const struct sim_cell *cell)
{
    const struct sim_medium_cell *radio = &calls->run->medium->cells[cell->index];
    const double rtwp_mw = fmax(calls->mean_rtwp_mw[cell->index], radio->noise_mw);
    const uint64_t frame = sim_frame(calls->run);
    struct load load = {.dl_ratio = 1, .ul_share = 1 - radio->noise_mw / rtwp_mw};

    for (uint32_t i = 0; i < calls->count; i++) {
        const struct sim_call *call = &calls->list[i];
        const struct sim_call_life *life = &call->life;

        if (!life->running)
            continue;
        if (life->cell == cell && frame < life->setup_frame + SETTLING_FRAMES)
            load.ul_share += ul_share(&life->cost, radio);
        if (life->cell == cell && call->shown.n_links == 0)
            add_link(&load, &life->cost, life->first_power_db);
        for (unsigned k = 0; k < call->shown.n_links; k++)
            if (call->links[k].cell_index == cell->index)
                add_link(&load, &life->cost, call->links[k].mean_power_db);
    }
    return load;
}

enum sim_shortage sim_admission_judge(const struct sim_call *call,
                                      const struct nb_dpch_config *dpch,
                                      const struct nb_link_config *link, bool first)
{
    static const Nodeb__Admission defaults = NODEB__ADMISSION__INIT;
    const Nodeb__Admission *given = call->run->scenario->model_keys->admission;
    const Nodeb__Admission *keys = given ? given : &defaults;
    const struct sim_cell *cell = sim_find_cell(call->run, link->cell);
    const struct sim_medium_cell *radio = sim_cell_radio(call->shown.station, cell);

    if (!given && !call->keys->calls)
        return SIM_SHORT_OF_NOTHING;

    const struct sim_link_cost cost = sim_link_cost(call, dpch);
    struct load load = present_load(call->all, cell);

    add_link(&load, &cost, nb_db_to_double(link->initial_dl_power_db));
    if (load.codes > dedicated_codes(keys, &cell->state.config) + 1e-6)
        return SIM_SHORT_OF_CODES;
    if (load.dl_ratio * radio->cpich_mw > radio->max_mw * keys->max_dl_power_percent / 100)
        return SIM_SHORT_OF_DL_POWER;
    if (first && load.ul_share + ul_share(&cost, radio) > 1 - sim_from_db(-keys->max_noise_rise_db))
        return SIM_SHORT_OF_UL_LOAD;
    return SIM_SHORT_OF_NOTHING;
}
