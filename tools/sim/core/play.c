#include "sim/core/play.h"

#include "sim/core/affinity.h"
#include "sim/core/clock.h"
#include "sim/core/module.h"
#include "sim/core/node_bs.h"
#include "sim/core/process.h"
#include "sim/core/radio.h"
#include "sim/core/requests.h"
#include "sim/core/scenario.h"
#include "sim/core/timeline.h"
#include "sim/output/files.h"
#include "sim/output/output.h"
#include "sim/output/progress.h"
#include "sim/report/collect.h"

static bool play_slot(struct sim_run *run, struct sim_timeline *timeline)
{
    if (run->slot > 0 && run->slot == run->warm_up_slots)
        sim_end_warm_up(run);
    if (!sim_timeline_advance(run, timeline, run->slot))
        return false;
    SIM_MODULES_CALL(run, control, self);
    sim_radio_clear(run);
    if (run->slot > 0)
        SIM_MODULES_CALL(run, uplink, self);
    if (run->exit_status || !sim_radio_exchange(run))
        return false;
    SIM_MODULES_CALL(run, downlink, self);
    run->links_changed = false;
    sim_links_write(run);
    if (run->slot % NB_SLOTS_PER_SECOND == 0)
        sim_output_check(run);
    sim_collect_indications(run);
    sim_report_slot(run);
    return !run->exit_status;
}

static void play_slots(struct sim_run *run, struct sim_timeline *timeline,
                       const struct sim_daemons *daemons, struct sim_result *result)
{
    struct sim_progress progress = sim_progress_start(run->slots, "slots", run->options->quiet);
    struct sim_affinity affinity = {0};

    if (!run->options->realtime && !daemons->joined)
        sim_affinity_start(&affinity, daemons);

    /* Setting up many UEs takes a while, which the pace should not try to make up. */
    sim_timeline_advance(run, timeline, 0);
    const uint64_t start_ns = sim_now_ns();
    for (; run->slot < run->slots && play_slot(run, timeline); run->slot++) {
        if (run->options->realtime)
            sim_sleep_until_ns(start_ns + sim_slots_to_ns(run->slot + 1));
        if (run->slot % NB_SLOTS_PER_FRAME != NB_SLOTS_PER_FRAME - 1)
            continue;
        sim_progress_show(&progress, run->slot + 1);
        sim_affinity_review(&affinity);
        if (sim_signal_status())
            run->slots = run->slot + 1;
    }
    sim_progress_end(&progress);
    sim_affinity_end(&affinity);
    result->elapsed_s = (double)(sim_now_ns() - start_ns) / SIM_NS_PER_S;
    result->simulated_s = (double)run->slot / NB_SLOTS_PER_SECOND;
}

static void play(struct sim_run *run, struct sim_timeline *timeline,
                 const struct sim_daemons *daemons, struct sim_result *result)
{
    if (!sim_set_up_cells(run) || !sim_modules_start(run))
        return;
    if (run->options->check_only) {
        sim_timeline_advance(run, timeline, UINT64_MAX);
        if (!run->options->quiet && !run->exit_status)
            sim_print_warnings(run);
        return;
    }
    sim_links_open(run);
    play_slots(run, timeline, daemons, result);
    for (uint32_t n = 0; n < run->n_node_bs && !run->exit_status; n++)
        sim_read_too_late(run, &run->node_bs[n], true);
    if (run->exit_status)
        return;
    /* A run that is stopped within its warm-up has no figures. */
    if (run->slot <= run->warm_up_slots)
        sim_end_warm_up(run);
    /* The observer's figures come first in the summary, though its other hooks come last. */
    sim_observer_summarise(run);
    SIM_MODULES_CALL(run, finish, self);
    sim_output_results(run);
    if (!run->options->quiet)
        sim_print_warnings(run);
}

struct sim_result sim_play(const struct sim_options *options)
{
    const void *kept_before = sim_kept_mark();
    struct sim_run run = {.options = options};
    struct sim_timeline timeline = {0};
    struct sim_daemons daemons = {0};
    struct sim_result result = {0};

    if (sim_scenario_load(&run) && sim_timeline_plan(&run, &timeline) && sim_modules_check(&run) &&
        sim_output_open(&run) && sim_node_bs_open(&run, &daemons))
        play(&run, &timeline, &daemons, &result);
    sim_node_bs_close(&run, &daemons);
    sim_output_close(&run);
    sim_scenario_free(&run);
    sim_kept_release(kept_before);
    result.exit_status = run.exit_status ? run.exit_status : sim_signal_status();
    return result;
}
