#include "nodeb/procedures.pb-c.h"
#include "nodeb/schema/procedures.h"
#include "nodeb/schema/slot.h"
#include "nodeb/slot.pb-c.h"
#include "tests/support/unit.h"
#include "wire/convert.h"

#include <math.h>
#include <string.h>

static struct nbs_arena arena;
static struct nb_refusal refusal;
static struct nb_request request;

static void set_up(void)
{
    ck_assert(nbs_arena_init(&arena, 1 << 20));
    memset(&request, 0x55, sizeof request);
}

static void tear_down(void)
{
    nbs_arena_destroy(&arena);
}

FIXTURE(set_up, tear_down)

static Nodeb__Request *as_message(void)
{
    return nbs_to_message(&nb_request_schema, &nodeb__request__descriptor, &request, &arena);
}

/* A set-up with two links. */
static struct nb_radio_link_setup *start_setup(void)
{
    request.kind = NB_REQUEST_RADIO_LINK_SETUP;
    request.radio_link_setup = nb_radio_link_setup_defaults();
    request.radio_link_setup.config.n_links = 2;
    request.radio_link_setup.config.links[0] = nb_link_config_defaults();
    request.radio_link_setup.config.links[1] = nb_link_config_defaults();
    return &request.radio_link_setup;
}

static void assert_refused(const Nodeb__Request *message, const char *field, const char *reason)
{
    ck_assert(!nbs_check_message(&nb_request_schema, &message->base, &refusal));
    ck_assert_str_eq(refusal.field, field);
    ck_assert(!nbs_to_struct(&nb_request_schema, &message->base, &request, &refusal));
    ck_assert_str_eq(refusal.field, field);
    ck_assert_msg(strstr(refusal.reason, reason), "%s", refusal.reason);
}

TEST(absent_fields_take_their_defaults)
{
    Nodeb__CellConfig cell = NODEB__CELL_CONFIG__INIT;
    Nodeb__Request message = NODEB__REQUEST__INIT;

    ck_assert(nbs_to_struct(&nb_request_schema, &message.base, &request, &refusal));
    ck_assert_int_eq(request.kind, NB_REQUEST_NONE);
    message.kind_case = NODEB__REQUEST__KIND_CELL_SETUP;
    message.cell_setup = &cell;
    assert_refused(&message, "id", "it is missing; give 0 to 65535");
    ck_assert_int_eq(refusal.cause, NB_CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT);

    cell.has_id = cell.has_qin_db = cell.has_ul_uarfcn = true;
    cell.id = 7;
    cell.qin_db = -2.1;
    ck_assert(nbs_to_struct(&nb_request_schema, &message.base, &request, &refusal));
    ck_assert_int_eq(request.kind, NB_REQUEST_CELL_SETUP);
    ck_assert_uint_eq(request.cell_setup.id, 7);
    ck_assert_int_eq(request.cell_setup.qin_db, -52920);
    ck_assert_int_eq(request.cell_setup.cpich_power_dbm, 831600);
    ck_assert(request.cell_setup.has_ul_uarfcn && !request.cell_setup.has_dl_uarfcn);
    ck_assert(!request.cell_setup.has_ipdl);
    ck_assert(nb_schema_check(&nb_request_schema, &request, &refusal));
    ck_assert(as_message()->cell_setup->qin_db == -2.1);
}

TEST(a_refusal_has_the_path_that_the_library_gives)
{
    struct nb_refusal from_library;

    start_setup()->config.links[1].cell = 65536;
    ck_assert(!nb_schema_check(&nb_request_schema, &request, &from_library));
    assert_refused(as_message(), "links[1].cell", "65536 is not allowed; use 0 to 65535");
    ck_assert_str_eq(refusal.field, from_library.field);
    ck_assert_str_eq(refusal.reason, from_library.reason);
    ck_assert_int_eq(refusal.cause, from_library.cause);
}

TEST(values_and_counts_are_checked)
{
    start_setup();

    Nodeb__Request *message = as_message();
    Nodeb__ContextConfig *config = message->radio_link_setup->config;

    config->dpch->tpc_dl_step_db = 0.75;
    assert_refused(message, "tpc_dl_step_db", "0.75 is not allowed");
    config->dpch->tpc_dl_step_db = NAN;
    assert_refused(message, "tpc_dl_step_db", "nan is not allowed");
    config->dpch->tpc_dl_step_db = 2;
    config->dpch->dl_channel = (Nodeb__DlChannel)9;
    assert_refused(message, "dl_channel", "9 is not allowed; use dpch or f_dpch");
    config->dpch = NULL;
    config->n_links = 17;
    assert_refused(message, "links", "17 entries are not allowed; give 1 to 16");
    message->radio_link_setup->config = NULL;
    assert_refused(message, "links", "0 entries are not allowed");
}

TEST(a_patch_holds_only_the_keys_given)
{
    Nodeb__CellConfig cell = NODEB__CELL_CONFIG__INIT;
    Nodeb__CellReconfiguration change = NODEB__CELL_RECONFIGURATION__INIT;
    Nodeb__Request message = NODEB__REQUEST__INIT;
    char *names[] = {"ipdl", "caf\xe9"};

    message.kind_case = NODEB__REQUEST__KIND_CELL_RECONFIGURATION;
    message.cell_reconfiguration = &change;
    assert_refused(&message, "id", "missing");
    change.config = &cell;
    cell.has_id = cell.has_n_insync_ind = true;
    change.remove = names;
    change.n_remove = 2;
    assert_refused(&message, "remove[1]", "not UTF-8");
    names[1] = "a name of thirty-two bytes, this";
    assert_refused(&message, "remove[1]", "longer than 31 bytes");
    names[1]++;
    ck_assert(nbs_to_struct(&nb_request_schema, &message.base, &request, &refusal));
    ck_assert_str_eq(request.cell_reconfiguration.remove[1], names[1]);
    ck_assert_uint_eq(request.cell_reconfiguration.config_given,
                      NB_CELL_CONFIG_ID_GIVEN | NB_CELL_CONFIG_N_INSYNC_IND_GIVEN);

    const Nodeb__CellConfig *back = as_message()->cell_reconfiguration->config;
    ck_assert(back->has_id && back->has_n_insync_ind && !back->has_n_outsync_ind);
}

TEST(records_are_not_copied_and_a_slot_number_is_exact)
{
    static struct nb_set_uplink sets[3];
    Nodeb__UplinkSlot message = NODEB__UPLINK_SLOT__INIT;
    struct nb_uplink_slot slot;

    message.has_slot = message.has_sets = true;
    message.slot = UINT64_MAX - 1;
    message.sets = (ProtobufCBinaryData){sizeof sets, (uint8_t *)sets};
    ck_assert(nbs_to_struct(&nb_uplink_slot_schema, &message.base, &slot, &refusal));
    ck_assert_uint_eq(slot.slot, UINT64_MAX - 1);
    ck_assert_ptr_eq(slot.sets, sets);
    ck_assert_uint_eq(slot.n_sets, 3);

    const Nodeb__UplinkSlot *back =
        nbs_to_message(&nb_uplink_slot_schema, &nodeb__uplink_slot__descriptor, &slot, &arena);
    ck_assert_uint_eq(back->slot, UINT64_MAX - 1);
    ck_assert_ptr_eq(back->sets.data, sets);
    ck_assert_uint_eq(back->sets.len, 24);

    message.sets.len = 23;
    ck_assert(!nbs_to_struct(&nb_uplink_slot_schema, &message.base, &slot, &refusal));
    ck_assert_str_eq(refusal.field, "sets");
    message.sets.len = (size_t)65537 * 8;
    ck_assert(!nbs_to_struct(&nb_uplink_slot_schema, &message.base, &slot, &refusal));
    message.has_sets = false;
    ck_assert(nbs_to_struct(&nb_uplink_slot_schema, &message.base, &slot, &refusal));
    ck_assert_uint_eq(slot.n_sets, 0);
}

TEST(an_arena_too_small_gives_no_message)
{
    start_setup();
    ck_assert_ptr_nonnull(as_message());

    const size_t needed = arena.used;
    for (arena.size = 0; arena.size < needed; arena.size += NBS_ARENA_ALIGNMENT) {
        nbs_arena_reset(&arena);
        ck_assert_ptr_null(as_message());
    }
}
