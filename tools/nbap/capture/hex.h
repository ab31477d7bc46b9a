/* PDUs or whole packets in hexadecimal, as people paste them from logs, dumps and analysers. */
#ifndef NBAP_CAPTURE_HEX_H
#define NBAP_CAPTURE_HEX_H

#include "nbap/capture/capture.h"

#define NBAP_MAX_HEX_FILE_OCTETS ((size_t)64 << 20)

/* It gives the sink nothing unless the whole text is well formed. */
bool nbap_hex_read(const char *name, const void *bytes, size_t size,
                   const struct nbap_capture_sink *sink, struct nbs_error *error);

#endif
