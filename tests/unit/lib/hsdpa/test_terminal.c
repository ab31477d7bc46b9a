/* The HS-DPCCH's timing and contents, against the clauses' own formulas in chips. */
#include "features/hsdpa/air/discontinuous.h"
#include "tests/support/unit.h"

#include <math.h>

/* A subframe that starts a frame with SFN 0. */
#define BASE 20480

static struct nb_features with_hs_dsch(void)
{
    return (struct nb_features){.hs_dsch = nb_hs_dsch_config_defaults(),
                                .has_hs_dsch = true,
                                .dtx_drx = nb_dtx_drx_config_defaults()};
}

static struct nb_hs_terminal terminal_of(const struct nb_features *features, int32_t offset_chips)
{
    struct nb_hs_terminal terminal = {0};

    nb_hs_terminal_configure(&terminal, features, -offset_chips, features->has_dtx_drx, BASE);
    return terminal;
}

/* 6A.1.2.2 b, with m from TS 25.211 7.7. */
static int64_t count_by_dpch(int64_t subframe, int64_t offset_chips)
{
    const int64_t since = 7680 * subframe + 5120 - offset_chips;
    const int64_t m = since % 38400 / 256 + 101;

    return 5 * (since / 38400 % 256) + (int64_t)ceil((double)m * 256 / 7680);
}

/* 6A.1.2.2 c. The HS-SCCH subframe that starts 1280 chips before this HS-DPCCH one numbers it. */
static int64_t count_by_drx(int64_t subframe, int64_t offset_chips, int64_t dtx_offset)
{
    const int64_t since = 7680 * subframe + 32000 - 1280 - offset_chips - (1024 - 3840);

    return 5 * (since / 38400 % 256) + since % 38400 / 7680 - dtx_offset;
}

TEST_EACH(reports_come_when_the_formulas_say, 66)
{
    static const uint32_t cycles_ms[] = {2, 4, 8, 10, 16, 20, 32, 40, 64, 80, 160};
    uint64_t seed = (uint64_t)_i + 1;
    struct nb_features features = with_hs_dsch();
    /* Each of the 30 places in a subframe comes with DTX and without. */
    const int32_t offset_chips = 7680 * (int32_t)random_below(&seed, 5 * 256) + 256 * (_i / 2 % 30);
    const int64_t k = cycles_ms[_i % COUNT(cycles_ms)] / 2;
    int wrong = 0;

    features.hs_dsch.category = 16;
    features.hs_dsch.cqi_cycle_ms = 2 * (uint32_t)k;
    features.hs_dsch.cqi_repetitions = k > 1 ? 2 : 1;
    features.hs_dsch.has_mimo = true;
    features.hs_dsch.mimo = (struct nb_hs_mimo_config){.n_cqi_type_a = 2, .m_cqi = 7};
    features.has_dtx_drx = _i % 2;
    features.dtx_drx.offset_subframes = random_below(&seed, 160);

    const struct nb_hs_terminal terminal = terminal_of(&features, offset_chips);
    for (int64_t n = BASE; n < BASE + 1400; n++) {
        const int64_t count = features.has_dtx_drx
                                  ? count_by_drx(n, offset_chips, features.dtx_drx.offset_subframes)
                                  : count_by_dpch(n, offset_chips);
        const int64_t report = (int64_t)floor((double)count / (double)k);
        const struct nb_cqi_turn turn = nb_hs_terminal_cqi_turn(&terminal, (uint64_t)n);
        const struct nb_cqi_turn next = nb_hs_terminal_cqi_turn(&terminal, (uint64_t)n + 1);

        wrong += turn.due != (count - report * k < features.hs_dsch.cqi_repetitions);
        if (count == report * k)
            wrong +=
                turn.type_a != ((report % 7 + 7) % 7 < 2) || (k > 1 && next.type_a != turn.type_a);
    }
    ck_assert_int_eq(wrong, 0);
}

static bool overlap(int64_t start, int64_t chips, int64_t gap_start, int64_t gap_chips)
{
    return start < gap_start + gap_chips && gap_start < start + chips;
}

TEST_EACH(gaps_spoil_what_they_touch, 30)
{
    const int32_t offset_chips = 256 * _i;
    /* Seven slots from slot 19 of the window, in both directions. */
    const struct nb_hs_timing timing = {0x7f << 19, 0x7f << 19, 3 * BASE, -offset_chips};
    const int64_t gap = (3 * BASE + 19) * INT64_C(2560) + offset_chips;

    for (uint64_t n = BASE - 30; n < BASE + 40; n++) {
        const int64_t start = 7680 * (int64_t)n;

        ck_assert_int_eq(nb_hs_scch_in_gap(&timing, n), overlap(start, 7680, gap, 17920));
        ck_assert_int_eq(nb_hs_reception_in_gap(&timing, n), overlap(start, 12800, gap, 17920));
        ck_assert_int_eq(nb_hs_ack_in_gap(&timing, n),
                         overlap(start + 32000, 2560, gap + 1024, 17920));
        ck_assert_int_eq(nb_hs_cqi_in_gap(&timing, n),
                         overlap(start + 34560, 5120, gap + 1024, 17920));
        ck_assert_int_eq(nb_hs_reference_in_gap(&timing, n),
                         overlap(start + 24320, 7680, gap, 17920));
    }
}

/*
 * 6A.3. A downlink gap in slot 13 touches the reference period of report 1, slots 12.5 to 15.5, so
 * its repetition in 2 goes too. An uplink gap in slot 21 touches the answer to subframe 3.
 */
TEST(a_gap_silences_a_whole_report_and_one_answer)
{
    struct nb_features features = with_hs_dsch();

    features.hs_dsch.cqi_cycle_ms = 4;
    features.hs_dsch.cqi_repetitions = features.hs_dsch.ack_repetitions = 2;

    struct nb_hs_terminal terminal = terminal_of(&features, 0);
    terminal.timing = (struct nb_hs_timing){1 << 13, 1 << 21, 3 * BASE, 0};
    nb_hs_terminal_block(&terminal, BASE + 3, true);
    for (uint64_t n = 0; n < 6; n++) {
        ck_assert_int_eq(nb_hs_terminal_cqi_turn(&terminal, BASE + n).due, "y--yyy"[n] == 'y');
        ck_assert_int_eq(nb_hs_terminal_ack_field(&terminal, BASE + n), n == 4);
        ck_assert_int_eq(nb_hs_terminal_repeating(&terminal, BASE + n), n == 4);
    }
}

TEST(a_gap_counts_in_the_first_known_slot)
{
    const struct nb_hs_timing timing = {.dl_gaps = 1, .first_slot = 3 * BASE + 1};

    ck_assert(nb_hs_scch_in_gap(&timing, BASE) && !nb_hs_scch_in_gap(&timing, BASE - 1));
}

/* A block in each subframe marked x. In the field: A an answer, p PRE, P an early one, o POST. */
static const struct {
    uint32_t category, repetitions;
    bool preamble;
    const char *blocks, *fields;
} answers[] = {
    {10, 1, false, "...x..xx....", "...A..AA...."},
    {10, 3, false, "...x..x.....", "...AAAAAA..."},
    {10, 1, true, "...x...xx.x.", "..pAo.pAApAo"},
    {10, 2, true, "...x........", ".PpAAoo....."},
    {10, 2, true, "..x..x......", "PpAApAAoo..."},
    {10, 3, true, "...x........", ".PpAAA.oo..."},
    /* No postamble when the minimum inter-TTI is greater than the repetition factor. */
    {3, 1, true, "...x........", "..pA........"},
    {3, 2, true, "...x........", ".PpAAoo....."},
    /* No preamble for a block, b, that came without an HS-SCCH. */
    {10, 2, true, "...b......x.", "...AAoo.PpAA"},
};

TEST_EACH(answers_have_their_preambles_and_postambles, COUNT(answers))
{
    struct nb_features features = with_hs_dsch();
    char fields[13] = "";

    features.hs_dsch.category = answers[_i].category;
    features.hs_dsch.ack_repetitions = answers[_i].repetitions;
    features.hs_dsch.harq_preamble = answers[_i].preamble;

    struct nb_hs_terminal terminal = terminal_of(&features, 0);
    for (uint64_t n = 0; n < 12; n++) {
        if (answers[_i].blocks[n] != '.')
            nb_hs_terminal_block(&terminal, BASE + n, answers[_i].blocks[n] == 'x');
    }
    for (uint64_t n = 0; n < 12; n++)
        fields[n] = ".ApPo"[nb_hs_terminal_ack_field(&terminal, BASE + n)];
    ck_assert_str_eq(fields, answers[_i].fields);
}

/* The ACK's subframe starts 32000 chips after the order's, and uplink slots at 1024 + offset. */
static const struct {
    int32_t offset_chips;
    uint32_t subframe, tti_slots, dtx_slot;
} orders[] = {{0, 0, 3, 15},  {256, 0, 3, 12}, {0, 1, 3, 18},
              {0, 0, 15, 15}, {0, 1, 15, 30},  {256, 1, 15, 15}};

TEST_EACH(orders_apply_at_their_times, COUNT(orders))
{
    struct nb_features features = with_hs_dsch();
    const uint64_t subframe = BASE + orders[_i].subframe;

    features.has_dtx_drx = true;
    features.dtx_drx.has_drx = true;

    struct nb_hs_terminal terminal = terminal_of(&features, orders[_i].offset_chips);
    nb_hs_terminal_order(&terminal, subframe, 0, orders[_i].tti_slots);
    ck_assert(nb_hs_dtx_active(&terminal.switches, 3 * BASE + orders[_i].dtx_slot - 1));
    ck_assert(!nb_hs_dtx_active(&terminal.switches, 3 * BASE + orders[_i].dtx_slot));
    /* Three slots of HS-SCCH and twelve more. */
    ck_assert(nb_hs_modes_in(&terminal.switches, subframe + 4) & NB_HS_MODE_DRX);
    ck_assert(!(nb_hs_modes_in(&terminal.switches, subframe + 5) & NB_HS_MODE_DRX));
}

/*
 * 6C and 6C.1. The order of subframe 100 starts DTX with uplink slot 315, just after subframe 105
 * has begun. A report starts in each odd subframe, and has priority if that is one of 100 to 103.
 */
TEST(an_order_for_dtx_lets_drx_apply_and_restarts_the_cqi_timer)
{
    struct nb_features features = with_hs_dsch();
    struct nb_cpc cpc = {0};

    features.hs_dsch.cqi_cycle_ms = 4;
    features.hs_dsch.cqi_repetitions = 2;
    features.has_dtx_drx = features.dtx_drx.has_drx = true;
    features.dtx_drx.offset_subframes = 15;
    features.dtx_drx.cycle_1_subframes = 20;
    features.dtx_drx.has_cqi_timer_subframes = true;
    features.dtx_drx.cqi_timer_subframes = 4;
    nb_cpc_configure(&cpc, &features, 3 * BASE);
    cpc.enabled = true;

    struct nb_hs_terminal terminal = terminal_of(&features, 0);
    nb_hs_terminal_order(&terminal, BASE, NB_HS_MODE_DRX, 3);
    nb_hs_terminal_order(&terminal, BASE + 100, NB_HS_MODE_DRX | NB_HS_MODE_DTX, 3);
    ck_assert(!nb_drx_active(&terminal.switches, &terminal.timing, BASE + 105));
    ck_assert(nb_drx_active(&terminal.switches, &terminal.timing, BASE + 106));
    for (uint64_t n = 101; n < 107; n++)
        ck_assert_int_eq(nb_dtx_cqi_turn(&cpc, &terminal, BASE + n).due, n < 105);
}

TEST(a_history_remembers_beyond_its_bits)
{
    struct nb_hs_history history = {0};

    nb_hs_history_add(&history, BASE);
    nb_hs_history_add(&history, BASE + 63);
    ck_assert(nb_hs_history_has(&history, BASE) && !nb_hs_history_has(&history, BASE - 1));
    ck_assert_uint_eq(nb_hs_history_latest(&history, BASE - 1), 0);
    nb_hs_history_add(&history, BASE + 127);
    ck_assert_uint_eq(nb_hs_history_latest(&history, BASE + 126), BASE + 63);
    nb_hs_history_add(&history, BASE + 128);
    nb_hs_history_forget(&history, BASE + 128);
    nb_hs_history_forget(&history, BASE + 127);
    ck_assert_uint_eq(nb_hs_history_latest(&history, BASE + 510), BASE + 63);
    nb_hs_history_forget(&history, BASE + 63);
    ck_assert_uint_eq(nb_hs_history_latest(&history, BASE + 510), 0);
}

TEST(the_hs_pdsch_follows_the_pilot_field)
{
    ck_assert_uint_eq(nb_hs_weight_delay_slots(0, 512), 1);
    ck_assert_uint_eq(nb_hs_weight_delay_slots(512, 512), 1);
    ck_assert_uint_eq(nb_hs_weight_delay_slots(768, 512), 2);
    ck_assert_uint_eq(nb_hs_weight_delay_slots(-2048, 512), 0);
    ck_assert(nb_hs_weight_delay_slots(-4608, 512) == 0 &&
              nb_hs_weight_delay_slots(3328, 512) == 2);
}
