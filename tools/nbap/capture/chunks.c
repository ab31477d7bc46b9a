/*
 * The DATA chunks of captured SCTP packets (RFC 9260 3.3.1, 6.6 and 6.9). A capture need not show
 * where an association's TSNs start, so every chunk waits in a window for any that it overtook.
 */
#include "nbap/capture/chunks.h"

#include "nbap/per/value.h"
#include "nbap/sctp/endpoint.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#define MAX_FLOWS 256
#define WINDOW_CHUNKS 4096
#define REMEMBERED_TSNS (2 * WINDOW_CHUNKS)
#define DATA_HEADER 16
#define FLAG_LAST 1
#define FLAG_FIRST 2

/* One direction of one association. */
struct flow {
    uint32_t ports;
    uint32_t verification_tag;
    uint64_t seen[REMEMBERED_TSNS]; /* each TSN plus 1, at its remainder */
    bool has_tsn;
    uint32_t highest_tsn;

    /* Of the chunks that have left the window. */
    bool has_left;
    uint32_t next_tsn;
    unsigned long started; /* the packet of an unfinished PDU's first chunk, or 0 */
    size_t size;
    uint8_t pdu[PER_MAX_OCTETS];
};

struct chunk {
    TAILQ_ENTRY(chunk) link;
    struct flow *flow; /* NULL for a loss, which only keeps its place */
    const char *loss;
    unsigned long packet;
    uint32_t tsn;
    uint32_t flags;
    size_t size;
    uint8_t data[];
};

struct nbap_chunks {
    const struct nbap_capture_sink *sink;
    const char *unit;
    bool stopped;
    TAILQ_HEAD(, chunk) window;
    size_t n_waiting;
    size_t n_flows; /* ever seen; a new one takes the place of the oldest */
    struct flow flows[MAX_FLOWS];
};

struct nbap_chunks *nbap_chunks_create(const struct nbap_capture_sink *sink, const char *unit)
{
    struct nbap_chunks *chunks = calloc(1, sizeof *chunks);

    if (chunks == NULL)
        return NULL;
    chunks->sink = sink;
    chunks->unit = unit;
    TAILQ_INIT(&chunks->window);
    return chunks;
}

/* TSNs wrap (RFC 9260 1.6). */
static bool precedes(uint32_t tsn, uint32_t other)
{
    return tsn - other > INT32_MAX;
}

static void give(struct nbap_chunks *chunks, unsigned long packet, struct nbap_octets pdu,
                 const char *loss)
{
    const struct nbap_captured captured = {chunks->unit, packet, pdu.data, pdu.size, loss};

    chunks->stopped = chunks->stopped || !chunks->sink->take(chunks->sink->user, &captured);
}

static void lose(struct nbap_chunks *chunks, unsigned long packet, const char *why)
{
    give(chunks, packet, (struct nbap_octets){NULL, 0}, why);
}

static void abandon(struct nbap_chunks *chunks, struct flow *flow)
{
    if (flow->started != 0)
        lose(chunks, flow->started, "the rest of this PDU is missing");
    flow->started = 0;
}

static void join(struct nbap_chunks *chunks, const struct chunk *chunk)
{
    struct flow *flow = chunk->flow;

    if (chunk->flags & FLAG_FIRST || chunk->tsn != flow->next_tsn)
        abandon(chunks, flow);
    flow->has_left = true;
    flow->next_tsn = chunk->tsn + 1;
    if (chunk->flags & FLAG_FIRST) {
        flow->started = chunk->packet;
        flow->size = 0;
    }
    if (flow->started == 0 || chunk->size > sizeof flow->pdu - flow->size) {
        lose(chunks, chunk->packet,
             flow->started == 0 ? "the start of this PDU is missing"
                                : "the PDU is longer than 65536 octets");
        flow->started = 0;
        return;
    }
    memcpy(flow->pdu + flow->size, chunk->data, chunk->size);
    flow->size += chunk->size;
    if (chunk->flags & FLAG_LAST) {
        flow->started = 0;
        give(chunks, chunk->packet, (struct nbap_octets){flow->pdu, flow->size}, NULL);
    }
}

static void shrink_window(struct nbap_chunks *chunks, size_t most)
{
    for (struct chunk *chunk = TAILQ_FIRST(&chunks->window), *next; chunks->n_waiting > most;
         chunk = next) {
        next = TAILQ_NEXT(chunk, link);
        TAILQ_REMOVE(&chunks->window, chunk, link);
        chunks->n_waiting--;
        if (chunk->flow != NULL)
            join(chunks, chunk);
        else
            lose(chunks, chunk->packet, chunk->loss);
        free(chunk);
    }
}

static void hold(struct nbap_chunks *chunks, const struct chunk *head, const uint8_t *data)
{
    struct chunk *chunk = malloc(sizeof *chunk + head->size);

    if (chunk == NULL) {
        lose(chunks, head->packet, "out of memory");
        return;
    }
    *chunk = *head;
    if (data != NULL)
        memcpy(chunk->data, data, head->size);
    TAILQ_INSERT_TAIL(&chunks->window, chunk, link);
    chunks->n_waiting++;
}

static void hold_loss(struct nbap_chunks *chunks, unsigned long packet, const char *why)
{
    hold(chunks, &(struct chunk){.packet = packet, .loss = why}, NULL);
}

/* The receiver could not use those that overtook this TSN until it came, so they go behind it. */
static void put_back(struct nbap_chunks *chunks, const struct flow *flow, uint32_t tsn)
{
    struct chunk *next = TAILQ_FIRST(&chunks->window);

    for (size_t i = 0; i < chunks->n_waiting; i++) {
        struct chunk *chunk = next;

        next = TAILQ_NEXT(chunk, link);
        if (chunk->flow == flow && precedes(tsn, chunk->tsn)) {
            TAILQ_REMOVE(&chunks->window, chunk, link);
            TAILQ_INSERT_TAIL(&chunks->window, chunk, link);
        }
    }
}

static struct flow *flow_of(struct nbap_chunks *chunks, struct nbap_octets sctp)
{
    const uint32_t ports = nbap_number_at(sctp, 0, 4);
    const uint32_t tag = nbap_number_at(sctp, 4, 4);

    for (size_t i = 0; i < chunks->n_flows && i < MAX_FLOWS; i++)
        if (chunks->flows[i].ports == ports && chunks->flows[i].verification_tag == tag)
            return &chunks->flows[i];

    struct flow *flow = &chunks->flows[chunks->n_flows++ % MAX_FLOWS];
    if (chunks->n_flows > MAX_FLOWS) {
        shrink_window(chunks, 0);
        abandon(chunks, flow);
        memset(flow, 0, offsetof(struct flow, pdu));
    }
    flow->ports = ports;
    flow->verification_tag = tag;
    return flow;
}

static void take_data(struct nbap_chunks *chunks, struct flow *flow, struct nbap_octets chunk,
                      unsigned long packet)
{
    const uint32_t tsn = nbap_number_at(chunk, 4, 4);
    const struct nbap_octets data = nbap_after(chunk, DATA_HEADER);
    uint64_t *seen = &flow->seen[tsn % REMEMBERED_TSNS];

    if (*seen == tsn + UINT64_C(1))
        return;
    if (flow->has_left && precedes(tsn, flow->next_tsn)) {
        hold_loss(chunks, packet, "this chunk came too late to be put in order");
        return;
    }
    *seen = tsn + UINT64_C(1);
    hold(chunks,
         &(struct chunk){.flow = flow,
                         .packet = packet,
                         .tsn = tsn,
                         .flags = nbap_number_at(chunk, 1, 1),
                         .size = data.size},
         data.data);
    if (flow->has_tsn && precedes(tsn, flow->highest_tsn))
        put_back(chunks, flow, tsn);
    else
        flow->highest_tsn = tsn;
    flow->has_tsn = true;
}

static void take_sctp(struct nbap_chunks *chunks, struct nbap_octets sctp, unsigned long packet)
{
    struct nbap_octets rest = nbap_after(sctp, 12);

    while (nbap_number_at(rest, 2, 2) >= 4) {
        const size_t length = nbap_number_at(rest, 2, 2);

        if (rest.data[0] == 0 && length > DATA_HEADER &&
            nbap_number_at(rest, 12, 4) == NBAP_PAYLOAD_PROTOCOL) {
            if (length > rest.size)
                hold_loss(chunks, packet, "the packet was captured only in part");
            else
                take_data(chunks, flow_of(chunks, sctp), nbap_first(rest, length), packet);
        }
        rest = nbap_after(rest, (length + 3) / 4 * 4);
    }
}

bool nbap_chunks_take(struct nbap_chunks *chunks, struct nbap_payload payload, unsigned long number)
{
    if (payload.kind == NBAP_PAYLOAD_SCTP)
        take_sctp(chunks, payload.octets, number);
    else if (payload.kind == NBAP_PAYLOAD_PDU)
        give(chunks, number, payload.octets, NULL);
    else if (payload.kind == NBAP_PAYLOAD_SPLIT)
        hold_loss(chunks, number,
                  "IP fragments are not put together; export the PDUs from Wireshark");
    shrink_window(chunks, WINDOW_CHUNKS);
    return !chunks->stopped;
}

bool nbap_chunks_flush(struct nbap_chunks *chunks)
{
    shrink_window(chunks, 0);
    return !chunks->stopped;
}

void nbap_chunks_finish(struct nbap_chunks *chunks)
{
    shrink_window(chunks, 0);
    for (size_t i = 0; i < chunks->n_flows && i < MAX_FLOWS; i++)
        abandon(chunks, &chunks->flows[i]);
    free(chunks);
}
