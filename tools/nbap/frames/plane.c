#include "nbap/frames/plane.h"

#include "nbap/frames/capacity.h"
#include "nbap/log.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define TICK_S 1
/* While frames go wrong, the counts are logged this often. */
#define LOG_TICKS 10

static void on_outcome(void *user, uint64_t context_id, struct nbap_reply reply)
{
    struct fp_plane *plane = user;

    if (reply.response == NULL) {
        plane->bearers.counts[FP_NO_DAEMON]++;
    } else if (reply.response->kind == NB_RESPONSE_REFUSAL) {
        plane->bearers.counts[FP_REFUSED]++;
        nbap_log("a frame for context %" PRIu64 " was refused: %s: %s", context_id,
                 reply.response->refusal.field, reply.response->refusal.reason);
    }
}

static void tell(struct fp_plane *plane, uint32_t context_id, const struct nb_request *request)
{
    if (!nbap_upstream_ask(plane->owners.upstream, request, on_outcome, plane, context_id))
        plane->bearers.counts[FP_NO_DAEMON]++;
}

/* TS 25.427 5.4: on any of a UE's bearers, it holds for all of its links. */
static void set_sir_target(struct fp_plane *plane, uint32_t context_id,
                           const struct fp_control *control)
{
    const struct nb_outer_loop_update update = {
        .context_id = context_id,
        .ul_sir_target_db = FP_LOWEST_SIR_TARGET + (nb_db)control->sir_target * FP_SIR_TARGET_STEP};

    tell(plane, context_id,
         &(struct nb_request){.kind = NB_REQUEST_OUTER_LOOP_UPDATE, .outer_loop_update = update});
}

/* TS 25.427 5.8. One with neither parameter must not take the place of an update that waits. */
static void update_parameters(struct fp_plane *plane, uint32_t context_id,
                              const struct fp_control *control)
{
    const struct nb_radio_parameter_update update = {
        .context_id = context_id,
        .cfn = control->cfn,
        .has_cfn = control->flags & FP_HAS_CFN,
        .po2_db = (nb_db)control->tpc_po * FP_TPC_PO_STEP,
        .has_po2_db = control->flags & FP_HAS_TPC_PO,
        .dpc_mode = control->dpc_mode,
        .has_dpc_mode = control->flags & FP_HAS_DPC_MODE};

    if (update.has_po2_db || update.has_dpc_mode)
        tell(plane, context_id,
             &(struct nb_request){.kind = NB_REQUEST_RADIO_PARAMETER_UPDATE,
                                  .radio_parameter_update = update});
}

static void add_to_queue(struct fp_plane *plane, uint32_t context_id, uint32_t bits)
{
    const struct nb_hsdpa_request hsdpa = {
        .kind = NB_HSDPA_REQUEST_QUEUE,
        .queue = {.context_id = context_id, .add_bits = bits, .has_add_bits = true}};

    tell(plane, context_id, &(struct nb_request){.kind = NB_REQUEST_HSDPA, .hsdpa = hsdpa});
}

static enum fp_fate take_control(struct fp_plane *plane, struct fp_bearer *bearer,
                                 const struct fp_control *control)
{
    bool taken = true;

    if (control->type == FP_OUTER_LOOP)
        set_sir_target(plane, bearer->owner->id, control);
    else if (control->type == FP_PARAMETER_UPDATE)
        update_parameters(plane, bearer->owner->id, control);
    else if (control->type == FP_CAPACITY_REQUEST)
        fp_capacity_requested(bearer, control);
    else if (control->type == FP_DL_SYNC)
        taken = fp_timing_answer(&plane->timing, bearer, FP_UL_SYNC, control->cfn);
    else
        taken = fp_timing_answer(&plane->timing, bearer, FP_UL_NODE_SYNC, control->t1_ticks);
    plane->bearers.counts[FP_NO_DAEMON] += !taken;
    return FP_CONTROL_TAKEN;
}

static enum fp_fate take_data(struct fp_plane *plane, struct fp_bearer *bearer,
                              struct fp_frame frame, const struct fp_data *data)
{
    const enum fp_fate fate = fp_stack_pass(&plane->stack, bearer, frame);
    const enum nb_bearer_kind kind = bearer->layout->kind;

    /* The queue must not hold what a stack has missed. With none, it loads the scheduler. */
    if (kind == NB_BEARER_KIND_HS_DSCH && fate != FP_STACK_FULL && data->pdu_bits > 0)
        add_to_queue(plane, bearer->owner->id, data->pdu_bits);
    if (fp_has_flow_control(kind))
        fp_capacity_used(bearer, data);
    else if (kind != NB_BEARER_KIND_HS_PAGING) /* whose CFN is not read */
        fp_timing_answer(&plane->timing, bearer, FP_TIMING_ADJUSTMENT, data->cfn);
    return fate;
}

static void on_frame(void *user, struct fp_bearer *bearer, struct fp_frame frame,
                     const union nbap_host *from)
{
    struct fp_plane *plane = user;
    const bool is_control = fp_is_control(frame);
    struct fp_control control;
    struct fp_data data;
    enum fp_fate fate = is_control
                            ? fp_control_read(frame, bearer->layout->kind, FP_DOWNLINK, &control)
                            : fp_bearer_check(bearer, frame, FP_DOWNLINK, &data);

    if (fate == FP_GOOD) {
        fp_bearer_heard(bearer, from);
        fate = is_control ? take_control(plane, bearer, &control)
                          : take_data(plane, bearer, frame, &data);
    }
    plane->bearers.counts[fate]++;
}

void fp_plane_log_counts(const struct fp_plane *plane)
{
    static const char *const names[FP_FATES] = {
        [FP_CONTROL_TAKEN] = "control_taken",   [FP_CONTROL_SENT] = "control_sent",
        [FP_DOWNLINK_PASSED] = "downlink",      [FP_UPLINK_PASSED] = "uplink",
        [FP_FROM_STRANGER] = "stranger",        [FP_TOO_SHORT] = "too_short",
        [FP_HEADER_CRC] = "header_crc",         [FP_PAYLOAD_CRC] = "payload_crc",
        [FP_UNKNOWN_FORMAT] = "unknown_format", [FP_UNEXPECTED] = "unexpected",
        [FP_NO_BEARER] = "no_bearer",           [FP_NO_STACK] = "no_stack",
        [FP_STACK_FULL] = "stack_full",         [FP_NO_RNC] = "no_rnc",
        [FP_NO_DAEMON] = "no_daemon",           [FP_REFUSED] = "refused",
    };
    char line[FP_FATES * 40];
    int length = 0;

    for (int fate = FP_GOOD + 1; fate < FP_FATES; fate++)
        length += snprintf(line + length, sizeof line - (size_t)length, " %s=%" PRIu64, names[fate],
                           plane->bearers.counts[fate]);
    /* It may have been asked for, so the limit on the log does not hold. */
    fprintf(stderr, "frames:%s\n", line);
}

static void on_tick(evutil_socket_t fd, short what, void *user)
{
    struct fp_plane *plane = user;
    uint64_t faults = 0;

    (void)fd;
    (void)what;
    fp_stack_listen(&plane->stack);
    for (int fate = FP_FROM_STRANGER; fate < FP_FATES; fate++)
        faults += plane->bearers.counts[fate];
    if (plane->quiet_ticks > 0) {
        plane->quiet_ticks--;
    } else if (faults != plane->logged_faults) {
        fp_plane_log_counts(plane);
        plane->logged_faults = faults;
        plane->quiet_ticks = LOG_TICKS - 1;
    }
}

struct fp_plane *fp_plane_open(struct event_base *base, const struct fp_options *options,
                               struct nbap_upstream *upstream, struct nbap_recorder *recorder)
{
    struct fp_plane *plane = calloc(1, sizeof *plane);

    if (plane == NULL)
        return NULL;
    plane->owners.upstream = plane->timing.upstream = upstream;
    plane->owners.bearers = plane->timing.bearers = plane->stack.bearers = &plane->bearers;
    plane->bearers.user = plane;
    plane->bearers.on_frame = on_frame;
    plane->bearers.base = base;
    plane->bearers.recorder = recorder;
    plane->bearers.options = options;
    plane->tick = event_new(base, -1, EV_PERSIST, on_tick, plane);
    if (plane->tick == NULL || event_add(plane->tick, &(struct timeval){.tv_sec = TICK_S}) != 0 ||
        !fp_owners_start(&plane->owners) || !fp_timing_start(&plane->timing)) {
        fp_plane_close(plane);
        return NULL;
    }
    fp_stack_listen(&plane->stack);
    return plane;
}

void fp_plane_close(struct fp_plane *plane)
{
    if (plane == NULL)
        return;
    nbap_event_free(plane->tick);
    fp_stack_close(&plane->stack);
    nbap_event_free(plane->timing.timer);
    fp_owners_stop(&plane->owners);
    fp_bearers_close_unowned(&plane->bearers);
    free(plane);
}
