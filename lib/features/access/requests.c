/* Common Transport Channel Setup, Reconfiguration and Deletion, and the release of a channel. */
#include "base/refusal.h"
#include "features/access/access_state.h"
#include "node/requests/cell.h"

#include <stdio.h>
#include <string.h>

#define WRONG_STATE NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE
#define LENGTH(array) ((uint32_t)(sizeof(array) / sizeof((array)[0])))

static uint32_t s_ccpch_place(const struct nb_common_channels_config *config, uint32_t id)
{
    uint32_t place = 0;

    while (place < config->n_s_ccpchs && config->s_ccpchs[place].id != id)
        place++;
    return place;
}

/* `place` is that of the channel with the same id, or `*count`. Makes room for a new one. */
static bool claim(const struct nb_common_channel_setup *request, const char *key, uint32_t id,
                  uint32_t place, uint32_t *count, uint32_t capacity, struct nb_refusal *refusal)
{
    if (request->replace && place == *count)
        nb_refuse(refusal, WRONG_STATE, "id", "cell %u has no %u to replace; set it up first",
                  request->cell, id);
    else if (!request->replace && place < *count)
        nb_refuse(refusal, WRONG_STATE, "id",
                  "cell %u has a %u already; use another id, or replace", request->cell, id);
    else if (place == capacity)
        nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "id",
                  "no room for %u; a cell may have %u of these", id, capacity);
    else {
        *count += place == *count;
        return true;
    }
    return nb_refuse_within(refusal, "%s", key);
}

/* A fault in entry `place` of a cell's list lies in the request's group `key`. */
static void blame_request(struct nb_refusal *refusal, const char *key, uint32_t place)
{
    char prefix[32];
    const size_t length = (size_t)snprintf(prefix, sizeof prefix, "%ss[%u].", key, place);

    if (strncmp(refusal->field, prefix, length) != 0)
        return;
    memmove(refusal->field, refusal->field + length, strlen(refusal->field + length) + 1);
    nb_refuse_within(refusal, "%s", key);
}

static bool add_channels(const struct nb_common_channel_setup *request,
                         struct nb_common_channels_config *config, struct nb_refusal *refusal)
{
    if (request->has_prach) {
        const uint32_t place = nb_prach_place(config, request->prach.id);

        if (!claim(request, "prach", request->prach.id, place, &config->n_prachs,
                   LENGTH(config->prachs), refusal))
            return false;
        config->prachs[place] = request->prach;
    }
    if (request->has_s_ccpch) {
        const uint32_t place = s_ccpch_place(config, request->s_ccpch.id);

        if (!claim(request, "s_ccpch", request->s_ccpch.id, place, &config->n_s_ccpchs,
                   LENGTH(config->s_ccpchs), refusal))
            return false;
        config->s_ccpchs[place] = request->s_ccpch;
    }
    if (request->has_cpch) {
        const uint32_t place = config->has_cpch && config->cpch.id != request->cpch.id;
        uint32_t count = config->has_cpch;

        if (!claim(request, "cpch", request->cpch.id, place, &count, 1, refusal))
            return false;
        config->cpch = request->cpch;
        config->has_cpch = true;
    }
    for (uint32_t i = 0; i < request->n_changes; i++) {
        if (!nb_common_channel_change(config, &request->changes[i], refusal))
            return nb_refuse_within(refusal, "changes[%u]", i);
    }
    return request->has_prach || request->has_s_ccpch || request->has_cpch ||
           request->n_changes > 0 ||
           nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "",
                     "the request names no channel; give a prach, an s_ccpch, a cpch or changes");
}

bool nb_common_channel_setup(struct nb_node *node, const struct nb_common_channel_setup *request,
                             struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_require(node, request->cell, "cell", refusal);

    if (!cell)
        return false;

    struct nb_cell_config config = cell->config;
    if (request->has_configuration_generation)
        config.configuration_generation = request->configuration_generation;
    if (request->has_transport)
        config.transport = request->transport;
    config.has_transport |= request->has_transport;
    if (!add_channels(request, &config.common_channels, refusal) ||
        (!request->replace && !nb_access_check_new(node, cell, request, refusal)))
        return false;
    if (nb_cell_change(node, cell, &config, refusal))
        return true;
    if (request->has_prach)
        blame_request(refusal, "prach", nb_prach_place(&config.common_channels, request->prach.id));
    if (request->has_s_ccpch)
        blame_request(refusal, "s_ccpch",
                      s_ccpch_place(&config.common_channels, request->s_ccpch.id));
    return false;
}

static bool remove_entry(void *list, uint32_t *count, size_t size, uint32_t place)
{
    char *entry = (char *)list + place * size;

    if (place == *count)
        return false;
    (*count)--;
    memmove(entry, entry + size, (*count - place) * size);
    return true;
}

bool nb_common_channel_deletion(struct nb_node *node,
                                const struct nb_common_channel_deletion *request,
                                struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_require(node, request->cell, "cell", refusal);

    if (!cell)
        return request->ignore_unknown;

    struct nb_cell_config config = cell->config;
    struct nb_common_channels_config *common = &config.common_channels;
    if (common->has_cpch && common->cpch.id == request->id) {
        common->has_cpch = false;
    } else if (!remove_entry(common->prachs, &common->n_prachs, sizeof *common->prachs,
                             nb_prach_place(common, request->id)) &&
               !remove_entry(common->s_ccpchs, &common->n_s_ccpchs, sizeof *common->s_ccpchs,
                             s_ccpch_place(common, request->id)) &&
               !request->ignore_unknown) {
        return nb_refuse(refusal, WRONG_STATE, "id", "cell %u has no PRACH, S-CCPCH or CPCH set %u",
                         request->cell, request->id);
    }
    if (request->has_configuration_generation)
        config.configuration_generation = request->configuration_generation;
    return nb_cell_change(node, cell, &config, refusal);
}

bool nb_access_request(struct nb_node *node, const struct nb_access_request *request,
                       struct nb_refusal *refusal)
{
    const struct nb_cell *cell = nb_cell_require(node, request->cell, "cell", refusal);
    const bool pcpch = request->has_release_pcpch;
    const enum nb_access_channel_kind kind = pcpch ? NB_ACCESS_PCPCH : NB_ACCESS_COMMON_E_DCH;
    const uint32_t number = pcpch ? request->release_pcpch : request->release_resource;

    if (!cell)
        return false;
    if (request->has_release_resource == pcpch) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "release_resource",
                         "give either this or release_pcpch");
    }
    if (!nb_access_busy(cell, kind, number)) {
        return nb_refuse(refusal, WRONG_STATE, pcpch ? "release_pcpch" : "release_resource",
                         "%u is not in use in cell %u", number, request->cell);
    }
    if (pcpch)
        nb_access_release(node, cell, kind, number);
    else
        nb_resource_release(node, cell, number);
    return true;
}
