/* Gives the Node Bs RTWP and round trip times, and writes their reports to measurements.csv. */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/core/module.h"
#include "sim/report/report.h"

#include <stdio.h>

#define MOST_CELLS 4096
#define DOTS(words, in)                                                                            \
    {                                                                                              \
        .title = (words), .unit = (in), .style = SIM_PLOT_DOTS                                     \
    }

static const struct sim_table measurements_csv = {
    "measurements.csv",
    "frame,slot,id,type,reporting,cell,ue,object,object_id,frame_number,value,bin"};

struct measurements {
    struct sim_run *run;
    bool has_round_trips;                        /* in any script */
    struct nb_cell_uplink records[][MOST_CELLS]; /* by Node B */
};

static bool has_round_trips(const struct sim_ue *ue)
{
    return ue->spec && ue->spec->script && ue->spec->script->uplink_keys->n_round_trip_chips > 0;
}

static void *start(struct sim_run *run)
{
    struct measurements *self = sim_keep(1, sizeof *self + run->n_node_bs * sizeof *self->records);

    self->run = run;
    for (uint32_t i = 0; i < run->n_ues; i++)
        self->has_round_trips |= has_round_trips(&run->ues[i]);
    return self;
}

static double rtwp_dbm(const struct measurements *self, const struct sim_cell *cell)
{
    const Nodeb__OptionsScenarioCell *keys = cell->spec ? cell->spec->options_keys : NULL;

    if (keys && keys->n_rtwp_dbm > 0)
        return keys->rtwp_dbm[(self->run->slot - 1) / NB_SLOTS_PER_FRAME % keys->n_rtwp_dbm];
    return sim_to_db(self->run->medium->cells[cell->index].rtwp_mw);
}

/* Once a frame, for each link of a UE whose script has them. */
static void play_round_trip(const struct sim_run *run, const struct sim_link *link)
{
    const Nodeb__UplinkScript *script = link->context->ue->spec->script->uplink_keys;
    const uint64_t frame = (run->slot - 1) / NB_SLOTS_PER_FRAME;
    const double chips = script->round_trip_chips[frame % script->n_round_trip_chips];
    const struct nb_round_trip record = {(uint16_t)link->link_index, (uint16_t)lround(16 * chips)};

    SIM_ADD_RECORD(link->context->node_b, measurement, round_trips, record);
}

static void uplink(void *own)
{
    struct measurements *self = own;

    for (uint32_t i = 0; i < self->run->n_cells; i++) {
        const struct sim_cell *cell = &self->run->cells[i];
        const uint32_t index = cell->state.cell_index;
        struct nb_uplink_slot *slot = &cell->node_b->uplink;
        struct nb_cell_uplink *records = self->records[cell->node_b->index];

        if (!cell->present)
            continue;
        records[index] = (struct nb_cell_uplink){
            .rtwp_cdbm = (int16_t)lround(100 * rtwp_dbm(self, cell)),
            .flags = NB_CELL_UPLINK_RTWP,
        };
        slot->has_measurement = true;
        slot->measurement.cells = records;
        if (index >= slot->measurement.n_cells)
            slot->measurement.n_cells = index + 1;
    }
    if (!self->has_round_trips || self->run->slot % NB_SLOTS_PER_FRAME != 0)
        return;
    for (uint32_t i = 0; i < self->run->n_links; i++)
        if (has_round_trips(self->run->links[i]->context->ue))
            play_round_trip(self->run, self->run->links[i]);
}

static const char *object_of(const struct nb_measurement_report *report,
                             const struct nb_measurement_value *value)
{
    if (report->has_cell)
        return value->has_object_id ? "class" : "cell";
    return report->object == NB_MEASUREMENT_OBJECT_SETS ? "set" : "link";
}

static void write_row(struct sim_csv *csv, uint64_t slot,
                      const struct nb_measurement_report *report,
                      const struct nb_measurement_value *value)
{
    sim_csv_time(csv, slot);
    sim_csv_int(csv, report->id);
    sim_csv_text(csv, nb_words_text(&nb_measurement_type_words, (int32_t)report->type));
    sim_csv_text(csv, nb_words_text(&nb_reporting_words, (int32_t)report->reporting));
    sim_csv_int_if(csv, report->has_cell, report->cell);
    sim_csv_int_if(csv, report->has_context_id, report->context_id);
    sim_csv_text(csv, object_of(report, value));
    sim_csv_int_if(csv, value->has_object_id, value->object_id);
    sim_csv_int_if(csv, report->has_frame, report->frame);
    sim_csv_number(csv, value->has_value ? value->value : NAN, 2);
    sim_csv_int_if(csv, value->has_bin, value->bin);
    sim_csv_end_row(csv);
}

static void plot(struct sim_run *run, const struct nb_measurement_report *report,
                 const struct nb_measurement_value *value)
{
    static const struct sim_plot plots[] = {
        [NB_MEASUREMENT_TYPE_SIR] = DOTS("Reported SIR", "dB"),
        [NB_MEASUREMENT_TYPE_SIR_ERROR] = DOTS("Reported SIR error", "dB"),
        [NB_MEASUREMENT_TYPE_CODE_POWER] = DOTS("Reported code power", "dBm"),
        [NB_MEASUREMENT_TYPE_CARRIER_POWER] = DOTS("Reported carrier power", "%"),
        [NB_MEASUREMENT_TYPE_RTWP] = DOTS("Reported RTWP", "dBm"),
        [NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES] = DOTS("Reported preambles", "in 20 ms"),
        [NB_MEASUREMENT_TYPE_NON_HS_CARRIER_POWER] = DOTS("Reported non-HS carrier power", "%"),
        [NB_MEASUREMENT_TYPE_HS_DSCH_REQUIRED_POWER] = DOTS("Reported HS-DSCH required power", "%"),
        [NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE] = DOTS("Reported HS-DSCH rate", "kbit/s"),
        [NB_MEASUREMENT_TYPE_ROUND_TRIP_TIME] = DOTS("Reported round trip time", "chips"),
    };
    const struct sim_subject subject = {
        .cell = report->has_cell ? sim_find_cell(run, report->cell) : NULL,
        .ue = report->has_context_id ? sim_find_ue(run, report->context_id) : NULL,
    };
    char name[48];

    if (!value->has_value || (!subject.cell && !subject.ue))
        return;
    if (value->has_object_id)
        snprintf(name, sizeof name, "measurement %u, %s %u", report->id, object_of(report, value),
                 value->object_id);
    else
        snprintf(name, sizeof name, "measurement %u", report->id);
    sim_series_put(sim_series(run, subject, &plots[report->type], name), run->slot, value->value);
}

static void indication(void *own, struct sim_node_b *node_b, const struct nb_indication *news)
{
    struct measurements *self = own;
    const struct nb_measurement_report *report = &news->measurement_report;

    (void)node_b;
    if (news->kind != NB_INDICATION_MEASUREMENT_REPORT)
        return;

    struct sim_csv *csv = sim_table(self->run, &measurements_csv);
    for (uint32_t i = 0; i < report->n_values; i++) {
        if (csv)
            write_row(csv, self->run->slot, report, &report->values[i]);
        plot(self->run, report, &report->values[i]);
    }
}

const struct sim_module sim_measurement_module = {
    .start = start,
    .uplink = uplink,
    .indication = indication,
};
