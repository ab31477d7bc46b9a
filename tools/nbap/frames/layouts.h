/* A bearer's identity and layout, from the daemon's configuration. */
#ifndef NBAP_FRAMES_LAYOUTS_H
#define NBAP_FRAMES_LAYOUTS_H

#include "nbap/frames/data.h"
#include "nbap/frames/envelope.h"

struct fp_envelope fp_envelope_of(enum nb_bearer_kind kind, uint32_t id, uint32_t set_id,
                                  uint32_t owner, uint32_t port);

/* Free these with free(). NULL if memory is short. */
struct fp_layout *fp_layout_of_bearer(const struct nb_context_transport *transport,
                                      const struct nb_bearer *bearer);
struct fp_layout *fp_layout_of_channel(const struct nb_cell_transport *transport,
                                       const struct nb_common_transport *channel);
struct fp_layout *fp_layout_of_fach_flow(const struct nb_fach_flow *flow);
struct fp_layout *fp_layout_of_paging_flow(const struct nb_paging_flow *flow);
struct fp_layout *fp_layout_of_uplink_flow(const struct nb_uplink_flow *flow);

#endif
