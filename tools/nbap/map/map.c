/* The parts of a message, one at a time. */
#include "nbap/map/map.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void map_fail(struct nbap_map *map, enum nb_cause cause, const char *key, const char *format, ...)
{
    va_list arguments;

    if (map->failed)
        return;
    map->failed = true;
    map->refusal.cause = cause;
    snprintf(map->refusal.field, sizeof map->refusal.field, "%s", key);
    va_start(arguments, format);
    vsnprintf(map->refusal.reason, sizeof map->refusal.reason, format, arguments);
    va_end(arguments);
}

void map_remark(struct nbap_map *map, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(map->remark, sizeof map->remark, format, arguments);
    va_end(arguments);
}

static struct per_value *add(struct nbap_map *map, struct per_value *parent,
                             const struct per_field *field)
{
    struct per_value *part = per_add(map->pool, parent, field);

    if (part == NULL)
        map_fail(map, NB_CAUSE_CONTROL_PROCESSING_OVERLOAD, "", "the message is too large");
    return part;
}

struct per_value *map_part_if(struct nbap_map *map, struct per_value *parent, const char *path,
                              bool wanted)
{
    const struct per_field *field = parent != NULL ? per_find_field(parent->field, path) : NULL;
    struct per_value *part = per_part(parent, field);
    const char *dot = strchr(path, '.');

    if (field == NULL)
        return NULL;
    if (part == NULL && map->writing)
        part = wanted ? add(map, parent, field) : NULL;
    /* Its criticality said to go on without it, which cannot be done (TS 25.433 10.4). */
    else if (part == NULL && field->presence == PER_MANDATORY && parent->field->kind != PER_CHOICE)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, field->name, "the procedure needs IE %u", field->id);
    return dot != NULL ? map_part_if(map, part, dot + 1, wanted) : part;
}

struct per_value *map_part(struct nbap_map *map, struct per_value *parent, const char *path)
{
    return map_part_if(map, parent, path, true);
}

void map_all_parts(struct nbap_map *map, struct per_value *parent)
{
    for (uint32_t i = 0; parent != NULL && i < per_root_count(parent->field); i++)
        map_part(map, parent, parent->field->fields[i].name);
}

struct per_value *map_conditional(struct nbap_map *map, struct per_value *parent, const char *name,
                                  bool needed)
{
    struct per_value *part = map_part_if(map, parent, name, needed);

    if (parent != NULL && needed && part == NULL)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, name, "the rest of the message calls for it");
    return needed ? part : NULL;
}

struct per_value *map_nth(struct nbap_map *map, struct per_value *list, uint32_t index)
{
    struct per_value *item = NULL;

    for (uint32_t i = 0; list != NULL && i <= index; i++) {
        item = i == 0 ? list->first : item->next;
        if (item == NULL && map->writing)
            item = add(map, list, list->field->fields);
        if (item == NULL)
            break;
    }
    return item;
}

struct per_value *map_item(struct nbap_map *map, struct per_value *parent, const char *path,
                           uint32_t index)
{
    return map_nth(map, map_part(map, parent, path), index);
}

struct per_value *map_append(struct nbap_map *map, struct per_value *parent, const char *path)
{
    struct per_value *part = map_part(map, parent, path);

    return part != NULL && part->field->kind == PER_LIST ? add(map, part, part->field->fields)
                                                         : part;
}

struct per_value *map_write_id(struct nbap_map *map, struct per_value *parent, const char *path,
                               uint32_t id)
{
    struct per_value *part = map_append(map, parent, path);

    map_number(map, part, "id", id);
    return part;
}

uint32_t map_id(const struct per_value *part)
{
    return per_number(part, "id", 0);
}

struct per_value *map_item_with(const struct per_value *parent, const char *path, uint32_t id)
{
    struct per_value *item = per_first(parent, path);

    while (item != NULL && map_id(item) != id)
        item = item->next;
    return item;
}

void map_write_string(struct nbap_map *map, struct per_value *part, const uint8_t *octets,
                      uint32_t size)
{
    if (part != NULL && !per_set_string(map->pool, part, octets, size))
        map_fail(map, NB_CAUSE_CONTROL_PROCESSING_OVERLOAD, "", "the message is too large");
}

uint32_t map_count(struct nbap_map *map, const struct per_value *list, uint32_t count,
                   uint32_t most)
{
    if (list == NULL)
        return 0;
    if (map->writing) {
        most = (uint32_t)list->field->high;
    } else {
        count = 0;
        for (const struct per_value *item = list->first; item != NULL; item = item->next)
            count++;
        /* To the daemon an empty list may mean "all". */
        if (count == 0 && list->field->low > 0)
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, list->field->name, "no item is understood");
    }
    if (count <= most)
        return count;
    map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, list->field->name,
             "%u items are more than the %u allowed", count, most);
    return 0;
}

double map_quantity(struct nbap_map *map, struct per_value *part, double quantity)
{
    if (part != NULL && !map->writing)
        return per_quantity(part);
    if (part != NULL && !per_set_quantity(part, quantity))
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, part->field->name,
                 "NBAP cannot carry this value");
    return quantity;
}

uint32_t map_number_if(struct nbap_map *map, struct per_value *parent, const char *path,
                       bool wanted, uint32_t number)
{
    return (uint32_t)map_quantity(map, map_part_if(map, parent, path, wanted), number);
}

uint32_t map_number(struct nbap_map *map, struct per_value *parent, const char *path,
                    uint32_t number)
{
    return map_number_if(map, parent, path, true, number);
}

uint32_t map_mask_of(const uint32_t *numbers, uint32_t count)
{
    uint32_t mask = 0;

    for (uint32_t i = 0; i < count; i++)
        mask |= 1U << numbers[i];
    return mask;
}

uint32_t map_list_of(uint32_t mask, uint32_t *numbers)
{
    uint32_t count = 0;

    for (; mask != 0; mask &= mask - 1)
        numbers[count++] = (uint32_t)__builtin_ctz(mask);
    return count;
}

uint32_t map_choice(struct nbap_map *map, struct per_value *choice, uint32_t number)
{
    if (choice == NULL)
        return number;
    if (!map->writing)
        return (uint32_t)(choice->first->field - choice->field->fields);
    add(map, choice, &choice->field->fields[number]);
    return number;
}

void map_run(const struct nbap_map *map, const struct nb_request *request,
             struct nb_response *response)
{
    map->daemon.run(map->daemon.user, request, response);
}

/* The first of the page's cells or contexts, or NULL. */
static const void *audit(struct nbap_map *map, enum nb_audit_scope scope, uint32_t id, bool to_be)
{
    struct nb_response *answer = &map->audits[scope];
    const struct nb_audit_page *page = &answer->audit;
    const struct nb_audit asked = {.scope = scope, .id = id, .has_id = true, .prepared = to_be};

    map_run(map, &(struct nb_request){.kind = NB_REQUEST_AUDIT, .audit = asked}, answer);
    if (answer->kind == NB_RESPONSE_REFUSAL &&
        answer->refusal.cause == NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE)
        map_fail(map, answer->refusal.cause, "", "%s", answer->refusal.reason);
    if (answer->kind != NB_RESPONSE_AUDIT || page->n_cells + page->n_contexts == 0)
        return NULL;
    return scope == NB_AUDIT_SCOPE_CELLS ? (const void *)page->cells : page->contexts;
}

const struct nb_cell_state *map_cell_state(struct nbap_map *map, uint32_t id)
{
    return audit(map, NB_AUDIT_SCOPE_CELLS, id, false);
}

const struct nb_cell_config *map_cell(struct nbap_map *map, uint32_t id)
{
    const struct nb_cell_state *cell = map_cell_state(map, id);

    return cell != NULL ? &cell->config : NULL;
}

const struct nb_context_state *map_context(struct nbap_map *map, uint32_t id)
{
    return audit(map, NB_AUDIT_SCOPE_CONTEXTS, id, false);
}

const struct nb_context_state *map_context_to_be(struct nbap_map *map, uint32_t id)
{
    return audit(map, NB_AUDIT_SCOPE_CONTEXTS, id, true);
}
