#include "features/mode2/mode2.h"
#include "sim/features/mode2/feedback.h"
#include "tests/support/unit.h"

#include <math.h>
#include <string.h>

/*
 * One character a slot, from slot 0. `feedback` is what the uplink carries, or '-' for nothing.
 * Expected of the downlink are the phase, in steps of pi/4, and the stronger antenna, or '=' for
 * neither. Blanks there are a downlink gap.
 */
static const struct {
    uint32_t timing;
    const char *feedback, *phases, *powers;
} runs[] = {
    /* Table 12, then the register; slots 12 to 14 leave the power alone (7.3.1). */
    {1, "1011001001110001", "40222555556666543", "====1111222211111"},
    {2, "1011001001", "44022255555", "=====111122"},
    /* A gap that ends with a period: the phase last sent, equal powers, then Table 12. */
    {1, "111100000100", "40011   14677", "====1   ====2"},
    /* One that ends within a period: Table 13 for slots 6 and 7, and no power bit in 7. */
    {1, "111111011011", "400   0400222", "===   ======1"},
    /* With a timing of 2, what was on its way when the gap began is not applied. */
    {2, "0111111011011", "444   44040000", "===   =======1"},
    /* The period of slots 12 to 14 has no power bit, so the next comes in slot 3. */
    {1, "1111111111110100110", "4001111111  14677766", "====111111  =======2"},
    /* 7.3.4.1: a start within a gap ignores the feedback until it ends. */
    {1, "11111001", "    40233", "    ====1"},
    /* 7.3.3.3: an uplink gap holds the weights. */
    {1, "1011---001", "40222222256", "====1111222"},
};

TEST_EACH(follows_the_feedback, COUNT(runs))
{
    struct nb_mode2 state = nb_mode2_start();
    const char *feedback = runs[_i].feedback;
    char phases[32] = "";
    char powers[32] = "";

    for (uint32_t n = 0; n <= strlen(feedback); n++) {
        const int32_t soft = n == 0 ? 0 : (feedback[n - 1] == '1') - (feedback[n - 1] == '0');
        const bool sending = runs[_i].phases[n] != ' ';
        const uint8_t code = nb_mode2_slot(&state, (n + 14) % 15, soft, runs[_i].timing, sending);

        phases[n] = (char)(sending ? '0' + (code & NB_WEIGHTS_PHASE_MASK) : ' ');
        powers[n] = (char)(sending ? "=12"[(code & NB_WEIGHTS_POWER_MASK) >> 3] : ' ');
    }
    ck_assert_str_eq(phases, runs[_i].phases);
    ck_assert_str_eq(powers, runs[_i].powers);
}

TEST_EACH(messages_follow_tables_10_and_11, 16)
{
    /* By FSMph, 000 to 111. */
    static const double phases[] = {1, -0.75, -0.25, -0.5, 0.75, 0.5, 0, 0.25};
    const struct nb_weights w = nb_weights_decode(nb_mode2_message_weights((uint32_t)_i));
    const double second = _i % 2 ? 0.2 : 0.8;

    ck_assert_double_eq_tol(w.w1, sqrt(1 - second), 1e-9);
    ck_assert_double_eq_tol(w.w2_re, sqrt(second) * cos(M_PI * phases[_i / 2]), 1e-9);
    ck_assert_double_eq_tol(w.w2_im, sqrt(second) * sin(M_PI * phases[_i / 2]), 1e-9);
}

/* Capitals have antenna 1 the stronger. The best phases are pi/2, -pi/4 and pi. */
static const struct sim_antenna_channel *channel_of(char name)
{
    static const struct sim_antenna_channel channels[] = {
        {{4, 1}, 2 * I}, {{1, 4}, 1.4 - 1.4 * I}, {{1, 4}, -2}};

    return name == 'A' ? &channels[0] : name == ' ' ? NULL : &channels[name - 'a'];
}

/* The channel in each slot, with a blank for a downlink gap, and the bits that the UE sends. */
static const char *const ue_runs[][2] = {
    {"AAAAbbbbccccAAAA", "1011010000001011"},
    /* Having sent 1, the nearest to -pi/4 is 110. */
    {"Abbb", "1100"},
    /* Old bits in the gap, then the first phase bit until slot 8. */
    {"AAAA  bbbbbb", "101110000100"},
    {"bbbb AAAAAAA", "010001111011"},
    /* 7.3.4.1. */
    {"  AAAAAA", "00111011"},
};

TEST_EACH(the_ue_refines_its_message, COUNT(ue_runs))
{
    struct sim_ue_mode2 state = {0};
    const char *channels = ue_runs[_i][0];
    char sent[32] = "";

    for (uint32_t n = 0; channels[n]; n++)
        sent[n] = sim_ue_mode2_feedback(&state, n % 15, channel_of(channels[n])) ? '1' : '0';
    ck_assert_str_eq(sent, ue_runs[_i][1]);
}
