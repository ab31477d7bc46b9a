/* Dividing a UE's Radio Link Setup among the Node Bs in which its links lie. */
#include "sim/core/requests.h"

#include "nodeb/configuration.h"

/* A cell that the scenario lacks is left for the first Node B to refuse. */
static struct sim_node_b *node_b_of(const struct sim_run *run, const struct nb_link_config *link)
{
    const struct sim_cell *cell = sim_find_cell(run, link->cell);

    return cell ? cell->node_b : run->node_bs;
}

/* The first link in a further Node B takes what it leaves out as an added link would. */
static struct nb_link_config as_added(const struct sim_run *run, const struct nb_link_config *first,
                                      const struct nb_link_config *link)
{
    struct nb_link_config links[] = {*first, *link};
    uint32_t t_cell_chips[2];

    for (size_t i = 0; i < 2; i++) {
        const struct sim_cell *cell = sim_find_cell(run, links[i].cell);

        t_cell_chips[i] = cell ? cell->state.config.t_cell_chips : 0;
    }
    nb_links_complete(links, 0, 2, t_cell_chips, first->initial_dl_power_db);
    return links[1];
}

static bool has_link(const struct nb_context_config *config, uint32_t id)
{
    for (uint32_t i = 0; i < config->n_links; i++)
        if (config->links[i].id == id)
            return true;
    return false;
}

static bool lies_elsewhere(const struct nb_context_config *whole,
                           const struct nb_context_config *part, uint32_t link_id)
{
    return has_link(whole, link_id) && !has_link(part, link_id);
}

/* The HS-DSCH, and what hangs on it, is for the Node Bs of its serving and target links alone. */
static void place_hs_dsch(const struct nb_context_config *whole, struct nb_context_config *part)
{
    struct nb_features *features = &part->features;
    struct nb_hs_dsch_config *hs_dsch = &features->hs_dsch;
    bool secondary_links = false;

    if (!features->has_hs_dsch)
        return;
    if (hs_dsch->has_target_link && lies_elsewhere(whole, part, hs_dsch->target_link))
        hs_dsch->has_target_link = false;
    if (!lies_elsewhere(whole, part,
                        hs_dsch->has_serving_link ? hs_dsch->serving_link : whole->links[0].id))
        return;
    for (uint32_t i = 0; i < part->n_links; i++)
        secondary_links |= part->links[i].secondary_uplink;
    hs_dsch->has_serving_link = false;
    features->has_hs_dsch = hs_dsch->has_target_link;
    features->has_dpcch2 = false;
    features->has_secondary_uplink &= secondary_links;
}

bool sim_split_setup(const struct sim_run *run, const struct nb_radio_link_setup *whole,
                     const struct sim_node_b *node_b, struct nb_radio_link_setup *part,
                     uint32_t places[SIM_MAX_LINKS])
{
    struct nb_context_config *config = &part->config;

    *part = *whole;
    config->n_links = 0;
    for (uint32_t i = 0; i < whole->config.n_links; i++)
        if (node_b_of(run, &whole->config.links[i]) == node_b) {
            places[config->n_links] = i;
            config->links[config->n_links++] = whole->config.links[i];
        }
    if (config->n_links && places[0] != 0) {
        part->first_rls = false;
        config->links[0] = as_added(run, &whole->config.links[0], &config->links[0]);
    }
    place_hs_dsch(&whole->config, config);
    return config->n_links > 0;
}
