/* TS 25.214 6A.1.1 and 6A.1.3.1: the Node B's HARQ processes for one UE in one cell. */
#ifndef NODEB_FEATURES_HSDPA_HARQ_H
#define NODEB_FEATURES_HSDPA_HARQ_H

#include "features/hsdpa/air/block_size.h"
#include "features/hsdpa/air/hs_scch.h"
#include "features/hsdpa/air/timing.h"
#include "nodeb/schema/hsdpa.h"

#define NB_HARQ_MAX_PROCESSES 16
#define NB_HARQ_SCCH_LESS_TRANSMISSIONS 3

/* The answers to one transmission: a bit for each repetition. */
struct nb_harq_votes {
    uint8_t acks;
    uint8_t nacks;
    uint8_t repetitions; /* N_acknack_transmit when it was sent */
};

struct nb_harq_process {
    uint64_t subframe; /* of its latest transmission */
    float power_mw;
    struct nb_hs_format format;
    uint16_t data_bits;
    struct nb_harq_votes votes;
    uint8_t transmissions;
    uint8_t nacked; /* the transmissions that the UE is known to hold */
    uint8_t field;  /* which of a report's two answers is for it */
    bool new_data;
    bool scch_less;
    bool dual; /* it went with another block */
};

/* A process is free, sent and not yet answered, or waiting for a retransmission. */
struct nb_harq {
    uint16_t sent;
    uint16_t waiting;
    struct nb_harq_process processes[NB_HARQ_MAX_PROCESSES];
};

/* From a block's subframe to the first that can repeat it, with one answer and this delay. */
static inline uint32_t nb_harq_round_trip_subframes(uint32_t delay_slots)
{
    return NB_HS_REPORT_SUBFRAMES + (delay_slots + NB_SLOTS_PER_SUBFRAME) / NB_SLOTS_PER_SUBFRAME;
}

/* The longest uplink delay at which that is no more than `subframes`, which is at least 6. */
static inline uint32_t nb_harq_longest_delay_slots(uint32_t subframes)
{
    return (subframes - NB_HS_REPORT_SUBFRAMES) * NB_SLOTS_PER_SUBFRAME - 1;
}

/* The longest at which HS-SCCH type 2 can still point back at a block. */
static inline uint32_t nb_harq_scch_less_delay_slots(uint32_t ack_repetitions)
{
    return nb_harq_longest_delay_slots(NB_HS_POINTER_MAX_SUBFRAMES + 1 - ack_repetitions);
}

/*
 * Takes the HARQ-ACK field that came `age` subframes after the first one for a transmission. PRE
 * and POST show that the UE missed the subframe, so they count as DTX does: not at all.
 */
static inline void nb_harq_vote(struct nb_harq_votes *votes, uint64_t age, uint32_t ack)
{
    if (age >= votes->repetitions)
        return;
    votes->acks |= (uint8_t)((ack == NB_HS_ACK) << age);
    votes->nacks |= (uint8_t)((ack == NB_HS_NACK) << age);
}

/* Whether all answers to a transmission in `subframe` are in, once those up to `reported` are. */
static inline bool nb_harq_answered(struct nb_harq_votes votes, uint64_t subframe,
                                    uint64_t reported)
{
    return reported + 1 >= subframe + votes.repetitions;
}

/* A NACK taken for an ACK loses the block, so a tie is a NACK. */
static inline enum nb_hs_result nb_harq_result(struct nb_harq_votes votes)
{
    const int acks = __builtin_popcount(votes.acks);
    const int nacks = __builtin_popcount(votes.nacks);

    return acks > nacks ? NB_HS_ACKNOWLEDGED : nacks > 0 ? NB_HS_NACKED : NB_HS_UNANSWERED;
}

/* Gives a process a new block. Then, and for each retransmission, send it. */
void nb_harq_load(struct nb_harq_process *process, bool scch_less);
void nb_harq_send(struct nb_harq *harq, uint32_t process, uint64_t subframe,
                  struct nb_hs_format format, uint32_t ack_repetitions);
/* Takes the HARQ-ACK field of an HS-DPCCH subframe. */
void nb_harq_report(struct nb_harq *harq, uint64_t subframe, const uint8_t ack[2]);
/* Ends the wait for an answer. The process is then free or waiting. */
enum nb_hs_result nb_harq_close(struct nb_harq *harq, uint32_t process);
/* Whether a waiting block can no longer be sent again in this subframe or a later one. */
bool nb_harq_spent(const struct nb_harq_process *process, const struct nb_hsdpa_cell_config *config,
                   uint64_t subframe, uint32_t delay_slots);

/* X_rv of a transmission after `nacked` others, in the cell's sequence. */
uint32_t nb_harq_version(const struct nb_hsdpa_cell_config *config, uint32_t modulation,
                         uint32_t nacked);
/* X_rv of the transmission after those that a process has made. */
uint32_t nb_harq_next_version(const struct nb_harq_process *process,
                              const struct nb_hsdpa_cell_config *config, uint32_t modulation,
                              bool mimo);

#endif
