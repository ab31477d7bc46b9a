/* `nodeb-nbap replay`: the gateway, fed from a file. */
#include "client/control.h"
#include "nbap/capture/capture.h"
#include "nbap/capture/recorder.h"
#include "nbap/cli/settings.h"
#include "nbap/gateway.h"
#include "nbap/map/mappings.h"
#include "nodeb/refusal.h"
#include "wire/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define POLL_US 5000
/* A commit's CFN is given up after this many polls in a row that find the same frame. */
#define MAX_IDLE_POLLS 600

struct replay {
    struct nbs_client *client;
    struct nbap_translator *translator;
    struct nbap_recorder *recorder;
    struct nbap_session session;
    struct nbap_result result;
    const Nodeb__NbapFrames *frames;
    uint32_t next_port; /* beyond the range: those in use are to be looked up */
    bool in_use[UINT16_MAX + 1];
    bool stalled;   /* layer 1 has been waited for in vain */
    bool announced; /* the local cells */
    bool lost;
    bool failed;
};

static void run_request(void *user, const struct nb_request *request, struct nb_response *response)
{
    struct replay *replay = user;
    struct nbs_error error;

    if (nbs_client_run(replay->client, request, response, &error))
        return;
    replay->lost = true;
    response->kind = NB_RESPONSE_REFUSAL;
    nb_refuse(&response->refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "", "%s", error.text);
}

/* Those of every bearer in the struct: present, prepared or waiting for an SFN. */
static void note_ports(struct replay *replay, const struct nb_schema *schema, const void *value)
{
    if (schema == &nb_bearer_ends_schema)
        replay->in_use[((const struct nb_bearer_ends *)value)->port] = true;
    for (const struct nb_field *field = schema->fields; field < schema->fields + schema->n_fields;
         field++)
        for (uint32_t i = 0; field->message != NULL && i < nb_field_count(field, value); i++)
            note_ports(replay, field->message,
                       (const char *)value + field->offset + i * field->size);
}

static void look_up_ports(struct replay *replay)
{
    static struct nb_response answer;
    struct nb_request audit = {.kind = NB_REQUEST_AUDIT};

    memset(replay->in_use, 0, sizeof replay->in_use);
    replay->next_port = replay->frames->first_port;
    while (audit.audit.scope <= NB_AUDIT_SCOPE_CONTEXTS) {
        run_request(replay, &audit, &answer);
        if (answer.kind != NB_RESPONSE_AUDIT)
            return;
        note_ports(replay, &nb_audit_page_schema, &answer.audit);
        audit.audit.cursor = answer.audit.has_next_cursor ? answer.audit.next_cursor : 0;
        audit.audit.scope += !answer.audit.has_next_cursor;
    }
}

/* No socket is opened, but a stub that serves this daemon later can bind the same ports. */
static uint16_t take_port(void *user)
{
    struct replay *replay = user;

    for (uint32_t pass = 0; pass < 2; pass++) {
        for (; replay->next_port <= replay->frames->last_port; replay->next_port++)
            if (!replay->in_use[replay->next_port])
                return (uint16_t)replay->next_port++;
        if (pass == 0)
            look_up_ports(replay);
    }
    return 0;
}

/* As the RNC did, a procedure on a UE waits until that UE's commit has taken effect. */
static void await_commit(struct replay *replay, const struct nbap_pdu *pdu)
{
    const struct per_value *id = per_find(pdu->message, "context_id");
    uint64_t frame = 0;

    for (uint32_t idle = 0; id != NULL && !replay->stalled; idle++) {
        const struct nb_context_state *context =
            map_context(&replay->translator->map, (uint32_t)id->number);

        if (context == NULL || !context->has_commit_frame)
            return;
        idle = context->frame == frame ? idle : 0;
        frame = context->frame;
        replay->stalled = idle == MAX_IDLE_POLLS;
        if (replay->stalled)
            printf("# layer 1 sends no slots, so CFN %u is not waited for, nor any later one\n",
                   (unsigned)(context->commit_frame % NB_CFN_CYCLE));
        usleep(POLL_US);
    }
}

static bool is_from_node_b(const struct nbap_pdu *pdu)
{
    return pdu->has_header && (pdu->header.type != NBAP_INITIATING ||
                               (pdu->procedure != NULL && !nbap_is_request(pdu)));
}

static bool replay_pdu(void *user, const struct nbap_captured *captured)
{
    struct replay *replay = user;
    const struct nbap_result *result = &replay->result;
    struct nbap_encoded status;
    char safe[sizeof result->text];

    if (captured->loss != NULL) {
        printf("%s %lu: %s\n", captured->unit, captured->number, captured->loss);
        replay->failed = true;
        return true;
    }

    const struct nbap_pdu pdu = nbap_unpack(replay->translator, captured->data, captured->size);
    if (is_from_node_b(&pdu))
        return true;
    await_commit(replay, &pdu);
    nbap_record(replay->recorder, NULL, NULL, captured->data, captured->size);
    nbap_gateway_handle(replay->translator, &replay->session, captured->data, captured->size,
                        &replay->result);
    if (result->answer.size > 0)
        nbap_record(replay->recorder, NULL, NULL, result->answer.data, result->answer.size);
    if (result->starts_afresh && !replay->announced &&
        nbap_encode_status(replay->translator, map_local_cells_added, 1, &status))
        nbap_record(replay->recorder, NULL, NULL, status.data, status.size);
    replay->announced |= result->starts_afresh;
    printf("%s %lu: %s\n", captured->unit, captured->number,
           nbs_text_escape(result->text, safe, sizeof safe));
    replay->failed = replay->failed || replay->lost || result->fate == NBAP_REFUSED;
    return !replay->lost;
}

static int play(struct replay *replay, const struct nbap_settings *settings, const char *file)
{
    struct nbs_error error;

    replay->translator = nbap_translator_create((struct nbap_daemon){run_request, replay});
    if (replay->translator == NULL)
        return nbap_complain(&(struct nbs_error){"out of memory"}, NBAP_EXIT_FAILED);
    replay->translator->map.site = settings->site;
    replay->translator->map.site.take_port = take_port;
    replay->translator->map.site.user = replay;
    replay->frames = settings->frames.config;
    replay->next_port = UINT32_MAX;
    replay->client = nbs_client_open(&settings->daemon,
                                     &(struct nbs_client_options){.name = "nodeb-nbap"}, &error);
    if (replay->client == NULL)
        return nbap_complain(&error, NBAP_EXIT_FAILED);
    if (settings->pcap != NULL) {
        replay->recorder =
            nbap_recorder_open(settings->pcap, settings->config->max_pcap_size_mib, &error);
        if (replay->recorder == NULL)
            return nbap_complain(&error, NBAP_EXIT_FAILED);
    }
    if (!nbap_capture_read(file, &(struct nbap_capture_sink){replay_pdu, replay}, &error))
        return nbap_complain(&error, NBAP_EXIT_BAD_INPUT);
    return replay->failed ? NBAP_EXIT_FAILED : 0;
}

int nbap_replay(const struct nbap_arguments *arguments)
{
    struct nbap_settings settings;
    struct replay replay = {0};
    struct nbs_error error;

    const int status = nbap_settings_load(arguments, &settings, &error) &&
                               nbap_check_pcap(arguments, settings.pcap, &error)
                           ? play(&replay, &settings, arguments->file)
                           : nbap_complain(&error, NBAP_EXIT_BAD_INPUT);
    const bool recorded = nbap_recorder_close(replay.recorder);
    if (replay.client != NULL)
        nbs_client_close(replay.client);
    free(replay.translator);
    nbap_settings_free(&settings);
    return status == 0 && !recorded ? NBAP_EXIT_FAILED : status;
}
