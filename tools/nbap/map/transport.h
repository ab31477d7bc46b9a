/* Transport formats and bearers' ends, which a cell and a UE both have. */
#ifndef NBAP_MAP_TRANSPORT_H
#define NBAP_MAP_TRANSPORT_H

#include "nbap/map/map.h"

/* A MAC-d PDU of Release 5, for a flow whose keys give no sizes. */
#define NBAP_USUAL_PDU_BITS 336

/* formats.c */
void map_format_set(struct nbap_map *map, struct per_value *part,
                    struct nb_transport_format_set *set);
/* One block of 148 bits, for a channel whose keys give no formats. */
struct nb_transport_format_set nbap_signalling_formats(uint32_t tti_ms);
/* A TFCS, to and from the record's lists of these names. `gains` is NULL in the downlink. */
void map_tfcs(struct nbap_map *map, struct per_value *part, struct nbap_record record,
              const char *ctfcs, const char *gains);

/* ends.c. Each item has the parts "binding_id" and "address". */
void map_rnc_end(struct nbap_map *map, struct per_value *item, struct nb_bearer_ends *ends);
void map_take_port(struct nbap_map *map, struct nb_bearer_ends *ends);
void map_write_own_end(struct nbap_map *map, struct per_value *item,
                       const struct nb_bearer_ends *ends);

#endif
