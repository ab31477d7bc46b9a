/* Setting up, changing and deleting common channels (TS 25.433 8.2.1 to 8.2.3). */
#include "tests/unit/lib/access/access_cell.h"

#define C "common_channels."
#define S C "s_ccpchs[0]."
#define PRACH "prach.sub_channels[0]=0 prach.signatures[0]=5 prach.id="
#define NO_ROOM NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE
#define CHANNELS (cell_state(1)->config.common_channels)

static void set_up(void)
{
    start(S "id=2 " S "pich.id=7 " S "mich.id=4 " S "fachs[0].id=11 " S "fachs[1].id=12 " S
            "pch.id=13 " P "aich.id=6 " C "s_cpichs[0].id=0");
}

FIXTURE(set_up, tear_down)

static void set_up_each(const struct verdict *rows, int count)
{
    for (int i = 0; i < count; i++) {
        struct nb_request request = request_of("common_channel_setup cell=1");

        edit(&nb_common_channel_setup_schema, &request.common_channel_setup, rows[i].edits);
        expect_answer(node, &request, &rows[i]);
    }
}

TEST(a_new_channel_needs_a_free_id_and_room)
{
    static const struct verdict rows[] = {
        {"", "", SEMANTIC},
        {PRACH "20 cell=2", "cell", NB_CAUSE_UNKNOWN_CELL_ID},
        {PRACH "0", "prach.id", WRONG_STATE},
        {PRACH "3", "prach.id", WRONG_STATE},
        {PRACH "20 prach.rach_id=12", "prach.rach_id", WRONG_STATE},
        {PRACH "20 prach.aich.id=20", "prach.aich.id", SEMANTIC},
        {PRACH "20 replace=1", "prach.id", WRONG_STATE},
        {PRACH "20 prach.signatures[0]=1", "prach.signatures", SEMANTIC},
        {PRACH "20", ACCEPTED},
        {PRACH "21 prach.scrambling_code=1", ACCEPTED},
        {PRACH "22 prach.scrambling_code=2", ACCEPTED},
        {PRACH "23 prach.scrambling_code=3", "prach.id", NO_ROOM},
        {PRACH "20 prach.scrambling_code=4 replace=1", ACCEPTED},
        {"s_ccpch.id=2 s_ccpch.fachs[0].id=14", "s_ccpch.id", WRONG_STATE},
        {"s_ccpch.id=30 s_ccpch.fachs[0].id=13", "s_ccpch.fachs[0].id", WRONG_STATE},
        {"s_ccpch.id=30 s_ccpch.fachs[0].id=14", ACCEPTED},
        {"s_ccpch.id=30 s_ccpch.fachs[0].id=13 replace=1", "s_ccpch.fachs[0].id", SEMANTIC},
        {"s_ccpch.id=30 s_ccpch.fachs[0].id=14 replace=1", ACCEPTED},
        {"s_ccpch.id=31 s_ccpch.fachs[0].id=14 replace=1", "s_ccpch.id", WRONG_STATE},
        {"cpch.id=9", "cpch.id", WRONG_STATE},
        {"cpch.id=10", "cpch.id", NO_ROOM},
        {"cpch.id=9 cpch.pcpchs=7 replace=1 configuration_generation=8", ACCEPTED},
    };

    set_up_each(rows, COUNT(rows));
    ck_assert(CHANNELS.cpch.pcpchs == 7 && CHANNELS.prachs[1].scrambling_code == 4);
    node_ask(node, "common_channel_deletion cell=1 id=20");
    node_deny(node, "common_channel_deletion cell=1 id=20", "id", WRONG_STATE);
    ck_assert(CHANNELS.n_prachs == 3 && CHANNELS.prachs[2].id == 22 && CHANNELS.has_cpch);
    ck_assert_uint_eq(cell_state(1)->config.configuration_generation, 8);
    node_ask(node, "common_channel_deletion cell=1 id=9 configuration_generation=9");
    ck_assert(!CHANNELS.has_cpch && cell_state(1)->config.configuration_generation == 9);
    set_up_each(&(struct verdict){"cpch.id=21", "cpch.id", WRONG_STATE}, 1);
}

#define CHANGE(kind, id) "changes[0].channel=" #kind " changes[0].id=" #id " changes[0]."

TEST(a_change_reaches_the_channel_of_its_kind_and_id)
{
    static const struct verdict rows[] = {
        {PRACH "20", ACCEPTED},
        {CHANGE(prach, 20) "signatures[0]=6", ACCEPTED},
        {CHANGE(fach, 12) "power_db=-1", ACCEPTED},
        {CHANGE(pch, 13) "power_db=-2", ACCEPTED},
        {CHANGE(pich, 7) "power_db=-3", ACCEPTED},
        {CHANGE(mich, 4) "power_db=-4", ACCEPTED},
        {CHANGE(aich, 6) "power_db=-5", ACCEPTED},
        {CHANGE(aich, 6) "power_db!", ACCEPTED},
        {CHANGE(prach, 3) "signatures[0]=4", ACCEPTED},
        {CHANGE(prach, 3) "sub_channels[0]=1", ACCEPTED},
        {CHANGE(fach, 13) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(pch, 6) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(pich, 4) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(mich, 7) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(aich, 3) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(aich, 0) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(fach, 0) "power_db=1", "changes[0].id", WRONG_STATE},
        {CHANGE(prach, 6) "signatures[0]=4", "changes[0].id", WRONG_STATE},
        {CHANGE(prach, 3) "power_db=1", "changes[0].power_db", SEMANTIC},
        {CHANGE(fach, 11) "signatures[0]=4 changes[0].sub_channels[0]=4", "changes[0].signatures",
         SEMANTIC},
        {CHANGE(fach, 11) "sub_channels[0]=4", "changes[0].sub_channels", SEMANTIC},
        {CHANGE(pich, 7) "power_db=6", "changes[0].power_db", NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED},
    };

    set_up_each(rows, COUNT(rows));

    const struct nb_s_ccpch_config *s_ccpch = CHANNELS.s_ccpchs;
    const struct nb_prach_config *prach = CHANNELS.prachs;
    ck_assert(s_ccpch->fachs[0].power_db == 0 && s_ccpch->fachs[1].power_db == NB_DB(-1));
    ck_assert(s_ccpch->pch.power_db == NB_DB(-2) && s_ccpch->pich.power_db == NB_DB(-3));
    ck_assert(s_ccpch->mich.power_db == NB_DB(-4) && prach->aich.power_db == NB_DB(-5));
    ck_assert(prach->n_signatures == 1 && prach->signatures[0] == 4);
    ck_assert(prach->n_sub_channels == 1 && prach->sub_channels[0] == 1);
    ck_assert_uint_eq(prach[1].signatures[0], 6);
}
