#include "sim/core/timeline.h"

#include "sim/core/describe.h"
#include "sim/core/module.h"
#include "sim/core/options.h"
#include "sim/core/requests.h"
#include "sim/core/scenario.h"
#include "wire/convert.h"

#include <stdlib.h>

struct sim_step {
    uint64_t slot;
    size_t order;
    struct sim_ue *ue; /* to set up; without one, an action is sent */
    size_t action;
};

static int compare_steps(const void *left, const void *right)
{
    const struct sim_step *a = left;
    const struct sim_step *b = right;

    if (a->slot != b->slot)
        return a->slot < b->slot ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

static bool check_action(struct sim_run *run, uint32_t index)
{
    const Nodeb__Action *action = run->scenario->actions[index];
    const char *path = sim_text("actions[%u]", index);

    if (action->request->kind_case == NODEB__REQUEST__KIND__NOT_SET)
        return sim_reject(run, path, "", "it needs a request, such as radio_link_addition");
    if (action->has_node_b && !sim_find_node_b(run, action->node_b))
        return sim_reject(run, path, "node_b", "no cell lies in Node B %u", action->node_b);
    return true;
}

static void add_step(struct sim_timeline *timeline, struct sim_step step)
{
    step.order = timeline->count;
    timeline->steps[timeline->count++] = step;
}

bool sim_timeline_plan(struct sim_run *run, struct sim_timeline *timeline)
{
    const Nodeb__Scenario *scenario = run->scenario;
    const uint64_t frame_slots = NB_SLOTS_PER_FRAME;

    timeline->steps = sim_keep(run->n_ues + scenario->n_actions, sizeof *timeline->steps);
    for (struct sim_ue *ue = run->ues; ue < run->ues + run->n_ues && ue->spec; ue++) {
        const uint64_t slot = run->options->probe ? 0 : ue->spec->start_frame * frame_slots;

        /* Of calls that arrive, a check and a probe try one. */
        if (!ue->spec->model_keys->calls ||
            ((run->options->check_only || run->options->probe) && ue->copy == 0))
            add_step(timeline, (struct sim_step){slot, .ue = ue});
    }
    for (uint32_t i = 0; i < scenario->n_actions; i++) {
        const Nodeb__Action *action = scenario->actions[i];

        if (!check_action(run, i))
            return false;
        add_step(timeline,
                 (struct sim_step){action->frame * frame_slots + action->slot, .action = i});
    }
    qsort(timeline->steps, timeline->count, sizeof *timeline->steps, compare_steps);
    return true;
}

/* If it is `required`, a refusal is the fault of the scenario's group at `group`. */
static bool set_up_links(struct sim_run *run, const struct nb_radio_link_setup *whole,
                         const char *group, bool required)
{
    struct nb_request request = {.kind = NB_REQUEST_RADIO_LINK_SETUP};
    uint32_t places[SIM_MAX_LINKS] = {0};
    const struct sim_origin origin = {group, required, places};
    bool accepted = true;

    for (uint32_t n = 0; n < run->n_node_bs; n++)
        if (sim_split_setup(run, whole, &run->node_bs[n], &request.radio_link_setup, places))
            accepted &= sim_request_for(run, &run->node_bs[n], &request, origin);
    return accepted;
}

bool sim_start_ue(struct sim_run *run, struct sim_ue *ue, bool required)
{
    struct nb_radio_link_setup setup;

    sim_ue_setup(ue, &setup);
    for (const struct sim_started *module = run->modules; module < run->modules + run->n_modules;
         module++)
        if (module->hooks->admit && !module->hooks->admit(module->self, ue, &setup))
            return false;
    return set_up_links(run, &setup, ue->path, required);
}

/* A bit for each Node B that an action goes to. */
static uint64_t addressees(const struct sim_run *run, const Nodeb__Action *action,
                           const struct nb_request *request)
{
    const struct sim_subject subject = sim_request_subject(run, request);

    if (action->has_node_b)
        return sim_node_b_bit(sim_find_node_b(run, action->node_b));
    if (subject.cell)
        return sim_node_b_bit(subject.cell->node_b);
    if (subject.ue && subject.ue->holders)
        return subject.ue->holders;
    return UINT64_MAX;
}

static void act(struct sim_run *run, size_t index)
{
    const Nodeb__Action *action = run->scenario->actions[index];
    struct nb_request request;
    struct nb_refusal refusal;

    /* It passed the same checks when it was read. */
    (void)nbs_to_struct(&nb_request_schema, &action->request->base, &request, &refusal);

    const char *group =
        sim_text("actions[%zu].%s", index, sim_kind_name(&nb_request_schema, &request));
    if (request.kind == NB_REQUEST_RADIO_LINK_SETUP && !action->has_node_b) {
        sim_number_links(&request.radio_link_setup.config);
        set_up_links(run, &request.radio_link_setup, group, false);
        return;
    }

    const uint64_t node_bs = addressees(run, action, &request);
    for (uint32_t n = 0; n < run->n_node_bs; n++)
        if (node_bs >> n & 1)
            sim_request_for(run, &run->node_bs[n], &request, (struct sim_origin){.group = group});
}

bool sim_timeline_advance(struct sim_run *run, struct sim_timeline *timeline, uint64_t slot)
{
    while (!run->exit_status && timeline->done < timeline->count &&
           timeline->steps[timeline->done].slot <= slot) {
        const struct sim_step *step = &timeline->steps[timeline->done++];

        if (step->ue)
            sim_start_ue(run, step->ue, !run->options->probe);
        else
            act(run, step->action);
    }
    return !run->exit_status;
}
