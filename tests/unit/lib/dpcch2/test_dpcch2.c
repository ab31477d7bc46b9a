/* The DPCCH2's loop (5.1.2.2.1) and its part in synchronisation (4.3.1.3). */
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

#define DPCCH2 "hs_dsch dpcch2 "
#define GAP                                                                                        \
    "ul_slot_format=1 gap_patterns[0].tgcfn=1 gap_patterns[0].tgsn=2 gap_patterns[0].tgl1=6 "      \
    "gap_patterns[0].tgpl1=2 gap_patterns[0].direction="
#define LOST INT16_MIN

static struct nb_dpcch2_uplink given[2];

/* The other record is for a link without a DPCCH2. */
static void give(int16_t sir_cdb)
{
    given[0] = (struct nb_dpcch2_uplink){sir_cdb == LOST ? 65535 : 1, sir_cdb};
    given[1] = (struct nb_dpcch2_uplink){0, 2000};
    extra.has_dch_options = true;
    extra.dch_options = (struct nb_dch_options_uplink){.dpcch2 = given, .n_dpcch2 = 2};
}

static char command(void)
{
    if (!downlink->has_dch_options)
        return '.';
    ck_assert(downlink->dch_options.n_dpcch2 == 1 && downlink->dch_options.dpcch2->link_index == 1);
    return (char)('0' + downlink->dch_options.dpcch2->tpc);
}

/* The target is 6 dB. The P-CPICH has 100 mW, the link 10 and its second F-DPCH a tenth of that. */
TEST(it_is_steered_by_its_own_sir)
{
    start_scene(1, DPCCH2);
    record.sir_cdb = 900;
    give(700);
    expect_picture(command, -1, ".0101");
    expect_picture(command, 20, "00");
    give(LOST);
    expect_picture(command, 22, "11");
    give(500);
    expect_picture(command, 24, "11");
    ck_assert_float_eq_tol(downlink->cells[0].power_mw, 111, 0.01F);
    node_ask(node, "radio_link_deletion");
    expect_picture(command, 26, "..");
}

TEST_EACH(it_is_sent_only_with_the_links_own_command, 2)
{
    static const char *const ues[] = {
        DPCCH2 GAP "dl",
        DPCCH2 "hs_dsch.cqi_cycle_ms=0 dl_channel=f_dpch dtx_drx.enabling_delay_frames=0 "
               "dtx_drx.cycle_1_subframes=4 dtx_drx.cycle_2_inactivity_ttis=256"};

    start_scene(1, ues[_i]);
    give(700);
    expect_picture(command, 15, "00......00");
}

/* Qin is -3 dB. The CRCs are bad, and say nothing of a DPCCH2. */
static const struct {
    const char *ue;
    int16_t dpcch_cdb, dpcch2_cdb;
    enum nb_sync_state state;
} qualities[] = {
    {DPCCH2, 900, -301, NB_SYNC_STATE_INITIAL},
    {DPCCH2, 900, LOST, NB_SYNC_STATE_INITIAL},
    {DPCCH2, -1500, -299, NB_SYNC_STATE_IN_SYNC},
    {DPCCH2, LOST, -299, NB_SYNC_STATE_IN_SYNC},
    {DPCCH2 "dpcch2.sync_source=0", -301, 900, NB_SYNC_STATE_INITIAL},
};

TEST_EACH(it_takes_the_dpcchs_place_in_the_verdicts, COUNT(qualities))
{
    start_scene(1, qualities[_i].ue);
    record = (struct nb_set_uplink){.sir_cdb = qualities[_i].dpcch_cdb, .crc_bad = _i < 4 ? 9 : 0};
    record.flags = NB_UPLINK_RECEIVED;
    if (record.sir_cdb == LOST)
        record = (struct nb_set_uplink){.sir_cdb = 900};
    give(qualities[_i].dpcch2_cdb);
    run_to(90);
    ck_assert_int_eq(downlink->links[1].state, qualities[_i].state);
}

/* The set's loop is written apart from this one. With the same SIRs, they give the same commands.
 */
TEST_EACH(it_allows_for_a_delay_as_the_sets_loop_does, 5)
{
    static const char *const ues[] = {DPCCH2, DPCCH2 "power_control_algorithm=2",
                                      DPCCH2 "tpc_ul_step_db=2", DPCCH2 "ul_delay_compensation=0",
                                      DPCCH2 GAP "ul"};
    uint64_t seed = 3;

    start_scene(7, ues[_i]);
    for (int32_t slot = 0; slot < 200; slot++) {
        record.sir_cdb = (int16_t)(355 + 100 * random_below(&seed, 6));
        give(record.sir_cdb);
        run_to(slot);
        /* The UE ignores those that follow a slot of its gap. */
        if (_i < 4 || slot % 30 < 18 || slot % 30 > 23)
            ck_assert_msg(command() == tpc(), "slot %d", slot);
    }
}

/* It begins in slot 40, so slot 39 is the first to count. Until then its commands hold the power.
 */
TEST_EACH(a_new_one_waits_for_its_own_uplink, 2)
{
    start_scene(6, "hs_dsch ul_delay_compensation=0");
    give(_i ? 500 : 700);
    run_to(39);
    node_ask(node, "reconfiguration dpcch2");
    expect_picture(command, 40, _i ? "01010111" : "01010000");
}
