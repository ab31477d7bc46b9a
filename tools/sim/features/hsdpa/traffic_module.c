/* The RNC's user plane for the HS-DSCH: full queues, steady rates and file downloads. */
#include "sim/core/module.h"

#include "sim/core/random.h"
#include "sim/features/hsdpa/handset.h"
#include "sim/model/model.h"
#include "sim/output/output.h"

/* A UE that has never had a block is reported sooner, if its time is up. */
#define NEVER_SERVED_SLOTS (NB_SLOTS_PER_SECOND / 2)

/* Since the warm-up. */
struct downloads {
    struct sim_moments time_s;
    struct sim_moments rate_kbps;
};

struct source {
    const struct sim_cell *cell; /* NULL while the UE has no serving cell */
    bool full;
    bool resend;           /* the serving cell must be told the whole queue */
    uint64_t waiting_bits; /* not yet acknowledged */
    uint64_t new_bits;     /* of those, not yet told */
    double credit_bits;    /* towards the next packet */
    uint64_t file_slot;    /* when the present file came, or the next one comes */
    uint64_t hungry_slots; /* with data waiting, since the last acknowledged block */
    bool was_served;
    const Nodeb__Downloads *files;
    const Nodeb__HsdpaScenarioUe *keys;
    struct sim_model_ue *model;
    struct sim_random random;
    struct downloads done;
};

struct traffic {
    struct sim_run *run;
    struct source *sources; /* by UE */
};

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    if (!ue->spec->downloads)
        return true;
    if (ue->spec->hsdpa_keys->has_hs_rate_kbps)
        return sim_reject(run, ue->path, "downloads", "give either this or hs_rate_kbps");
    return ue->spec->setup->config->features->hs_dsch || run->scenario->n_actions > 0 ||
           sim_reject(run, ue->path, "downloads", "needs hs_dsch");
}

static void *start(struct sim_run *run)
{
    if (!sim_module_self(run, &sim_hsdpa_module))
        return NULL;

    struct traffic *traffic = sim_keep(1, sizeof *traffic);
    traffic->run = run;
    traffic->sources = sim_keep(run->n_ues, sizeof *traffic->sources);
    for (const struct sim_ue *ue = run->ues; ue < run->ues + run->n_ues && ue->spec; ue++) {
        traffic->sources[ue->index] = (struct source){
            .full = !ue->spec->downloads && !ue->spec->hsdpa_keys->has_hs_rate_kbps,
            .files = ue->spec->downloads,
            .keys = ue->spec->hsdpa_keys,
            .model = ue->model,
            .random = sim_random_stream(run->seed, "downloads", ue->id),
        };
        sim_forget_warm_up(run, &traffic->sources[ue->index].done, sizeof(struct downloads));
    }
    return traffic;
}

static void start_reading(struct source *source, uint64_t slot)
{
    source->file_slot = slot + (uint64_t)(source->files->reading_time_s * NB_SLOTS_PER_SECOND *
                                          sim_random_exponential(&source->random));
}

static void judge_end(const struct source *source)
{
    if (source->model && !source->was_served && source->hungry_slots >= NEVER_SERVED_SLOTS)
        sim_model_no_service(source->model, "HSDPA has delivered nothing at all");
}

/* What has not been acknowledged goes to the new serving cell, unless the call is a new one. */
static void context_changed(void *self, struct sim_ue *ue, struct sim_node_b *node_b)
{
    const struct traffic *traffic = self;
    struct source *source = &traffic->sources[ue->index];
    const struct sim_cell *cell = sim_hsdpa_serving_cell(traffic->run, ue);

    (void)node_b;
    source->resend |= cell != source->cell;
    source->cell = cell;
    if (ue->holders || (source->model && sim_model_call_runs(source->model)))
        return;
    judge_end(source);
    source->waiting_bits = source->hungry_slots = 0;
    source->file_slot = 0;
    source->was_served = false;
}

static uint64_t file_bits(const struct source *source)
{
    return (uint64_t)(8000 * source->files->size_kbytes);
}

static uint64_t arriving_bits(struct source *source, uint64_t slot)
{
    if (source->files) {
        if (source->waiting_bits > 0 || slot < source->file_slot)
            return 0;
        source->file_slot = slot;
        return file_bits(source);
    }
    source->credit_bits += 1000 * source->keys->hs_rate_kbps / NB_SLOTS_PER_SECOND;

    const uint64_t packets = (uint64_t)source->credit_bits / source->keys->hs_packet_bits;
    source->credit_bits -= (double)(packets * source->keys->hs_packet_bits);
    return packets * source->keys->hs_packet_bits;
}

static void tell(const struct sim_ue *ue, struct source *source)
{
    const uint64_t bits = source->resend ? source->waiting_bits : source->new_bits;
    const struct nb_hs_queue queue = {
        .context_id = ue->id,
        .bits = source->full ? NB_HS_FULL_QUEUE
                             : (uint32_t)(bits < NB_HS_FULL_QUEUE ? bits : NB_HS_FULL_QUEUE - 1),
        .add = !source->resend,
    };

    SIM_ADD_RECORD(source->cell->node_b, hsdpa, queues, queue);
    source->new_bits = 0;
    source->resend = false;
}

static void uplink(void *self)
{
    const struct traffic *traffic = self;

    for (uint32_t i = 0; i < traffic->run->n_ues; i++) {
        struct source *source = &traffic->sources[i];

        if (!source->cell)
            continue;

        const uint64_t bits = source->full ? 0 : arriving_bits(source, traffic->run->slot);
        source->waiting_bits += bits;
        source->new_bits += bits;
        if (source->resend || source->new_bits > 0)
            tell(&traffic->run->ues[i], source);
        if ((source->full || source->waiting_bits > 0) &&
            ++source->hungry_slots == SIM_NO_SERVICE_SLOTS && source->model)
            sim_model_no_service(source->model, "HSDPA has delivered nothing for two seconds");
    }
}

static void take_outcome(struct source *source, const struct nb_hs_outcome *outcome, uint64_t slot)
{
    const uint64_t bits =
        outcome->data_bits < source->waiting_bits ? outcome->data_bits : source->waiting_bits;

    if (outcome->result == NB_HS_ACKNOWLEDGED) {
        source->hungry_slots = 0;
        source->was_served = true;
    } else if (outcome->result != NB_HS_DROPPED) {
        return;
    } else if (source->files) {
        /* A file must arrive whole, so what the Node B drops is sent again, as RLC would. */
        source->new_bits += bits;
        return;
    }
    source->waiting_bits -= bits;
    if (!source->files || bits == 0 || source->waiting_bits > 0)
        return;

    const double time_s = (double)(slot - source->file_slot) / NB_SLOTS_PER_SECOND;
    sim_moments_add(&source->done.time_s, time_s);
    sim_moments_add(&source->done.rate_kbps, (double)file_bits(source) / 1000 / time_s);
    start_reading(source, slot);
}

static void downlink(void *self)
{
    const struct traffic *traffic = self;
    const struct sim_run *run = traffic->run;

    for (uint32_t n = 0; n < run->n_node_bs; n++) {
        const struct nb_downlink_slot *slot = &run->node_bs[n].downlink;

        for (uint32_t i = 0; slot->has_hsdpa && i < slot->hsdpa.n_outcomes; i++) {
            const struct sim_ue *ue = sim_find_ue(run, slot->hsdpa.outcomes[i].context_id);

            if (ue)
                take_outcome(&traffic->sources[ue->index], &slot->hsdpa.outcomes[i], run->slot);
        }
    }
    for (uint32_t i = 0; run->slot + 1 == run->slots && i < run->n_ues; i++)
        judge_end(&traffic->sources[i]);
}

static void summarise(json_t *object, const struct downloads *done)
{
    json_t *group = sim_summary_group(object, "downloads");

    sim_summary_count(group, "files", done->time_s.count);
    sim_summary_number(group, "time_mean_s", sim_moments_mean(&done->time_s));
    sim_summary_number(group, "throughput_kbps", sim_moments_mean(&done->rate_kbps));
}

static void finish(void *self)
{
    const struct traffic *traffic = self;
    struct sim_run *run = traffic->run;
    struct downloads all = {0};
    bool any = false;

    for (uint32_t i = 0; i < run->n_ues; i++) {
        const struct source *source = &traffic->sources[i];

        if (!source->files)
            continue;
        summarise(sim_summary_ue(run, &run->ues[i]), &source->done);
        sim_moments_join(&all.time_s, &source->done.time_s);
        sim_moments_join(&all.rate_kbps, &source->done.rate_kbps);
        any = true;
    }
    if (any)
        summarise(sim_summary(run), &all);
}

const struct sim_module sim_hs_traffic_module = {
    .check_ue = check_ue,
    .start = start,
    .uplink = uplink,
    .context_changed = context_changed,
    .downlink = downlink,
    .finish = finish,
};
