#include "sim/features/hsdpa/hs_dpcch_gain.h"

#include <math.h>

/* TS 25.213 Table 1A. One step above its top stays there. */
static double translate(uint32_t signalled)
{
    static const uint8_t fifteenths[] = {5, 6, 8, 9, 12, 15, 19, 24, 30, 38, 48};
    const uint32_t top = sizeof fifteenths - 1;

    return fifteenths[signalled < top ? signalled : top] / 15.0;
}

double sim_hs_dpcch_ack_amplitude(struct sim_hs_dpcch_offsets offsets,
                                  struct sim_harq_ack_content content, bool secondary_cell_active)
{
    uint32_t signalled = offsets.ack > offsets.nack ? offsets.ack : offsets.nack;

    if (content.any_ack != content.any_nack)
        signalled = content.any_ack ? offsets.ack : offsets.nack;
    return translate(signalled + (content.dual_block && !secondary_cell_active));
}

double sim_hs_dpcch_cqi_amplitude(struct sim_hs_dpcch_offsets offsets, bool type_a,
                                  bool secondary_cell_active)
{
    return translate(offsets.cqi + (type_a || secondary_cell_active));
}

double sim_hs_dpcch_gain(double amplitude, uint32_t pilot_bits, uint32_t normal_pilot_bits)
{
    return amplitude * sqrt((double)pilot_bits / normal_pilot_bits);
}
