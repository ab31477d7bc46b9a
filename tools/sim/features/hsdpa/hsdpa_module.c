/* HSDPA and continuous packet connectivity: carries records between the UEs and the Node Bs. */

#include "features/hsdpa/air/discontinuous.h"
#include "sim/core/module.h"
#include "sim/features/hsdpa/common_ue.h"
#include "sim/features/hsdpa/figures.h"
#include "sim/features/hsdpa/handset.h"
#include "sim/features/hsdpa/receiver.h"
#include "sim/features/hsdpa/tables.h"

struct hsdpa {
    struct sim_run *run;
    struct sim_handset *storage;   /* by UE, in one piece */
    bool has_weights;              /* some handset has, from the latest slot */
    struct sim_handset **handsets; /* by UE; NULL until it has HSDPA or DTX */
    struct sim_hs_common_ues *common_ues;
    struct sim_hs_figures *figures;
    struct sim_cqi_scale scales[NB_CQI_TABLES];
};

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    return !ue->spec->script || sim_check_letters(run, ue->path, "script.harq",
                                                  ue->spec->script->hsdpa_keys->harq, "an-");
}

static bool brings_it(const Nodeb__Request *request)
{
    switch (request->kind_case) {
    case NODEB__REQUEST__KIND_CELL_SETUP:
        return request->cell_setup->hsdpa;
    case NODEB__REQUEST__KIND_CELL_RECONFIGURATION:
        return request->cell_reconfiguration->config->hsdpa;
    case NODEB__REQUEST__KIND_RADIO_LINK_ADDITION:
        return request->radio_link_addition->features->dtx_drx;
    case NODEB__REQUEST__KIND_RECONFIGURATION:
        return request->reconfiguration->features->dtx_drx;
    case NODEB__REQUEST__KIND_RECONFIGURATION_PREPARE:
        return request->reconfiguration_prepare->features->dtx_drx;
    default:
        return false;
    }
}

static bool is_used(const struct sim_run *run)
{
    const Nodeb__Scenario *scenario = run->scenario;
    bool used = false;

    for (uint32_t i = 0; i < run->n_cells; i++) {
        const struct sim_cell *cell = &run->cells[i];

        used |= (cell->spec && cell->spec->config->hsdpa) ||
                (cell->present && cell->state.config.has_hsdpa);
    }
    for (size_t i = 0; i < scenario->n_ues; i++)
        used |= scenario->ues[i]->setup->config->features->dtx_drx != NULL;
    for (size_t i = 0; i < scenario->n_actions; i++)
        used |= brings_it(scenario->actions[i]->request);
    return used;
}

static void *start(struct sim_run *run)
{
    if (!is_used(run))
        return NULL;

    struct hsdpa *self = sim_keep(1, sizeof *self);
    self->run = run;
    self->storage = sim_keep_hot(run->n_ues, sizeof *self->storage);
    self->handsets = sim_keep(run->n_ues, sizeof *self->handsets);
    self->common_ues = sim_hs_common_ues_create(run);
    sim_hs_tables_open(run);
    self->figures = sim_hs_figures_create(run);
    for (uint32_t table = 0; table < NB_CQI_TABLES; table++)
        sim_cqi_scale_init(&self->scales[table], table);
    return self;
}

static void context_changed(void *state, struct sim_ue *ue, struct sim_node_b *node_b)
{
    struct hsdpa *self = state;
    struct sim_handset **handset = &self->handsets[ue->index];
    const struct sim_context *context = ue->contexts[node_b->index];

    if (!*handset && ue->spec && context && context->state.has_hsdpa) {
        *handset = &self->storage[ue->index];
        **handset = (struct sim_handset){
            .run = self->run,
            .ue = ue,
            .model = ue->model,
            .script = ue->spec->script ? ue->spec->script->hsdpa_keys : NULL,
            .scales = self->scales,
            .random = sim_random_stream(self->run->seed, "hsdpa", ue->id),
        };
        sim_forget_warm_up(self->run, &(*handset)->counted, sizeof(*handset)->counted);
    }
    if (*handset)
        sim_handset_context_changed(*handset, node_b);
}

/* NULL unless the UE has HSDPA or DTX now. */
static struct sim_handset *active_handset(const struct hsdpa *self, const struct sim_ue *ue)
{
    struct sim_handset *handset = ue ? self->handsets[ue->index] : NULL;

    return handset && handset->context ? handset : NULL;
}

static void for_each(struct hsdpa *self, void (*step)(struct sim_handset *))
{
    for (uint32_t i = 0; i < self->run->n_ues; i++) {
        if (active_handset(self, &self->run->ues[i]))
            step(self->handsets[i]);
    }
}

static void uplink(void *state)
{
    struct hsdpa *self = state;
    struct sim_run *run = self->run;
    struct nb_hs_report report;

    for (uint32_t i = 0; i < run->n_ues; i++) {
        struct sim_handset *handset = active_handset(self, &run->ues[i]);

        if (!handset || !sim_handset_uplink(handset, &report))
            continue;
        SIM_ADD_RECORD(handset->context->node_b, hsdpa, reports, report);
        sim_hs_write_report(run, &report);
        sim_hs_count_report(self->figures, handset, &report);
    }
    for (size_t i = 0; i < run->scenario->hsdpa_keys->n_hs_common_ues; i++) {
        if (!sim_hs_common_ue_report(self->common_ues, i, &report))
            continue;
        SIM_ADD_RECORD(sim_find_cell(run, report.context_id >> 16)->node_b, hsdpa, reports, report);
        sim_hs_write_report(run, &report);
    }
}

static struct sim_handset *addressee(const struct hsdpa *self, uint32_t context_id)
{
    return context_id == NB_HS_NO_CONTEXT
               ? NULL
               : active_handset(self, sim_find_ue(self->run, context_id));
}

static void take_weights(struct hsdpa *self, const struct nb_hsdpa_downlink *downlink)
{
    self->has_weights |= downlink->n_weights > 0;
    for (uint32_t i = 0; i < downlink->n_weights; i++) {
        struct sim_handset *handset = addressee(self, downlink->weights[i].context_id);

        if (handset)
            handset->mode1_weights = downlink->weights[i].weights;
    }
}

static void take_cell_changes(struct hsdpa *self, const struct nb_hsdpa_downlink *downlink)
{
    for (uint32_t i = 0; i < downlink->n_transmissions; i++) {
        const struct nb_hs_transmission *sent = &downlink->transmissions[i];
        struct sim_handset *handset =
            sent->purpose == NB_HS_FOR_CELL_CHANGE ? addressee(self, sent->context_id) : NULL;

        if (handset)
            sim_handset_receive_change(handset, sent);
    }
}

static void take_transmissions(struct hsdpa *self, const struct nb_hsdpa_downlink *downlink)
{
    for (uint32_t i = 0; i < downlink->n_transmissions; i++) {
        const struct nb_hs_transmission *transmission = &downlink->transmissions[i];
        const struct sim_cell *cell = sim_find_cell(self->run, transmission->cell);
        struct sim_handset *handset = addressee(self, transmission->context_id);

        if (!cell)
            continue;
        sim_hs_write_transmission(self->run, cell, transmission);
        sim_hs_count_transmission(self->figures, cell, transmission);
        if (handset && transmission->purpose != NB_HS_FOR_CELL_CHANGE)
            sim_handset_receive(handset, transmission);
    }
    sim_hs_common_ues_receive(self->common_ues, downlink);
    for (uint32_t i = 0; i < downlink->n_outcomes; i++) {
        sim_hs_write_outcome(self->run, &downlink->outcomes[i]);
        sim_hs_count_outcome(self->figures, &downlink->outcomes[i]);
    }
    for (uint32_t i = 0; i < downlink->n_pages; i++) {
        sim_event(self->run,
                  (struct sim_subject){.cell = sim_find_cell(self->run, downlink->pages[i].cell)},
                  "paging_indicator", "%u", downlink->pages[i].paging_indicator);
    }
}

static void for_each_node_b(struct hsdpa *self,
                            void (*take)(struct hsdpa *, const struct nb_hsdpa_downlink *))
{
    for (uint32_t i = 0; i < self->run->n_node_bs; i++) {
        if (self->run->node_bs[i].downlink.has_hsdpa)
            take(self, &self->run->node_bs[i].downlink.hsdpa);
    }
}

static void forget_weights(struct sim_handset *handset)
{
    handset->mode1_weights = 0;
}

static void downlink(void *state)
{
    struct hsdpa *self = state;

    if (self->has_weights)
        for_each(self, forget_weights);
    self->has_weights = false;
    for_each_node_b(self, take_weights);
    for_each_node_b(self, take_cell_changes);
    for_each(self, sim_handset_begin_slot);
    if (sim_cell_slot(self->run) % NB_SLOTS_PER_SUBFRAME == 0)
        for_each(self, sim_handset_begin_subframe);
    for_each_node_b(self, take_transmissions);
    for_each(self, sim_handset_plan_uplink);
    if (sim_cell_slot(self->run) % NB_SLOTS_PER_SUBFRAME == 0)
        sim_hs_count_subframe(self->figures, self->handsets);
}

static void link_row(void *state, const struct sim_link *link, struct sim_csv *csv)
{
    const struct sim_handset *handset = active_handset(state, link->context->ue);

    sim_csv_weights(csv,
                    handset && handset->carriers[0].cell == link->cell ? handset->mode1_weights : 0,
                    SIM_HS_WEIGHT_DECIMALS);
}

static void finish(void *state)
{
    const struct hsdpa *self = state;

    sim_hs_summarise(self->figures, self->handsets);
}

const struct sim_cell *sim_hsdpa_serving_cell(const struct sim_run *run, const struct sim_ue *ue)
{
    const struct sim_handset *handset = active_handset(sim_module_self(run, &sim_hsdpa_module), ue);

    return handset ? handset->network_cell : NULL;
}

const struct sim_module sim_hsdpa_module = {
    .check_ue = check_ue,
    .check = sim_hs_common_ues_check,
    .start = start,
    .uplink = uplink,
    .context_changed = context_changed,
    .downlink = downlink,
    .link_columns = "hs_w1,hs_w2_re,hs_w2_im",
    .link_row = link_row,
    .finish = finish,
};
