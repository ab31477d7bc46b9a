#include "nbap/frames/timing.h"

#define CHIPS_PER_TICK 480
#define TICKS_PER_FRAME (NB_CHIPS_PER_FRAME / CHIPS_PER_TICK)
#define US_PER_TICK (1000 / FP_TICKS_PER_MS)
/* Data frames ask the daemon for the time no more often than this. */
#define PAUSE_MS 1

/* Frame numbers repeat, so the frame is the nearest with that CFN. */
static int32_t time_of_arrival(const struct fp_bearer *bearer, uint32_t cfn, int64_t now_chips)
{
    const bool pages = bearer->layout->kind == NB_BEARER_KIND_PCH ||
                       bearer->layout->kind == NB_BEARER_KIND_HS_PAGING;
    const int64_t cycle = (int64_t)TICKS_PER_FRAME * (pages ? NB_SFN_CYCLE : NB_CFN_CYCLE);
    const uint32_t lead_ms = bearer->bearers->options->config->lead_ms;
    const int64_t frame_start = (int64_t)cfn * TICKS_PER_FRAME;
    const int64_t window_end =
        frame_start - (int64_t)(lead_ms + bearer->layout->window.toawe_ms) * FP_TICKS_PER_MS;
    const int64_t now = (now_chips - bearer->offset_chips) / CHIPS_PER_TICK;
    const int64_t ahead = ((window_end - now) % cycle + cycle) % cycle;

    return (int32_t)(ahead < cycle / 2 ? ahead : ahead - cycle);
}

static void answer(struct fp_bearer *bearer, const struct fp_arrival *arrival, int64_t now_chips)
{
    struct fp_control control = {.type = arrival->answer};

    if (arrival->answer == FP_UL_NODE_SYNC) {
        /* T3 - T2 is the time that the frame was held, which the RNC takes off its round trip. */
        const int64_t bfn_ticks = now_chips / CHIPS_PER_TICK;
        const int64_t held_ticks = (nbap_now_us() - arrival->time_us) / US_PER_TICK;
        const int64_t cycle = (int64_t)TICKS_PER_FRAME * NB_SFN_CYCLE;

        control.t1_ticks = arrival->value;
        control.t2_ticks = (uint32_t)(bfn_ticks % cycle);
        control.t3_ticks = (uint32_t)((bfn_ticks + held_ticks) % cycle);
    } else {
        const int32_t toa = time_of_arrival(bearer, arrival->value, now_chips);

        if (arrival->answer == FP_TIMING_ADJUSTMENT && toa >= 0 &&
            (uint32_t)toa <= bearer->layout->window.toaws_ms * FP_TICKS_PER_MS)
            return;
        control.cfn = arrival->value;
        control.toa_ticks = (uint32_t)toa;
    }
    fp_bearer_send_control(bearer, &control);
}

/* The daemon has read its clock after the first `n_arrived` frames. */
static void on_status(void *user, uint64_t n_arrived, struct nbap_reply reply)
{
    struct fp_timing *timing = user;
    const bool told = reply.status != NULL;

    for (; timing->n_answered < n_arrived; timing->n_answered++) {
        const struct fp_arrival *arrival = &timing->arrivals[timing->n_answered % FP_MAX_ARRIVALS];
        struct fp_bearer *bearer = timing->bearers->by_port[arrival->port];

        if (told && bearer != NULL && bearer->layout != NULL)
            answer(bearer, arrival,
                   (int64_t)reply.status->node->clock->time_slots * NB_CHIPS_PER_SLOT);
        else if (!told && arrival->answer != FP_TIMING_ADJUSTMENT)
            timing->bearers->counts[FP_NO_DAEMON]++;
    }
}

static void on_timer(evutil_socket_t fd, short what, void *user)
{
    struct fp_timing *timing = user;

    (void)fd;
    (void)what;
    timing->asked_us = nbap_now_us();
    if (!nbap_upstream_ask(timing->upstream, NULL, on_status, timing, timing->n_arrived))
        on_status(timing, timing->n_arrived, (struct nbap_reply){0});
}

bool fp_timing_answer(struct fp_timing *timing, const struct fp_bearer *bearer,
                      enum fp_control_type answer, uint32_t value)
{
    const int64_t now_us = nbap_now_us();
    const bool may_wait =
        answer == FP_TIMING_ADJUSTMENT && now_us - timing->asked_us < INT64_C(1000) * PAUSE_MS;

    if (timing->n_arrived - timing->n_answered == FP_MAX_ARRIVALS)
        return false;
    timing->arrivals[timing->n_arrived++ % FP_MAX_ARRIVALS] =
        (struct fp_arrival){bearer->envelope.port, answer, value, now_us};
    nbap_timer_within(timing->timer, may_wait ? PAUSE_MS : 0);
    return true;
}

bool fp_timing_start(struct fp_timing *timing)
{
    timing->timer = evtimer_new(timing->bearers->base, on_timer, timing);
    return timing->timer != NULL;
}
