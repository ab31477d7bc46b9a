#include "sim/features/edch/dpcch.h"

#include "sim/channel/decibel.h"
#include "sim/channel/noise.h"

#define SIR_ERROR_DB 0.5F
#define DL_SIR_TARGET_DB 4
#define TPC_BITS 2
#define E_AGCH_BITS 22 /* with its CRC */
#define E_AGCH_EB_N0_DB 1

static const struct nb_quality_thresholds thresholds = {NB_DB(-1), NB_DB(-5)};

static float draw(struct sim_noise_source *noise)
{
    return noise->perfect ? 0 : sim_noise(&noise->random);
}

static float estimate_db(struct sim_noise_source *noise, float sir)
{
    return fminf(fmaxf(sim_to_db(sir), SIM_LOCK_SIR_DB), 100) + SIR_ERROR_DB * draw(noise);
}

void sim_dpcch_start(struct sim_dpcch *dpcch, bool procedure_aa)
{
    *dpcch = (struct sim_dpcch){
        .config = {.tti_frames = 1, .post_verification = true, .procedure_aa = procedure_aa}};
    sim_ue_transmitter_start(&dpcch->transmitter, &dpcch->config, 0);
}

bool sim_dpcch_receive(struct sim_dpcch *dpcch, struct sim_noise_source *noise, float sir,
                       bool measured)
{
    const struct sim_ue_dl_tpc_slot slot = {
        .number = (unsigned)(dpcch->slots % NB_SLOTS_PER_FRAME),
        .measured = measured,
        .sent = true,
        .sir_db = (nb_db)(NB_DB_ONE * estimate_db(noise, sir)),
        .target_db = NB_DB(DL_SIR_TARGET_DB),
    };

    if (slot.number == 0 && dpcch->slots > 0) {
        sim_ue_dl_sync_frame(&dpcch->sync, &thresholds, false);
        sim_ue_transmitter_frame(&dpcch->transmitter, &dpcch->config, &dpcch->sync, &thresholds,
                                 dpcch->slots / NB_SLOTS_PER_FRAME);
    }
    if (measured)
        sim_ue_dl_sync_slot(&dpcch->sync, slot.sir_db);
    sim_ue_dl_tpc_next(&dpcch->dl_tpc, &slot);
    dpcch->slots++;
    return sim_ue_transmitter_on(&dpcch->transmitter);
}

float sim_soft_command(struct sim_noise_source *noise, bool command, float sir)
{
    return sim_soft_bit(&noise->random, command, sir + 1e-9F,
                        noise->perfect && sir > 0 ? 0 : SIM_ERRORS_FROM_SIR);
}

struct nb_set_uplink sim_dpcch_report(const struct sim_dpcch *dpcch, struct sim_noise_source *noise,
                                      float sir)
{
    struct nb_set_uplink record = {.flags = NB_UPLINK_RECEIVED,
                                   .sir_cdb = (int16_t)lroundf(100 * estimate_db(noise, sir))};

    if (sim_to_db(sir) > SIM_LOCK_SIR_DB)
        record.tpc = sim_soft_command(noise, dpcch->dl_tpc.command, TPC_BITS * sir) > 0 ? 1 : -1;
    return record;
}

float sim_cpich_sinr(const struct sim_path *path)
{
    struct sim_downlink downlink;

    sim_path_downlink(path, 0, 1, &downlink);
    return sim_from_db(nb_db_to_double(path->cell->state.config.cpich_power_dbm)) *
           sim_downlink_sinr(&downlink, 1, 0);
}

float sim_uplink_sinr(const struct sim_path *path, float gain, double total_mw)
{
    const struct sim_medium_cell *cell = sim_cell_radio(path->station, path->cell);
    const double others_mw = cell->rtwp_mw - total_mw * gain / cell->rx_antennas;

    return (float)(gain / fmax(others_mw, cell->noise_mw));
}

void sim_soft_add(struct sim_edch_soft *soft, int value, int32_t power_cdb, float sinr,
                  uint32_t chips)
{
    const double energy = (double)sinr * chips;

    soft->sum += value * energy * sqrt(2.0 * sim_from_db(power_cdb * 0.01));
    soft->variance += energy;
}

struct sim_edch_soft sim_soft_heard(struct sim_edch_soft soft, struct sim_noise_source *noise)
{
    /* With DTX only the noise counts, whatever its level. */
    if (soft.variance == 0)
        soft.variance = 1;
    soft.sum += sqrt(soft.variance) * draw(noise);
    if (noise->perfect)
        soft.variance = 0;
    return soft;
}

double sim_slot_energy(const struct nb_edch_signal *signal, float sinr)
{
    return (double)sinr * NB_CHIPS_PER_SLOT * sim_from_db(signal->power_cdb * 0.01);
}

bool sim_e_agch_decodable(double energy, struct sim_noise_source *noise)
{
    return energy > 0 &&
           (noise->perfect || sim_to_db(energy / E_AGCH_BITS) + draw(noise) > E_AGCH_EB_N0_DB);
}
