/*
 * TS 25.214 4.3.4. The UE moves its uplink slowly towards T0 after its first link. When a link
 * leaves the valid range it tells the RNC, which shifts that link's downlink by 256 chips.
 */
#include "sim/core/requests.h"
#include "sim/features/ue_features.h"

#include <math.h>

#define CYCLE_CHIPS ((double)NB_CFN_CYCLE * NB_CHIPS_PER_FRAME)
#define VALID_RANGE_CHIPS 148
/* TS 25.133 7.1: a quarter of a chip in 200 ms. */
#define MOST_CHIPS_PER_FRAME (0.25 / 20)
#define COMMIT_AFTER_FRAMES 8
#define FRAMES_BETWEEN_REPORTS 16

struct timing_ue {
    bool started;
    double uplink_chips; /* less T0, within the CFN cycle */
    uint64_t next_report_frame;
};

static bool used_by(const struct sim_context *context)
{
    return context->ue->spec && context->ue->spec->options_keys->n_path_delays > 0;
}

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    const Nodeb__OptionsScenarioUe *keys = ue->spec->options_keys;

    for (size_t i = 0; i < keys->n_path_delays; i++)
        if (!sim_check_cell(run, ue->path, sim_text("path_delays[%zu].cell", i),
                            keys->path_delays[i]->cell))
            return false;
    return true;
}

/* When the link's frames reach the UE. */
static double arrival_chips(const struct sim_run *run, const struct sim_link *link)
{
    const Nodeb__OptionsScenarioUe *keys = link->context->ue->spec->options_keys;
    double chips = (double)sim_link_offset_chips(link) + link->cell->state.config.t_cell_chips;

    for (size_t i = 0; i < keys->n_path_delays; i++) {
        const Nodeb__PathDelay *delay = keys->path_delays[i];

        if (delay->cell == link->cell->id)
            chips += delay->chips + delay->chips_per_s * (double)run->slot / NB_SLOTS_PER_SECOND;
    }
    return chips;
}

static void adjust(struct sim_run *run, const struct sim_link *link, double lead_chips)
{
    const struct sim_context *context = link->context;
    const uint64_t frame = sim_context_frame(context, run->first_slot + run->slot);
    struct nb_request prepare = {.kind = NB_REQUEST_RECONFIGURATION_PREPARE,
                                 .reconfiguration_prepare = nb_reconfiguration_defaults()};
    const struct nb_request commit = {
        .kind = NB_REQUEST_RECONFIGURATION_COMMIT,
        .reconfiguration_commit = {.context_id = context->ue->id,
                                   .cfn = (frame + COMMIT_AFTER_FRAMES) % NB_CFN_CYCLE},
    };

    sim_event(run, (struct sim_subject){.ue = context->ue, .cell = link->cell}, "timing_report",
              "Rx-Tx time difference %.1f chips", NB_T0_CHIPS + lead_chips);
    prepare.reconfiguration_prepare.context_id = context->ue->id;
    prepare.reconfiguration_prepare.n_links = 1;
    prepare.reconfiguration_prepare.links[0] = (struct nb_link_change){
        .id = link->id,
        .timing_adjustment =
            lead_chips > 0 ? NB_TIMING_ADJUSTMENT_DELAY : NB_TIMING_ADJUSTMENT_ADVANCE,
        .has_timing_adjustment = true,
    };
    if (sim_request(run, context->node_b, &prepare))
        sim_request(run, context->node_b, &commit);
}

static void control(const struct sim_user *user)
{
    static const struct sim_plot differences = {
        .title = "UE Rx-Tx time difference", .unit = "chips", .hold_slots = NB_SLOTS_PER_FRAME};
    struct sim_run *run = user->run;
    struct timing_ue *state = user->state;

    if (run->slot % NB_SLOTS_PER_FRAME != 0)
        return;

    const struct sim_link *link = sim_next_running_link(user->ue, NULL);
    if (link) {
        const double error = remainder(arrival_chips(run, link) - state->uplink_chips, CYCLE_CHIPS);

        state->uplink_chips +=
            state->started ? fmax(-MOST_CHIPS_PER_FRAME, fmin(error, MOST_CHIPS_PER_FRAME)) : error;
    }
    state->started = link != NULL;
    for (; link; link = sim_next_running_link(user->ue, link)) {
        const double lead_chips =
            remainder(state->uplink_chips - arrival_chips(run, link), CYCLE_CHIPS);

        sim_plot_link(run, link, &differences, "", run->slot, NB_T0_CHIPS + lead_chips);
        if (fabs(lead_chips) > VALID_RANGE_CHIPS && sim_frame(run) >= state->next_report_frame) {
            state->next_report_frame = sim_frame(run) + FRAMES_BETWEEN_REPORTS;
            adjust(run, link, lead_chips);
        }
    }
}

const struct sim_ue_feature sim_timing_feature = {
    .used_by = used_by,
    .state_size = sizeof(struct timing_ue),
    .check_ue = check_ue,
    .control = control,
};
