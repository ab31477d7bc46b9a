#include "node/slot/loops.h"

#include "dch/diversity/mode1.h"
#include "dch/power/balancing.h"
#include "dch/power/downlink.h"
#include "dch/power/uplink.h"
#include "node/slot/delayed.h"
#include "node/slot/limited.h"

#define ROWS_AHEAD 4

#define UPLINK(type, member) (type) NB_RECORD_MEMBER(record, struct nb_set_uplink, member)

/* What holds for the slot before the present one, by the plan of its frame. */
NB_KERNEL void note_block(struct nb_set_block *restrict sets, uint8_t before_now)
{
    NB_EACH_LANE(i) {
        const nb_slots slot = nb_slot_alone(nb_slot_back(before_now, sets->phase[i]));

        sets->held_target[i] = sets->target[i];
        sets->held[i] = (uint8_t)(nb_slots_meet(sets->listening[i], slot) * NB_HELD_LISTENING |
                                  nb_slots_meet(sets->sending[i], slot) * NB_HELD_SENDING |
                                  nb_slots_meet(sets->recovery[i], slot) * NB_HELD_RECOVERY |
                                  nb_slots_meet(sets->command_ends[i], slot) * NB_HELD_COMMAND_END |
                                  sets->frame_slots[i] * NB_HELD_FRAME_SLOT);
    }
}

NB_KERNEL nb_bit held(const struct nb_set_block *set, size_t i, uint8_t what)
{
    return (uint8_t)(set->held[i] & what) != 0;
}

NB_KERNEL nb_outcome receive(struct nb_set_block *set, size_t i, const nb_record_word *record,
                             uint8_t now)
{
    const uint8_t slot = nb_slot_back(now, set->phase[i]);
    const int16_t sir_cdb = UPLINK(int16_t, sir_cdb);
    const nb_bit expected = nb_set_expects(set, i);
    const nb_bit received = expected & ((UPLINK(int8_t, flags) & NB_UPLINK_RECEIVED) != 0);
    const int8_t fbi = (int8_t)nb_if(received, UPLINK(int8_t, fbi[0]));
    const nb_bit command_ends = held(set, i, NB_HELD_COMMAND_END);
    const int16_t soft_sum =
        (int16_t)nb_if(set->held[i], set->tpc_soft_sum[i] + nb_if(received, UPLINK(int8_t, tpc)));
    const nb_half_db step = nb_dl_step(set->step[i], held(set, i, NB_HELD_RECOVERY));
    const nb_bit tpc = nb_ul_tpc_command(received, nb_db_from_cdb(sir_cdb), set->held_target[i]);
    const nb_outcome outcome =
        (nb_outcome)(slot | received * NB_OUTCOME_RECEIVED | tpc * NB_OUTCOME_TPC |
                     (fbi < 0) * NB_OUTCOME_FBI_0 | (fbi > 0) * NB_OUTCOME_FBI_1 |
                     command_ends * NB_OUTCOME_ADJUSTS);

    set->held_sir_cdb[i] = sir_cdb;
    set->quality_cdb[i] += (int16_t)nb_if(expected, nb_slot_quality_cdb(received, sir_cdb));
    set->quality_slots[i] = (uint8_t)(set->quality_slots[i] + expected);
    set->tpc_soft_sum[i] = (int16_t)nb_if(1 - command_ends, soft_sum);
    return nb_outcome_with_p_tpc(outcome,
                                 (nb_half_db)nb_if(command_ends, nb_dl_p_tpc(soft_sum, step)));
}

NB_KERNEL void receive_block(struct nb_set_block *restrict sets,
                             const nb_record_word *restrict records, nb_outcome *restrict outcomes,
                             uint8_t now)
{
    NB_EACH_LANE(i)
        outcomes[i] = receive(sets, i, &records[2 * i], now);
}

/* What the passes over a block of links hand on. The first has narrow lanes, so more at once. */
struct link_slots {
    _Alignas(NB_CACHE_LINE) nb_outcome outcomes[NB_LANES];
    nb_half_db p_tpc[NB_LANES];
    uint8_t adjusts[NB_LANES];
    uint8_t moving[NB_LANES];
    uint32_t signals[NB_LANES]; /* the record's second word */
    float shares[NB_LANES];
};

NB_KERNEL uint8_t weigh_antennas(struct nb_link_block *link, size_t i, nb_outcome outcome,
                                 uint8_t delay)
{
    const uint8_t ul_slot = nb_slot_back(nb_outcome_slot(outcome), delay % NB_SLOTS_PER_FRAME);
    const nb_bit counts = nb_mode1_feedback_counts(link->mode1_age[i], delay);
    const nb_mode1 commands = nb_mode1_feedback(link->mode1_commands[i], ul_slot,
                                                (int8_t)nb_if(counts, nb_outcome_fbi(outcome)));

    link->mode1_commands[i] = commands;
    link->mode1_age[i] = nb_mode1_age(link->mode1_age[i], nb_outcome_in(outcome, link->sending[i]));
    return (uint8_t)nb_if(link->mode1_timing[i], nb_mode1_weights(commands, link->mode1_timing[i]));
}

NB_KERNEL uint8_t flags_of(const struct nb_link_block *link, size_t i, nb_outcome outcome)
{
    const int32_t of_a_slot_sent = NB_DOWNLINK_TRANSMIT | NB_DOWNLINK_TPC | NB_DOWNLINK_DPDCH;
    const nb_bit tpc = nb_outcome_in(outcome, link->tpc_pattern[i]) |
                       ((link->state[i] != NB_SYNC_STATE_INITIAL) & nb_outcome_tpc(outcome));
    const int32_t flags = link->flags[i] | NB_DOWNLINK_TRANSMIT | tpc * NB_DOWNLINK_TPC |
                          nb_outcome_in(outcome, link->ul_gap[i]) * NB_DOWNLINK_UL_GAP;

    return (uint8_t)(flags & ~nb_if(1 - nb_outcome_in(outcome, link->sending[i]), of_a_slot_sent));
}

/* All but the power. The members of a record go two by two, which keeps the lanes narrow. */
NB_KERNEL void signal_block(struct nb_link_block *restrict links, struct link_slots *restrict now,
                            uint8_t delay)
{
    NB_EACH_LANE(i) {
        const nb_outcome outcome = now->outcomes[i];
        const nb_bit follows = nb_outcome_in(outcome, links->adjusted[i]) & (links->wait[i] == 0);
        const uint16_t flags_and_weights =
            (uint16_t)(flags_of(links, i, outcome) | weigh_antennas(links, i, outcome, delay) << 8);
        const uint16_t slot_and_state = (uint16_t)(nb_outcome_slot(outcome) | links->state[i] << 8);

        now->p_tpc[i] = (nb_half_db)nb_if(follows, nb_outcome_p_tpc(outcome));
        now->adjusts[i] = (uint8_t)(follows & nb_outcome_has(outcome, NB_OUTCOME_ADJUSTS));
        now->moving[i] = (uint8_t)nb_outcome_in(outcome, links->moving[i]);
        now->signals[i] = flags_and_weights | (uint32_t)slot_and_state << 16;
    }
}

/* In a gap the power rests, and P_SIR waits for the next slot sent. */
NB_KERNEL nb_db adjust_power(struct nb_link_block *link, const struct link_slots *now, size_t i,
                             nb_bit sending)
{
    const struct nb_balancer balancer = {link->balancing_left[i], link->balancing_rate[i]};
    const nb_db p_tpc = now->p_tpc[i] * NB_HALF_DB;
    const nb_db p_sir = nb_if(sending, link->p_sir[i]);
    const nb_db p_bal = nb_if(now->moving[i], nb_balancer_p_bal(balancer));
    const nb_db last = link->power[i];
    const nb_db next = nb_dl_power_k(last, p_tpc, p_sir, p_bal, link->min[i], link->max[i]);

    link->balancing_left[i] -= p_bal;
    link->p_sir[i] -= p_sir;
    link->p_sir_sent[i] = p_sir;
    link->previous[i] = last;
    link->power[i] = last + nb_if(sending, next - last);
    return link->power[i];
}

/* Writes each struct nb_link_downlink as its two words. */
NB_KERNEL void power_block(struct nb_link_block *restrict links, struct link_slots *restrict now,
                           nb_record_word *restrict records)
{
    NB_EACH_LANE(i) {
        const nb_bit sending = now->signals[i] & NB_DOWNLINK_TRANSMIT;
        const int32_t power_cdb = nb_db_to_cdb(adjust_power(links, now, i, sending));

        records[2 * i] = (uint16_t)power_cdb | (uint32_t)links->sir_target_cdb[i] << 16;
        records[2 * i + 1] = now->signals[i];
        now->shares[i] = nb_weighted_share(power_cdb, links->weight[i]) * (float)sending;
    }
}

NB_KERNEL void recall_all(struct nb_node *node)
{
    const uint64_t before_now = node->clock.time_slots - 1;
    const uint32_t blocks = nb_blocks_for(node->used_sets.span);
    bool known = true;
    struct nb_history_row *rows =
        node->history.rows ? nb_history_turn(&node->history, before_now, &known) : NULL;

    for (uint32_t block = 0; block < blocks; block++) {
        /* A long history does not fit the cache. */
        if (rows && block + ROWS_AHEAD < blocks)
            nb_prefetch(&rows[block + ROWS_AHEAD], sizeof *rows);
        note_block(&node->set_blocks[block], (uint8_t)(before_now % NB_SLOTS_PER_FRAME));
        if (rows)
            nb_exchange_block(&node->set_blocks[block], &node->delay_blocks[block], &rows[block],
                              known);
    }
    for (uint32_t block = 0; block < nb_blocks_for(node->used_links.span); block++) {
        uint8_t *wait = node->link_blocks[block].wait;

        NB_EACH_LANE(i)
            wait[i] = (uint8_t)(wait[i] - (wait[i] > 0));
    }
}

NB_KERNEL void receive_all(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const uint8_t now = (uint8_t)(node->clock.time_slots % NB_SLOTS_PER_FRAME);

    for (uint32_t first = 0; first < node->used_sets.span; first += NB_LANES) {
        struct nb_set_uplink padded[NB_LANES];

        receive_block(&node->set_blocks[first / NB_LANES], nb_block_records(uplink, first, padded),
                      &node->outcomes[first], now);
    }
}

NB_KERNEL void compensate_all(struct nb_node *node)
{
    for (size_t block = 0; block < nb_blocks_for(node->used_sets.span); block++)
        nb_compensate_block(&node->set_blocks[block], &node->delay_blocks[block],
                            &node->outcomes[block * NB_LANES], node->uplink_delay_slots);
}

NB_KERNEL void transmit_all(struct nb_node *node)
{
    for (uint32_t block = 0; block < nb_blocks_for(node->used_links.span); block++) {
        struct nb_link_block *links = &node->link_blocks[block];
        const nb_outcome *outcomes = node->outcomes;
        struct nb_cell_power *cells = node->cell_power;
        struct link_slots now;

        /* Volatile, as gcc would build vectors lane by lane, which is slower. */
#pragma GCC unroll 8
        for (size_t i = 0; i < NB_LANES; i++)
            ((volatile nb_outcome *)now.outcomes)[i] = outcomes[links->set_index[i]];
        signal_block(links, &now, (uint8_t)node->uplink_delay_slots);
        nb_limited_block(node, block, now.adjusts, now.p_tpc);
        power_block(links, &now, (nb_record_word *)&node->link_records[(size_t)block * NB_LANES]);
#pragma GCC unroll 8
        for (size_t i = 0; i < NB_LANES; i++)
            cells[links->cell_index[i]].share += (int64_t)now.shares[i];
    }
}

/* The same source, compiled for each instruction set. */
#define VERSION(name, ...)                                                                         \
    __attribute__((__VA_ARGS__)) static void recall_##name(struct nb_node *node)                   \
    {                                                                                              \
        recall_all(node);                                                                          \
    }                                                                                              \
    __attribute__((__VA_ARGS__)) static void receive_##name(struct nb_node *node,                  \
                                                            const struct nb_uplink_slot *uplink)   \
    {                                                                                              \
        receive_all(node, uplink);                                                                 \
    }                                                                                              \
    __attribute__((__VA_ARGS__)) static void compensate_##name(struct nb_node *node)               \
    {                                                                                              \
        compensate_all(node);                                                                      \
    }                                                                                              \
    __attribute__((__VA_ARGS__)) static void transmit_##name(struct nb_node *node)                 \
    {                                                                                              \
        transmit_all(node);                                                                        \
    }

VERSION(plain, hot)
#ifdef __x86_64__
VERSION(avx2, hot, target("avx2"))
VERSION(avx512, hot, target("avx512f,avx512bw,avx512vl"))
#endif

uint32_t nb_loops_versions(struct nb_loops versions[NB_LOOPS_VERSIONS])
{
    uint32_t count = 0;

    versions[count++] =
        (struct nb_loops){recall_plain, receive_plain, compensate_plain, transmit_plain};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        versions[count++] =
            (struct nb_loops){recall_avx2, receive_avx2, compensate_avx2, transmit_avx2};
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        versions[count++] =
            (struct nb_loops){recall_avx512, receive_avx512, compensate_avx512, transmit_avx512};
#endif
    return count;
}
