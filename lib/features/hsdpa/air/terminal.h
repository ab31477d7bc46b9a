/*
 * TS 25.214 6A.1.1: what a UE does on the HS-DPCCH, as follows from what it has received. A UE
 * keeps one of these, and so does the Node B for each UE, fed with what it has sent.
 */
#ifndef NODEB_FEATURES_HSDPA_AIR_TERMINAL_H
#define NODEB_FEATURES_HSDPA_AIR_TERMINAL_H

#include "features/hsdpa/air/category.h"
#include "features/hsdpa/air/cqi_cycle.h"
#include "features/hsdpa/air/history.h"
#include "features/hsdpa/air/orders.h"
#include "nodeb/schema/radio_link.h"

struct nb_hs_terminal {
    struct nb_cqi_cycle cqi;
    uint8_t ack_repetitions;
    bool preamble;
    bool postamble;
    struct nb_hs_switches switches;
    struct nb_hs_timing timing;
    struct nb_hs_history answered; /* what it acknowledges: blocks and orders */
    struct nb_hs_history data;     /* blocks alone */
    struct nb_hs_history blind;    /* those of them that came without an HS-SCCH */
    uint64_t dtx_since_subframe;
    struct nb_hs_scch_less_config scch_less;
};

enum nb_hs_ack_field {
    NB_HS_FIELD_DTX,
    NB_HS_FIELD_ANSWER, /* to the latest subframe in `answered` */
    NB_HS_FIELD_PRE,
    NB_HS_FIELD_EARLY_PRE, /* two subframes ahead of the answer */
    NB_HS_FIELD_POST,
};

bool nb_hs_same_scch_less(const struct nb_hs_scch_less_config *a,
                          const struct nb_hs_scch_less_config *b);

/* Takes a new configuration in this subframe, and keeps what has happened so far. Returns the modes
 * whose orders still hold. */
uint32_t nb_hs_terminal_configure(struct nb_hs_terminal *terminal,
                                  const struct nb_features *features, int32_t lead_chips,
                                  bool dtx_drx_enabled, uint64_t subframe);
/* These note an HS-SCCH or HS-PDSCH subframe that the UE acknowledges. */
void nb_hs_terminal_block(struct nb_hs_terminal *terminal, uint64_t subframe, bool has_hs_scch);
void nb_hs_terminal_order(struct nb_hs_terminal *terminal, uint64_t subframe, uint32_t order,
                          uint32_t e_dch_tti_slots);

/* Whether it cannot receive this subframe because it repeats an earlier one's answer. */
static inline bool nb_hs_terminal_repeating(const struct nb_hs_terminal *terminal,
                                            uint64_t subframe)
{
    return subframe - terminal->answered.newest - 1 < terminal->ack_repetitions - 1U;
}

/* 6A.3: whether a gap would keep it from hearing this subframe, or from answering it at all. */
bool nb_hs_terminal_in_gap(const struct nb_hs_terminal *terminal, uint64_t subframe);

/* Both with the gaps of 6A.3. A report that is due may still yield to DTX (6C.1). */
enum nb_hs_ack_field nb_hs_terminal_ack_field(const struct nb_hs_terminal *terminal,
                                              uint64_t subframe);
struct nb_cqi_turn nb_hs_terminal_cqi_turn(const struct nb_hs_terminal *terminal,
                                           uint64_t subframe);

#endif
