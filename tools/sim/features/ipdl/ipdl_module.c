/* idle.csv: the idle periods that the Node Bs order. Its rows stand cell by cell. */
#include "features/ipdl/position.h"
#include "sim/core/module.h"
#include "sim/report/report.h"

struct period {
    uint64_t start_symbol;
    uint32_t symbols;
};

struct idle_cell {
    bool configured;
    struct period *periods;
    size_t n_periods;
    struct sim_series *series;
};

struct idle {
    struct sim_run *run;
    struct idle_cell cells[];
};

static void *start(struct sim_run *run)
{
    struct idle *idle = sim_keep(1, sizeof *idle + run->n_cells * sizeof idle->cells[0]);

    idle->run = run;
    return idle;
}

static void cell_changed(void *self, struct sim_cell *cell)
{
    static const struct sim_plot plot = {.title = "Start of each idle period in its frame",
                                         .unit = "symbols",
                                         .style = SIM_PLOT_DOTS,
                                         .resolution = 1};
    struct idle *idle = self;

    if (!cell->present || !cell->state.config.has_ipdl)
        return;
    idle->cells[cell->index].configured = true;
    idle->cells[cell->index].series =
        sim_series(idle->run, (struct sim_subject){.cell = cell}, &plot, "IPDL");
}

static void note(struct idle *idle, const struct nb_idle_period *record)
{
    const struct sim_cell *in = sim_find_cell(idle->run, record->cell);

    if (!in || record->first_symbol < 0)
        return;

    struct idle_cell *cell = &idle->cells[in->index];
    const uint64_t symbol = idle->run->slot * NB_SYMBOLS_PER_SLOT + (uint64_t)record->first_symbol;

    SIM_APPEND(cell->periods, cell->n_periods) = (struct period){symbol, record->symbols};
    sim_series_put(cell->series, idle->run->slot, (double)(symbol % NB_SYMBOLS_PER_FRAME));
}

static void downlink(void *self)
{
    struct idle *idle = self;

    for (uint32_t i = 0; i < idle->run->n_node_bs; i++) {
        const struct nb_downlink_slot *slot = &idle->run->node_bs[i].downlink;

        for (uint32_t k = 0; slot->has_ipdl && k < slot->ipdl.n_periods; k++)
            note(idle, &slot->ipdl.periods[k]);
    }
}

static void finish(void *self)
{
    static const struct sim_table idle_csv = {"idle.csv", "cell,start_symbol,symbols"};
    const struct idle *idle = self;
    struct sim_run *run = idle->run;

    for (uint32_t i = 0; i < run->n_cells; i++) {
        const struct idle_cell *cell = &idle->cells[i];

        if (!cell->configured)
            continue;
        sim_summary_count(sim_summary_cell(run, &run->cells[i]), "idle_periods", cell->n_periods);

        struct sim_csv *csv = sim_table(run, &idle_csv);
        for (size_t k = 0; csv && k < cell->n_periods; k++) {
            sim_csv_int(csv, run->cells[i].id);
            sim_csv_int(csv, (int64_t)cell->periods[k].start_symbol);
            sim_csv_int(csv, cell->periods[k].symbols);
            sim_csv_end_row(csv);
        }
    }
}

const struct sim_module sim_ipdl_module = {
    .start = start,
    .cell_changed = cell_changed,
    .downlink = downlink,
    .finish = finish,
};
