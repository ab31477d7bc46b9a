#include "sim/rnc/calls.h"

#include "sim/core/options.h"
#include "sim/core/timeline.h"
#include "sim/output/output.h"
#include "sim/rnc/rnc.h"

/* A call that is not in sync this long after its set-up, and the uplink delay, never started. */
#define START_FRAMES 30
#define NO_SERVICE_FRAMES 100

/* The Poisson process of one entry of the scenario's UEs. */
struct sim_arrivals {
    struct sim_call *copies;
    struct sim_random random;
    double next_frame;
    bool proven;     /* a Node B has accepted such a call, so a refusal is no fault of the keys */
    bool overflowed; /* a call has found no free copy */
};

static const struct {
    const char *key;
    const char *words;
} shortages[SIM_SHORTAGES] = {
    [SIM_SHORT_OF_CODES] = {"blocked_by_codes", "has too few downlink codes left"},
    [SIM_SHORT_OF_DL_POWER] = {"blocked_by_dl_power", "has too little downlink power left"},
    [SIM_SHORT_OF_UL_LOAD] = {"blocked_by_ul_load", "has too high an uplink load"},
    [SIM_SHORT_OF_NODE_B] = {"blocked_by_node_b", "refused the set-up"},
};

static double seconds(uint64_t frames)
{
    return (double)frames / NB_FRAMES_PER_SECOND;
}

static struct sim_subject subject_of(const struct sim_call *call)
{
    return (struct sim_subject){.ue = call->shown.ue};
}

static double random_frames(struct sim_random *random, double mean_s)
{
    return mean_s * NB_FRAMES_PER_SECOND * sim_random_exponential(random);
}

void sim_calls_start(struct sim_calls *calls)
{
    calls->mean_rtwp_mw = sim_keep(calls->run->n_cells, sizeof *calls->mean_rtwp_mw);
    sim_forget_warm_up(calls->run, &calls->counts, sizeof calls->counts);
    for (uint32_t i = 0; i < calls->count; i++) {
        const struct sim_ue *ue = calls->list[i].shown.ue;
        const Nodeb__CallArrivals *keys = calls->list[i].keys->calls;

        calls->list[i].all = calls;
        if (!keys || ue->copy > 0)
            continue;

        struct sim_arrivals *arrivals = &SIM_APPEND(calls->arrivals, calls->n_arrivals);
        *arrivals = (struct sim_arrivals){
            .copies = &calls->list[i],
            .random = sim_random_stream(calls->run->seed, "arrivals", ue->id),
        };
        arrivals->next_frame =
            ue->spec->start_frame + random_frames(&arrivals->random, 1 / keys->arrivals_per_s);
    }
}

static void block(struct sim_call *call, const struct sim_cell *cell, enum sim_shortage shortage)
{
    const struct sim_subject subject = {.ue = call->shown.ue, .cell = cell};

    call->all->counts.blocked[shortage]++;
    sim_warn(call->run, subject, "call_blocked", "the call at %.2f s was blocked: cell %u %s",
             seconds(sim_frame(call->run)), cell->id, shortages[shortage].words);
}

static void note_setup(struct sim_call *call, const struct nb_context_config *config)
{
    call->life.setup_frame = sim_frame(call->run);
    call->life.cell = sim_find_cell(call->run, config->links[0].cell);
    call->life.first_power_db = nb_db_to_double(config->links[0].initial_dl_power_db);
    call->life.cost = sim_link_cost(call, &config->dpch);
    call->rnc.connected = false;
}

static void begin(struct sim_call *call, const struct nb_context_config *config)
{
    call->life = (struct sim_call_life){.running = true, .end_frame = UINT64_MAX};
    call->all->counts.carried++;
    note_setup(call, config);
}

static void stop_running(struct sim_call *call)
{
    call->life.running = false;
    call->life.end_frame = sim_frame(call->run);
}

bool sim_calls_admit(struct sim_call *call, const struct nb_radio_link_setup *setup)
{
    const struct nb_context_config *config = &setup->config;

    if (call->run->options->check_only)
        return true;
    if (call->life.running) {
        note_setup(call, config);
        return true;
    }
    call->all->counts.attempts++;
    for (const struct nb_link_config *link = config->links; link < config->links + config->n_links;
         link++) {
        const enum sim_shortage shortage = sim_admission_judge(call, &config->dpch, link, true);

        if (shortage != SIM_SHORT_OF_NOTHING) {
            block(call, sim_find_cell(call->run, link->cell), shortage);
            return false;
        }
    }
    begin(call, config);
    return true;
}

static struct sim_call *free_copy(struct sim_arrivals *arrivals)
{
    const uint32_t count = arrivals->copies[0].shown.ue->spec->count;
    struct sim_call *chosen = NULL;
    uint32_t free_copies = 0;

    for (uint32_t i = 0; i < count; i++) {
        struct sim_call *call = &arrivals->copies[i];

        if (!call->life.running && !call->shown.ue->holders &&
            sim_random_below(&call->traffic_random, ++free_copies) == 0)
            chosen = call;
    }
    return chosen;
}

/* Its draws are the same whatever becomes of it, so runs that differ see the same calls. */
static void arrive(struct sim_run *run, struct sim_arrivals *arrivals)
{
    const Nodeb__CallArrivals *keys = arrivals->copies[0].keys->calls;
    const double frames = random_frames(&arrivals->random, keys->mean_duration_s);
    struct sim_call *call = free_copy(arrivals);

    arrivals->next_frame += random_frames(&arrivals->random, 1 / keys->arrivals_per_s);
    if (!call) {
        if (!arrivals->overflowed)
            sim_warn(run, subject_of(&arrivals->copies[0]), "too_few_ues",
                     "a call at %.2f s found all its copies busy, and such calls are left out of "
                     "the figures; raise count",
                     seconds(sim_frame(run)));
        arrivals->overflowed = true;
    } else if (sim_start_ue(run, call->shown.ue, !arrivals->proven)) {
        arrivals->proven = true;
        call->life.end_frame = sim_frame(run) + (uint64_t)fmax(1, round(frames));
    } else if (call->life.running) {
        sim_rnc_delete_links(call);
        stop_running(call);
        call->all->counts.carried--;
        block(call, call->life.cell, SIM_SHORT_OF_NODE_B);
    }
}

void sim_calls_drop(struct sim_call *call, const char *reason)
{
    stop_running(call);
    call->all->counts.dropped++;
    sim_warn(call->run, subject_of(call), "call_dropped", "the call was dropped at %.2f s: %s",
             seconds(sim_frame(call->run)), reason);
}

bool sim_model_call_runs(const struct sim_model_ue *ue)
{
    return ((const struct sim_call *)ue)->life.running;
}

void sim_model_no_service(struct sim_model_ue *ue, const char *what)
{
    struct sim_call *call = (struct sim_call *)ue;

    if (call->life.starved || !call->rnc.connected)
        return;
    call->life.starved = true;
    call->all->counts.without_service++;
    sim_warn(call->run, subject_of(call), "no_service", "no service at %.2f s: %s",
             seconds(sim_frame(call->run)), what);
}

static bool all_sets_failed(const struct sim_call *call)
{
    bool all = call->n_sets > 0;

    for (unsigned i = 0; i < call->n_sets; i++)
        all &= call->sets[i].failed;
    return all;
}

static void end(struct sim_call *call)
{
    const struct sim_run *run = call->run;
    struct sim_call_life *life = &call->life;
    const bool stuck = !call->rnc.connected &&
                       sim_frame(run) >= life->setup_frame + START_FRAMES +
                                             run->scenario->uplink_delay_slots / NB_SLOTS_PER_FRAME;

    stop_running(call);
    if (all_sets_failed(call)) {
        sim_calls_drop(call, "its radio link had failed, and was not restored before its end");
    } else if (stuck && life->moved) {
        sim_calls_drop(call, "it did not gain synchronisation on its new carrier");
    } else if (stuck) {
        call->all->counts.never_started++;
        sim_warn(call->run, subject_of(call), "call_never_started",
                 "the call of %.2f s never started: %s", seconds(life->setup_frame),
                 call->transmitter.state == SIM_UE_TRANSMITTER_WAITING
                     ? "the UE did not hear the downlink above dl_qin_db; see initial_dl_power_db"
                     : "no Node B gained uplink synchronisation");
    }
}

/* A hard handover: the old links go in one frame, and the new one comes in the next. */
static void move(struct sim_call *call)
{
    if (call->shown.ue->holders) {
        sim_rnc_delete_links(call);
        return;
    }
    if (!sim_start_ue(call->run, call->shown.ue, false))
        sim_calls_drop(call, "the Node B of its new carrier refused it");
    call->life.move_to = NULL;
    call->life.moved = true;
}

static void watch_service(struct sim_call *call)
{
    const bool silent = !call->shown.received.transmitter_on;

    if (!call->rnc.connected || !(silent || call->ul_block_bad || call->dl_block_bad))
        call->life.bad_frames = 0;
    else if (++call->life.bad_frames == NO_SERVICE_FRAMES)
        sim_model_no_service(&call->shown, silent ? "the UE has lost the downlink, for a second"
                                           : call->ul_block_bad
                                               ? "a second of bad blocks in the uplink"
                                               : "a second of bad blocks in the downlink");
}

static void step(struct sim_call *call, uint64_t frame)
{
    struct sim_call_life *life = &call->life;

    if (!life->running) {
        /* Links that are not those just deleted have come from one of the scenario's actions. */
        if (call->shown.n_links > 0 && frame > life->end_frame)
            begin(call, &call->shown.links[0].link->context->state.config);
    } else if (frame >= life->end_frame || (!call->shown.ue->holders && !life->move_to)) {
        end(call);
        sim_rnc_delete_links(call);
    } else if (life->move_to && frame >= life->move_frame) {
        move(call);
    } else {
        watch_service(call);
    }
}

static uint32_t count_running(const struct sim_calls *calls)
{
    uint32_t running = 0;

    for (uint32_t i = 0; i < calls->count; i++)
        running += calls->list[i].life.running;
    return running;
}

void sim_calls_frame(struct sim_calls *calls)
{
    const uint64_t frame = sim_frame(calls->run);

    if (calls->run->slot == calls->run->warm_up_slots)
        calls->counts.carried = count_running(calls);
    sim_admission_measure(calls);
    for (uint32_t i = 0; i < calls->count; i++)
        step(&calls->list[i], frame);
    for (uint32_t i = 0; i < calls->n_arrivals; i++)
        while (calls->arrivals[i].next_frame <= (double)frame && !calls->run->exit_status)
            arrive(calls->run, &calls->arrivals[i]);
    sim_moments_add(&calls->counts.running, count_running(calls));
}

void sim_calls_finish(struct sim_calls *calls)
{
    const struct sim_call_counts *counts = &calls->counts;
    json_t *top = sim_summary(calls->run);
    json_t *group = sim_summary_group(top, "calls");
    uint64_t blocked = 0;

    for (uint32_t i = 0; i < calls->count; i++) {
        struct sim_call *call = &calls->list[i];
        const uint32_t start_frame = call->shown.ue->spec->start_frame;

        if (call->life.running)
            end(call);
        else if (call->shown.ue->copy == 0 && start_frame >= calls->run->scenario->frames)
            sim_warn(calls->run, subject_of(call), "call_never_started",
                     "its start_frame, %u, lies beyond the run", start_frame);
    }
    sim_summary_count(group, "attempts", counts->attempts);
    sim_summary_number(group, "carried_erlangs", sim_moments_mean(&counts->running));
    sim_summary_count(group, "never_started", counts->never_started);
    sim_summary_count(group, "dropped", counts->dropped);
    sim_summary_count(group, "without_service", counts->without_service);
    if (calls->n_arrivals == 0 && !calls->run->scenario->model_keys->admission)
        return;
    for (unsigned i = SIM_SHORT_OF_CODES; i < SIM_SHORTAGES; i++) {
        sim_summary_count(group, shortages[i].key, counts->blocked[i]);
        blocked += counts->blocked[i];
    }
    sim_summary_number(top, "blocking_percent", sim_percent(blocked, counts->attempts));
    sim_summary_number(top, "dropping_percent", sim_percent(counts->dropped, counts->carried));
}
