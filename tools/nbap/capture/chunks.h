/* Takes the PDUs out of captured packets, each once and in the order in which they were sent. */
#ifndef NBAP_CAPTURE_CHUNKS_H
#define NBAP_CAPTURE_CHUNKS_H

#include "nbap/capture/capture.h"
#include "nbap/capture/packet.h"

struct nbap_chunks;

/* `unit` is what the packets' numbers count. NULL if memory is short. */
struct nbap_chunks *nbap_chunks_create(const struct nbap_capture_sink *sink, const char *unit);
/* False if the sink has stopped the reading. */
bool nbap_chunks_take(struct nbap_chunks *chunks, struct nbap_payload payload,
                      unsigned long number);
/* Waits no longer for chunks that were overtaken. False if the sink has stopped the reading. */
bool nbap_chunks_flush(struct nbap_chunks *chunks);
/* Flushes, reports the PDUs that never ended, and frees. */
void nbap_chunks_finish(struct nbap_chunks *chunks);

#endif
