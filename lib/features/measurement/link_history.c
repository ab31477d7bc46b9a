#include "features/measurement/link_history.h"

#include "features/measurement/types.h"

#include <stdlib.h>
#include <string.h>

/* The same source for each instruction set, as the loops have. All give the same results. */
#if defined(__x86_64__) && !defined(__clang__)
#define VECTORS __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define VECTORS
#endif

/*
 * A closed frame's sum is the middle of a float: six bits of its exponent and ten of its fraction.
 * That holds every sum of shares, to 0.002 dB.
 */
typedef uint16_t short_sum;
#define DROPPED_BITS 13

#define CLOSED_AHEAD 4

#define BITS_OF_ONE 0x3f800000
#define FRACTION_BITS 23
#define OCTAVES_PER_CDB 27866 /* in units of the fraction's last bit */
#define SIR_SPAN_CDB 6400

union float_bits {
    float value;
    int32_t bits;
};

/* Each of these is for 64 sets or links. */
struct open_sets {
    float sir[NB_LANES];
    uint8_t slots[NB_LANES];
    /* A target stands for a frame at least, so its slots are added together when it changes. */
    nb_db standing_target[NB_LANES];
    float target[NB_LANES];
    uint8_t target_slots[NB_LANES]; /* those of `slots` that `target` has */
};

struct open_links {
    float power[NB_LANES];
    uint8_t slots[NB_LANES];
};

/* One quantity in one closed frame. */
struct closed {
    short_sum sums[NB_LANES];
    uint8_t slots[NB_LANES];
};

enum row {
    ROW_SIR = 0,
    ROW_TARGET = ROW_SIR + NB_SIR_PERIOD_FRAMES,
    ROW_POWER = ROW_TARGET + NB_SIR_PERIOD_FRAMES,
    ROWS = ROW_POWER + NB_PERIOD_FRAMES,
};

/* The arrays follow it, in the same allocation. */
struct nb_link_history {
    struct open_sets *sets;
    struct open_links *links;
    /* By row, then by block: closing a frame then writes straight through memory. */
    struct closed *past;
    size_t blocks;
};

struct nb_link_history *nb_link_history_create(uint32_t max_links)
{
    const size_t blocks = nb_blocks_for(max_links);
    struct nb_link_history *history =
        calloc(1, sizeof *history + NB_CACHE_LINE +
                      blocks * (sizeof *history->sets + sizeof *history->links +
                                ROWS * sizeof *history->past));

    if (!history)
        return NULL;
    history->sets = nb_line_aligned(history + 1);
    history->links = (void *)(history->sets + blocks);
    history->past = (void *)(history->links + blocks);
    history->blocks = blocks;
    return history;
}

static struct closed *closed_at(const struct nb_link_history *history, size_t row, size_t block)
{
    return &history->past[row * history->blocks + block];
}

/*
 * A level of -64 to 64 dB as a share, within 0.001 dB, or 0. It takes half the time of
 * nb_share_of_level(): the level in octaves is laid over a float, and a cubic mends the fraction.
 */
static inline float share_if(nb_bit counts, int32_t level_cdb)
{
    const int32_t octaves = BITS_OF_ONE + (24 << FRACTION_BITS) + level_cdb * OCTAVES_PER_CDB;
    const int32_t fraction = octaves & ((1 << FRACTION_BITS) - 1);
    const float whole = (union float_bits){.bits = nb_if(counts, octaves - fraction)}.value;
    const float x = (union float_bits){.bits = BITS_OF_ONE | fraction}.value;

    return whole * (0.4493014F + x * (0.4838402F + x * (-0.0122086F + x * 0.0789673F)));
}

/* The target has its compressed mode terms. */
VECTORS static void add_targets(struct open_sets *block)
{
    NB_EACH_LANE(i) {
        block->target[i] += (float)(block->slots[i] - block->target_slots[i]) *
                            share_if(true, nb_db_to_cdb(block->standing_target[i]));
        block->target_slots[i] = block->slots[i];
    }
}

/* Gaps are left out. */
VECTORS static void gather_sets(struct open_sets *restrict block,
                                const struct nb_set_block *restrict sets,
                                const nb_record_word *restrict words)
{
    NB_EACH_LANE(i) {
        const nb_bit received = (NB_RECORD_MEMBER(&words[2 * i], struct nb_set_uplink, flags) &
                                 NB_UPLINK_RECEIVED) != 0;
        const nb_bit counts = received & nb_set_expects(sets, i);
        const int32_t sir_cdb =
            (int16_t)NB_RECORD_MEMBER(&words[2 * i], struct nb_set_uplink, sir_cdb);

        block->sir[i] += share_if(counts, nb_db_clamp(sir_cdb, -SIR_SPAN_CDB, SIR_SPAN_CDB));
        block->slots[i] = (uint8_t)(block->slots[i] + counts);
    }
}

/* The slots of a gap count too. */
VECTORS static void gather_links(struct open_links *restrict block,
                                 const nb_record_word *restrict words)
{
    NB_EACH_LANE(i) {
        const uint32_t flags = NB_RECORD_MEMBER(&words[2 * i], struct nb_link_downlink, flags);

        block->power[i] +=
            share_if((flags & NB_DOWNLINK_TRANSMIT) != 0,
                     (int16_t)NB_RECORD_MEMBER(&words[2 * i], struct nb_link_downlink, power_cdb));
        block->slots[i] = (uint8_t)(block->slots[i] + ((flags & NB_DOWNLINK_ACTIVE) != 0));
    }
}

void nb_link_history_receive(struct nb_link_history *history, const struct nb_node *node,
                             const struct nb_uplink_slot *uplink)
{
    for (uint32_t first = 0; first < node->used_sets.span && first < uplink->n_sets;
         first += NB_LANES) {
        struct open_sets *block = &history->sets[first / NB_LANES];
        const struct nb_set_block *sets = &node->set_blocks[first / NB_LANES];
        struct nb_set_uplink padded[NB_LANES];

        if (memcmp(block->standing_target, sets->held_target, sizeof sets->held_target) != 0) {
            add_targets(block);
            memcpy(block->standing_target, sets->held_target, sizeof sets->held_target);
        }
        gather_sets(block, sets, nb_block_records(uplink, first, padded));
    }
}

void nb_link_history_transmit(struct nb_link_history *history, const struct nb_node *node)
{
    for (uint32_t first = 0; first < node->used_links.span; first += NB_LANES)
        gather_links(&history->links[first / NB_LANES],
                     (const nb_record_word *)&node->link_records[first]);
}

static inline short_sum shorten(float sum)
{
    const int32_t above_one = (union float_bits){.value = sum}.bits - BITS_OF_ONE;

    return (short_sum)((nb_db_max(above_one, 0) + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS);
}

static double widen(short_sum sum)
{
    return sum == 0 ? 0 : (union float_bits){.bits = BITS_OF_ONE + (sum << DROPPED_BITS)}.value;
}

VECTORS static void close_sums(float *restrict sums, uint8_t *restrict slots,
                               struct closed *restrict closed)
{
    nb_prefetch(closed + CLOSED_AHEAD, sizeof *closed);
    NB_EACH_LANE(i) {
        closed->sums[i] = shorten(sums[i]);
        closed->slots[i] = slots[i];
        sums[i] = 0;
        slots[i] = 0;
    }
}

void nb_link_history_close(struct nb_link_history *history, const struct nb_node *node,
                           uint64_t frame)
{
    const size_t of_sets = frame % NB_SIR_PERIOD_FRAMES;
    const size_t of_links = frame % NB_PERIOD_FRAMES;

    for (size_t i = 0; i < nb_blocks_for(node->used_sets.span); i++) {
        struct open_sets *open = &history->sets[i];

        add_targets(open);
        close_sums(open->sir, open->slots, closed_at(history, ROW_SIR + of_sets, i));
        close_sums(open->target, open->target_slots, closed_at(history, ROW_TARGET + of_sets, i));
    }
    for (size_t i = 0; i < nb_blocks_for(node->used_links.span); i++)
        close_sums(history->links[i].power, history->links[i].slots,
                   closed_at(history, ROW_POWER + of_links, i));
}

static void forget(struct nb_link_history *history, enum row first, enum row end, uint32_t index)
{
    for (size_t row = first; row < end; row++) {
        struct closed *closed = closed_at(history, row, index / NB_LANES);

        closed->sums[index % NB_LANES] = closed->slots[index % NB_LANES] = 0;
    }
}

void nb_link_history_forget_set(struct nb_link_history *history, uint32_t set_index)
{
    struct open_sets *open = &history->sets[set_index / NB_LANES];
    const uint32_t lane = set_index % NB_LANES;

    open->sir[lane] = open->target[lane] = 0;
    open->slots[lane] = open->target_slots[lane] = 0;
    forget(history, ROW_SIR, ROW_POWER, set_index);
}

void nb_link_history_forget_link(struct nb_link_history *history, uint32_t link_index)
{
    struct open_links *open = &history->links[link_index / NB_LANES];

    open->power[link_index % NB_LANES] = 0;
    open->slots[link_index % NB_LANES] = 0;
    forget(history, ROW_POWER, ROWS, link_index);
}

static double mean_db(const struct nb_link_history *history, enum row first, enum row end,
                      uint32_t index, const float *open_sums, const uint8_t *open_slots)
{
    const uint32_t lane = index % NB_LANES;
    double sum = 0;
    uint32_t slots = 0;

    for (size_t row = first; row < end; row++) {
        sum += widen(closed_at(history, row, index / NB_LANES)->sums[lane]);
        slots += closed_at(history, row, index / NB_LANES)->slots[lane];
    }
    return slots > 0 ? nb_mean_db(sum, slots) : nb_mean_db(open_sums[lane], open_slots[lane]);
}

struct nb_link_means nb_link_history_sir(const struct nb_link_history *history, uint32_t set_index)
{
    const struct open_sets *open = &history->sets[set_index / NB_LANES];
    const double target_db =
        mean_db(history, ROW_TARGET, ROW_POWER, set_index, open->target, open->target_slots);

    return (struct nb_link_means){
        mean_db(history, ROW_SIR, ROW_TARGET, set_index, open->sir, open->slots),
        isnan(target_db) ? nb_db_to_double(open->standing_target[set_index % NB_LANES])
                         : target_db};
}

struct nb_link_means nb_link_history_power(const struct nb_link_history *history,
                                           uint32_t link_index)
{
    const struct open_links *open = &history->links[link_index / NB_LANES];

    return (struct nb_link_means){
        mean_db(history, ROW_POWER, ROWS, link_index, open->power, open->slots), NAN};
}
