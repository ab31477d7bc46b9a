#include "sim/features/hsdpa/receiver.h"

#include "features/hsdpa/air/mimo.h"
#include "features/mode2/mode2_api.h"
#include "sim/channel/decibel.h"

/* The spreading factor, less the loss against an ideal code. */
#define RATIO_PER_SINR (16 / 1.48F)
/* An Es/N0 of 3 dB at spreading factor 128. */
#define HS_SCCH_NEED 0.17F
/* The error rate falls along a normal curve this wide, and is 10 % where a need is met. */
#define CURVE_WIDTH_DB 0.4
#define TEN_PERCENT_WIDTHS 1.2816
#define FSM_VALUES 16

/* Shannon's limit: the signal to noise ratio, summed over the codes, that a format needs. */
static float need(struct nb_hs_format format)
{
    const float bits_per_symbol =
        (float)(format.bits + NB_HS_CRC_BITS) / (float)(format.codes * NB_HS_SYMBOLS_PER_CODE);

    return (float)format.codes * (exp2f(bits_per_symbol) - 1);
}

/* And the bits that a ratio carries on so many codes. */
static float capacity_bits(float ratio, uint32_t codes)
{
    return (float)(codes * NB_HS_SYMBOLS_PER_CODE) * log2f(1 + ratio / (float)codes) -
           NB_HS_CRC_BITS;
}

void sim_cqi_scale_init(struct sim_cqi_scale *scale, enum nb_cqi_table table)
{
    const bool two_blocks = table >= NB_CQI_TABLE_H;

    for (uint32_t cqi = !two_blocks; cqi <= nb_cqi_highest(table); cqi++) {
        const struct nb_cqi_row row = nb_cqi_row(table, cqi);
        const nb_db surplus = two_blocks ? row.delta : -row.delta;

        scale->bits[cqi] = row.format.bits;
        scale->ratios[cqi] = need(row.format) * (float)nb_db_to_linear(surplus);
        scale->mimo_ratios[cqi] = scale->ratios[cqi] * NB_HS_MAX_CODES / (float)row.format.codes;
    }
}

void sim_hs_measure(const struct sim_handset *handset, struct sim_hs_carrier *carrier)
{
    const struct sim_path *path = sim_station_path(handset->model->station, carrier->cell);

    for (unsigned antenna = 0; antenna < handset->rx_antennas; antenna++)
        sim_path_downlink(path, antenna, carrier->tx_antennas, &carrier->channel[antenna]);
}

/* For each milliwatt. Without weights, two antennas send in STTD. */
static float ratio_per_mw(const struct sim_handset *handset, const struct sim_hs_carrier *carrier,
                          uint8_t code)
{
    const struct nb_weights weights = nb_weights_decode(code);
    const float complex w2 = CMPLXF((float)weights.w2_re, (float)weights.w2_im);
    float sinr = 0;

    for (unsigned antenna = 0; antenna < handset->rx_antennas; antenna++) {
        sinr += code == 0 && carrier->tx_antennas == 2
                    ? sim_downlink_sinr_sttd(&carrier->channel[antenna])
                    : sim_downlink_sinr(&carrier->channel[antenna], (float)weights.w1, w2);
    }
    return RATIO_PER_SINR * sinr;
}

/* Two blocks on the same codes: the receiver rejects what it can of the other. */
static void dual_ratios(const struct sim_handset *handset, uint32_t pci, float power_mw,
                        uint32_t codes, float ratios[2])
{
    const struct nb_weights weights = nb_weights_decode(nb_pci_weights(pci, 0));
    const float complex w2 = CMPLXF((float)weights.w2_re, (float)weights.w2_im);
    const float scale = 16 * power_mw / 2 / (float)codes;
    float own[2] = {0};
    float complex cross = 0;

    for (unsigned antenna = 0; antenna < handset->rx_antennas; antenna++) {
        const struct sim_downlink *channel = &handset->carriers[0].channel[antenna];

        for (unsigned tap = 0; tap < channel->n_taps; tap++) {
            const float complex first = (float)weights.w1 * channel->h[0][tap];
            const float complex second = sim_product(w2, channel->h[1][tap]);
            const float finger = scale * channel->finger[tap];

            own[0] += finger * sim_power_of(first + second);
            own[1] += finger * sim_power_of(first - second);
            cross += finger * sim_product(conjf(first + second), first - second);
        }
    }
    for (unsigned i = 0; i < 2; i++)
        ratios[i] = RATIO_PER_SINR / 16 * (float)codes *
                    fmaxf(0, own[i] - sim_power_of(cross) / (1 + own[!i]));
}

float sim_hs_scch_share(const struct sim_handset *handset, const struct sim_hs_carrier *carrier,
                        float power_mw)
{
    /* With an S-CPICH as MIMO's second pilot there is no STTD, and it goes on antenna 1 alone. */
    if (handset->capability.mimo && carrier->cell->state.config.hsdpa.has_mimo_s_cpich) {
        float sinr = 0;

        for (unsigned antenna = 0; antenna < handset->rx_antennas; antenna++)
            sinr += sim_downlink_sinr(&carrier->channel[antenna], 1, 0);
        return sim_hs_scch_share_at(sinr * power_mw);
    }
    return ratio_per_mw(handset, carrier, 0) * power_mw / HS_SCCH_NEED;
}

static bool in_mode1(const struct sim_handset *handset, const struct sim_hs_carrier *carrier)
{
    return carrier == handset->carriers && handset->diversity == NB_TX_DIVERSITY_CLOSED_LOOP_1;
}

float sim_hs_block_share(const struct sim_handset *handset, const struct sim_hs_carrier *carrier,
                         uint32_t block)
{
    const struct nb_hs_transmission *sent = &carrier->transmission;
    const struct nb_hs_format format = {sent->blocks[block].bits, sent->codes,
                                        sent->blocks[block].modulation};
    const uint8_t weights =
        in_mode1(handset, carrier) ? handset->mode1_weights : sent->blocks[0].weights;
    float ratios[2] = {ratio_per_mw(handset, carrier, weights) * sent->hs_pdsch_power_mw};

    if (sent->n_blocks == 2)
        dual_ratios(handset, sent->precoding, sent->hs_pdsch_power_mw, sent->codes, ratios);
    return ratios[block] / need(format);
}

float sim_hs_scch_share_at(float sinr)
{
    return RATIO_PER_SINR * sinr / HS_SCCH_NEED;
}

float sim_hs_block_share_at(float sinr, struct nb_hs_format format)
{
    return RATIO_PER_SINR * sinr / need(format);
}

bool sim_hs_share_decodes(float share, double luck)
{
    return sim_to_db(share) + CURVE_WIDTH_DB * (TEN_PERCENT_WIDTHS + luck) > 0;
}

bool sim_hs_decodes(struct sim_handset *handset, float share)
{
    const double luck = handset->model->station->perfect ? 0 : sim_random_normal(&handset->random);

    return sim_hs_share_decodes(share, luck);
}

static uint8_t highest_cqi(const float *ratios, uint32_t table, float ratio)
{
    uint32_t cqi = nb_cqi_highest(table);

    while (cqi > 0 && ratios[cqi] > ratio)
        cqi--;
    return (uint8_t)cqi;
}

uint8_t sim_hs_cqi_at(float sinr, const struct sim_cqi_scale *scale)
{
    return highest_cqi(scale->ratios, NB_CQI_TABLE_E, RATIO_PER_SINR * sinr);
}

/* 6A.2.1: P_CPICH + Gamma, by the pilot that is the UE's phase reference. */
static float reference_mw(const struct sim_handset *handset, const struct sim_hs_carrier *carrier)
{
    const struct nb_hs_dsch_config *config = &handset->features.hs_dsch;
    const struct nb_cell_config *cell = &carrier->cell->state.config;
    nb_db pilot_dbm = cell->cpich_power_dbm;

    for (uint32_t i = 0; i < cell->common_channels.n_s_cpichs; i++) {
        if (config->has_s_cpich && carrier == handset->carriers &&
            cell->common_channels.s_cpichs[i].id == config->s_cpich)
            pilot_dbm += cell->common_channels.s_cpichs[i].power_db;
    }
    return (float)nb_db_to_linear(pilot_dbm + config->measurement_power_offset_db);
}

/* Takes two blocks, with their best vector, if they carry more than `bits`. */
static void prefer_two_blocks(const struct sim_handset *handset, float bits,
                              struct nb_hs_report *report)
{
    const uint32_t table = handset->capability.dual_table;
    const struct sim_cqi_scale *scale = &handset->scales[table];

    for (uint32_t pci = 0; pci < NB_PCI_VALUES; pci++) {
        float ratios[2];

        dual_ratios(handset, pci, reference_mw(handset, handset->carriers), NB_HS_MAX_CODES,
                    ratios);

        const uint32_t first = highest_cqi(scale->ratios, table, ratios[0]);
        const uint32_t second = highest_cqi(scale->ratios, table, ratios[1]);
        const float sum = (float)(scale->bits[first] + scale->bits[second]);
        if (sum > bits && fminf(ratios[0], ratios[1]) >= scale->ratios[0]) {
            bits = sum;
            report->cqi = (uint8_t)sim_cqi_dual(first, second);
            report->pci = (uint8_t)pci;
        }
    }
}

static uint8_t primary_weights(uint32_t pci)
{
    return nb_pci_weights(pci, 0);
}

/* Of these feedback values, the one whose weights give the most; and what they give. */
static uint8_t best_feedback(const struct sim_handset *handset, uint8_t (*weights_of)(uint32_t),
                             uint32_t values, float *best_per_mw)
{
    uint8_t best = 0;

    *best_per_mw = 0;
    for (uint32_t value = 0; value < values; value++) {
        const float per_mw = ratio_per_mw(handset, handset->carriers, weights_of(value));

        if (per_mw > *best_per_mw) {
            *best_per_mw = per_mw;
            best = (uint8_t)value;
        }
    }
    return best;
}

void sim_hs_derive_report(const struct sim_handset *handset, bool type_a,
                          struct nb_hs_report *report)
{
    const struct nb_hs_capability *capability = &handset->capability;
    const struct sim_cqi_scale *scale = &handset->scales[capability->table];
    const struct sim_hs_carrier *serving = &handset->carriers[0];
    const struct sim_hs_carrier *secondary = &handset->carriers[1];
    const struct sim_model_link *link = sim_model_link(handset->model, serving->cell);
    float per_mw = 0;

    if (capability->mimo) {
        report->pci = best_feedback(handset, primary_weights, NB_PCI_VALUES, &per_mw);
    } else if (handset->diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2) {
        report->fsm = best_feedback(handset, nb_mode2_message_weights, FSM_VALUES, &per_mw);
        report->flags |= NB_HS_REPORT_FSM;
    } else {
        per_mw = ratio_per_mw(handset, serving, link ? link->link->downlink.weights : 0);
    }

    const float ratio = per_mw * reference_mw(handset, serving);
    report->cqi = highest_cqi(capability->mimo ? scale->mimo_ratios : scale->ratios,
                              capability->table, ratio);
    if (type_a)
        prefer_two_blocks(
            handset, fminf(capacity_bits(ratio, NB_HS_MAX_CODES), capability->max_bits), report);
    if (secondary->cell) {
        report->secondary_cqi =
            highest_cqi(scale->ratios, capability->table,
                        ratio_per_mw(handset, secondary, 0) * reference_mw(handset, secondary));
    }
}
