/* Reads the NBAP PDUs in a pcap, pcapng or hex file. */
#ifndef NBAP_CAPTURE_CAPTURE_H
#define NBAP_CAPTURE_CAPTURE_H

#include "wire/error.h"

#include <stddef.h>
#include <stdint.h>

struct nbap_captured {
    const char *unit; /* "packet" or "line" */
    unsigned long number;
    const uint8_t *data;
    size_t size;
    const char *loss; /* if set, why the file has no whole PDU here; there is then no data */
};

struct nbap_capture_sink {
    /* Returns false to stop the reading. */
    bool (*take)(void *user, const struct nbap_captured *pdu);
    void *user;
};

/* "-" is standard input. False if the file cannot be read to its end or holds no NBAP. */
bool nbap_capture_read(const char *path, const struct nbap_capture_sink *sink,
                       struct nbs_error *error);

#endif
