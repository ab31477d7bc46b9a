/* The HS-SCCH's fields, worked out by hand from TS 25.212 4.6 to 4.6C, and MIMO's weights. */
#include "features/hsdpa/air/hs_scch.h"
#include "features/hsdpa/air/mimo.h"
#include "tests/support/unit.h"

#include <math.h>

#define BLOCK(m, t, p, v)                                                                          \
    .modulation = NB_HS_##m, .tfri = (t), .harq_process = (p), .redundancy_version = (v)
/* The HS-SCCH type, the first code, the number of codes, and the number of blocks. */
#define SENT(t, f, c, n, ...)                                                                      \
    {                                                                                              \
        .hs_scch_type = (t), .first_code = (f), .codes = (c), .n_blocks = (n), __VA_ARGS__         \
    }

static const struct {
    const char *part_1, *part_2;
    bool qam64;
    struct nb_hs_transmission sent;
} cases[] = {
    {"100 0010 0", "101001 101 010 0", false,
     SENT(1, 3, 5, 1, .blocks = {{BLOCK(QPSK, 41, 5, 2)}})},
    {"000 1111 1", "111110 000 110 1", false,
     SENT(1, 1, 15, 1, .blocks = {{BLOCK(16QAM, 62, 0, 6), .new_data = 1}})},
    {"111 100 1 1", "000001 111 000 0", true,
     SENT(1, 8, 8, 1, .blocks = {{BLOCK(64QAM, 1, 7, 0)}})},
    {"110 001 0 1", "111111 000 001 0", true,
     SENT(1, 4, 7, 1, .blocks = {{BLOCK(16QAM, 63, 0, 1)}})},
    {"001 1101 0", "111110 10 101 1 0", false,
     SENT(2, 14, 2, 1, .pointer = 5, .blocks = {{.tfri = 2, .transmission = 3}})},
    {"000 0001 100 10", "001001 1011 11", false,
     SENT(3, 2, 1, 1, .precoding = 2, .blocks = {{BLOCK(16QAM, 9, 11, 3)}})},
    {"000 1111 110 01", "100001 000111 0010 01 10", false,
     SENT(3, 1, 15, 2, .precoding = 1,
          .blocks = {{BLOCK(16QAM, 33, 2, 1)}, {BLOCK(QPSK, 7, 8, 2)}})},
    {"000 111 0 101 00", "0", true, SENT(3, 1, 15, 1, .blocks = {{BLOCK(64QAM, 0, 0, 0)}})},
    {"100 000 1 101 00", "0", true,
     SENT(3, 1, 5, 2, .blocks = {{BLOCK(64QAM, 0, 0, 0)}, {BLOCK(QPSK, 0, 6, 0)}})},
    {"1110000 0", "111101 000 110 0", false, {.hs_scch_type = 1, .order = 06}},
    {"1110000 000 00", "111101 001 001", false, {.hs_scch_type = 3, .order = 011}},
};

static uint32_t binary(const char *digits)
{
    uint32_t value = 0;

    for (; *digits; digits++)
        value = *digits == ' ' ? value : 2 * value + (*digits == '1');
    return value;
}

TEST_EACH(fields_are_coded, COUNT(cases))
{
    struct nb_hs_transmission sent = cases[_i].sent;

    nb_hs_scch_encode(&sent, cases[_i].qam64);
    ck_assert_uint_eq(sent.hs_scch_part_1, binary(cases[_i].part_1));
    ck_assert_uint_eq(sent.hs_scch_part_2, binary(cases[_i].part_2));
}

TEST(with_64qam_the_place_in_the_set_stands_for_a_bit)
{
    struct nb_hs_choice choice = {
        .first_code = 1, .codes = 15, .n_blocks = 1, .blocks = {{.modulation = NB_HS_16QAM}}};

    /* The offset field is 15: odd, as the first and third HS-SCCHs are. */
    ck_assert(nb_hs_scch_can_signal(&choice, true, false, 0));
    ck_assert(!nb_hs_scch_can_signal(&choice, true, false, 1));
    ck_assert(nb_hs_scch_can_signal(&choice, false, false, 1));
    ck_assert(nb_hs_scch_can_signal(&choice, true, true, 1));
    choice.blocks[0].modulation = NB_HS_64QAM;
    ck_assert(!nb_hs_scch_can_signal(&choice, true, true, 1));
    /* Above 16QAM, the modulation field does without that bit. */
    choice.n_blocks = 2;
    choice.blocks[1].modulation = NB_HS_16QAM;
    ck_assert(nb_hs_scch_can_signal(&choice, true, true, 1));
    choice.codes = 7;
    ck_assert(nb_hs_scch_can_signal(&choice, true, false, 1));
    ck_assert(!nb_hs_scch_can_signal(&choice, true, false, 2));
    choice.blocks[0].modulation = NB_HS_QPSK;
    ck_assert(nb_hs_scch_can_signal(&choice, true, false, 2));
}

TEST_EACH(each_pci_has_its_four_weights, 4)
{
    static const double w2[4][2] = {{0.5, 0.5}, {0.5, -0.5}, {-0.5, 0.5}, {-0.5, -0.5}};

    for (uint32_t block = 0; block < 2; block++) {
        const struct nb_weights weights = nb_weights_decode(nb_pci_weights((uint32_t)_i, block));

        ck_assert_double_eq_tol(weights.w1, 1 / sqrt(2), 1e-6);
        ck_assert_double_eq_tol(weights.w2_re, block ? -w2[_i][0] : w2[_i][0], 1e-6);
        ck_assert_double_eq_tol(weights.w2_im, block ? -w2[_i][1] : w2[_i][1], 1e-6);
    }
}

TEST(type_3_names_each_pair_of_modulations)
{
    /* By primary block, and then by secondary block: none, QPSK, 16QAM, 64QAM. */
    static const char *const fields[3][4] = {
        {"000", "011"}, {"100", "110", "111"}, {"101", "101", "001", "010"}};

    for (uint8_t primary = 0; primary < 3; primary++) {
        for (uint8_t second = 0; second <= primary + 1; second++) {
            struct nb_hs_transmission sent = {
                .hs_scch_type = 3,
                .first_code = 1,
                .codes = 1,
                .n_blocks = second ? 2 : 1,
                .blocks = {{.modulation = primary}, {.modulation = (uint8_t)(second - 1)}}};

            nb_hs_scch_encode(&sent, true);
            ck_assert_uint_eq(sent.hs_scch_part_1 >> 2 & 7, binary(fields[primary][second]));
        }
    }
}
