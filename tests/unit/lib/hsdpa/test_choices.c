/* What a scheduler is shown, which of its choices get through, and the power that they take. */
#include "nodeb/hs_scheduler.h"
#include "tests/unit/lib/hsdpa/radio.h"

FIXTURE(NULL, stop)

/* HS-PDSCH codes 5 to 14. Of the 1000 mW, half a percent is kept for rounding. */
#define EXTERNAL                                                                                   \
    "hsdpa.scheduler=external hsdpa.first_code=5 hsdpa.codes=10 hsdpa.max_transmissions=16 "       \
    "max_shared_power_dbm=30 "
#define NONE NB_HS_FAULT_NONE
#define OFFER (downlink->hsdpa.offers[0])
#define CANDIDATE (downlink->hsdpa.candidates[0])

static const struct nb_hs_choice usual = {
    .cell = 1,
    .hs_scch_code = 4,
    .first_code = 5,
    .codes = 1,
    .n_blocks = 1,
    .hs_scch_power_mw = 10,
    .hs_pdsch_power_mw = 600,
    .blocks = {{.bits = 137, .redundancy_version = NB_HS_ANY_VERSION},
               {.bits = 137, .redundancy_version = NB_HS_ANY_VERSION, .harq_process = 6}}};
static struct nb_hs_choice choice;
static struct nb_hs_block_choice *const block = choice.blocks;
static struct nb_hs_transmission taken;

static const char *offer(const struct nb_hs_choice *one)
{
    return step((struct nb_hsdpa_uplink){.choices = one, .n_choices = 1});
}

/* A choice that is taken gets its answer before the next is made. */
static enum nb_hs_fault choose(void)
{
    offer(&choice);
    taken = sent[0];

    const enum nb_hs_fault fault = n_sent > 0 ? NONE : outcome.fault;
    run_to(now() + (fault == NONE ? 6 : 1));
    return fault;
}

/* The usual choice, with these changes, must end in that fault. */
#define WITH(fault, ...) ck_assert_int_eq((choice = usual, __VA_ARGS__, choose()), fault)
#define AGAIN block->retransmission = 1

TEST(a_choice_keeps_within_the_ue_and_the_cell)
{
    start(EXTERNAL, H "category=6");
    WITH(NB_HS_FAULT_UE, choice.cell = 4);
    WITH(NB_HS_FAULT_UE, choice.cell = 2);
    WITH(NB_HS_FAULT_CAPABILITY, choice.n_blocks = 0);
    WITH(NB_HS_FAULT_CAPABILITY, choice.n_blocks = 2);
    WITH(NB_HS_FAULT_CAPABILITY, choice.codes = 6);
    WITH(NB_HS_FAULT_CAPABILITY, block->modulation = NB_HS_64QAM);
    WITH(NB_HS_FAULT_CODES, choice.codes = 0);
    WITH(NB_HS_FAULT_CODES, choice.first_code = 37);
    WITH(NB_HS_FAULT_HS_SCCH, choice.hs_scch_code = 128);
    WITH(NB_HS_FAULT_POWER, choice.hs_scch_power_mw = 0);
    WITH(NB_HS_FAULT_POWER, choice.hs_pdsch_power_mw = 0);
    WITH(NB_HS_FAULT_POWER, choice.hs_pdsch_power_mw = 985.1F);
    WITH(NB_HS_FAULT_HARQ, AGAIN);
    WITH(NB_HS_FAULT_HARQ, block->redundancy_version = 8);
    WITH(NB_HS_FAULT_HARQ, block->harq_process = 6);
    WITH(NONE, block->redundancy_version = 7, choice.hs_pdsch_power_mw = 985);
    /* What only MIMO uses does not count. */
    WITH(NONE, choice.pci = 4, block[1].modulation = 9, AGAIN);
    WITH(NONE, choice.hs_scch_power_mw = choice.hs_pdsch_power_mw = 0.5F);
    ck_assert_uint_eq(counters().dropped_blocks, 1);
}

/* No TFRI names 137 bits on two codes, and 1262 bits do not fit the 960 of one. */
TEST(a_retransmission_keeps_its_size_and_needs_a_tfri_until_it_is_nacked)
{
    start(EXTERNAL, "");
    WITH(NONE, choice.codes = 1);
    WITH(NB_HS_FAULT_BLOCK_SIZE, AGAIN, block->bits = 149);
    WITH(NB_HS_FAULT_BLOCK_SIZE, AGAIN, choice.codes = 2);
    report.ack[0] = NB_HS_NACK;
    WITH(NONE, AGAIN);
    WITH(NONE, AGAIN, choice.codes = 2);
    ck_assert_uint_eq(taken.blocks[0].tfri, 63);
    WITH(NONE, block->bits = 1262, choice.codes = 2);
    WITH(NB_HS_FAULT_BLOCK_SIZE, AGAIN, block->bits = 1262);
    report.ack[0] = NB_HS_ACK;
    WITH(NONE, AGAIN, block->bits = 1262, choice.codes = 2);
    WITH(NB_HS_FAULT_HARQ, AGAIN, block->bits = 1262, choice.codes = 2);
}

TEST(mimo_pairs_its_processes_and_marks_a_new_block_by_version_0)
{
    start(EXTERNAL, MIMO);
    report.ack[0] = NB_HS_NACK;
    WITH(NB_HS_FAULT_CAPABILITY, choice.n_blocks = 3);
    WITH(NB_HS_FAULT_CAPABILITY, choice.pci = 4);
    WITH(NB_HS_FAULT_CAPABILITY, choice.n_blocks = 2, block[1].modulation = NB_HS_16QAM);
    WITH(NB_HS_FAULT_HARQ, choice.n_blocks = 2, block[1].harq_process = 5);
    WITH(NB_HS_FAULT_HARQ, block->redundancy_version = 1);
    WITH(NB_HS_FAULT_HS_SCCH, choice.hs_scch_code = NB_HS_NO_SCCH);
    WITH(NONE, choice.n_blocks = 2, choice.pci = 3);
    WITH(NB_HS_FAULT_HARQ, AGAIN, block->redundancy_version = 0);
    WITH(NB_HS_FAULT_HARQ, AGAIN, block->redundancy_version = 4);
    for (int i = 0; i < 4; i++) {
        WITH(NONE, AGAIN);
        ck_assert_int_eq(taken.blocks[0].redundancy_version, "3213"[i] - '0');
    }
}

/* The Node B puts the two codes at the top, from 13. TFRI 62 would be 931 bits on one code. */
TEST(without_an_hs_scch_only_the_agreed_formats_go)
{
#define BLIND choice.hs_scch_code = NB_HS_NO_SCCH, choice.first_code = 13, block->bits = 317
    start(EXTERNAL,
          LESS H "hs_scch_less.blocks[1].size_index=60 " H "hs_scch_less.blocks[1].second_code=1");
    WITH(NB_HS_FAULT_BLOCK_SIZE, block->bits = 931);
    WITH(NB_HS_FAULT_SCCH_LESS, BLIND, block->bits = 329);
    WITH(NB_HS_FAULT_SCCH_LESS, BLIND, choice.first_code = 14);
    WITH(NB_HS_FAULT_SCCH_LESS, BLIND, choice.codes = 2);
    WITH(NB_HS_FAULT_SCCH_LESS, BLIND, block->modulation = NB_HS_16QAM);
    WITH(NB_HS_FAULT_HARQ, BLIND, block->redundancy_version = 3);
    WITH(NONE, BLIND, block->bits = 866, choice.codes = 2);
    ck_assert(taken.hs_scch_power_mw == 0 && taken.blocks[0].tfri == 1);
    WITH(NB_HS_FAULT_HS_SCCH, BLIND, AGAIN);
    WITH(NONE, AGAIN, block->bits = 866);
    ck_assert(taken.hs_scch_type == 2 && taken.pointer == 1);

    report.ack[0] = NB_HS_ACK;
    ASK("hsdpa order.hs_scch_less=0");
    run_to(now() + 5);
    WITH(NB_HS_FAULT_SCCH_LESS, BLIND, block->harq_process = 1);
}

TEST_EACH(an_hs_scch_may_have_any_code, 2)
{
    start(EXTERNAL "hsdpa.hs_scch_codes[0]=32 hsdpa.hs_scch_codes[1]=127", "");
    ck_assert(OFFER.free_hs_scchs[1] == 1 && OFFER.free_hs_scchs[3] == 1U << 31);
    node_deny(node,
              _i ? "reconfiguration " H "hs_scch_codes[0]=127 " H "hs_scch_codes[1]=127"
                 : "reconfiguration " H "hs_scch_codes[0]=32 " H "hs_scch_codes[1]=32",
              H "hs_scch_codes", SEMANTIC);
    ASK("radio_link_setup id=1 hs_dsch");
    run_to(25);

    struct nb_hs_choice two[] = {usual, usual};
    two[0].hs_scch_code = two[1].hs_scch_code = _i ? 127 : 32;
    two[1].context_id = two[1].blocks[0].harq_process = 1;
    ck_assert_str_eq(step((struct nb_hsdpa_uplink){.choices = two, .n_choices = 2}),
                     "25:block 25:reject");
    ck_assert(outcome.fault == NB_HS_FAULT_HS_SCCH && outcome.harq_process == 1);
}

/* A block of 137 bits has a weight of 2 ms in 10, and the average then sinks towards 1 bit. */
TEST(a_candidate_shows_its_wait_its_average_and_its_cqi)
{
    start(EXTERNAL "hsdpa.averaging_ms=10", DUAL H "cqi_cycle_ms=0");
    ck_assert(downlink->hsdpa.n_candidates == 2 && downlink->hsdpa.candidates[1].cell == 2);
    ck_assert(CANDIDATE.waited_subframes == 21 && CANDIDATE.average_bits == 1);
    offer(&usual);
    run_to(21);
    ck_assert_uint_eq(CANDIDATE.waited_subframes, 1);
    ck_assert_float_eq_tol(CANDIDATE.average_bits, 1 + 0.2F * 137 * 0.8F, 0.01F);
    ASK("cell_reconfiguration id=2 " EXTERNAL "hsdpa.assumed_cqi=9");
    run_to(22);
    ck_assert(CANDIDATE.cqi == 7 && downlink->hsdpa.candidates[1].cqi == 9);
}

/* 1000 mW in all, less the P-CPICH and twice the link's 10. */
TEST_EACH(an_hs_scch_must_fit_beside_the_last_subframes_hs_pdschs, 2)
{
    start(EXTERNAL "max_shared_power_dbm! max_tx_power_dbm=30", "");
    run_to(400);
    EXPECT_MW(OFFER.power_mw, 0.995 * (900 - 19.95));
    offer(&usual);
    run_to(401);
    EXPECT_MW(OFFER.hs_scch_power_mw, 875.65 - 600);
    choice = usual;
    block->harq_process = 1;
    choice.hs_pdsch_power_mw = 1;
    choice.hs_scch_power_mw = _i ? 275.7F : 275.6F;
    ck_assert_int_eq(choose(), _i ? NB_HS_FAULT_POWER : NONE);
}

/* 28.4 dBm are 692 mW: too little for the P-CPICH beside the block, but not beside its HS-SCCH. */
TEST_EACH(what_no_longer_fits_is_cut_when_it_comes_on_the_air, 2)
{
    start(EXTERNAL, "");
    offer(&usual);
    if (_i)
        run_to(21);
    ASK("cell_reconfiguration id=1 max_tx_power_dbm=28.4");
    if (!_i)
        step((struct nb_hsdpa_uplink){0});
    ck_assert_str_eq(step((struct nb_hsdpa_uplink){0}), _i ? "21:cut" : "20:cut");
    EXPECT_MW(downlink->cells[0].power_mw, 110);
    step((struct nb_hsdpa_uplink){0});
    EXPECT_MW(downlink->cells[0].power_mw, 110);
    ASK("cell_reconfiguration id=2 remove[0]=hsdpa");
    EXPECT(23, "");
}

/* The page has subframes 30 and 31, and an HS-SCCH of 50.1 mW. */
TEST(power_is_kept_for_the_next_subframes_common_hs_scchs)
{
    start(EXTERNAL "hsdpa.paging hsdpa.fach.hs_scch_power_db=-10", NULL);
    ASK("hsdpa page.cell=1 page.h_rnti=5 page.bits=8 page.sfn=6");
    for (uint64_t n = 28; n < 33; n++) {
        run_to(n);
        EXPECT_MW(OFFER.power_mw, n == 29 || n == 30 ? 995 - 50.1 : 995);
    }
    /* Two blocks, each sent twice. */
    ASK("hsdpa fach.cell=1 fach.h_rnti=5 fach.bits=500");
    for (uint64_t n = 33; n < 37; n++) {
        run_to(n);
        EXPECT_MW(OFFER.power_mw, n < 36 ? 995 - 10 : 995);
    }
    ASK("cell_reconfiguration id=1 max_shared_power_dbm=0");
    ASK("hsdpa fach.cell=1 fach.h_rnti=5 fach.bits=8");
    run_to(38);
    ck_assert(OFFER.power_mw == 0 && OFFER.hs_scch_power_mw == 0);
}

/* A node of 16 cells has room for 96 outcomes each and 4096 more, of which 16 are kept for cuts. */
TEST(outcomes_beyond_a_slots_room_are_counted)
{
    static const struct nb_hs_choice unknown[6000];

    start("", NULL);
    step((struct nb_hsdpa_uplink){.choices = unknown, .n_choices = COUNT(unknown)});
    ck_assert(downlink->hsdpa.n_outcomes == 5616 && counters().lost_outcomes == 384);
}

static uint32_t last_count;
static bool proposed;
static struct nb_hs_offer last_offer;

static void count_and_choose(const struct nb_hs_subframe *subframe)
{
    last_count = ++((uint32_t *)subframe->state)[999];
    proposed = subframe->propose(subframe, subframe->candidates, &choice);
    subframe->choose(subframe, &usual);
    last_offer = *subframe->offer;
}

TEST(a_plug_in_is_called_for_ues_with_data_and_keeps_its_state)
{
    static const struct nb_hs_scheduler mine = {NB_HS_SCHEDULER_VERSION, "mine", 4000,
                                                count_and_choose};
    struct nb_refusal refusal;

    node = node_new();
    report = (struct nb_hs_report){0};
    ck_assert(nb_node_add_hs_scheduler(node, &mine, &refusal));
    ASK("cell_setup " EXTERNAL "hsdpa.scheduler=mine");
    ASK("radio_link_setup hs_dsch");
    EXPECT(20, "");
    ASK("hsdpa queue.bits=1");
    EXPECT(22, "20:block");
    ck_assert(last_count == 1 && !proposed && last_offer.free_codes == 0x7fc0);
    EXPECT_MW(last_offer.power_mw, 995 - 610);
    report = (struct nb_hs_report){.flags = NB_HS_REPORT_CQI, .cqi = 1};
    for (uint32_t changes = 0; changes < 2; changes++) {
        ASK("cell_reconfiguration id=1 hsdpa.scheduler=%s", changes ? "max_ci" : "mine");
        ASK("cell_reconfiguration id=1 hsdpa.scheduler=mine");
        ASK("hsdpa queue.bits=1");
        run_to(now() + 1);
        ck_assert(last_count == 2 - changes && proposed);
    }
}

/* 7.1: without a lag within the slot, the HS-PDSCH has the weights of the DPCH's slot before. */
TEST(mode_1_weights_come_for_the_three_hs_pdsch_slots)
{
    struct nb_set_uplink dpcch = heard(6, true);
    uint8_t last = 0;

    start(EXTERNAL, "tx_diversity=closed_loop_1 ul_slot_format=2 links[0].chip_offset=10240");
    offer(&usual);
    for (int slot = 1; slot < 7; slot++) {
        dpcch.fbi[0] = slot & 2 ? 9 : -9;
        downlink = node_slot(node, dpcch, NULL);
        ck_assert_int_eq(downlink->hsdpa.n_weights, slot >= 2 && slot <= 4);
        for (uint32_t i = 0; i < downlink->hsdpa.n_weights; i++)
            ck_assert(downlink->hsdpa.weights[i].weights == last &&
                      !downlink->hsdpa.weights[i].reserved);
        last = downlink->links[0].weights;
    }
}

/* The gap that is ordered for slots 79 to 85 would take the answer to subframe 22. */
TEST(a_ue_is_not_served_before_its_link_starts_nor_into_a_gap_just_ordered)
{
    start(EXTERNAL, "links[0].delayed_activation.cfn=5");
    WITH(NB_HS_FAULT_NOT_HEARD, choice.codes = 1);
    start(EXTERNAL, "gap_patterns[0].id=1 gap_patterns[0].tgsn=4 gap_patterns[0].tgl1=7 "
                    "gap_patterns[0].tgpl1=4");
    run_to(22);
    ASK("compressed_mode_command cfn=5 sequences[0].id=1 sequences[0].tgcfn=5");
    WITH(NB_HS_FAULT_GAP, choice.codes = 1);
}

/*
 * The block of subframe 20 may go again up to 40 ms later, and a subframe more for each that the
 * delay adds to the round trip. It is dropped as the last answers before the next subframe come in.
 */
TEST_EACH(a_block_is_dropped_when_it_has_waited_discard_ms, 4)
{
    static const uint32_t delays[] = {1, 2, 3, 16};
    static const uint32_t slots[] = {122, 123, 124, 137};

    start(EXTERNAL "hsdpa.discard_ms=40", "");
    set_delay(delays[_i]);
    offer(&usual);
    while (counters().dropped_blocks == 0 && now() < 50)
        step((struct nb_hsdpa_uplink){0});
    ck_assert_uint_eq(downlink->slot, slots[_i]);
}
