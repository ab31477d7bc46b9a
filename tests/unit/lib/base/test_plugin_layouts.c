/*
 * What a plug-in built against release 1.0 has compiled in, on a 64-bit machine. The figures are
 * from that release's headers, and hold for as long as the interfaces have version 1.
 */
#include "nodeb/grant_scheduler.h"
#include "nodeb/hs_scheduler.h"
#include "tests/support/unit.h"

struct fact {
    const char *name;
    size_t now;
    size_t then;
};

/* clang-format off */
#define SIZE(bytes) {"a size", sizeof(TYPE), bytes}
#define AT(member, offset) {#member, offsetof(TYPE, member), offset}
#define IS(name, value) {#name, name, value}

static const struct fact layouts[] = {
#define TYPE struct nb_hs_offer
    SIZE(28), AT(cell, 0), AT(free_codes, 2), AT(power_mw, 4), AT(hs_scch_power_mw, 8),
    AT(free_hs_scchs, 12),
#undef TYPE
#define TYPE struct nb_hs_candidate
    SIZE(40), AT(context_id, 0), AT(queue_bits, 4), AT(waited_subframes, 8), AT(cqi_bits, 12),
    AT(quality, 16), AT(average_bits, 20), AT(cell, 24), AT(max_bits, 26), AT(free_processes, 28),
    AT(waiting_processes, 30), AT(hs_scch_codes, 32), AT(cqi, 36), AT(max_codes, 37),
    AT(max_modulation, 38), AT(flags, 39),
#undef TYPE
#define TYPE struct nb_hs_block_choice
    SIZE(8), AT(bits, 0), AT(modulation, 2), AT(harq_process, 3), AT(retransmission, 4),
    AT(redundancy_version, 5), AT(reserved, 6),
#undef TYPE
#define TYPE struct nb_hs_choice
    SIZE(36), AT(context_id, 0), AT(cell, 4), AT(hs_scch_code, 6), AT(first_code, 7), AT(codes, 8),
    AT(n_blocks, 9), AT(pci, 10), AT(reserved, 11), AT(hs_scch_power_mw, 12),
    AT(hs_pdsch_power_mw, 16), AT(blocks, 20),
#undef TYPE
#define TYPE struct nb_hs_subframe
    SIZE(72), AT(number, 0), AT(offer, 8), AT(candidates, 16), AT(n_candidates, 24), AT(state, 32),
    AT(node_b, 40), AT(propose, 48), AT(choose, 56), AT(block_bits, 64),
#undef TYPE
#define TYPE struct nb_hs_scheduler
    SIZE(32), AT(version, 0), AT(name, 8), AT(state_bytes, 16), AT(schedule, 24),
#undef TYPE
#define TYPE struct nb_grant_ue
    SIZE(72), AT(context_id, 0), AT(place, 4), AT(role, 8), AT(tti_ms, 12), AT(allowed, 16),
    AT(e_agch, 20), AT(settled, 24), AT(happy, 25), AT(buffer_bytes, 28), AT(granted_ratio, 32),
    AT(used_ratio, 40), AT(min_ratio, 48), AT(max_ratio, 56), AT(dpcch_load, 64),
#undef TYPE
#define TYPE struct nb_grant_cell
    SIZE(64), AT(cell, 0), AT(slot, 8), AT(rtwp_mw, 16), AT(reference_rtwp_mw, 24),
    AT(target_rtwp_mw, 32), AT(target_non_serving_ratio, 40), AT(n_ues, 48), AT(ues, 56),
#undef TYPE
#define TYPE struct nb_grant
    SIZE(8), AT(command, 0), AT(absolute_grant, 4),
#undef TYPE
#define TYPE struct nb_grant_scheduler
    SIZE(32), AT(version, 0), AT(name, 8), AT(state_bytes, 16), AT(schedule, 24),
#undef TYPE
};

static const struct fact constants[] = {
    IS(NB_HS_QPSK, 0), IS(NB_HS_16QAM, 1), IS(NB_HS_64QAM, 2), IS(NB_HS_CANDIDATE_MIMO, 1),
    IS(NB_HS_CANDIDATE_SCCH_LESS, 2), IS(NB_HS_CANDIDATE_SECONDARY, 4),
    IS(NB_HS_CANDIDATE_OCTET_ALIGNED, 8), IS(NB_HS_FAULT_NONE, 0), IS(NB_HS_FAULT_UE, 1),
    IS(NB_HS_FAULT_TOO_SOON, 2), IS(NB_HS_FAULT_GAP, 3), IS(NB_HS_FAULT_NOT_HEARD, 4),
    IS(NB_HS_FAULT_HS_SCCH, 5), IS(NB_HS_FAULT_CODES, 6), IS(NB_HS_FAULT_CAPABILITY, 7),
    IS(NB_HS_FAULT_BLOCK_SIZE, 8), IS(NB_HS_FAULT_HARQ, 9), IS(NB_HS_FAULT_POWER, 10),
    IS(NB_HS_FAULT_SCCH_LESS, 11), IS(NB_HS_FAULT_UNASKED, 12), IS(NB_GRANT_HOLD, 0),
    IS(NB_GRANT_UP, 1), IS(NB_GRANT_DOWN, 2), IS(NB_GRANT_ABSOLUTE, 3), IS(NB_GRANT_SERVING, 0),
    IS(NB_GRANT_SERVING_SET, 1), IS(NB_GRANT_NON_SERVING, 2), IS(NB_HS_SCHEDULER_VERSION, 1),
    IS(NB_GRANT_SCHEDULER_VERSION, 1), IS(NB_HS_NO_SCCH, 0), IS(NB_HS_ANY_VERSION, UINT8_MAX),
    IS(NB_HS_FULL_QUEUE, UINT32_MAX), IS(NB_MAX_GRANT_UES, 80), IS(NB_ABSOLUTE_GRANT_ZERO, 1),
    IS(NB_ABSOLUTE_GRANT_MAX, 31),
};
/* clang-format on */

static void hold(const struct fact *facts, int count)
{
    for (int i = 0; i < count; i++)
        ck_assert_msg(facts[i].now == facts[i].then, "%s was %zu and is %zu", facts[i].name,
                      facts[i].then, facts[i].now);
}

TEST(plug_ins_see_what_release_1_0_showed_them)
{
    if (sizeof(void *) == 8)
        hold(layouts, COUNT(layouts));
    hold(constants, COUNT(constants));
}
