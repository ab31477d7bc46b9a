/*
 * A layer 1 for HSDPA's tests. It tells what it is given as a trace: "20:order6@2 25:done" is
 * order 006 from cell 2 in subframe 20, and its acknowledgement in 25. Cell 1 is not named.
 */
#ifndef TESTS_UNIT_LIB_HSDPA_RADIO_H
#define TESTS_UNIT_LIB_HSDPA_RADIO_H

#include "tests/unit/lib/edits.h"

#define H "hs_dsch."
#define DUAL H "category=24 " H "secondary_cell=2 "
#define MIMO H "category=16 " H "mimo.m_cqi=1 "
/* 317 bits on one code. */
#define LESS "dl_channel=f_dpch " H "hs_scch_less.blocks[0].size_index=16 "
#define NO_ROOM NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE

#define ASK(...) node_ask(node, __VA_ARGS__)
#define EXPECT(subframe, events) ck_assert_str_eq(run_to(subframe), events)
#define EXPECT_MW(actual, expected) ck_assert_double_eq_tol(actual, expected, 0.06)
#define STATE (node_context(node, 0)->hsdpa)
#define CONFIG (node_context(node, 0)->config.features.hs_dsch)

static struct nb_node *node;
/* Handed in with each subframe's first slot, so that of subframe n + 5 answers n. */
static struct nb_hs_report report;
/* These hold what the last call of run_to() or step() brought. */
static char trace[4096];
static struct nb_hs_transmission sent[256];
static uint32_t n_sent;
static struct nb_hs_outcome outcome;
static const struct nb_downlink_slot *downlink;

static inline uint64_t now(void)
{
    return nb_clock_export(node).next_slot / 3;
}

static inline void note(uint64_t subframe, const char *what, int order, uint32_t cell)
{
    char *end = trace + strlen(trace);

    if (end > trace + sizeof trace - 40)
        return;
    end += sprintf(end, "%s%d:%s", trace[0] ? " " : "", (int)subframe, what);
    end += order >= 0 ? sprintf(end, "%o", order) : 0;
    if (cell != 1)
        sprintf(end, "@%u", cell);
}

static inline void run_slot(struct nb_hsdpa_uplink uplink)
{
    static const char *const purposes[] = {"block", "fach", "page", "order", "change"};
    static const char *const results[] = {"ack",    "nack", "silence", "drop",
                                          "reject", "done", "failed",  "cut"};
    const uint64_t subframe = now();

    uplink.reports = &report;
    uplink.n_reports = nb_clock_export(node).next_slot % 3 == 0;
    downlink = node_slot(node, heard(6, true),
                         &(struct nb_uplink_slot){.has_hsdpa = true, .hsdpa = uplink});
    for (uint32_t i = 0; downlink->has_hsdpa && i < downlink->hsdpa.n_transmissions; i++) {
        const struct nb_hs_transmission *next = &downlink->hsdpa.transmissions[i];

        sent[n_sent++ % COUNT(sent)] = *next;
        note(subframe, purposes[next->purpose], next->purpose == NB_HS_FOR_ORDER ? next->order : -1,
             next->cell);
    }
    for (uint32_t i = 0; downlink->has_hsdpa && i < downlink->hsdpa.n_outcomes; i++) {
        outcome = downlink->hsdpa.outcomes[i];
        note(subframe, results[outcome.result], -1, outcome.cell);
    }
}

/* Runs one slot. */
static inline const char *step(struct nb_hsdpa_uplink uplink)
{
    trace[0] = '\0';
    n_sent = 0;
    run_slot(uplink);
    return trace;
}

/* Runs until this subframe is about to start. */
static inline const char *run_to(uint64_t subframe)
{
    step((struct nb_hsdpa_uplink){0});
    while (now() < subframe)
        run_slot((struct nb_hsdpa_uplink){0});
    return trace;
}

static inline struct nb_hsdpa_counters counters(void)
{
    struct nb_node_status status;

    nb_node_status(node, &status);
    return status.counters.hsdpa;
}

static inline void stop(void)
{
    if (node)
        nb_node_destroy(node);
    node = NULL;
}

/*
 * Runs a new node up to subframe 20. Cells 1 to 3 have HSDPA and a P-CPICH of 100 mW. Unless `ue`
 * is NULL, UE 0 has an HS-DSCH and a link of 10 mW in cell 1. It reports CQI 15 and answers
 * nothing.
 */
static inline void start(const char *cells, const char *ue)
{
    stop();
    node = node_new();
    report = (struct nb_hs_report){.flags = NB_HS_REPORT_CQI, .cqi = 15};
    for (uint32_t id = 1; id <= 3; id++)
        ASK("cell_setup id=%u hsdpa %s", id, cells);
    if (ue)
        ASK("radio_link_setup dl_inner_loop=0 hs_dsch %s", ue);
    run_to(20);
}

static inline void set_delay(uint32_t slots)
{
    struct nb_refusal refusal;

    ck_assert(nb_node_set_uplink_delay(node, slots, &refusal));
}

#endif
