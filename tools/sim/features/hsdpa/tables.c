#include "sim/features/hsdpa/tables.h"

#include "features/hsdpa/air/timing.h"

#include <math.h>

#define NAME(names, value) ((value) < sizeof(names) / sizeof *(names) ? (names)[value] : "")

static const struct sim_table blocks_csv = {
    "hs.csv",
    "subframe,cell,ue,hs_scch,first_code,codes,modulation,tb_bits,harq_process,transmission,"
    "power_dbm,block,data_bits,tfri,redundancy_version,new_data,hs_scch_type,hs_scch_code,"
    "hs_scch_power_dbm,w1,w2_re,w2_im,h_rnti,purpose"};
static const struct sim_table reports_csv = {
    "hs_dpcch.csv", "subframe,ue,ack,second_ack,cqi,secondary_cqi,pci,fsm"};
static const struct sim_table outcomes_csv = {
    "hs_outcomes.csv", "subframe,cell,ue,result,fault,harq_process,transmissions,data_bits"};

void sim_hs_tables_open(struct sim_run *run)
{
    sim_table(run, &blocks_csv);
    sim_table(run, &reports_csv);
    sim_table(run, &outcomes_csv);
}

static int64_t subframe_now(const struct sim_run *run)
{
    return (int64_t)(run->slot / NB_SLOTS_PER_SUBFRAME);
}

static uint32_t place_of(const struct nb_hsdpa_cell_config *config, uint32_t hs_scch_code)
{
    uint32_t place = 0;

    while (place < config->n_hs_scch_codes && config->hs_scch_codes[place] != hs_scch_code)
        place++;
    return place;
}

static void write_block(struct sim_run *run, const struct sim_cell *cell,
                        const struct nb_hs_transmission *sent, uint32_t index)
{
    static const char *const modulations[] = {"QPSK", "16QAM", "64QAM"};
    static const char *const purposes[] = {"dch", "fach", "paging"};
    const struct nb_hs_block *block = &sent->blocks[index];
    const bool has_hs_scch = sent->hs_scch_type != 0;
    struct sim_csv *csv = sim_row(run, &blocks_csv);

    if (!csv)
        return;
    sim_csv_int(csv, subframe_now(run));
    sim_csv_int(csv, sent->cell);
    sim_csv_int_if(csv, sent->context_id != NB_HS_NO_CONTEXT, sent->context_id);
    sim_csv_int_if(csv, has_hs_scch, place_of(&cell->state.config.hsdpa, sent->hs_scch_code));
    sim_csv_int(csv, sent->first_code);
    sim_csv_int(csv, sent->codes);
    sim_csv_text(csv, NAME(modulations, block->modulation));
    sim_csv_int(csv, block->bits);
    sim_csv_int(csv, block->harq_process);
    sim_csv_int(csv, block->transmission);
    sim_csv_number(csv, 10 * log10((double)sent->hs_pdsch_power_mw / sent->n_blocks), 2);
    sim_csv_int(csv, index + 1);
    sim_csv_int(csv, block->data_bits);
    sim_csv_int(csv, block->tfri);
    sim_csv_int(csv, block->redundancy_version);
    sim_csv_int_if(csv, sent->hs_scch_type == 1, block->new_data);
    sim_csv_int_if(csv, has_hs_scch, sent->hs_scch_type);
    sim_csv_int_if(csv, has_hs_scch, sent->hs_scch_code);
    sim_csv_number(csv,
                   has_hs_scch && index == 0 ? 10 * log10((double)sent->hs_scch_power_mw) : NAN, 2);
    sim_csv_weights(csv, block->weights, SIM_HS_WEIGHT_DECIMALS);
    sim_csv_int_if(csv, has_hs_scch || sent->purpose == NB_HS_FOR_DCH, sent->h_rnti);
    sim_csv_text(csv, NAME(purposes, sent->purpose));
    sim_csv_end_row(csv);
}

void sim_hs_write_transmission(struct sim_run *run, const struct sim_cell *cell,
                               const struct nb_hs_transmission *transmission)
{
    const uint32_t order = transmission->order;

    if (transmission->n_blocks == 0) {
        sim_event(
            run,
            (struct sim_subject){.cell = cell, .ue = sim_find_ue(run, transmission->context_id)},
            transmission->purpose == NB_HS_FOR_ORDER ? "hs_scch_order" : "serving_cell_change",
            "type 00%u order %u%u%u on HS-SCCH code %u", order >> 3, order >> 2 & 1, order >> 1 & 1,
            order & 1, transmission->hs_scch_code);
    }
    for (uint32_t i = 0; i < transmission->n_blocks; i++)
        write_block(run, cell, transmission, i);
}

void sim_hs_write_report(struct sim_run *run, const struct nb_hs_report *report)
{
    static const char *const answers[] = {"", "ack", "nack", "pre", "post"};
    const bool has_cqi = report->flags & NB_HS_REPORT_CQI;
    struct sim_csv *csv = sim_row(run, &reports_csv);

    if (!csv)
        return;
    sim_csv_int(csv, subframe_now(run) - NB_HS_REPORT_SUBFRAMES);
    sim_csv_int_if(csv, !(report->flags & NB_HS_REPORT_COMMON), report->context_id);
    sim_csv_text(csv, NAME(answers, report->ack[0]));
    sim_csv_text(csv, NAME(answers, report->ack[1]));
    sim_csv_int_if(csv, has_cqi, report->cqi);
    sim_csv_int_if(csv, has_cqi, report->secondary_cqi);
    sim_csv_int_if(csv, has_cqi, report->pci);
    sim_csv_int_if(csv, report->flags & NB_HS_REPORT_FSM, report->fsm);
    sim_csv_end_row(csv);
}

void sim_hs_write_outcome(struct sim_run *run, const struct nb_hs_outcome *outcome)
{
    static const char *const results[] = {"acknowledged", "nacked",   "unanswered",
                                          "dropped",      "rejected", "order_acknowledged",
                                          "order_failed", "cut"};
    static const char *const faults[] = {
        "",           "ue",         "too_soon", "gap",   "not_heard", "hs_scch", "codes",
        "capability", "block_size", "harq",     "power", "scch_less", "unasked"};
    struct sim_csv *csv = sim_row(run, &outcomes_csv);

    if (!csv)
        return;
    sim_csv_int(csv, subframe_now(run));
    sim_csv_int(csv, outcome->cell);
    sim_csv_int_if(csv, outcome->context_id != NB_HS_NO_CONTEXT, outcome->context_id);
    sim_csv_text(csv, NAME(results, outcome->result));
    sim_csv_text(csv, NAME(faults, outcome->fault));
    sim_csv_int_if(csv, outcome->result <= NB_HS_REJECTED, outcome->harq_process);
    sim_csv_int(csv, outcome->transmissions);
    sim_csv_int(csv, outcome->data_bits);
    sim_csv_end_row(csv);
}
