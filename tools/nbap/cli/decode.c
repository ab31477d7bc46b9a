/*
 * `nodeb-nbap decode`. Requests are printed as settings and all else as comments, so that the
 * output is a file for `nodebctl send`.
 */
#include "nbap/capture/capture.h"
#include "nbap/cli/commands.h"
#include "nbap/history.h"
#include "nbap/translator.h"
#include "nodeb/procedures.pb-c.h"
#include "wire/convert.h"
#include "wire/print.h"

#include <stdlib.h>

#define ARENA_OCTETS (1 << 20)

struct decoder {
    struct nbap_history history;
    struct nbap_translator *translator;
    struct nbs_arena arena;
    bool failed;
};

/* The keys that an indication's struct always has, but of which NBAP says nothing. */
static void drop_unknown(Nodeb__Indication *indication)
{
    indication->has_slot = false;
    switch (indication->kind_case) {
    case NODEB__INDICATION__KIND_MEASUREMENT_REPORT:
        indication->measurement_report->has_reporting = false;
        indication->measurement_report->has_type =
            indication->measurement_report->n_values > 0 &&
            indication->measurement_report->values[0]->has_bin;
        break;
    case NODEB__INDICATION__KIND_MEASUREMENT_FAILURE:
        indication->measurement_failure->has_type = false;
        break;
    case NODEB__INDICATION__KIND_RADIO_LINK_FAILURE:
        indication->radio_link_failure->has_set_id =
            indication->radio_link_failure->n_link_ids == 0;
        break;
    case NODEB__INDICATION__KIND_RADIO_LINK_RESTORE:
        indication->radio_link_restore->has_set_id =
            indication->radio_link_restore->n_link_ids == 0;
        break;
    default:
        break;
    }
}

static void print(struct decoder *decoder, struct nbap_record record,
                  const ProtobufCMessageDescriptor *descriptor, enum nbs_layout layout)
{
    nbs_arena_reset(&decoder->arena);

    ProtobufCMessage *message =
        nbs_to_message(record.schema, descriptor, record.value, &decoder->arena);
    if (message != NULL && descriptor == &nodeb__indication__descriptor)
        drop_unknown((Nodeb__Indication *)message);
    if (message != NULL)
        nbs_print_settings(stdout, record.schema, message, layout);
    decoder->failed = decoder->failed || message == NULL;
}

static void print_remark(struct decoder *decoder, struct nbap_record record,
                         const ProtobufCMessageDescriptor *descriptor)
{
    fputs("#   ", stdout);
    print(decoder, record, descriptor, NBS_LAYOUT_ONE_LINE);
    putchar('\n');
}

static void print_contents(struct decoder *decoder, const struct nbap_pdu *pdu)
{
    struct nbap_map *map = &decoder->translator->map;

    if (pdu->report.verdict == PER_NOTIFY_SENDER)
        printf("#   %s\n", pdu->report.reason);
    if (nbap_is_request(pdu)) {
        print(decoder, RECORD(request, &map->request), &nodeb__request__descriptor,
              NBS_LAYOUT_LINES);
        nbap_history_add(&decoder->history, &map->request);
    } else if (map->response.kind == NB_RESPONSE_REFUSAL) {
        printf("#   cause: %s\n", nbap_refusal_text(&map->response.refusal).text);
    } else if (map->response.kind != NB_RESPONSE_NONE) {
        print_remark(decoder, RECORD(response, &map->response), &nodeb__response__descriptor);
    } else if (pdu->header.type == NBAP_INITIATING) {
        print_remark(decoder, RECORD(indication, &map->indication), &nodeb__indication__descriptor);
    }
}

static void print_failure(struct decoder *decoder)
{
    struct nbap_map *map = &decoder->translator->map;

    printf("#   refused: %s\n", nbap_refusal_text(&map->refusal).text);
    if (map->refusal.cause != NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE)
        return;
    puts("#   with defaults in place of the set-up that the file lacks:");
    print_remark(decoder, RECORD(request, &map->request), &nodeb__request__descriptor);
}

static bool decode_pdu(void *user, const struct nbap_captured *captured)
{
    struct decoder *decoder = user;

    printf("# %s %lu: ", captured->unit, captured->number);
    if (captured->loss != NULL) {
        puts(captured->loss);
        decoder->failed = true;
        return true;
    }

    const struct nbap_pdu pdu = nbap_unpack(decoder->translator, captured->data, captured->size);
    puts(nbap_pdu_title(&pdu).text);
    if (pdu.message == NULL && pdu.report.verdict == PER_GOOD) {
        puts("#   not a procedure that the stub handles");
    } else if (nbap_read(decoder->translator, &pdu)) {
        print_contents(decoder, &pdu);
    } else {
        print_failure(decoder);
        decoder->failed = true;
    }
    return !ferror(stdout);
}

static int decode_file(struct decoder *decoder, const char *file)
{
    struct nbs_error error;

    if (!nbap_capture_read(file, &(struct nbap_capture_sink){decode_pdu, decoder}, &error))
        return nbap_complain(&error, NBAP_EXIT_BAD_INPUT);
    if (!decoder->failed)
        return 0;
    nbs_fail(&error, "%s: not every PDU could be translated; the comments say why", file);
    return nbap_complain(&error, NBAP_EXIT_FAILED);
}

int nbap_decode(const struct nbap_arguments *arguments)
{
    struct decoder decoder = {0};

    decoder.translator = nbap_translator_create(nbap_history_daemon(&decoder.history));

    const int status = decoder.translator != NULL && nbs_arena_init(&decoder.arena, ARENA_OCTETS)
                           ? decode_file(&decoder, arguments->file)
                           : nbap_complain(&(struct nbs_error){"out of memory"}, NBAP_EXIT_FAILED);
    nbs_arena_destroy(&decoder.arena);
    nbap_history_clear(&decoder.history);
    free(decoder.translator);
    return status;
}
