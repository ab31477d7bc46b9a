#include "daemon/net/exposition.h"

#include "daemon/hub/status.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#define METRIC_BYTES 128
#define HELP_BYTES 512

static void describe(struct evbuffer *page, const char *name, const char *type, const char *help)
{
    evbuffer_add_printf(page, "# HELP nodeb_%s %s\n# TYPE nodeb_%s %s\n", name, help, name, type);
}

static void gauge(struct evbuffer *page, const char *name, uint64_t value, const char *help)
{
    describe(page, name, "gauge", help);
    evbuffer_add_printf(page, "nodeb_%s %" PRIu64 "\n", name, value);
}

static void counter(struct evbuffer *page, const char *name, uint64_t value, const char *help)
{
    describe(page, name, "counter", help);
    evbuffer_add_printf(page, "nodeb_%s %" PRIu64 "\n", name, value);
}

static void labelled(struct evbuffer *page, const char *name, const char *label, const char *word,
                     uint64_t value)
{
    evbuffer_add_printf(page, "nodeb_%s{%s=\"%s\"} %" PRIu64 "\n", name, label, word, value);
}

static void add_status(const struct hub *hub, struct nb_node_status *node, struct evbuffer *page)
{
    const Nodeb__DaemonStatus status = status_of(hub, node);

    describe(page, "build_info", "gauge", "The daemon's release.");
    labelled(page, "build_info", "version", NB_VERSION, 1);
    gauge(page, "l1_connected", (uint64_t)status.l1_connected, "Whether a layer 1 is connected.");
    gauge(page, "l1_clock", (uint64_t)status.l1_clock, "Whether slots are coming from layer 1.");
    gauge(page, "state_saved", status.saved_state == NODEB__FILE_STATUS__FILE_STATUS_ON,
          "Whether state is being saved.");
    gauge(page, "recording", status.recording == NODEB__FILE_STATUS__FILE_STATUS_ON,
          "Whether inputs are being recorded.");
    gauge(page, "clients", status.clients, "Connections to the control socket.");
    gauge(page, "cells", node->cells, "Cells that are set up.");
    gauge(page, "contexts", node->contexts, "UEs that have radio links.");
    describe(page, "links", "gauge", "Radio links by the state of their set.");
    labelled(page, "links", "state", "initial", node->links_initial);
    labelled(page, "links", "state", "in_sync", node->links_in_sync);
    labelled(page, "links", "state", "out_of_sync", node->links_out_of_sync);
    gauge(page, "uplink_delay_slots", node->uplink_delay_slots, "How old layer 1's uplink is.");
    describe(
        page, "too_late_total", "counter",
        "What the air's timing forbade because the uplink came too late, and the key to blame.");
    for (const struct nb_too_late *kind = node->too_late; kind < node->too_late + node->n_too_late;
         kind++)
        evbuffer_add_printf(page, "nodeb_too_late_total{what=\"%s\",setting=\"%s\"} %" PRIu64 "\n",
                            kind->what, kind->setting, kind->count);
}

/* Prometheus counts in bytes, not bits. */
static void add_node_counter(struct evbuffer *page, const char *prefix,
                             const struct nb_field *field, uint64_t value)
{
    const char *unit = strrchr(field->name, '_');
    char name[METRIC_BYTES];
    char help[HELP_BYTES];

    if (unit && strcmp(unit, "_bits") == 0) {
        snprintf(name, sizeof(name), "%s%.*s_bytes_total", prefix, (int)(unit - field->name),
                 field->name);
        snprintf(help, sizeof(help), "%s Given in bytes.", field->help);
        counter(page, name, value / CHAR_BIT, help);
    } else {
        snprintf(name, sizeof(name), "%s%s_total", prefix, field->name);
        counter(page, name, value, field->help);
    }
}

/* A counter's name is its path in the Counters message. */
static void add_counter_group(struct evbuffer *page, const struct nb_schema *schema,
                              const char *values, const char *prefix)
{
    char name[METRIC_BYTES];

    for (const struct nb_field *field = schema->fields; field < schema->fields + schema->n_fields;
         field++) {
        const void *value = values + field->offset;

        if (field->type == NB_FIELD_MESSAGE) {
            snprintf(name, sizeof(name), "%s%s_", prefix, field->name);
            add_counter_group(page, field->message, value, name);
        } else if (field->type == NB_FIELD_U64) {
            add_node_counter(page, prefix, field, *(const uint64_t *)value);
        }
    }
}

static void add_daemon_counters(const struct hub *hub, struct evbuffer *page)
{
    const struct statistics *statistics = &hub->statistics;

    counter(page, "late_slots_total", statistics->late_slots,
            "Slots whose answer took the daemon longer than a slot lasts.");
    counter(page, "l1_clock_losses_total", hub->l1.clock_losses,
            "Times that slots have stopped coming.");
    counter(page, "requests_total", statistics->requests, "Control procedures asked for.");
    counter(page, "missed_indications_total", statistics->missed_indications,
            "Indications that a subscriber fell too far behind to get.");
    describe(page, "reloads_total", "counter", "Reloads by their result.");
    labelled(page, "reloads_total", "result", "applied", statistics->reloads);
    labelled(page, "reloads_total", "result", "refused", statistics->refused_reloads);
    describe(page, "refusals_total", "counter", "Messages refused on either socket, by cause.");
    for (uint32_t i = 0; i < nb_cause_words.count && i < MAX_CAUSES; i++)
        labelled(page, "refusals_total", "cause", nb_cause_words.list[i].text,
                 statistics->refusals[i]);
}

static void add_slot_times(const struct statistics *statistics, struct evbuffer *page)
{
    char bound[32] = "";
    uint64_t count = 0;

    describe(page, "slot_duration_seconds", "histogram",
             "Time from taking up a slot's uplink to sending its answer.");
    for (size_t i = 0; i <= SLOT_TIME_BOUNDS; i++) {
        count += statistics->slot_times[i];
        if (i < SLOT_TIME_BOUNDS)
            snprintf(bound, sizeof(bound), "%.3g", (double)slot_time_bounds_ns[i] / SECONDS(1));
        labelled(page, "slot_duration_seconds_bucket", "le", i < SLOT_TIME_BOUNDS ? bound : "+Inf",
                 count);
    }
    evbuffer_add_printf(page, "nodeb_slot_duration_seconds_sum %.9f\n",
                        (double)statistics->slot_time_sum_ns / SECONDS(1));
    evbuffer_add_printf(page, "nodeb_slot_duration_seconds_count %" PRIu64 "\n", count);
}

static double watts(nb_db level_dbm)
{
    return nb_db_to_linear(level_dbm) / 1000;
}

/* False after the last cell. */
static bool add_next_cell(struct exposition *exposition, const struct nb_node *node,
                          struct evbuffer *page)
{
    static const char *const gauges[][2] = {
        {"cell_power_watts", "A cell's total power in the last slot."},
        {"cell_max_power_watts", "The ceiling on a cell's total power."},
        {"cell_links", "Radio links in a cell."},
    };
    const uint32_t which = exposition->part - EXPOSITION_CELL_POWER;
    struct nb_cell_state cell;
    uint32_t id;

    if (exposition->cursor == 0)
        describe(page, gauges[which][0], "gauge", gauges[which][1]);
    if (!nb_node_next_object(node, NB_OBJECT_CELL, &exposition->cursor, &id) ||
        !nb_cell_export(node, id, &cell))
        return false;
    const double values[] = {watts(cell.tx_power_dbm), watts(cell.config.max_tx_power_dbm),
                             cell.links};
    evbuffer_add_printf(page, "nodeb_%s{cell=\"%u\"} %.6g\n", gauges[which][0], id, values[which]);
    return true;
}

bool exposition_step(struct exposition *exposition, const struct hub *hub, struct evbuffer *page)
{
    if (exposition->part == EXPOSITION_STATUS)
        add_status(hub, &exposition->node, page);
    else if (exposition->part == EXPOSITION_NODE_COUNTERS)
        add_counter_group(page, &nb_counters_schema, (const char *)&exposition->node.counters, "");
    else if (exposition->part == EXPOSITION_DAEMON_COUNTERS)
        add_daemon_counters(hub, page);
    else if (exposition->part == EXPOSITION_SLOT_TIMES)
        add_slot_times(&hub->statistics, page);
    else if (add_next_cell(exposition, hub->engine.node, page))
        return true;
    exposition->cursor = 0;
    return ++exposition->part < EXPOSITION_PARTS;
}
