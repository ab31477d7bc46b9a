/* The UE's links and sets, gathered from its contexts. Each keeps its state through a change. */
#include "sim/channel/channel.h"
#include "sim/ue/call.h"

#include <string.h>

struct former {
    struct sim_call_link links[SIM_MAX_ACTIVE_SET];
    struct sim_call_set sets[SIM_MAX_ACTIVE_SET];
    unsigned n_links;
    unsigned n_sets;
};

/* `count` if there is none. */
static unsigned find_set(const struct sim_call_set *sets, unsigned count,
                         const struct sim_link *link)
{
    unsigned i = 0;

    while (i < count &&
           (sets[i].node_b_index != link->context->node_b->index || sets[i].id != link->set->id))
        i++;
    return i;
}

static unsigned join_set(struct sim_call *call, const struct former *former,
                         const struct sim_link *link)
{
    const unsigned index = find_set(call->sets, call->n_sets, link);

    if (index < call->n_sets)
        return index;
    const unsigned old = find_set(former->sets, former->n_sets, link);
    struct sim_call_set *set = &call->sets[call->n_sets++];

    if (old < former->n_sets) {
        *set = former->sets[old];
    } else {
        *set = (struct sim_call_set){.node_b_index = link->context->node_b->index,
                                     .id = link->set->id};
        sim_block_start(&set->block, call->curve, &call->random);
    }
    set->first_link = link;
    set->record = link->set->uplink;
    return index;
}

static void add_link(struct sim_call *call, const struct former *former,
                     const struct sim_link *link)
{
    struct sim_model_ue *ue = &call->shown;
    struct sim_call_link *own = &call->links[ue->n_links];

    *own = (struct sim_call_link){
        .cell_index = link->cell->index,
        .mean_power_db = nb_db_to_double(link->config->initial_dl_power_db),
    };
    for (unsigned i = 0; i < former->n_links; i++) {
        if (former->links[i].cell_index == own->cell_index)
            *own = former->links[i];
    }
    own->set = join_set(call, former, link);
    ue->links[ue->n_links++] = (struct sim_model_link){
        .link = link,
        .path = sim_station_path(ue->station, link->cell),
    };
}

void sim_call_update_links(struct sim_call *call)
{
    struct sim_model_ue *ue = &call->shown;
    struct former former = {.n_links = ue->n_links, .n_sets = call->n_sets};

    memcpy(former.links, call->links, sizeof(former.links));
    memcpy(former.sets, call->sets, sizeof(former.sets));
    ue->n_links = 0;
    call->n_sets = 0;
    call->context = NULL;
    call->frame_stale = true;
    for (const struct sim_link *link = NULL; (link = sim_next_link(ue->ue, link));) {
        if (link->config->secondary_uplink)
            continue;
        if (ue->n_links == SIM_MAX_ACTIVE_SET) {
            sim_reject(call->run, ue->ue->path, "links", "a modelled UE has at most %d links",
                       SIM_MAX_ACTIVE_SET);
            return;
        }
        add_link(call, &former, link);
    }
}

uint32_t sim_call_carrier(const struct sim_call *call)
{
    return call->shown.station->medium->cells[call->links[0].cell_index].carrier;
}

const struct sim_model_link *sim_model_link(const struct sim_model_ue *ue,
                                            const struct sim_cell *cell)
{
    for (unsigned i = 0; i < ue->n_links; i++) {
        if (ue->links[i].link->cell == cell)
            return &ue->links[i];
    }
    return NULL;
}
