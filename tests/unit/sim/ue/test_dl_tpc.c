#include "sim/ue/dl_tpc.h"
#include "tests/support/unit.h"

/* In `sir`, h is above the target, l below it and - a downlink gap. In `sent`, - is an uplink gap.
 */
static const struct {
    bool repeat;
    const char *sir;
    const char *sent;
} runs[] = {
    {false, "hllhl", "01101"},
    {false, "l--h-", "11100"},
    {true, "hlllhhlhhhlllhh", "000111111000111"},
    /* 5.2.1.3: an incomplete set repeats one command, and the sets stay where they were. */
    {true, "lhhhhlhll", "1---00000"},
    {true, "l---hhhll", "111111000"},
};

TEST_EACH(commands_follow_the_sir_and_the_dpc_mode, COUNT(runs))
{
    struct sim_ue_dl_tpc tpc = {0};

    for (unsigned n = 0; runs[_i].sir[n]; n++) {
        const struct sim_ue_dl_tpc_slot slot = {
            .number = n,
            .repeat = runs[_i].repeat,
            .measured = runs[_i].sir[n] != '-',
            .sent = runs[_i].sent[n] != '-',
            .sir_db = runs[_i].sir[n] == 'h' ? NB_DB(3.01) : NB_DB(2.99),
            .target_db = NB_DB(3),
        };
        const bool command = sim_ue_dl_tpc_next(&tpc, &slot);

        if (slot.sent)
            ck_assert_int_eq(command, runs[_i].sent[n] == '1');
    }
}
