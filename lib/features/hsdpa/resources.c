#include "features/hsdpa/resources.h"

#include "features/edch/edch_api.h"
#include "features/hsdpa/air/hs_scch.h"
#include "features/hsdpa/hsdpa_state.h"

#include <math.h>

/* A peak halves in about 90 ms, so it outlasts a gap. */
#define PEAK_DECAY 0.995
#define PEAK_FLOOR_MW 1e-9
/* Room for rounding, here and in layer 1. */
#define USABLE 0.995
#define BELOW_ROUNDING 0.99999

void nb_hs_resources_configure(struct nb_hs_cell *cell)
{
    const struct nb_cell_config *base = &cell->cell->config;
    const struct nb_hsdpa_cell_config *config = cell->config;
    struct nb_hs_resources *resources = &cell->resources;

    resources->whole = (struct nb_hs_offer){
        .cell = (uint16_t)base->id,
        .free_codes = (uint16_t)nb_hs_code_mask(config->first_code, config->codes),
    };
    for (uint32_t i = 0; i < config->n_hs_scch_codes; i++)
        resources->whole.free_hs_scchs[config->hs_scch_codes[i] / 32] |=
            1U << config->hs_scch_codes[i] % 32;
    resources->shared_limit_mw =
        base->has_max_shared_power_dbm ? nb_db_to_linear(base->max_shared_power_dbm) : HUGE_VAL;
    resources->link_margin = nb_db_to_linear(config->link_margin_db);
    resources->min_hs_scch_mw =
        nb_db_to_linear(base->cpich_power_dbm + config->min_hs_scch_power_db);
    resources->max_hs_scch_mw =
        nb_db_to_linear(base->cpich_power_dbm + config->max_hs_scch_power_db);
}

static struct nb_cell_power *power_of(const struct nb_hs_cell *cell)
{
    return &cell->node->cell_power[cell->cell->index];
}

void nb_hs_resources_watch(struct nb_hs_cell *cell)
{
    const struct nb_cell_power *power = power_of(cell);
    const uint64_t now = nb_hs_now(cell->node);
    struct nb_hs_resources *resources = &cell->resources;
    const double others_mw = power->reserved_mw - nb_edch_power(cell->cell).present_mw;

    resources->links_peak_mw =
        fmax(power->dedicated_mw, resources->links_peak_mw * PEAK_DECAY + PEAK_FLOOR_MW);
    resources->others_peak_mw =
        fmax(others_mw, resources->others_peak_mw * PEAK_DECAY + PEAK_FLOOR_MW);
    if (resources->subframe == now)
        return;
    resources->last_hs_pdsch_mw = resources->subframe + 1 == now ? resources->hs_pdsch_mw : 0;
    resources->hs_scch_mw = 0;
    resources->hs_pdsch_mw = 0;
    resources->subframe = now;
}

static void publish(struct nb_hs_resources *resources, double hs_scch_mw, double hs_pdsch_mw)
{
    const double power_mw = fmax(0, resources->budget_mw - (hs_scch_mw + hs_pdsch_mw));

    resources->left.power_mw = (float)(power_mw * BELOW_ROUNDING);
    resources->left.hs_scch_power_mw =
        (float)(fmin(power_mw, fmax(0, resources->hs_scch_budget_mw - hs_scch_mw)) *
                BELOW_ROUNDING);
}

void nb_hs_resources_open(struct nb_hs_cell *cell, double kept_mw)
{
    const struct nb_cell_power *power = power_of(cell);
    const struct nb_edch_power e_dch = nb_edch_power(cell->cell);
    struct nb_hs_resources *resources = &cell->resources;
    const bool ahead = cell->node->clock.time_slots % NB_SLOTS_PER_SUBFRAME != 0;
    const double links_mw = fmax(resources->links_peak_mw * resources->link_margin,
                                 nb_share_mw(power, power->floor_share));
    const double shared_mw =
        USABLE * fmin(resources->shared_limit_mw,
                      power->max_mw - power->common_mw - resources->others_peak_mw - links_mw);

    resources->budget_mw = shared_mw - e_dch.planned_mw - kept_mw;
    resources->hs_scch_budget_mw = shared_mw - e_dch.present_mw -
                                   (ahead ? resources->hs_pdsch_mw : resources->last_hs_pdsch_mw);
    resources->left = resources->whole;
    publish(resources, 0, 0);
}

void nb_hs_resources_reserve(struct nb_hs_cell *cell)
{
    struct nb_cell_power *power = power_of(cell);
    struct nb_hs_resources *resources = &cell->resources;
    const bool last_slot = cell->node->clock.time_slots % NB_SLOTS_PER_SUBFRAME == 2;
    const double sent_mw =
        resources->hs_scch_mw + (last_slot ? resources->hs_pdsch_mw : resources->last_hs_pdsch_mw);
    const double room_mw = fmin(resources->shared_limit_mw - nb_edch_power(cell->cell).present_mw,
                                power->max_mw - power->common_mw - power->reserved_mw -
                                    nb_share_mw(power, power->floor_share));

    resources->on_air_mw = sent_mw <= fmax(room_mw, 0) ? sent_mw : 0;
    power->reserved_mw += resources->on_air_mw;
    if (resources->on_air_mw < sent_mw)
        nb_hs_resources_cut(cell);
}

void nb_hs_resources_cut(struct nb_hs_cell *cell)
{
    struct nb_hs_resources *resources = &cell->resources;

    if (resources->hs_scch_mw + resources->hs_pdsch_mw + resources->last_hs_pdsch_mw == 0)
        return;
    resources->hs_scch_mw = 0;
    resources->hs_pdsch_mw = 0;
    resources->last_hs_pdsch_mw = 0;
    nb_hs_tell(cell->node, (struct nb_hs_outcome){.context_id = NB_HS_NO_CONTEXT,
                                                  .cell = resources->whole.cell,
                                                  .result = NB_HS_CUT});
}

enum nb_hs_fault nb_hs_resources_check(const struct nb_hs_resources *resources,
                                       const struct nb_hs_transmission *wanted)
{
    const bool has_hs_scch = wanted->hs_scch_code != NB_HS_NO_SCCH;
    const double hs_scch_mw = resources->hs_scch_mw + wanted->hs_scch_power_mw;

    if (has_hs_scch && !nb_hs_scch_free(&resources->left, wanted->hs_scch_code))
        return NB_HS_FAULT_HS_SCCH;
    if (wanted->first_code + wanted->codes > NB_HS_MAX_CODES + 1 ||
        (nb_hs_code_mask(wanted->first_code, wanted->codes) &
         ~(uint32_t)resources->left.free_codes))
        return NB_HS_FAULT_CODES;

    /* Written so that a power that is not a number fails. */
    const bool fits =
        (!has_hs_scch ||
         (wanted->hs_scch_power_mw > 0 && hs_scch_mw <= resources->hs_scch_budget_mw)) &&
        (wanted->codes == 0 || wanted->hs_pdsch_power_mw > 0) &&
        hs_scch_mw + resources->hs_pdsch_mw + wanted->hs_pdsch_power_mw <= resources->budget_mw;
    return fits ? NB_HS_FAULT_NONE : NB_HS_FAULT_POWER;
}

void nb_hs_transmit(struct nb_hs_cell *cell, const struct nb_hs_transmission *transmission,
                    bool qam64)
{
    struct nb_hs_resources *resources = &cell->resources;
    struct nb_hs_output *output = &nb_hs_node(cell->node)->output;
    struct nb_hs_transmission *sent = &output->transmissions[output->n_transmissions++];

    *sent = *transmission;
    sent->cell = resources->whole.cell;
    nb_hs_scch_encode(sent, qam64);
    resources->left.free_hs_scchs[sent->hs_scch_code / 32] &= ~(1U << sent->hs_scch_code % 32);
    resources->left.free_codes &= (uint16_t)~nb_hs_code_mask(sent->first_code, sent->codes);
    resources->hs_scch_mw += sent->hs_scch_power_mw;
    resources->hs_pdsch_mw += sent->hs_pdsch_power_mw;
    publish(resources, resources->hs_scch_mw, resources->hs_pdsch_mw);
}

bool nb_hs_transmit_if_room(struct nb_hs_cell *cell, const struct nb_hs_transmission *transmission)
{
    struct nb_hsdpa_counters *counters = &cell->node->counters.hsdpa;

    if (nb_hs_resources_check(&cell->resources, transmission) != NB_HS_FAULT_NONE)
        return false;
    nb_hs_transmit(cell, transmission, false);
    if (transmission->n_blocks == 0)
        counters->orders++;
    else
        counters->common_transmissions++;
    return true;
}

double nb_hs_scch_ceiling_mw(const struct nb_hs_resources *resources)
{
    return fmin(resources->max_hs_scch_mw, resources->budget_mw / 4);
}

float nb_hs_pdsch_room_mw(const struct nb_hs_resources *resources, double hs_scch_mw)
{
    const double kept_mw =
        fmax(resources->hs_scch_mw + hs_scch_mw, nb_hs_scch_ceiling_mw(resources));

    return (float)((resources->budget_mw - resources->hs_pdsch_mw - kept_mw) * BELOW_ROUNDING);
}
