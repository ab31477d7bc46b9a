/* What the mappings of the radio link procedures share. */
#ifndef NBAP_MAP_UE_H
#define NBAP_MAP_UE_H

#include "nbap/map/mappings.h"
#include "nbap/map/transport.h"

/*
 * A set-up, an addition or a reconfiguration. A set-up is treated as a change to a UE that has
 * nothing, and so is any change to one that is not known.
 */
struct nbap_ue {
    uint32_t id;
    struct per_value *message;
    struct per_value *hs_parent; /* an addition's serving cell change, or else the message */

    const struct nb_context_state *context; /* NULL for a UE that has nothing */
    const struct nb_context_config *present;
    const struct nb_context_transport *present_transport;

    /* The request's own groups, which reading starts from the present ones. */
    struct nb_features *features;
    struct nb_context_transport *transport;
    struct nb_context_config after; /* what the request leads to, as of the last map_foresee() */
};

/* ue.c. This starts the mapping of the map's request. */
void map_ue(struct nbap_map *map, struct per_value *message, struct nbap_ue *ue);
void map_foresee(struct nbap_map *map, struct nbap_ue *ue);
/* NULL if there is no such link. The context may be NULL. */
const struct nb_link_config *nbap_link(const struct nb_context_config *config, uint32_t id);
const struct nb_link_state *nbap_link_state(const struct nb_context_state *context, uint32_t id);
void map_link_code(struct nbap_map *map, struct per_value *item, struct nbap_record link,
                   bool with_gap_code);
/* Whether the link goes without the UE's diversity mode. */
bool map_link_diversity(struct nbap_map *map, struct per_value *item, enum nb_tx_diversity mode,
                        bool off);
/* What map_keys() leaves of the DPCH and the gap patterns. */
void map_dpch_and_gaps(struct nbap_map *map, struct per_value *message,
                       const struct nb_dpch_config *dpch, struct nb_gap_pattern *patterns,
                       uint32_t count);

/* link_control.c */
void map_balancing(struct nbap_map *map, struct per_value *parent,
                   struct nb_dl_power_control *control);

/* hs_dsch.c, e_dch.c and dtx_drx.c */
void map_hs_dsch(struct nbap_map *map, struct nbap_ue *ue);
void map_e_dch(struct nbap_map *map, const struct nbap_ue *ue);
void map_dtx_drx(struct nbap_map *map, const struct nbap_ue *ue);

static inline void map_features(struct nbap_map *map, struct nbap_ue *ue)
{
    map_foresee(map, ue);
    map_hs_dsch(map, ue);
    map_e_dch(map, ue);
    map_dtx_drx(map, ue);
}

/* e_dch_links.c */
void map_new_e_dch_links(struct nbap_map *map, const struct nbap_ue *ue,
                         struct nb_link_config *links, uint32_t count);
void map_e_dch_link_changes(struct nbap_map *map, const struct nbap_ue *ue,
                            struct nb_reconfiguration *change);

/* link_transport.c: it comes last. Writing sends the downlink TTIs of `ttis`, unless it is NULL. */
void map_transport(struct nbap_map *map, struct nbap_ue *ue, struct nb_dpch_config *ttis);

/* abnormal.c: for a message that has been read whole. */
void map_check_abnormal(struct nbap_map *map, const struct nbap_ue *ue);

/* dchs.c */
void map_dchs(struct nbap_map *map, const struct nbap_ue *ue);
/* A DCH for each TTI, in place of all others. */
void nbap_make_up_dchs(struct nb_context_transport *transport, const struct nb_dpch_config *dpch);
/* Adds the DCHs' downlink TTIs to those that the struct has. */
void nbap_add_dl_ttis(struct nb_dpch_config *dpch, const struct nb_context_transport *transport);

/* flows.c. The IDs of a group's MAC-d flows, as a mask. One that lists none has flow 0. */
uint32_t nbap_flow_mask(const uint32_t *flows, uint32_t count);
/* Writing a request that takes the group away: NBAP deletes each of its flows. */
void map_removed_flows(struct nbap_map *map, struct per_value *message, const char *deleted,
                       struct nbap_group group);
/* A group's list, from HS-DSCH or E-DCH FDD Information and the lists that change it. */
void map_flow_ids(struct nbap_map *map, struct per_value *whole, struct per_value *added,
                  struct per_value *deleted, uint32_t *flows, uint32_t *count);
void map_hs_queues(struct nbap_map *map, const struct nbap_ue *ue);
void map_e_flows(struct nbap_map *map, const struct nbap_ue *ue);
/* A queue or a logical channel for each MAC-d flow of the groups that `features` has. */
void nbap_make_up_flows(struct nb_context_transport *transport, const struct nb_features *features);

/* bearers.c. The bearers that a request establishes are those that name a link. */
void map_bearers(struct nbap_map *map, const struct nbap_ue *ue);

/* hspa_answers.c: these write what the Node B has chosen. */
/* A response's item for a link. Only a reconfiguration's gains one that it lacks. */
struct per_value *map_link_answer(struct nbap_map *map, struct per_value *message,
                                  uint32_t link_id);
/* Gives the HS-DSCH Information Response, if there is one. */
struct per_value *map_hs_dsch_answer(struct nbap_map *map, struct per_value *message,
                                     const struct nb_features *features);
void map_e_dch_answer(struct nbap_map *map, struct per_value *message,
                      const struct nb_context_state *context);

#endif
