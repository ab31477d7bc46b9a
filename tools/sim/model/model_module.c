/* The module that runs the channel and the modelled calls. */
#include "sim/core/module.h"

#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/model/model.h"
#include "sim/rnc/calls.h"
#include "sim/rnc/rnc.h"

#define GEOMETRY_EVERY_SLOTS (10 * (uint64_t)NB_SLOTS_PER_FRAME)

static const struct sim_table ues_csv = {"ues.csv", SIM_UES_CSV_HEADER};

struct cell_figures {
    struct sim_moments noise_rise_db;
    struct sim_moments noise_rise;
};

struct model {
    struct sim_run *run;
    struct sim_medium *medium;
    struct sim_calls calls;
    struct cell_figures *cells;
    struct sim_csv *csv; /* if this slot is to have rows */
    bool has_pauses;
};

/* NULL unless the UE is modelled. */
static struct sim_call *call_of(const struct sim_ue *ue)
{
    return ue ? (struct sim_call *)ue->model : NULL;
}

static void *start(struct sim_run *run)
{
    struct model *model = sim_keep(1, sizeof(*model));
    struct sim_calls *calls = &model->calls;

    model->run = calls->run = run;
    model->medium = run->medium = sim_medium_create(run);
    model->cells = sim_keep(run->n_cells, sizeof(*model->cells));
    sim_forget_warm_up(run, model->cells, run->n_cells * sizeof(*model->cells));
    calls->list = sim_keep_hot(run->n_ues, sizeof *calls->list);
    for (struct sim_ue *ue = run->ues; ue < run->ues + run->n_ues; ue++) {
        if (!ue->spec || ue->spec->script)
            continue;
        sim_call_init(&calls->list[calls->count++], run, ue);
        model->has_pauses |= ue->spec->model_keys->voice_activity < 1;
    }
    sim_calls_start(calls);
    if (calls->count > 0)
        sim_table(run, &ues_csv);
    return model;
}

static bool admit(void *self, struct sim_ue *ue, struct nb_radio_link_setup *setup)
{
    struct sim_call *call = call_of(ue);
    const struct sim_cell *move_to = call && call->life.running ? call->life.move_to : NULL;

    (void)self;
    if (call && (move_to || ue->on_best_cell))
        sim_rnc_first_link(call, move_to, &setup->config);
    return !call || sim_calls_admit(call, setup);
}

static void control(void *self)
{
    struct model *model = self;

    for (uint32_t i = 0; i < model->calls.count; i++) {
        const struct sim_model_received *now = &model->calls.list[i].shown.received;

        if (now->active && now->slot == SIM_RNC_SLOT)
            sim_rnc_act(&model->calls.list[i]);
    }
    if (model->run->slot % NB_SLOTS_PER_FRAME == 0)
        sim_calls_frame(&model->calls);
}

static void note_noise_rise(struct model *model)
{
    static const struct sim_plot plot = {.title = "Uplink noise rise",
                                         .unit = "dB",
                                         .hold_slots = NB_SLOTS_PER_FRAME,
                                         .style = SIM_PLOT_POWER};

    for (uint32_t i = 0; i < model->run->n_cells; i++) {
        const struct sim_medium_cell *cell = &model->medium->cells[i];
        const struct sim_subject subject = {.cell = &model->run->cells[i]};
        struct cell_figures *figures = &model->cells[i];
        const double rise_db = sim_to_db(cell->rtwp_mw / cell->noise_mw);

        sim_moments_add(&figures->noise_rise_db, rise_db);
        sim_moments_add(&figures->noise_rise, cell->rtwp_mw / cell->noise_mw);
        sim_series_put(sim_series(model->run, subject, &plot, "RTWP over noise"),
                       model->medium->slot, rise_db);
    }
}

static void spread_interference(struct model *model)
{
    for (uint32_t i = 0; i < model->run->n_cells; i++)
        model->medium->cells[i].distant_mw = 0;
    for (uint32_t i = 0; i < model->calls.count; i++)
        sim_call_interfere(&model->calls.list[i]);
}

static void uplink(void *self)
{
    struct model *model = self;
    const bool frame_starts = model->medium->slot % NB_SLOTS_PER_FRAME == 0;

    if (!model->medium->stations)
        return;
    if (frame_starts)
        spread_interference(model);
    for (uint32_t i = 0; i < model->calls.count; i++) {
        struct sim_call *call = &model->calls.list[i];

        call->shown.sent.transmitted = false;
        if (call->shown.received.active)
            sim_call_transmit(call);
    }
    sim_medium_close_uplink(model->medium);
    for (uint32_t i = 0; i < model->calls.count; i++) {
        struct sim_call *call = &model->calls.list[i];

        if (call->shown.received.active) {
            sim_call_measure(call);
            sim_figures_slot(call, model->csv);
        }
        call->shown.next = (struct sim_model_wishes){0};
    }
    if (frame_starts && model->calls.count > 0)
        note_noise_rise(model);
}

static void cell_changed(void *self, struct sim_cell *cell)
{
    struct model *model = self;

    sim_medium_cell_changed(model->medium, cell);
}

static void context_changed(void *self, struct sim_ue *ue, struct sim_node_b *node_b)
{
    (void)self;
    (void)node_b;
    if (ue->model)
        sim_call_update_links(call_of(ue));
}

static void downlink(void *self)
{
    struct model *model = self;
    const bool geometry_due =
        (model->run->slot - model->run->warm_up_slots) % GEOMETRY_EVERY_SLOTS == 0;

    for (uint32_t i = 0; model->has_pauses && i < model->calls.count; i++) {
        if (model->calls.list[i].dl_pause)
            sim_call_mute_downlink(&model->calls.list[i]);
    }
    sim_medium_advance(model->medium);
    model->csv = model->calls.count > 0 ? sim_row(model->run, &ues_csv) : NULL;
    for (uint32_t i = 0; i < model->calls.count; i++) {
        struct sim_call *call = &model->calls.list[i];

        if (geometry_due)
            sim_figures_geometry(call);
        if (!sim_call_begin_slot(call))
            continue;
        sim_call_receive(call);
        if (call->shown.received.dl_gap && call->rnc.compressed)
            sim_rnc_measure_in_gap(call);
    }
}

static void indication(void *self, struct sim_node_b *node_b, const struct nb_indication *news)
{
    struct model *model = self;
    const bool failure = news->kind == NB_INDICATION_RADIO_LINK_FAILURE;

    if (!failure && news->kind != NB_INDICATION_RADIO_LINK_RESTORE)
        return;
    const struct nb_set_indication *about =
        failure ? &news->radio_link_failure : &news->radio_link_restore;
    struct sim_call *call = call_of(sim_find_ue(model->run, about->context_id));

    if (call)
        sim_rnc_take_indication(call, node_b, about->set_id, failure);
}

static void summarise_cell(const struct model *model, const struct sim_cell *cell, bool has_map)
{
    const struct cell_figures *figures = &model->cells[cell->index];
    const struct sim_site *site = &model->medium->sites[cell->index];
    json_t *object = sim_summary_cell(model->run, cell);

    sim_summary_number(object, "noise_rise_db", sim_moments_mean(&figures->noise_rise_db));
    sim_summary_level(object, "noise_rise_linear_mean_db", &figures->noise_rise);
    if (!has_map)
        return;
    sim_summary_number(object, "x_m", site->place.x_m);
    sim_summary_number(object, "y_m", site->place.y_m);
    if (site->sector)
        sim_summary_number(object, "azimuth_deg", site->azimuth_deg);
}

static void finish(void *self)
{
    struct model *model = self;
    struct sim_run *run = model->run;
    bool has_map = false;

    if (model->calls.count == 0)
        return;
    sim_summarise_calls(run, model->calls.list, model->calls.count);
    sim_calls_finish(&model->calls);
    for (uint32_t i = 0; i < model->calls.count; i++)
        has_map |= sim_propagation_on_map(&model->calls.list[i].shown.station->propagation);
    for (uint32_t i = 0; i < run->n_cells; i++)
        summarise_cell(model, &run->cells[i], has_map);
}

const struct sim_module sim_model_module = {
    .check_ue = sim_model_check_ue,
    .start = start,
    .admit = admit,
    .control = control,
    .uplink = uplink,
    .cell_changed = cell_changed,
    .context_changed = context_changed,
    .downlink = downlink,
    .indication = indication,
    .finish = finish,
};
