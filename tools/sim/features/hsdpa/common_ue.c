/* Such a UE knows only what the cell broadcasts, and what it reads from the HS-SCCH's bits. */
#include "sim/features/hsdpa/common_ue.h"

#include "sim/features/access/access_module.h"
#include "sim/features/hsdpa/receiver.h"
#include "sim/output/output.h"

#include <math.h>
#include <string.h>

/* TS 25.211 7.2A: from the start of a PICH frame to its first associated subframe. */
#define PICH_SUBFRAMES 6
/* Those of category 12. */
#define MAX_CODES 5
#define PROCESSES 8

static const struct sim_table received_csv = {"hs_received.csv",
                                              "subframe,cell,id,tb_bits,combined"};

struct common_ue {
    const Nodeb__HsCommonUe *spec;
    struct sim_random random;
    struct nb_hs_history paged; /* the subframes in which a PICH frame with its indicator began */
    uint64_t page_subframe;     /* of the page that its buffers are for */
    struct sim_hs_buffer buffers[PROCESSES];
    uint8_t heard[PROCESSES];     /* the transmissions in each buffer */
    uint8_t answers[SIM_HS_RING]; /* by subframe */
    uint64_t control_subframe;    /* of the latest HS-SCCH that it read */
    uint8_t control_code;
};

struct sim_hs_common_ues {
    struct sim_run *run;
    struct sim_cqi_scale scale;
    size_t count;
    struct common_ue *list;
};

/* What the UE takes an HS-DSCH subframe to be. */
struct control {
    struct nb_hs_format format;
    uint32_t first_code;
    uint32_t process;
    uint32_t version;
    bool new_data;
};

static bool check_ue(struct sim_run *run, const Nodeb__HsCommonUe *spec, const char *path)
{
    if (!sim_check_cell(run, path, "cell", spec->cell))
        return false;
    if (spec->state == NODEB__HS_COMMON_STATE__HS_COMMON_STATE_CELL_FACH && !spec->has_h_rnti)
        return sim_reject(run, path, "state", "a UE in CELL_FACH needs an h_rnti");
    if (spec->state == NODEB__HS_COMMON_STATE__HS_COMMON_STATE_URA_PCH && spec->has_h_rnti)
        return sim_reject(run, path, "h_rnti", "a UE in URA_PCH has none of its own");
    if (spec->state != NODEB__HS_COMMON_STATE__HS_COMMON_STATE_CELL_FACH && spec->has_e_rnti)
        return sim_reject(run, path, "e_rnti", "only a UE in CELL_FACH has an uplink");
    return true;
}

bool sim_hs_common_ues_check(struct sim_run *run)
{
    const Nodeb__HsdpaScenario *keys = run->scenario->hsdpa_keys;

    for (size_t i = 0; i < keys->n_hs_common_ues; i++)
        if (!check_ue(run, keys->hs_common_ues[i], sim_text("hs_common_ues[%zu]", i)))
            return false;
    return true;
}

struct sim_hs_common_ues *sim_hs_common_ues_create(struct sim_run *run)
{
    const Nodeb__HsdpaScenario *keys = run->scenario->hsdpa_keys;
    struct sim_hs_common_ues *ues = sim_keep(1, sizeof *ues);

    ues->run = run;
    sim_cqi_scale_init(&ues->scale, NB_CQI_TABLE_E);
    ues->count = keys->n_hs_common_ues;
    ues->list = sim_keep(ues->count, sizeof *ues->list);
    for (size_t i = 0; i < ues->count; i++) {
        ues->list[i].spec = keys->hs_common_ues[i];
        ues->list[i].random = sim_random_stream(run->seed, "hs_common", keys->hs_common_ues[i]->id);
    }
    if (ues->count > 0)
        sim_table(run, &received_csv);
    return ues;
}

/* The P-CPICH's Ec/N0 for each milliwatt that the cell sends. */
static float sinr_per_mw(const struct common_ue *ue, const struct nb_cell_config *cell)
{
    return ue->spec->has_cpich_ec_n0_db ? (float)(pow(10, ue->spec->cpich_ec_n0_db / 10) /
                                                  nb_db_to_linear(cell->cpich_power_dbm))
                                        : INFINITY;
}

static bool monitors(const struct nb_hsdpa_cell_config *config, uint32_t set_size, uint32_t code)
{
    for (uint32_t i = 0; i < set_size && i < config->n_hs_scch_codes; i++) {
        if (config->hs_scch_codes[i] == code)
            return true;
    }
    return false;
}

/* TS 25.212 4.6. False unless the control information is for this UE, and consistent. */
static bool read_hs_scch(struct common_ue *ue, const struct nb_cell_config *cell, uint32_t set_size,
                         const struct nb_hs_transmission *sent, struct control *control)
{
    const uint32_t codes = (sent->hs_scch_part_1 >> 5) + 1U;
    const uint32_t offset = sent->hs_scch_part_1 >> 1 & 15;
    const bool qam = sent->hs_scch_part_1 & 1;

    if (sent->hs_scch_type != 1 || sent->h_rnti != ue->spec->h_rnti ||
        !monitors(&cell->hsdpa, set_size, sent->hs_scch_code) || qam || codes > MAX_CODES ||
        offset + codes > NB_HS_MAX_CODES)
        return false;
    *control = (struct control){
        .format = {(uint16_t)nb_hs_block_bits(true, NB_HS_QPSK, codes, sent->hs_scch_part_2 >> 7),
                   (uint8_t)codes, NB_HS_QPSK},
        .first_code = offset + 1,
        .process = sent->hs_scch_part_2 >> 4 & 7,
        .version = sent->hs_scch_part_2 >> 1 & 7,
        .new_data = sent->hs_scch_part_2 & 1,
    };
    return sim_hs_share_decodes(
        sim_hs_scch_share_at(sinr_per_mw(ue, cell) * sent->hs_scch_power_mw),
        sim_random_normal(&ue->random));
}

/* 6A.1.1B and 6A.1.3.3: without an H-RNTI, it tries each size on the paging code. */
static bool try_sizes(const struct nb_hs_paging_config *paging, uint64_t turn,
                      const struct nb_hs_transmission *sent, struct control *control)
{
    static const uint8_t versions[] = {0, 2, 5, 6, 1};

    for (uint32_t i = 0; turn < paging->transmissions && i < paging->n_size_indices; i++) {
        *control = (struct control){
            .format = {(uint16_t)nb_hs_size_bits(true, paging->size_indices[i]), 1, NB_HS_QPSK},
            .first_code = paging->hs_pdsch_code,
            .version = versions[turn],
        };
        if (control->format.bits == sent->blocks[0].bits)
            return true;
    }
    return false;
}

static bool expects(struct common_ue *ue, const struct nb_cell_config *cell, uint64_t subframe,
                    const struct nb_hs_transmission *sent, struct control *control)
{
    if (ue->spec->state == NODEB__HS_COMMON_STATE__HS_COMMON_STATE_CELL_FACH) {
        return cell->hsdpa.has_fach && read_hs_scch(ue, cell, NB_HS_SET_SIZE, sent, control) &&
               control->process < cell->hsdpa.fach.harq_processes;
    }

    const uint64_t first =
        nb_hs_history_latest(&ue->paged, subframe - PICH_SUBFRAMES) + PICH_SUBFRAMES;
    if (!cell->hsdpa.has_paging || subframe - first >= NB_SUBFRAMES_PER_FRAME)
        return false;
    if (ue->page_subframe != first)
        memset(ue->buffers, 0, sizeof ue->buffers);
    ue->page_subframe = first;
    return ue->spec->has_h_rnti ? read_hs_scch(ue, cell, 1, sent, control)
                                : try_sizes(&cell->hsdpa.paging, subframe - first, sent, control);
}

static bool is_as_expected(const struct nb_hs_transmission *sent, const struct control *control)
{
    const struct nb_hs_block *block = &sent->blocks[0];

    return sent->n_blocks == 1 && sent->crc_method == 1 &&
           sent->first_code == control->first_code && sent->codes == control->format.codes &&
           block->bits == control->format.bits && block->modulation == NB_HS_QPSK &&
           block->redundancy_version == control->version;
}

static void receive(const struct sim_hs_common_ues *ues, struct common_ue *ue,
                    const struct nb_cell_config *cell, const struct nb_hs_transmission *sent)
{
    const uint64_t subframe = sim_cell_subframe(ues->run);
    struct control control;

    /* It has no enhanced HS-SCCH support. */
    if ((ue->control_subframe + 1 == subframe && sent->hs_scch_type != 0 &&
         sent->hs_scch_code != ue->control_code) ||
        !expects(ue, cell, subframe, sent, &control) || !is_as_expected(sent, &control))
        return;
    ue->control_subframe = sent->hs_scch_type != 0 ? subframe : 0;
    ue->control_code = sent->hs_scch_code;

    struct sim_hs_buffer *buffer = &ue->buffers[control.process];
    if (buffer->bits != control.format.bits || buffer->new_data != control.new_data) {
        *buffer = (struct sim_hs_buffer){.bits = control.format.bits, .new_data = control.new_data};
        ue->heard[control.process] = 0;
    }
    ue->answers[subframe % SIM_HS_RING] = NB_HS_ACK;
    if (buffer->decoded)
        return;
    ue->heard[control.process]++;
    buffer->gathered +=
        sim_hs_block_share_at(sinr_per_mw(ue, cell) * sent->hs_pdsch_power_mw, control.format);
    buffer->decoded = sim_hs_share_decodes(buffer->gathered, sim_random_normal(&ue->random));
    ue->answers[subframe % SIM_HS_RING] = buffer->decoded ? NB_HS_ACK : NB_HS_NACK;

    struct sim_csv *csv = buffer->decoded ? sim_row(ues->run, &received_csv) : NULL;
    if (!csv)
        return;
    sim_csv_int(csv, (int64_t)(ues->run->slot / NB_SLOTS_PER_SUBFRAME));
    sim_csv_int(csv, sent->cell);
    sim_csv_int(csv, ue->spec->id);
    sim_csv_int(csv, buffer->bits);
    sim_csv_int(csv, ue->heard[control.process]);
    sim_csv_end_row(csv);
}

void sim_hs_common_ues_receive(struct sim_hs_common_ues *ues,
                               const struct nb_hsdpa_downlink *downlink)
{
    for (struct common_ue *ue = ues->list; ue < ues->list + ues->count; ue++) {
        const struct sim_cell *cell = sim_find_cell(ues->run, ue->spec->cell);

        for (uint32_t i = 0; i < downlink->n_pages; i++) {
            if (downlink->pages[i].cell == cell->id &&
                downlink->pages[i].paging_indicator == ue->spec->paging_indicator)
                nb_hs_history_add(&ue->paged, sim_cell_subframe(ues->run));
        }
        for (uint32_t i = 0; i < downlink->n_transmissions; i++) {
            if (downlink->transmissions[i].cell == cell->id)
                receive(ues, ue, &cell->state.config, &downlink->transmissions[i]);
        }
    }
}

/* 6A.2.1, by the table of category 12. */
static uint8_t derive_cqi(const struct sim_hs_common_ues *ues, const struct common_ue *ue,
                          const struct nb_cell_config *cell)
{
    const nb_db reference_dbm =
        cell->cpich_power_dbm + cell->hsdpa.fach.measurement_power_offset_db;

    return sim_hs_cqi_at(sinr_per_mw(ue, cell) * (float)nb_db_to_linear(reference_dbm),
                         &ues->scale);
}

bool sim_hs_common_ue_report(struct sim_hs_common_ues *ues, size_t place,
                             struct nb_hs_report *report)
{
    struct common_ue *ue = &ues->list[place];
    const uint64_t subframe = sim_cell_subframe(ues->run) - NB_HS_REPORT_SUBFRAMES;

    if (!ue->spec->has_e_rnti || sim_cell_slot(ues->run) % NB_SLOTS_PER_SUBFRAME != 0)
        return false;

    const struct nb_cell_config *cell = &sim_find_cell(ues->run, ue->spec->cell)->state.config;
    const struct nb_hs_fach_config *fach = &cell->hsdpa.fach;
    const uint32_t cycle = fach->cqi_cycle_ms / 2;
    const bool has_cqi = cycle > 0 && subframe % cycle == 0;

    *report = (struct nb_hs_report){
        .context_id = ue->spec->cell << 16 | ue->spec->e_rnti,
        .ack = {ue->answers[subframe % SIM_HS_RING]},
        .flags = NB_HS_REPORT_COMMON | (has_cqi ? NB_HS_REPORT_CQI : 0),
        .cqi = has_cqi ? derive_cqi(ues, ue, cell) : 0,
    };
    ue->answers[subframe % SIM_HS_RING] = NB_HS_DTX;
    return cell->has_hsdpa && cell->hsdpa.has_fach && fach->hs_dpcch &&
           (has_cqi || report->ack[0] != NB_HS_DTX) &&
           sim_access_holds_e_dch(ues->run, ue->spec->cell, ue->spec->e_rnti);
}
