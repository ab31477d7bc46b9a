#include "ctl/common.h"
#include "ctl/describe.h"
#include "nodeb/schema/control.h"
#include "wire/print.h"
#include "wire/text.h"

#include <inttypes.h>

#define LABEL "%-13s"

static void print_line(const char *label, void (*describe)(FILE *, const Nodeb__DaemonStatus *),
                       const Nodeb__DaemonStatus *status)
{
    printf(LABEL, label);
    describe(stdout, status);
    putchar('\n');
}

static void print_holder(const Nodeb__DaemonStatus *status)
{
    char name[256];
    char peer[256];

    if (status->l1_name && status->l1_peer)
        printf(LABEL "\"%s\" (%s)\n", "held by",
               nbs_text_escape(status->l1_name, name, sizeof name),
               nbs_text_escape(status->l1_peer, peer, sizeof peer));
}

static void print_delay(const Nodeb__NodeStatus *node)
{
    char what[128];
    char setting[256];

    printf(LABEL "%u slot%s\n", "uplink delay", node->uplink_delay_slots,
           node->uplink_delay_slots == 1 ? "" : "s");
    for (size_t i = 0; i < node->n_too_late; i++) {
        const Nodeb__TooLate *kind = node->too_late[i];

        printf(LABEL "%s: %" PRIu64 "; with this %s, the largest delay that works is %u\n",
               "too late", nbs_text_escape(kind->what, what, sizeof what), kind->count,
               nbs_text_escape(kind->setting, setting, sizeof setting), kind->largest_delay_slots);
    }
}

static void print_status(const Nodeb__DaemonStatus *status)
{
    const Nodeb__Counters *counters = status->node->counters;

    print_line("daemon", ctl_describe_daemon, status);
    print_line("layer 1", ctl_describe_layer_1, status);
    print_holder(status);
    print_delay(status->node);
    printf(LABEL "%u\n", "cells", status->node->cells);
    printf(LABEL "%u\n", "contexts", status->node->contexts);
    print_line("links", ctl_describe_links, status);
    print_line("slots", ctl_describe_slots, status);
    printf(LABEL "%" PRIu64 ": %" PRIu64 " failures, %" PRIu64 " restores, %" PRIu64 " lost\n",
           "indications", status->last_indication, counters->radio_link_failures,
           counters->radio_link_restores, counters->lost_indications);
    printf(LABEL "%" PRIu64 " cell slots\n", "congestion", counters->congested_cell_slots);
    printf(LABEL "%s\n", "saved state",
           nbs_word(&nb_file_status_words, (int32_t)status->saved_state));
    printf(LABEL "%s\n", "recording", nbs_word(&nb_file_status_words, (int32_t)status->recording));
    printf(LABEL "%s priority, memory %s\n", "scheduling",
           status->realtime ? "real-time" : "normal",
           status->memory_locked ? "locked" : "not locked");
}

enum ctl_exit ctl_status(const struct ctl_options *options)
{
    struct nbs_client *client = ctl_connect(options);
    struct nbs_error error;

    if (!client)
        return CTL_EXIT_CONNECTION;

    const Nodeb__DaemonStatus *status = nbs_client_status(client, &error);
    const enum ctl_exit result = status ? CTL_EXIT_OK : ctl_fail(CTL_EXIT_CONNECTION, &error);
    if (status && options->json)
        ctl_print_json(nbs_to_json(&nb_daemon_status_schema, &status->base), JSON_INDENT(2));
    else if (status)
        print_status(status);
    nbs_client_close(client);
    return result;
}
