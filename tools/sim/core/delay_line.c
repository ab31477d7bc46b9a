#include "sim/core/delay_line.h"

#include "sim/core/memory.h"

#include <string.h>

struct held {
    void *records;
    uint32_t count;
};

/* One array of records in the message. */
struct lane {
    const struct nb_field *part; /* NULL if the array is at the top */
    const struct nb_field *field;
    struct held *ring; /* of `length` slots */
};

struct sim_delay_line {
    struct lane *lanes;
    uint32_t n_lanes;
    uint32_t length;
    uint32_t newest;
};

static bool is_measured(const struct nb_field *part, const struct nb_field *field)
{
    static const struct {
        const char *part;
        const char *name;
    } about_downlink[] = {{"hsdpa", "queues"}, {"hsdpa", "choices"}, {"dch_options", "pdsch"}};

    for (size_t i = 0; part && i < sizeof about_downlink / sizeof *about_downlink; i++)
        if (strcmp(part->name, about_downlink[i].part) == 0 &&
            strcmp(field->name, about_downlink[i].name) == 0)
            return false;
    return field->type == NB_FIELD_RECORDS;
}

static void add_lanes(struct sim_delay_line *line, const struct nb_field *part,
                      const struct nb_schema *schema)
{
    for (uint32_t i = 0; i < schema->n_fields; i++)
        if (is_measured(part, &schema->fields[i]))
            SIM_APPEND(line->lanes, line->n_lanes) = (struct lane){
                part, &schema->fields[i], sim_keep(line->length, sizeof(struct held))};
}

struct sim_delay_line *sim_delay_line_create(uint32_t uplink_delay_slots)
{
    const struct nb_schema *schema = &nb_uplink_slot_schema;
    struct sim_delay_line *line = sim_keep(1, sizeof *line);

    line->length = uplink_delay_slots;
    if (line->length == 1)
        return line;
    add_lanes(line, NULL, schema);
    for (uint32_t i = 0; i < schema->n_fields; i++)
        if (schema->fields[i].type == NB_FIELD_MESSAGE)
            add_lanes(line, &schema->fields[i], schema->fields[i].message);
    return line;
}

static void hold(struct held *held, const void *records, uint32_t count, size_t size)
{
    held->records = sim_keep_more(held->records, count, size);
    if (count > 0)
        memcpy(held->records, records, count * size);
    held->count = count;
}

void sim_delay_line_pass(struct sim_delay_line *line, struct nb_uplink_slot *uplink)
{
    line->newest = (line->newest + 1) % line->length;
    for (uint32_t i = 0; i < line->n_lanes; i++) {
        const struct lane *lane = &line->lanes[i];
        const struct held *oldest = &lane->ring[(line->newest + 1) % line->length];
        char *group = (char *)uplink + (lane->part ? lane->part->offset : 0);
        const void **records = (const void **)(group + lane->field->offset);

        hold(&lane->ring[line->newest], *records, nb_field_count(lane->field, group),
             lane->field->size);
        *records = oldest->records;
        nb_field_set_count(lane->field, group, oldest->count);
        if (lane->part && oldest->count > 0)
            nb_field_set_count(lane->part, uplink, 1);
    }
}
