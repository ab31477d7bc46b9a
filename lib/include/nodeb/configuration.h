/*
 * The configuration that a request leads to. The Node B works it out with these functions. They
 * need no node, so that an RNC or a translator can do the same. They take values that are in
 * range, and do not check the result.
 */
#ifndef NODEB_CONFIGURATION_H
#define NODEB_CONFIGURATION_H

#include "nodeb/schema/procedures.h"

/*
 * Fills in the id, timing and powers that the links from `first_new` on leave out, after links[0].
 * `t_cell_chips` has the T_cell of each link's cell. `first_power_db` is where links[0] stands,
 * without deltaP: at set-up, its initial power, which nothing fills in.
 */
NB_API void nb_links_complete(struct nb_link_config *links, uint32_t first_new, uint32_t n_links,
                              const uint32_t *t_cell_chips, nb_db first_power_db);

/* The uplink DPCCH slot format of a UE whose set-up names none. */
NB_API uint32_t nb_default_ul_slot_format(const struct nb_context_config *config);

static inline uint32_t nb_local_cell_id(const struct nb_cell_config *config)
{
    return config->has_local_cell_id ? config->local_cell_id : config->id;
}

/* `place` is the pattern's in its list, from 0. */
static inline uint32_t nb_gap_pattern_id(const struct nb_gap_pattern *pattern, uint32_t place)
{
    return pattern->has_id ? pattern->id : place + 1;
}

/* Appends the new links as they are given. These three refuse only what they cannot carry out. */
NB_API bool nb_context_config_add(struct nb_context_config *config,
                                  const struct nb_radio_link_addition *addition,
                                  struct nb_refusal *refusal);
/* Links that the configuration lacks are passed over. */
NB_API bool nb_context_config_change(struct nb_context_config *config,
                                     const struct nb_reconfiguration *change,
                                     struct nb_refusal *refusal);
NB_API bool nb_cell_config_change(struct nb_cell_config *config,
                                  const struct nb_cell_reconfiguration *change,
                                  struct nb_refusal *refusal);

#endif
