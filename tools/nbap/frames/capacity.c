#include "nbap/frames/capacity.h"

/* Credits lapse after this interval, and are renewed well before. */
#define INTERVAL_FRAMES 10
#define RENEWAL_MS 40
/* One more would mean "unlimited". */
#define MAX_CREDITS_1 2046
#define MAX_CREDITS_2 65534

static void note(struct fp_bearer *bearer, uint32_t priority, uint32_t user_buffer_octets)
{
    if (user_buffer_octets > 0)
        bearer->has_data |= (uint16_t)(1U << priority);
    else
        bearer->has_data &= (uint16_t) ~(1U << priority);
}

void fp_capacity_requested(struct fp_bearer *bearer, const struct fp_control *request)
{
    note(bearer, request->priority, request->user_buffer_octets);
    bearer->has_asked |= (uint16_t)(1U << request->priority);
    nbap_timer_within(bearer->owner->timer, 0);
}

void fp_capacity_used(struct fp_bearer *bearer, const struct fp_data *data)
{
    note(bearer, data->priority, data->user_buffer_octets);
    if (bearer->has_data != 0)
        nbap_timer_within(bearer->owner->timer, RENEWAL_MS);
}

static void allocate(struct fp_bearer *bearer, uint32_t priority, uint32_t share_bits)
{
    const struct fp_layout *layout = bearer->layout;
    const uint32_t length = layout->max_pdu_length[priority];
    const uint32_t most = layout->type_2 ? MAX_CREDITS_2 : MAX_CREDITS_1;
    const uint32_t credits = share_bits / (layout->type_2 ? 8 * length : length);

    if (credits > 0 || bearer->has_asked >> priority & 1)
        fp_bearer_send_control(
            bearer, &(struct fp_control){.type = layout->type_2 ? FP_CAPACITY_ALLOCATION_2
                                                                : FP_CAPACITY_ALLOCATION,
                                         .priority = priority,
                                         .max_pdu_length = length,
                                         .credits = credits < most ? credits : most,
                                         .interval_frames = INTERVAL_FRAMES,
                                         .repetitions = 1});
    if (credits > 0)
        note(bearer, priority, 0);
}

void fp_capacity_allocate(struct fp_owner *owner, uint32_t queue_bits, uint32_t limit_kib)
{
    const uint32_t limit_bits = limit_kib * 1024 * 8;
    const uint32_t room_bits = queue_bits < limit_bits ? limit_bits - queue_bits : 0;
    uint32_t waiting = 0;
    struct fp_bearer *const first = LIST_FIRST(&owner->bearers);

    for (struct fp_bearer *bearer = first; bearer != NULL; bearer = LIST_NEXT(bearer, link))
        waiting += (uint32_t)__builtin_popcount(bearer->has_data | bearer->has_asked);
    if (waiting == 0)
        return;
    for (struct fp_bearer *bearer = first; bearer != NULL; bearer = LIST_NEXT(bearer, link)) {
        for (uint32_t priority = 0; priority < FP_PRIORITIES; priority++)
            if ((bearer->has_data | bearer->has_asked) >> priority & 1)
                allocate(bearer, priority, room_bits / waiting);
        bearer->has_asked = 0;
        if (bearer->has_data != 0)
            nbap_timer_within(owner->timer, RENEWAL_MS);
    }
}
