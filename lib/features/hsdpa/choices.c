#include "features/hsdpa/choices.h"

#include "features/hsdpa/config.h"

/* Where a cell has more HS-SCCHs than a set holds, UEs are spread over them. */
static void choose_set(const struct nb_hs_cell *cell, uint32_t context_id, uint32_t most,
                       uint32_t *codes, uint32_t *count)
{
    const uint32_t available = cell->config->n_hs_scch_codes;
    const uint32_t size = most < NB_HS_SET_SIZE ? most : NB_HS_SET_SIZE;
    const uint32_t start = available > size ? context_id * size : 0;

    if (*count > 0)
        return;
    for (; *count < size && *count < available; (*count)++)
        codes[*count] = cell->config->hs_scch_codes[(start + *count) % available];
}

static uint32_t choose_identity(const struct nb_context *context, struct nb_hs_cell *const cells[2])
{
    const struct nb_hs_user *user = nb_hs_node(cells[0]->node)->users[context->index];
    struct nb_refusal refusal;
    uint16_t h_rnti = user ? user->h_rnti : (uint16_t)context->id;

    /* A node has at most as many contexts as there are identities, so this ends. */
    while (!nb_hs_check_identity(cells[0], context, h_rnti, &refusal) ||
           !nb_hs_check_identity(cells[1], context, h_rnti, &refusal))
        h_rnti++;
    return h_rnti;
}

void nb_hs_complete(const struct nb_context *context, struct nb_hs_cell *serving,
                    struct nb_hs_dsch_config *config)
{
    struct nb_hs_cell *const cells[] = {serving, nb_hs_secondary_cell(serving->node, config)};
    const uint32_t id = context->id;
    const uint32_t n_secondary = config->n_secondary_hs_scch_codes;
    struct nb_hs_scch_less_config *less = &config->hs_scch_less;

    if (!config->has_h_rnti)
        config->h_rnti = choose_identity(context, cells);
    config->has_h_rnti = true;
    choose_set(cells[0], id,
               NB_HS_MAX_MONITORED - (n_secondary > 0 ? n_secondary
                                      : cells[1]      ? 3
                                                      : 0),
               config->hs_scch_codes, &config->n_hs_scch_codes);
    if (cells[1]) {
        choose_set(cells[1], id, NB_HS_MAX_MONITORED - config->n_hs_scch_codes,
                   config->secondary_hs_scch_codes, &config->n_secondary_hs_scch_codes);
    }
    /* At the top, so that the codes left for others stay in one run. */
    if (config->has_hs_scch_less && !less->has_first_code) {
        less->first_code =
            cells[0]->config->first_code + cells[0]->config->codes - nb_hs_scch_less_codes(less);
        less->has_first_code = true;
    }
    /* Layer 1's own scheduler must know a slot early which processes are free. */
    if (!config->has_harq_processes) {
        config->harq_processes = nb_hs_processes_for(
            config, nb_harq_round_trip_subframes(cells[0]->node->uplink_delay_slots +
                                                 !cells[0]->scheduler));
    }
    config->has_harq_processes = true;
}

void nb_hs_complete_context(const struct nb_node *node, const struct nb_context *context,
                            struct nb_context_config *whole)
{
    const uint32_t serving_id = nb_hs_serving_link_id(&whole->features, whole->links[0].id);

    for (uint32_t i = 0; i < whole->n_links; i++) {
        if (whole->links[i].id == serving_id)
            nb_hs_complete(context, nb_hs_cell(nb_cell_find(node, whole->links[i].cell)),
                           &whole->features.hs_dsch);
    }
}
