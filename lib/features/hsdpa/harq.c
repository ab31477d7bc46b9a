#include "features/hsdpa/harq.h"

void nb_harq_load(struct nb_harq_process *process, bool scch_less)
{
    /* The UE sees no indicator without an HS-SCCH, so such a block must not toggle it. */
    *process = (struct nb_harq_process){
        .new_data = scch_less ? process->new_data : !process->new_data, .scch_less = scch_less};
}

void nb_harq_send(struct nb_harq *harq, uint32_t process, uint64_t subframe,
                  struct nb_hs_format format, uint32_t ack_repetitions)
{
    struct nb_harq_process *held = &harq->processes[process];

    held->subframe = subframe;
    held->format = format;
    held->votes = (struct nb_harq_votes){.repetitions = (uint8_t)ack_repetitions};
    held->transmissions++;
    harq->sent |= (uint16_t)(1U << process);
    harq->waiting &= (uint16_t) ~(1U << process);
}

void nb_harq_report(struct nb_harq *harq, uint64_t subframe, const uint8_t ack[2])
{
    for (uint32_t sent = harq->sent; sent != 0; sent &= sent - 1) {
        struct nb_harq_process *held = &harq->processes[__builtin_ctz(sent)];

        nb_harq_vote(&held->votes, subframe - held->subframe, ack[held->field]);
    }
}

enum nb_hs_result nb_harq_close(struct nb_harq *harq, uint32_t process)
{
    struct nb_harq_process *held = &harq->processes[process];
    const enum nb_hs_result result = nb_harq_result(held->votes);

    harq->sent &= (uint16_t) ~(1U << process);
    if (result != NB_HS_ACKNOWLEDGED)
        harq->waiting |= (uint16_t)(1U << process);
    if (result == NB_HS_NACKED)
        held->nacked++;
    return result;
}

bool nb_harq_spent(const struct nb_harq_process *process, const struct nb_hsdpa_cell_config *config,
                   uint64_t subframe, uint32_t delay_slots)
{
    const uint64_t waited = subframe - process->subframe;
    /* The time that the answer spent in layer 1's buffer does not count against the block. */
    const uint32_t buffered =
        nb_harq_round_trip_subframes(delay_slots) - nb_harq_round_trip_subframes(1);

    if (process->scch_less && (process->transmissions >= NB_HARQ_SCCH_LESS_TRANSMISSIONS ||
                               waited > NB_HS_POINTER_MAX_SUBFRAMES))
        return true;
    return process->transmissions >= config->max_transmissions ||
           waited > config->discard_ms / NB_HS_SUBFRAME_MS + buffered;
}

uint32_t nb_harq_version(const struct nb_hsdpa_cell_config *config, uint32_t modulation,
                         uint32_t nacked)
{
    return modulation == NB_HS_QPSK
               ? config->qpsk_redundancy_versions[nacked % config->n_qpsk_redundancy_versions]
               : config->qam_redundancy_versions[nacked % config->n_qam_redundancy_versions];
}

/* After DTX the UE holds nothing more than before, so the same version goes again. */
uint32_t nb_harq_next_version(const struct nb_harq_process *process,
                              const struct nb_hsdpa_cell_config *config, uint32_t modulation,
                              bool mimo)
{
    static const uint8_t scch_less[NB_HARQ_SCCH_LESS_TRANSMISSIONS] = {0, 3, 4};

    if (process->scch_less)
        return scch_less[process->transmissions];
    /* Type 3 has no new data indicator: version 0 is what marks a block as new. */
    if (mimo)
        return process->nacked == 0 ? 0 : 3 - (process->nacked - 1U) % 3;
    return nb_harq_version(config, modulation, process->nacked);
}
