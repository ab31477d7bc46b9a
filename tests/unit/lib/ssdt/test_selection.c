#include "features/ssdt/selection.h"
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

#define SHORT NB_SSDT_CODE_LENGTH_SHORT
#define MEDIUM NB_SSDT_CODE_LENGTH_MEDIUM
#define LONG NB_SSDT_CODE_LENGTH_LONG

/*
 * The codes of Tables 3 and 4 are rows of a Hadamard matrix. These are the columns that a frame's
 * bits are taken from, in hexadecimal. A frame's last code may lack its first slot.
 */
static const struct {
    uint32_t fbi_bits;
    enum nb_ssdt_code_length length;
    uint32_t ids_per_frame;
    const char *columns;
} frames[] = {
    {1, LONG, 1, "123456789abcdef"},
    {1, MEDIUM, 2, "012345671234567"},
    {1, SHORT, 3, "234672346723467"},
    {2, LONG, 2, "0123456789abcdef23456789abcdef"},
    {2, MEDIUM, 4, "012345670123456701234567234567"},
    {2, SHORT, 5, "234567234567234567234567234567"},
};

TEST_EACH(codes_are_aligned_to_the_frame, COUNT(frames))
{
    const struct nb_ssdt_config config = {frames[_i].length, frames[_i].fbi_bits, 0, false};

    ck_assert_uint_eq(nb_ssdt_ids_per_frame(&config), frames[_i].ids_per_frame);
    for (uint32_t bit = 0; bit < 15 * config.fbi_bits; bit++) {
        const uint64_t column = strtoul((char[]){frames[_i].columns[bit], '\0'}, NULL, 16);
        const struct nb_ssdt_place place = nb_ssdt_place(&config, bit / config.fbi_bits);

        for (enum nb_ssdt_id id = 0; id < 8; id++)
            ck_assert_int_eq(nb_ssdt_code_bit(&config, id, place, bit % config.fbi_bits),
                             __builtin_parityll(id & column));
    }
}

/* The first ID of a frame, heard by cell b with a target of 6 dB and Qth = -4 dB. */
static const struct {
    uint32_t fbi_bits;
    enum nb_ssdt_code_length length;
    const char *bits; /* '-' in a slot that is lost */
    int16_t sir_cdb;
    enum nb_ssdt_outcome outcome;
} ids[] = {
    {1, SHORT, "01001", 600, NB_SSDT_OWN_ID},
    {1, SHORT, "00000", 201, NB_SSDT_OTHER_ID},
    {1, SHORT, "00000", 200, NB_SSDT_UNCLEAR},
    /* One bit from both a and b. */
    {1, SHORT, "00001", 600, NB_SSDT_UNCLEAR},
    {1, LONG, "101010101010010", 600, NB_SSDT_OWN_ID},
    /* Fewer than a third of the bits, rounded down, may be lost. */
    {1, SHORT, "-0000", 600, NB_SSDT_UNCLEAR},
    {1, MEDIUM, "-0000000", 600, NB_SSDT_OTHER_ID},
    {1, MEDIUM, "--000000", 600, NB_SSDT_UNCLEAR},
    {1, LONG, "----00000000000", 600, NB_SSDT_OTHER_ID},
    {1, LONG, "-----0000000000", 600, NB_SSDT_UNCLEAR},
    {2, LONG, "----000000000000", 600, NB_SSDT_OTHER_ID},
    {2, LONG, "------0000000000", 600, NB_SSDT_UNCLEAR},
    {2, MEDIUM, "--000000", 600, NB_SSDT_UNCLEAR},
};

TEST_EACH(an_id_acts_three_slots_after_its_end, COUNT(ids))
{
    const struct nb_ssdt_config config = {ids[_i].length, ids[_i].fbi_bits, NB_DB(-4), false};
    const uint32_t slots = (uint32_t)strlen(ids[_i].bits) / config.fbi_bits;
    struct nb_ssdt state = {0};

    for (uint32_t slot = 0; slot < slots + 2; slot++) {
        const char *bits = slot < slots ? &ids[_i].bits[(size_t)slot * config.fbi_bits] : "--";
        const struct nb_set_uplink slot_record = {
            .sir_cdb = ids[_i].sir_cdb, .fbi = {bits[0] == '1' ? 9 : -9, bits[1] == '1' ? 9 : -9}};

        ck_assert(nb_ssdt_is_primary(&state));
        ck_assert_int_eq(nb_ssdt_receive(&state, &config, NB_SSDT_ID_B, NB_DB(6), slot % 15,
                                         bits[0] == '-' ? NULL : &slot_record),
                         slot == slots - 1 ? ids[_i].outcome : NB_SSDT_NO_ID);
    }
    ck_assert(nb_ssdt_is_primary(&state) == (ids[_i].outcome != NB_SSDT_OTHER_ID));
}

TEST(the_window_slides_by_frames)
{
    static const uint32_t own_ids[] = {2, 1, 2, 0, 2, 3, 0, 0};
    struct nb_ssdt_window window = {0};
    char sums[16] = "";

    for (int frame = 0; frame < COUNT(own_ids); frame++) {
        for (uint32_t slot = 0; slot < 15; slot++)
            nb_ssdt_window_count(&window, slot, 14 - slot < own_ids[frame]);
        sums[frame] = (char)('0' + nb_ssdt_window_sum(&window, 3));
    }
    ck_assert_str_eq(sums, "23534553");
}

/* Cell b, with short codes, hears only zeros: IDs that name a, and end in slots 4, 9 and so on. */
static void start_as_b(uint32_t delay_slots)
{
    start_scene(delay_slots, "ssdt.code_length=short links[0].ssdt_id=b ul_slot_format=4");
    record.fbi[0] = record.fbi[1] = -9;
}

/* A change before slot 21 or 22, at a delay of 4. Of a new code, the slot before that counts. */
static const struct {
    int32_t slot;
    const char *change, *picture;
} changes[] = {
    {21, "ssdt.code_length=short ssdt.qth_db=-4", "..............."},
    {21, "ssdt.code_length=short ssdt.uplink_only=1", "###############"},
    {21, "links[0].id=0 links[0].ssdt_id=c", "#########......"},
    {22, "links[0].id=0 links[0].ssdt_id=c", "#############.."},
    {21, "ssdt.code_length=medium", "##############."},
    {21, "ssdt.code_length=short ssdt.fbi_bits=2", "########......."},
};

TEST_EACH(a_new_code_makes_the_cell_primary_again, COUNT(changes))
{
    start_as_b(4);
    expect_picture(dpdch, 8, "##..");
    run_to(changes[_i].slot - 1);
    node_ask(node, "reconfiguration %s", changes[_i].change);
    expect_picture(dpdch, changes[_i].slot, changes[_i].picture);
}

/* Slots 1 to 5 are missed. Slot 0 does not make up for slot 5, so the third ID is the first. */
TEST(what_came_before_missed_slots_is_dropped)
{
    start_as_b(1);
    record.fbi[0] = 9; /* nearest to c */
    run_to(1);
    jump_to(7);
    expect_picture(dpdch, 8, "#########..");
}

TEST_EACH(a_link_starts_as_primary_when_it_or_ssdt_comes_back, 2)
{
    static const char *const requests[][2] = {
        {"radio_link_activation links[0].id=0 links[0].active=0",
         "radio_link_activation links[0].id=0 links[0].initial_dl_power_db=-10"},
        {"reconfiguration remove[0]=ssdt ul_slot_format=0",
         "reconfiguration ssdt.code_length=short ul_slot_format=4"}};

    start_as_b(1);
    run_to(10);
    node_ask(node, "%s", requests[_i][0]);
    run_to(29);
    node_ask(node, "%s", requests[_i][1]);
    expect_picture(dpdch, 30, "#######..");
}
