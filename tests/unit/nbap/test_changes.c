/* The messages that only modify, which our own RNC never sends. */
#include "nbap/history.h"
#include "nbap/translator.h"
#include "nodeb/procedures.pb-c.h"
#include "settings/settings.h"
#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>

enum {
    CELL_CHANGE = 4,
    PREPARE = 31,
    UNSYNCHRONISED = 34,
    SHARED_CHANNELS = 37
};

static const char present_text[] =
    "cell_setup = { id = 0; ipdl = { spacing_frames = 7; length_symbols = 10; active = false; };"
    "  s_cpichs = ({ id = 1; power_db = -1; }, { id = 2; power_db = -2; scrambling_code = 3; });"
    "  hsdpa = { scheduler = \"max_ci\"; codes = 9; hs_scch_codes = [5, 6]; };"
    "  e_dch = { reference_rtwp_dbm = -104; target_noise_rise_db = 7; }; };"
    "radio_link_setup = { id = 0; dl_tti_ms = [40];"
    "  hs_dsch = { category = 8; serving_link = 1; hs_scch_codes = [5]; cqi_power_offset = 2;"
    "    mac_d_flows = [1, 2]; secondary_cell = 3; };"
    "  e_dch = { tti_ms = 2; max_retransmissions = 5; mac_d_flows = [3, 4]; };"
    "  dtx_drx = { cycle_1_subframes = 4; burst_2_subframes = 5; drx = { cycle_subframes = 5; }; };"
    "  links = ({ id = 1; cell = 0; e_dch = { serving = true; e_hich_power_offset_db = 1; }; },"
    "           { id = 2; cell = 1; e_dch = { e_hich_power_offset_db = 2; }; }); };";

static struct nbap_history history;
static struct nbap_translator *translator;
static struct nbap_pdu pdu;
static const struct nb_reconfiguration *change;
static const struct nb_cell_reconfiguration *cell_change;

static void give(const char *requests)
{
    struct nbs_error error;
    struct nb_request request;
    struct nbs_settings *text =
        nbs_settings_parse("present", requests, strlen(requests), NBS_SETTINGS_SEQUENCE, &error);

    for (size_t i = 0; nbs_settings_select(text, i) != NULL; i++) {
        ck_assert_msg(nbs_settings_struct(text, &nb_request_schema, &nodeb__request__descriptor,
                                          &request, &error),
                      "%s", error.text);
        nbap_history_add(&history, &request);
    }
    nbs_settings_free(text);
}

static void set_up(void)
{
    give(present_text);
    translator = nbap_translator_create(nbap_history_daemon(&history));
    change = &translator->map.request.reconfiguration;
    cell_change = &translator->map.request.cell_reconfiguration;
}

static void tear_down(void)
{
    free(translator);
    nbap_history_clear(&history);
}

FIXTURE(set_up, tear_down)

/* A message about cell 0 or context 0. */
static void start(uint8_t code)
{
    per_pool_clear(&translator->pool);
    pdu =
        nbap_pdu_start(nbap_find_procedure(code, NBAP_FDD), NBAP_INITIATING, 1, &translator->pool);
}

/* Sets a raw value. In the path, "item" is a list's first item. */
static void put(const char *path, int32_t number)
{
    translator->map.writing = true;

    struct per_value *value = map_part(&translator->map, pdu.message, path);
    ck_assert_msg(value != NULL, "%s", path);
    value->number = number;
}

static bool is_read(void)
{
    struct nbap_encoded encoded;

    ck_assert(nbap_pdu_encode(&pdu, &encoded));
    pdu = nbap_unpack(translator, encoded.data, encoded.size);
    return nbap_read(translator, &pdu);
}

#define MUST_READ() ck_assert_msg(is_read(), "%s", translator->map.refusal.reason)

static void must_refuse(enum nb_cause cause)
{
    ck_assert(!is_read());
    ck_assert_int_eq(translator->map.refusal.cause, cause);
}

static void must_remove(const char *group)
{
    MUST_READ();
    ck_assert_uint_eq(change->n_remove, 1);
    ck_assert_str_eq(change->remove[0], group);
    ck_assert(!change->features.has_hs_dsch && !change->features.has_e_dch &&
              !change->features.has_dtx_drx);
}

TEST_EACH(hs_dsch_keeps_what_is_not_modified, 2)
{
    const struct nb_hs_dsch_config *hs_dsch = &change->features.hs_dsch;

    start(_i == 0 ? PREPARE : UNSYNCHRONISED);
    put("hs_dsch_change.ack_power_offset", 7);
    put("hs_dsch_change.mimo_mode", 0);
    put("hs_dsch_change.capability.category", 16);
    put("hs_flows_added.flows.item.id", 6);
    put("hs_flows_deleted.item.id", 1);
    MUST_READ();
    ck_assert(change->features.has_hs_dsch && hs_dsch->has_mimo && !change->features.has_e_dch);
    ck_assert_uint_eq(hs_dsch->ack_power_offset, 7);
    ck_assert_uint_eq(hs_dsch->category, 16);
    ck_assert_uint_eq(hs_dsch->cqi_power_offset, 2);
    ck_assert_uint_eq(hs_dsch->secondary_cell, 3);
    ck_assert_uint_eq(hs_dsch->hs_scch_codes[0], 5);
    ck_assert_uint_eq(map_mask_of(hs_dsch->mac_d_flows, hs_dsch->n_mac_d_flows), 1 << 2 | 1 << 6);
}

TEST(a_new_serving_cell_chooses_its_own_codes)
{
    start(UNSYNCHRONISED);
    put("serving_link", 2);
    put("secondary_cells.item.remove", 0);
    MUST_READ();
    ck_assert_uint_eq(change->features.hs_dsch.serving_link, 2);
    ck_assert_uint_eq(change->features.hs_dsch.n_hs_scch_codes, 0);
    ck_assert(!change->features.hs_dsch.has_secondary_cell);

    start(PREPARE);
    put("serving_link", 9);
    must_refuse(NB_CAUSE_SEMANTIC_ERROR);
}

TEST_EACH(a_channel_ends_with_its_last_flow, 2)
{
    static const char *const lists[] = {"hs_flows_deleted", "e_flows_deleted"};

    start(PREPARE);
    translator->map.writing = true;
    for (uint32_t i = 1; i <= 2; i++)
        map_write_id(&translator->map, pdu.message, lists[_i], 2 * (uint32_t)_i + i);
    must_remove(_i == 0 ? "hs_dsch" : "e_dch");
}

TEST_EACH(e_dch_follows_its_lowest_flow, 2)
{
    start(PREPARE);
    put("e_dpch.e_dpcch_power_offset", 8);
    put("e_dch_change.flows.item.id", 3 + _i);
    put("e_dch_change.flows.item.max_retransmissions", 11);
    MUST_READ();
    ck_assert_uint_eq(change->features.e_dch.e_dpcch_power_offset, 8);
    ck_assert_uint_eq(change->features.e_dch.tti_ms, 2);
    ck_assert_uint_eq(change->features.e_dch.max_retransmissions, _i == 0 ? 11 : 5);

    start(PREPARE);
    put("e_dch_change.qam16", 0);
    MUST_READ();
    ck_assert(change->features.e_dch.qam16);

    start(PREPARE);
    put("e_dch_change.qam16", 0);
    put("e_dch_change.grant_table", 1);
    must_refuse(NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED);
}

TEST(a_new_serving_e_dch_link_changes_both)
{
    start(UNSYNCHRONISED);
    put("e_dch_serving.here.id", 2);
    MUST_READ();
    ck_assert_uint_eq(change->n_links, 2);
    for (uint32_t i = 0; i < 2; i++) {
        const struct nb_link_change *link = &change->links[i];

        ck_assert(link->has_e_dch && link->e_dch.serving == (link->id == 2));
        ck_assert_int_eq(link->e_dch.e_hich_power_offset_db, NB_DB((int)link->id));
    }
}

TEST(dtx_and_drx_are_modified_and_ended)
{
    const struct nb_dtx_drx_config *dtx = &change->features.dtx_drx;

    start(PREPARE);
    put("cpc.dtx_drx_change.dtx_change.dtx.burst_1_subframes", 1);
    put("cpc.dtx_drx_change.drx_change.drx.inactivity_subframes", 10);
    MUST_READ();
    ck_assert(dtx->burst_1_subframes == 2 && dtx->burst_2_subframes == 5);
    ck_assert(dtx->cycle_1_subframes == 4 && dtx->has_drx);
    ck_assert(dtx->drx.inactivity_subframes == 512 && dtx->drx.cycle_subframes == 5);

    start(PREPARE);
    put("cpc.dtx_drx_change.drx_change.off", 0);
    MUST_READ();
    ck_assert(change->features.has_dtx_drx && !dtx->has_drx);

    start(PREPARE);
    put("cpc.dtx_drx_change.dtx_change.off", 0);
    must_remove("dtx_drx");
}

TEST_EACH(what_is_not_known_cannot_be_modified, 3)
{
    static const char *const paths[] = {"hs_dsch_change.ack_power_offset", "e_dpch.tti_ms",
                                        "cpc.dtx_drx_change.offset_subframes"};

    start(PREPARE);
    put("context_id", 5);
    put(paths[_i], 1);
    must_refuse(NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE);
}

TEST(a_dch_goes_with_its_tti_and_only_with_its_set)
{
    give("reconfiguration = { context_id = 0; transport = { dchs = ("
         "{ id = 4; set = 4; dl = { tti_ms = 20; formats = ({ blocks = 0; }); }; },"
         "{ id = 5; set = 5; dl = { tti_ms = 80; formats = ({ blocks = 0; }); }; },"
         "{ id = 6; set = 5; dl = { tti_ms = 80; formats = ({ blocks = 0; }); };"
         "  qe_selected = false; }); }; };");
    start(PREPARE);
    put("dch_deletions.item.id", 4);
    MUST_READ();
    ck_assert(change->transport.n_dchs == 2 && change->dpch.n_dl_tti_ms == 1);
    ck_assert_uint_eq(change->dpch.dl_tti_ms[0], 80);

    start(PREPARE);
    put("dch_deletions.item.id", 6);
    must_refuse(NB_CAUSE_SEMANTIC_ERROR);
}

static uint16_t no_port(void *user)
{
    (void)user;
    return 0;
}

TEST(a_bearer_needs_a_port)
{
    translator->map.site.take_port = no_port;
    start(PREPARE);
    put("hs_flows_added.flows.item.id", 6);
    must_refuse(NB_CAUSE_TRANSPORT_RESOURCE_UNAVAILABLE);
}

/* With what HS-DSCH and E-DCH FDD Information call for beside them. */
static void start_complete(void)
{
    start(PREPARE);
    put("serving_link", 1);
    put("e_dpch.puncture_limit", 1);
    map_all_parts(&translator->map, per_find(pdu.message, "e_dpch"));
}

TEST_EACH(abnormal_messages_are_refused, 5)
{
    static const char *const pairs[][2] = {
        {"hs_dsch.ack_power_offset", "hs_flows_deleted.item.id"},
        {"e_dch.overload_level", "e_dch_change.overload_level"},
        {"cpc.dtx_drx.offset_subframes", "cpc.dtx_drx_change.offset_subframes"},
        {"cpc.blocks.item.size_index", "cpc.hs_scch_less_off"},
        {"serving_link", "e_dpch.with_hs_dsch"},
    };

    start_complete();
    put(pairs[_i][0], 1);
    MUST_READ();
    start_complete();
    put(pairs[_i][0], 1);
    put(pairs[_i][1], 1);
    must_refuse(NB_CAUSE_SEMANTIC_ERROR);
}

TEST(a_changed_dch_adds_its_tti)
{
    start(UNSYNCHRONISED);
    put("dch_changes.item.dchs.item.dl.semi_static.tti_ms", 1);
    MUST_READ();
    ck_assert_uint_eq(change->dpch_given, NB_DPCH_CONFIG_DL_TTI_MS_GIVEN);
    ck_assert_uint_eq(change->dpch.n_dl_tti_ms, 2);
    ck_assert(change->dpch.dl_tti_ms[0] == 40 && change->dpch.dl_tti_ms[1] == 20);
}

TEST(a_cell_keeps_its_other_pilots_and_its_ipdl)
{
    const struct nb_common_channels_config *channels = &cell_change->config.common_channels;

    start(CELL_CHANGE);
    put("s_cpichs.item.id", 2);
    put("s_cpichs.item.power_db", -70);
    put("ipdl.active", 0);
    MUST_READ();
    ck_assert(channels->n_s_cpichs == 2 && channels->s_cpichs[0].power_db == NB_DB(-1));
    ck_assert(channels->s_cpichs[1].power_db == NB_DB(-7) &&
              channels->s_cpichs[1].scrambling_code == 3);
    ck_assert(cell_change->config.ipdl.active && cell_change->config.ipdl.spacing_frames == 7);

    start(CELL_CHANGE);
    put("id", 5);
    put("ipdl.active", 0);
    must_refuse(NB_CAUSE_IPDL_PARAMETERS_NOT_AVAILABLE);
}

TEST(shared_channels_keep_the_node_bs_own_keys)
{
    const struct nb_cell_config *cell = &cell_change->config;

    start(SHARED_CHANNELS);
    put("hs_pdsch.codes", 4);
    put("reference_rtwp", 101);
    MUST_READ();
    ck_assert_str_eq(cell->hsdpa.scheduler, "max_ci");
    ck_assert(cell->hsdpa.codes == 4 && cell->hsdpa.n_hs_scch_codes == 2);
    /* The target of -97 dBm stays where it was. */
    ck_assert_int_eq(cell->e_dch.reference_rtwp_dbm, NB_DB(-102));
    ck_assert_int_eq(cell->e_dch.target_noise_rise_db, NB_DB(5));

    start(SHARED_CHANNELS);
    put("hs_scch.remove", 0);
    MUST_READ();
    ck_assert(!cell->has_hsdpa && cell_change->n_remove == 1);
    ck_assert_str_eq(cell_change->remove[0], "hsdpa");

    start(SHARED_CHANNELS);
    put("sfn", 9);
    MUST_READ();
    ck_assert(cell_change->has_sfn && cell_change->sfn == 9);
}
