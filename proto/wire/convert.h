/*
 * Between protobuf messages and the library's structs. `schema` and the message or descriptor
 * must be of one type, as nb_request_schema and nodeb__request__descriptor are.
 */
#ifndef NODEB_WIRE_CONVERT_H
#define NODEB_WIRE_CONVERT_H

#include "nodeb/schema/common.h"
#include "wire/arena.h"

/*
 * Checks the message and fills in the struct, with defaults for what is absent. Records point
 * into the message. List elements beyond the count and other members of a union are not touched.
 * Unknown fields are passed over; a oneof with no known member gives kind 0.
 */
bool nbs_to_struct(const struct nb_schema *schema, const ProtobufCMessage *message, void *value,
                   struct nb_refusal *refusal);

/*
 * The same for what a daemon sends, which may be of a later release: an enum keeps a number that
 * has no word here. With a NULL `value` it only checks.
 */
bool nbs_reply_to_struct(const struct nb_schema *schema, const ProtobufCMessage *message,
                         void *value, struct nb_refusal *refusal);

/* The checks of nbs_to_struct() alone. It takes any message, also one that has no struct. */
bool nbs_check_message(const struct nb_schema *schema, const ProtobufCMessage *message,
                       struct nb_refusal *refusal);

/*
 * Builds the message in the arena; NULL if that is full. Records and texts point into the struct.
 * Fields that stand at their defaults are included.
 */
void *nbs_to_message(const struct nb_schema *schema, const ProtobufCMessageDescriptor *descriptor,
                     const void *value, struct nbs_arena *arena);

#endif
