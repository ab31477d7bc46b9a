/* Common Transport Channel Setup, Reconfiguration and Deletion (TS 25.433 8.2.1 to 8.2.3). */
#include "nbap/map/mappings.h"
#include "nbap/map/transport.h"

/* An AICH or a RACH that has no ID is given its PRACH's, with this bit changed. */
#define MADE_UP_ID 0x80U

static void map_s_ccpch(struct nbap_map *map, struct per_value *part,
                        struct nb_s_ccpch_config *s_ccpch)
{
    if (map->writing && per_has(part, "pch") && !s_ccpch->has_pich)
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "s_ccpch.pich",
                 "NBAP needs it with a PCH");
    map_key(map, per_find(part, "pch"), "pich", RECORD(s_ccpch_config, s_ccpch));
    /* The two components that are conditional. */
    map_part_if(map, part, "scrambling_code", !s_ccpch->has_pch);
    map_part_if(map, part, "tfci_presence", s_ccpch->slot_format >= 8);
}

/* A request that names no generation leaves the cell's as it is. */
static void map_channel_keys(struct nbap_map *map, struct per_value *message)
{
    const struct nbap_key generation = nbap_find_key(map->body, "configuration_generation");
    const struct nb_cell_config *cell = map->writing && !nbap_key_is_given(generation)
                                            ? map_cell(map, nbap_key_number(map->body, "cell"))
                                            : NULL;

    if (cell != NULL) {
        *(uint32_t *)nbap_key_element(generation, 0) = cell->configuration_generation;
        nbap_key_set_count(generation, 1);
    }
    map_keys(map, message, map->body);
}

/* `like` names the channel, and has what is written for one that the request's transport lacks. */
static struct nb_common_transport
map_transport_channel(struct nbap_map *map, struct per_value *item, struct nb_common_transport like)
{
    struct nb_cell_transport *all = &map->request.common_channel_setup.transport;
    const uint32_t most = LENGTH(all->channels);

    if (item == NULL)
        return like;
    for (uint32_t i = 0; map->writing && i < all->n_channels; i++)
        if (all->channels[i].kind == like.kind && all->channels[i].id == like.id)
            like = all->channels[i];
    map_keys(map, item, RECORD(arrival_window, &like.window));
    map_format_set(map, map_part(map, item, "formats"), &like.format_set);
    map_rnc_end(map, item, &like.ends);
    if (map->writing)
        return like;
    map_take_port(map, &like.ends);
    if (all->n_channels < most)
        all->channels[all->n_channels++] = like;
    else
        map_fail(map, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "transport.channels",
                 "a cell may have %u", most);
    return like;
}

static struct nb_common_transport plain_channel(enum nb_bearer_kind kind, uint32_t id,
                                                uint32_t physical_channel, uint32_t tti_ms)
{
    return (struct nb_common_transport){.kind = kind,
                                        .id = id,
                                        .physical_channel = physical_channel,
                                        .format_set = nbap_signalling_formats(tti_ms),
                                        .window = nb_arrival_window_defaults()};
}

static void map_multiplex(struct nbap_map *map, struct per_value *part, uint32_t id, bool uplink)
{
    const struct nbap_record all =
        RECORD(cell_transport, &map->request.common_channel_setup.transport);
    struct nb_common_multiplex *multiplex = map->writing
                                                ? nbap_find_entry(all, "multiplexes", id)
                                                : map_new_entry(map, all, "multiplexes", id);
    const struct nbap_record record = RECORD(common_multiplex, multiplex);

    if (multiplex == NULL)
        return;
    map_key(map, part, "flexible_positions", record);
    map_tfcs(map, map_part(map, part, "tfcs"), record, "ctfcs", uplink ? "gains" : NULL);
    map_key(map, uplink ? per_find(part, "aich") : part, "sttd", record);
    multiplex->paging_indicators =
        map_number(map, per_find(part, "pch.pich"), "mode", multiplex->paging_indicators);
}

/* The daemon takes the transport of all the cell's channels, so reading starts from theirs. */
static void map_common_transport(struct nbap_map *map, struct per_value *part,
                                 struct nb_common_channel_setup *setup)
{
    const struct nb_cell_config *cell = map->writing ? NULL : map_cell(map, setup->cell);
    const struct nb_s_ccpch_config *s_ccpch = &setup->s_ccpch;
    struct nb_prach_config *prach = &setup->prach;

    if (part == NULL || map->failed)
        return;
    if (cell != NULL && cell->has_transport)
        setup->transport = cell->transport;
    if (map->writing && !setup->has_transport)
        setup->transport.n_channels = setup->transport.n_multiplexes = 0;
    setup->has_transport = setup->has_transport || !map->writing;
    map_multiplex(map, part, setup->has_prach ? prach->id : s_ccpch->id, setup->has_prach);
    if (setup->has_prach) {
        prach->message_length_ms =
            map_transport_channel(map, per_find(part, "rach"),
                                  plain_channel(NB_BEARER_KIND_RACH, prach->rach_id, prach->id,
                                                prach->message_length_ms))
                .format_set.tti_ms;
        return;
    }
    for (uint32_t i = 0; i < s_ccpch->n_fachs; i++)
        map_transport_channel(
            map, map_item(map, part, "fachs", i),
            plain_channel(NB_BEARER_KIND_FACH, s_ccpch->fachs[i].id, s_ccpch->id, 10));
    map_transport_channel(map, per_find(part, "pch"),
                          plain_channel(NB_BEARER_KIND_PCH, s_ccpch->pch.id, s_ccpch->id, 10));
}

void map_channel_setup(struct nbap_map *map, struct per_value *message)
{
    struct nb_common_channel_setup *setup = &map->request.common_channel_setup;
    struct nb_prach_config *prach = &setup->prach;
    struct per_value *channel = map_part(map, message, "channel");

    if (map->writing && !setup->has_prach && !setup->has_s_ccpch) {
        map_fail(map, NB_CAUSE_COMMON_TRANSPORT_CHANNEL_TYPE_NOT_SUPPORTED, "",
                 "NBAP sets up a PRACH or an S-CCPCH");
        return;
    }
    prach->aich.id = prach->aich.has_id ? prach->aich.id : prach->id ^ MADE_UP_ID;
    prach->rach_id = prach->has_rach_id ? prach->rach_id : prach->id ^ MADE_UP_ID;
    prach->aich.has_id = prach->has_rach_id = true;
    map_part(map, channel, setup->has_prach ? "prach" : "s_ccpch");
    map_channel_keys(map, message);
    map_s_ccpch(map, per_find(channel, "s_ccpch"), &setup->s_ccpch);
    map_common_transport(map, per_first(message, "channel"), setup);
}

/* The window is the transport's, which the daemon takes whole. */
static void map_window(struct nbap_map *map, struct per_value *item, enum nb_bearer_kind kind)
{
    struct nb_common_channel_setup *setup = &map->request.common_channel_setup;
    struct nb_cell_transport *all = &setup->transport;
    const bool named = per_has_any(item, NAMES("toaws_ms", "toawe_ms"));
    const struct nb_cell_config *cell =
        named && !setup->has_transport ? map_cell(map, setup->cell) : NULL;

    if (cell != NULL && cell->has_transport) {
        *all = cell->transport;
        setup->has_transport = true;
    }
    for (uint32_t i = 0; setup->has_transport && i < all->n_channels; i++) {
        if (all->channels[i].kind != kind || all->channels[i].id != map_id(item))
            continue;
        map_part(map, item, "toaws_ms");
        map_part(map, item, "toawe_ms");
        map_keys(map, item, RECORD(arrival_window, &all->channels[i].window));
    }
}

static void map_channel_change(struct nbap_map *map, struct per_value *item,
                               struct nb_common_channel_change *change)
{
    map_keys(map, item, RECORD(common_channel_change, change));
    if (change->channel <= NB_COMMON_CHANNEL_KIND_PCH)
        map_window(map, item,
                   change->channel == NB_COMMON_CHANNEL_KIND_PCH ? NB_BEARER_KIND_PCH
                                                                 : NB_BEARER_KIND_FACH);
}

static void read_channel_changes(struct nbap_map *map, struct per_value *part,
                                 enum nb_common_channel_kind kind)
{
    struct nb_common_channel_setup *setup = &map->request.common_channel_setup;
    const uint32_t most = LENGTH(setup->changes);
    const bool listed = part != NULL && part->field->kind == PER_LIST;

    for (struct per_value *item = listed ? part->first : part; item != NULL;
         item = listed ? item->next : NULL) {
        if (setup->n_changes == most) {
            map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "changes",
                     "there may be at most %u", most);
            return;
        }
        setup->changes[setup->n_changes] = (struct nb_common_channel_change){.channel = kind};
        map_channel_change(map, item, &setup->changes[setup->n_changes++]);
    }
}

void map_channel_reconfiguration(struct nbap_map *map, struct per_value *message)
{
    /* In the order of enum nb_common_channel_kind. */
    static const char *const parts[] = {"fachs", "pch", "pich", "mich", "aichs", "prachs"};
    struct nb_common_channel_setup *setup = &map->request.common_channel_setup;
    struct per_value *choice = map_part(map, message, "channel");

    map_channel_keys(map, message);
    map_choice(map, choice, setup->changes[0].channel >= NB_COMMON_CHANNEL_KIND_AICH);
    if (map->failed)
        return;
    for (uint32_t i = 0; map->writing && i < setup->n_changes; i++)
        map_channel_change(map, map_append(map, choice->first, parts[setup->changes[i].channel]),
                           &setup->changes[i]);
    for (enum nb_common_channel_kind kind = 0; !map->writing && kind < LENGTH(parts); kind++)
        read_channel_changes(map, per_find(choice->first, parts[kind]), kind);
}

void map_channel_deletion(struct nbap_map *map, struct per_value *message)
{
    map_channel_keys(map, message);
    map->request.common_channel_deletion.ignore_unknown = true; /* 8.2.3.4 */
}

void map_channel_setup_response(struct nbap_map *map, struct per_value *message)
{
    static const char *const names[] = {[NB_BEARER_KIND_FACH] = "fachs",
                                        [NB_BEARER_KIND_PCH] = "pch",
                                        [NB_BEARER_KIND_RACH] = "rach"};
    const struct nb_common_channel_setup *setup = &map->request.common_channel_setup;

    for (uint32_t i = 0; map->writing && i < setup->transport.n_channels; i++) {
        const struct nb_common_transport *channel = &setup->transport.channels[i];

        if (channel->physical_channel == (setup->has_prach ? setup->prach.id : setup->s_ccpch.id))
            map_write_own_end(map, map_write_id(map, message, names[channel->kind], channel->id),
                              &channel->ends);
    }
}
