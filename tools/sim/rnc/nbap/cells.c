/* A cell's keys, each by the procedure that carries it. The Node B's own keys go round the stub. */
#include "nbap/map/mappings.h"
#include "sim/rnc/nbap/local_keys.h"
#include "sim/rnc/nbap/route.h"

#include <stdio.h>
#include <string.h>

static bool look_up(struct sim_route *route, uint32_t id, struct nb_cell_config *cell)
{
    const struct nb_cell_config *found = map_cell(&route->iub->translator->map, id);

    if (found != NULL)
        *cell = *found;
    return found != NULL;
}

static void add_removal(struct nb_cell_reconfiguration *change, const char *key, bool wanted)
{
    if (wanted)
        nbap_add_removal(RECORD(cell_reconfiguration, change), key);
}

/* Cell Setup must give the SCH and the BCH a power, so that is undone where the cell has none. */
static bool set_local_keys(struct sim_route *route, const struct nb_cell_config *wanted,
                           struct nb_response *response)
{
    struct nb_request request = {.kind = NB_REQUEST_CELL_RECONFIGURATION};
    struct nb_cell_reconfiguration *change = &request.cell_reconfiguration;
    struct nb_common_channels_config *has = &change->config.common_channels;
    const struct nb_common_channels_config *wants = &wanted->common_channels;

    if (!look_up(route, wanted->id, &change->config))
        return false;
    change->config_given = sim_copy_local_keys(RECORD(cell_config, &change->config), wanted);
    add_removal(change, "p_sch_power_db", has->has_p_sch_power_db && !wants->has_p_sch_power_db);
    add_removal(change, "s_sch_power_db", has->has_s_sch_power_db && !wants->has_s_sch_power_db);
    add_removal(change, "bch_power_db", has->has_bch_power_db && !wants->has_bch_power_db);
    has->has_p_sch_power_db = has->has_s_sch_power_db = has->has_bch_power_db = false;

    const bool done = (change->config_given == 0 && change->n_remove == 0) ||
                      sim_directly(route, &request, response);
    /* They would be about the carriers that Cell Setup had to make up. */
    response->n_warnings = 0;
    return done;
}

/* A refusal of "prach.id" is one of "prachs[2].id" to the scenario. */
static bool set_up_listed(struct sim_route *route, const struct nb_common_channel_setup *setup,
                          uint32_t index, struct nb_response *response)
{
    const struct nb_request request = {.kind = NB_REQUEST_COMMON_CHANNEL_SETUP,
                                       .common_channel_setup = *setup};
    char *field = response->refusal.field;
    char inner[64];

    if (sim_by_nbap(route, &request, response))
        return true;
    if (response->kind != NB_RESPONSE_REFUSAL)
        return false;
    snprintf(inner, sizeof inner, "%s", strchrnul(field, '.'));
    snprintf(field, sizeof response->refusal.field, "%s[%u]%s",
             setup->has_prach ? "prachs" : "s_ccpchs", index, inner);
    return false;
}

static bool set_up_channels(struct sim_route *route, const struct nb_cell_config *cell,
                            struct nb_response *response)
{
    const struct nb_common_channels_config *channels = &cell->common_channels;
    bool good = true;

    for (uint32_t i = 0; good && i < channels->n_s_ccpchs; i++) {
        const struct nb_common_channel_setup setup = {
            .cell = cell->id, .s_ccpch = channels->s_ccpchs[i], .has_s_ccpch = true};

        good = set_up_listed(route, &setup, i, response);
    }
    for (uint32_t i = 0; good && i < channels->n_prachs; i++) {
        const struct nb_common_channel_setup setup = {
            .cell = cell->id, .prach = channels->prachs[i], .has_prach = true};

        good = set_up_listed(route, &setup, i, response);
    }
    return good;
}

/* Takes the shared channels out of a cell, and gives the mask of the keys that it had. */
static uint64_t take_shared_keys(struct nb_cell_config *cell)
{
    uint64_t taken = 0;

    for (uint32_t i = 0; i < nb_cell_config_schema.n_fields; i++) {
        const struct nb_field *field = &nb_cell_config_schema.fields[i];

        if ((NB_SHARED_CHANNEL_KEYS >> field->number & 1) && nb_field_count(field, cell) > 0) {
            taken |= UINT64_C(1) << field->number;
            nb_field_set_count(field, cell, 0);
        }
    }
    return taken;
}

void sim_nbap_set_up_cell(struct sim_route *route, const struct nb_cell_config *cell,
                          struct nb_response *response)
{
    struct nb_request request = {.kind = NB_REQUEST_CELL_SETUP, .cell_setup = *cell};
    struct nb_cell_config *bare = &request.cell_setup;
    struct nb_response unused;

    sim_copy_local_keys(RECORD(cell_config, bare), NULL);

    struct nb_request shared = {.kind = NB_REQUEST_CELL_RECONFIGURATION,
                                .cell_reconfiguration.config = *bare};
    shared.cell_reconfiguration.config_given = take_shared_keys(bare);
    bare->common_channels.n_s_ccpchs = bare->common_channels.n_prachs = 0;
    if (!sim_by_nbap(route, &request, response))
        return;
    if (set_up_channels(route, &shared.cell_reconfiguration.config, response) &&
        (shared.cell_reconfiguration.config_given == 0 || sim_by_nbap(route, &shared, response)) &&
        set_local_keys(route, cell, response))
        return;
    request = (struct nb_request){.kind = NB_REQUEST_CELL_DELETION, .cell_deletion = {cell->id}};
    sim_by_nbap(route, &request, &unused);
}

/* Sends the keys of the change that belong to one of NBAP's two procedures, if it has any. */
static bool change_part(struct sim_route *route, const struct nb_cell_reconfiguration *whole,
                        bool shared, struct nb_response *response)
{
    const uint64_t local = sim_local_cell_keys();
    const uint64_t keys = shared ? NB_SHARED_CHANNEL_KEYS : ~(NB_SHARED_CHANNEL_KEYS | local);
    struct nb_request request = {.kind = NB_REQUEST_CELL_RECONFIGURATION,
                                 .cell_reconfiguration = *whole};
    struct nb_cell_reconfiguration *part = &request.cell_reconfiguration;

    part->config_given &= keys & ~NB_CELL_CONFIG_ID_GIVEN;
    part->has_sfn = shared && whole->has_sfn;
    part->n_remove = shared ? whole->n_remove : 0;
    return (part->config_given == 0 && part->n_remove == 0) ||
           sim_by_nbap(route, &request, response);
}

void sim_nbap_change_cell(struct sim_route *route, const struct nb_cell_reconfiguration *change,
                          struct nb_response *response)
{
    struct nb_cell_reconfiguration carried = *change;
    struct nb_cell_config wanted;

    if (!look_up(route, change->config.id, &wanted)) {
        *response = (struct nb_response){
            .kind = NB_RESPONSE_REFUSAL,
            .refusal = {NB_CAUSE_UNKNOWN_CELL_ID, "id", "there is no such cell"}};
        return;
    }
    /* Until the last step the Node B's own keys stay as they are, as NBAP leaves them. */
    sim_copy_local_keys(RECORD(cell_config, &carried.config), NULL);
    sim_copy_local_keys(RECORD(cell_config, &carried.config), &wanted);
    nb_schema_merge(&nb_cell_config_schema, &wanted, &change->config, change->config_given);
    if (change_part(route, &carried, false, response) &&
        change_part(route, &carried, true, response))
        set_local_keys(route, &wanted, response);
}

void sim_nbap_set_up_channel(struct sim_route *route, const struct nb_common_channel_setup *setup,
                             struct nb_response *response)
{
    struct nb_request request = {.kind = NB_REQUEST_COMMON_CHANNEL_SETUP,
                                 .common_channel_setup = *setup};
    struct nb_cell_config cell = {.common_channels = {.prachs = {setup->prach}, .n_prachs = 1}};
    struct nb_common_channels_config *channels = &cell.common_channels;

    sim_copy_local_keys(RECORD(cell_config, &cell), NULL);
    request.common_channel_setup.prach = channels->prachs[0];
    if (!sim_by_nbap(route, &request, response) || !setup->has_prach ||
        !look_up(route, setup->cell, &cell))
        return;
    for (uint32_t i = 0; i < channels->n_prachs; i++)
        if (channels->prachs[i].id == setup->prach.id)
            channels->prachs[i] = setup->prach;
    set_local_keys(route, &cell, response);
}
