/* Whole PDUs to and from the control protocol's requests, responses and indications. */
#ifndef NBAP_TRANSLATOR_H
#define NBAP_TRANSLATOR_H

#include "nbap/pdu.h"

/* A function that returns false leaves the reason in map.refusal. */
struct nbap_translator {
    struct nbap_map map;
    struct per_pool pool;
};

/* NULL if memory is short. End it with free(). */
struct nbap_translator *nbap_translator_create(struct nbap_daemon daemon);

/* Decodes a PDU, which ends the life of those before it. */
struct nbap_pdu nbap_unpack(struct nbap_translator *translator, const uint8_t *data, size_t size);
/*
 * Takes a known PDU's contents into the map's request, indication or response, whichever it is.
 * An Error Indication gives a response.
 */
bool nbap_read(struct nbap_translator *translator, const struct nbap_pdu *pdu);
/* The reverse, into a PDU from nbap_pdu_start(). */
bool nbap_write(struct nbap_translator *translator, const struct nbap_pdu *pdu);

/*
 * The RNC's direction. The PDU is decoded again, and a key that it has lost or changed is a
 * failure that names the key. The map's request is then the one that a Node B would get.
 */
bool nbap_encode_request(struct nbap_translator *translator, const struct nb_request *request,
                         uint16_t transaction, struct nbap_encoded *out);
/* False also for an indication that NBAP does not have. */
bool nbap_encode_indication(struct nbap_translator *translator,
                            const struct nb_indication *indication, uint16_t transaction,
                            struct nbap_encoded *out);

/* A Resource Status Indication, with the contents that one of mappings.h's functions writes. */
bool nbap_encode_status(struct nbap_translator *translator,
                        void (*write)(struct nbap_map *map, struct per_value *message),
                        uint16_t transaction, struct nbap_encoded *out);
/*
 * One that gives the state of some cells, by the site's clock. Start `cursor` at 0; it is 0 again
 * after the last. False if there are none.
 */
bool nbap_encode_cell_status(struct nbap_translator *translator, uint32_t *cursor,
                             uint16_t transaction, struct nbap_encoded *out);

struct nbap_refusal_text {
    char text[512];
};

/* As in "semantic_error: links[0].cell: ...". */
struct nbap_refusal_text nbap_refusal_text(const struct nb_refusal *refusal);

#endif
