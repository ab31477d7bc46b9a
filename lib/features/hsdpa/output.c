#include "features/hsdpa/output.h"

#include "features/hsdpa/hsdpa_state.h"

#include <stdlib.h>
#include <string.h>

/* In a cell's subframe, each transmission takes one of 32 HS-SCCHs or one of 15 codes. */
#define TRANSMISSIONS_PER_CELL (32 + NB_HS_MAX_CODES)
#define OUTCOMES_PER_CELL 96
#define SPARE_OUTCOMES 4096

#define ALLOCATE(array, count) (((array) = calloc(count, sizeof *(array))) != NULL)

bool nb_hs_output_init(struct nb_hs_output *output, const struct nb_limits *limits)
{
    const size_t cells = limits->max_cells;

    output->outcome_capacity = limits->max_cells * OUTCOMES_PER_CELL + SPARE_OUTCOMES;
    return ALLOCATE(output->transmissions, cells * TRANSMISSIONS_PER_CELL) &&
           ALLOCATE(output->weights, cells * NB_HS_MAX_CODES) &&
           ALLOCATE(output->followers, cells * NB_HS_MAX_CODES * 2) &&
           ALLOCATE(output->outcomes, output->outcome_capacity) && ALLOCATE(output->pages, cells) &&
           ALLOCATE(output->offers, cells) &&
           ALLOCATE(output->candidates, (size_t)limits->max_links * NB_HS_CARRIERS);
}

void nb_hs_output_free(struct nb_hs_output *output)
{
    free(output->transmissions);
    free(output->weights);
    free(output->followers);
    free(output->outcomes);
    free(output->pages);
    free(output->offers);
    free(output->candidates);
}

void nb_hs_output_begin(struct nb_hs_output *output)
{
    output->n_outcomes -= output->outcomes_told;
    memmove(output->outcomes, output->outcomes + output->outcomes_told,
            output->n_outcomes * sizeof *output->outcomes);
    output->outcomes_told = 0;
    output->n_transmissions = 0;
    output->n_pages = 0;
    output->n_offers = 0;
    output->n_candidates = 0;
}

void nb_hs_tell(struct nb_node *node, struct nb_hs_outcome outcome)
{
    struct nb_hs_output *output = &nb_hs_node(node)->output;
    /* Layer 1 must hear of a cut, so each cell has a place kept for one. */
    const uint32_t kept = outcome.result == NB_HS_CUT ? 0 : node->limits.max_cells;

    if (output->n_outcomes + kept < output->outcome_capacity)
        output->outcomes[output->n_outcomes++] = outcome;
    else
        node->counters.hsdpa.lost_outcomes++;
}

/* 7.1: each HS-PDSCH slot has the weights that the DPCH last took on. */
static uint32_t follow_weights(const struct nb_node *node, struct nb_hs_output *output)
{
    uint32_t n_weights = 0;
    uint32_t kept = 0;

    for (uint32_t i = 0; i < output->n_followers; i++) {
        struct nb_hs_follower follower = output->followers[i];
        const uint64_t age = node->clock.time_slots - follower.first_slot;

        if (age >= sizeof follower.weights)
            continue;
        /* The later ones too, in case layer 1 skips their slots. */
        memset(&follower.weights[age], node->link_records[follower.link_index].weights,
               sizeof follower.weights - age);
        if (age >= NB_HS_PDSCH_CHIPS / NB_CHIPS_PER_SLOT) {
            output->weights[n_weights++] =
                (struct nb_hs_weights){follower.context_id, follower.cell,
                                       follower.weights[age - follower.delay_slots], 0};
        }
        output->followers[kept++] = follower;
    }
    output->n_followers = kept;
    return n_weights;
}

void nb_hs_output_finish(struct nb_node *node)
{
    struct nb_hs_output *output = &nb_hs_node(node)->output;
    const uint32_t n_weights = follow_weights(node, output);

    output->outcomes_told = output->n_outcomes;
    node->downlink.has_hsdpa = (output->n_transmissions | n_weights | output->n_outcomes |
                                output->n_pages | output->n_offers) != 0;
    node->downlink.hsdpa = (struct nb_hsdpa_downlink){
        .transmissions = output->transmissions,
        .n_transmissions = output->n_transmissions,
        .weights = output->weights,
        .n_weights = n_weights,
        .outcomes = output->outcomes,
        .n_outcomes = output->n_outcomes,
        .pages = output->pages,
        .n_pages = output->n_pages,
        .offers = output->offers,
        .n_offers = output->n_offers,
        .candidates = output->candidates,
        .n_candidates = output->n_candidates,
    };
}
