/* The order in which the built-in schedulers serve, and the link adaptation under them. */
#include "features/hsdpa/adaptation.h"
#include "features/hsdpa/schedulers.h"
#include "tests/support/unit.h"

#include <string.h>

static struct nb_hs_candidate candidates[14];
static char served[COUNT(candidates) + 1];

/* Everyone is offered 1000 bits. */
static bool propose(const struct nb_hs_subframe *subframe, const struct nb_hs_candidate *candidate,
                    struct nb_hs_choice *choice)
{
    (void)subframe;
    *choice = (struct nb_hs_choice){
        .context_id = candidate->context_id,
        .blocks = {{.bits = 600, .retransmission = candidate->waiting_processes != 0},
                   {.bits = 400}}};
    return true;
}

static enum nb_hs_fault choose(const struct nb_hs_subframe *subframe,
                               const struct nb_hs_choice *choice)
{
    (void)subframe;
    served[strlen(served)] = (char)choice->context_id;
    return 0;
}

static const char *order(const struct nb_hs_scheduler *scheduler, uint32_t count)
{
    memset(served, 0, sizeof served);
    scheduler->schedule(
        &(struct nb_hs_subframe){.offer = &(struct nb_hs_offer){.power_mw = 100, .free_codes = 2},
                                 .candidates = candidates,
                                 .n_candidates = count,
                                 .propose = propose,
                                 .choose = choose});
    return served;
}

static void set_up(void)
{
    for (uint32_t i = 0; i < COUNT(candidates); i++)
        candidates[i] = (struct nb_hs_candidate){.context_id = 'a' + i,
                                                 .quality = 1,
                                                 .waited_subframes = 1,
                                                 .cqi_bits = 2000,
                                                 .average_bits = 100,
                                                 .queue_bits = 5000};
}

FIXTURE(set_up, NULL)

TEST(each_scheduler_has_its_metric_and_urgent_ues_go_first)
{
    candidates[1].quality = 2;
    candidates[2].waited_subframes = 2;
    candidates[3].average_bits = 50;
    ck_assert_str_eq(order(&nb_hs_max_ci, 4), "bacd");
    ck_assert_str_eq(order(&nb_hs_round_robin, 4), "cabd");
    ck_assert_str_eq(order(&nb_hs_proportional_fair, 4), "dabc");
    candidates[2].flags = NB_HS_CANDIDATE_BELOW_GUARANTEE;
    candidates[3].waiting_processes = 1;
    ck_assert_str_eq(order(&nb_hs_max_ci, 4), "dcba");
    candidates[0].quality = 0.0034F;
    candidates[1].quality = 0.0036F;
    ck_assert_str_eq(order(&nb_hs_max_ci, 4), "dcb");
}

TEST(the_best_twelve_are_tried)
{
    ck_assert_str_eq(order(&nb_hs_max_ci, 14), "abcdefghijkl");
    candidates[11].quality = 0.5F;
    candidates[12].quality = 0.7F;
    ck_assert_str_eq(order(&nb_hs_max_ci, 14), "abcdefghijkn");
    candidates[13].quality = 2;
    ck_assert_str_eq(order(&nb_hs_max_ci, 14), "nabcdefghijk");
}

TEST(only_round_robin_passes_over_a_turn_of_under_half)
{
    for (int i = 0; i < 3; i++)
        candidates[i].cqi_bits = 2001;
    candidates[2].queue_bits = 1000;
    ck_assert_str_eq(order(&nb_hs_round_robin, 4), "acd");
    ck_assert_str_eq(order(&nb_hs_max_ci, 4), "abcd");
    ck_assert_str_eq(order(&nb_hs_proportional_fair, 4), "abcd");
    candidates[0].waiting_processes = candidates[1].waiting_processes = 1;
    ck_assert_str_eq(order(&nb_hs_round_robin, 4), "abcd");
}

TEST(the_margin_falls_half_a_db_and_rests_at_the_target_bler)
{
    const struct nb_hs_margin_steps steps = nb_hs_margin_steps(0.1);
    float margin = nb_hs_channel_unknown().margins[1];

    nb_hs_margin_step(&margin, steps, false);
    ck_assert_float_eq_tol(margin, 0.89125F, 1e-4F);
    for (int i = 0; i < 9; i++)
        nb_hs_margin_step(&margin, steps, true);
    ck_assert_float_eq_tol(margin, 1, 1e-4F);
    nb_hs_margin_step(&margin, nb_hs_margin_steps(0), false);
    ck_assert_float_eq_tol(margin, 1, 1e-4F);
    for (int i = 0; i < 200; i++)
        nb_hs_margin_step(&margin, steps, true);
    ck_assert_float_eq(margin, 4);
    for (int i = 0; i < 200; i++)
        nb_hs_margin_step(&margin, steps, false);
    ck_assert_float_eq(margin, 0.03F);
}

/* Table 7A: CQI 6 has 461 bits on one code, 7 has 650 on two, and 30 has 7168 on five at -8 dB. */
TEST(a_block_takes_the_codes_of_the_least_row_that_serves)
{
    struct nb_cqi_scale scale;

    ck_assert_float_eq_tol(nb_hs_need((struct nb_hs_format){.bits = 1896, .codes = 2}), 6, 1e-4F);
    nb_cqi_scale_init(&scale, NB_CQI_TABLE_A);
    ck_assert_float_eq_tol(scale.gain[30] / scale.need[30], 6.3096F, 1e-3F);
    ck_assert_float_eq_tol(scale.mimo_gain[30] / scale.gain[30], 3, 1e-4F);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1000, 461, 15), 1);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1000, 462, 15), 2);
    /* 2 (2^(674 / 960) - 1) is 1.254. */
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1.25F, 9000, 15), 1);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1.26F, 9000, 15), 2);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1000, 7168, 15), 5);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1000, 7168, 4), 4);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, 1000, 7169, 15), 15);
    ck_assert_uint_eq(nb_hs_codes_for(&scale, scale.need[30], 7169, 15), 5);
}

/* 6A.2.2.1: a report for two blocks is 15 CQI1 + CQI2 + 31. */
TEST(mimo_reports_keep_the_better_block_first)
{
    const struct nb_hs_capability ue = {.table = NB_CQI_TABLE_C, .dual_table = NB_CQI_TABLE_H};
    static struct nb_cqi_scale scales[NB_CQI_TABLE_H + 1];
    const struct nb_cqi_scale *one = &scales[ue.table];
    const struct nb_cqi_scale *two = &scales[ue.dual_table];
    struct nb_hs_channel channel = nb_hs_channel_unknown();

    nb_cqi_scale_init(&scales[ue.table], ue.table);
    nb_cqi_scale_init(&scales[ue.dual_table], ue.dual_table);
    nb_hs_channel_report_mimo(&channel, scales, &ue, true, 15 * 5 + 5 + 31, 1);
    ck_assert_uint_eq(channel.dual_pci, 1);
    nb_hs_channel_report_mimo(&channel, scales, &ue, true, 15 * 0 + 6 + 31, 1);
    ck_assert(channel.dual && channel.dual_pci == 2 && channel.pci == 2);
    ck_assert(channel.dual_gains[0] == two->gain[6] && channel.dual_gains[1] == two->gain[0]);
    ck_assert_float_eq(channel.gain, 2 * two->gain[6]);
    /* Table 7H: CQI 0 is 4581 bits at -3 dB, and the last is 14. */
    ck_assert(nb_cqi_highest(NB_CQI_TABLE_H) == 14 && nb_cqi_highest(NB_CQI_TABLE_G) == 30);
    ck_assert_float_eq_tol(two->gain[0] / two->need[0], 0.5012F, 1e-3F);
    nb_hs_channel_report_mimo(&channel, scales, &ue, false, 7, 3);
    ck_assert(channel.dual && channel.pci == 3 && channel.gain == one->mimo_gain[7]);
    ck_assert_uint_eq(channel.bits, 4581U + two->formats[6].bits);
    nb_hs_channel_report_mimo(&channel, scales, &ue, true, 30, 0);
    ck_assert(!channel.dual && channel.reported);
    ck_assert_uint_eq(channel.bits, 17237);
}

/* On one code, with the CRC, 1.45 bits a symbol are 672 bits and 3.25 are 1536. */
TEST(the_modulation_rises_with_the_bits_in_a_symbol)
{
    static const uint32_t bits[] = {671, 673, 1536, 1537};
    const struct nb_hs_capability ue = {
        .max_bits = 9000, .max_modulation = NB_HS_64QAM, .max_tfri = 62, .octet_aligned = true};

    for (int i = 0; i < COUNT(bits); i++)
        ck_assert_int_eq(nb_hs_format_for(&ue, 1, 1000, bits[i]).modulation, (i + 1) / 2);
}
