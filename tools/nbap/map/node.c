/* Causes and Reset (TS 25.433 9.2.1.6 and 8.2.19). */
#include "nbap/map/mappings.h"

/* Each group of causes with its first value in the control protocol. */
static const struct {
    const char *name;
    uint32_t base;
} cause_groups[] = {{"misc", 400}, {"protocol", 300}, {"transport", 200}, {"radio_network", 0}};

bool map_cause(struct nbap_map *map, struct per_value *parent, enum nb_cause *cause)
{
    struct per_value *choice = map_part(map, parent, "cause");

    for (size_t i = 0; i < LENGTH(cause_groups); i++) {
        const uint32_t base = cause_groups[i].base;
        struct per_value *part = map_part_if(map, choice, cause_groups[i].name, *cause >= base);

        if (part == NULL)
            continue;
        *cause = (enum nb_cause)(base + (uint32_t)map_quantity(map, part, *cause - base));
        return true;
    }
    return false;
}

void map_failure(struct nbap_map *map, struct per_value *message)
{
    struct nb_refusal *refusal = &map->response.refusal;
    struct per_value *level = map_part(map, message, "level");
    struct per_value *parent = level != NULL ? map_part(map, level, "general") : message;

    if (!map->writing) {
        map->response.kind = NB_RESPONSE_REFUSAL;
        *refusal = (struct nb_refusal){.cause = NB_CAUSE_UNSPECIFIED};
    }
    if (parent == NULL)
        parent = per_first(level, "links.failed");
    map_cause(map, parent, &refusal->cause);
}

static void map_reset_contexts(struct nbap_map *map, struct per_value *list, struct nb_reset *reset)
{
    const uint32_t most = LENGTH(reset->context_ids);

    reset->n_context_ids = map_count(map, list, reset->n_context_ids, most);
    for (uint32_t i = 0; i < reset->n_context_ids; i++) {
        struct per_value *choice = map_part(map, map_nth(map, list, i), "id");
        struct per_value *id = map->writing ? map_part(map, choice, "crnc") : choice->first;

        reset->context_ids[i] = (uint32_t)map_quantity(map, id, reset->context_ids[i]);
        if (reset->context_ids[i] == NB_ALL_CONTEXTS)
            reset->n_context_ids = 0;
    }
}

/* One that was not set up over NBAP, or whose port is no longer configured, is on the first. */
uint32_t nbap_context_port(const struct nbap_site *site, const struct nb_context_config *config)
{
    const uint32_t place =
        config->has_transport ? nbap_port_place(site, config->transport.control_port) : 0;

    return place < site->n_control_ports ? place : 0;
}

static void read_reset_ports(struct nbap_map *map, const struct per_value *list)
{
    const uint32_t all = (1U << map->site.n_control_ports) - 1;

    for (const struct per_value *item = list->first; item != NULL; item = item->next)
        map->reset_ports |= 1U << nbap_port_place(&map->site, map_id(item)) & all;
    if (map->reset_ports == 0)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "",
                 "it names no communication control port of ours");
    if (map->reset_ports == all)
        map->reset_ports = 0;
}

void map_reset(struct nbap_map *map, struct per_value *message)
{
    struct nb_reset *reset = &map->request.reset;
    struct per_value *scope = map_part(map, message, "scope");
    struct per_value *contexts = map_part_if(map, scope, "contexts", reset->n_context_ids > 0);
    const struct per_value *ports = per_find(scope, "ports");

    if (contexts != NULL)
        map_reset_contexts(map, map_part(map, contexts, "ids"), reset);
    else if (ports != NULL)
        read_reset_ports(map, per_find(ports, "ids"));
    else
        map_part(map, scope, "node_b");
}
