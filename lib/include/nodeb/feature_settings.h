/* Rules by which the Node B reads its features' settings, for a program that builds requests. */
#ifndef NODEB_FEATURE_SETTINGS_H
#define NODEB_FEATURE_SETTINGS_H

#include "nodeb/schema/procedures.h"

/* The keys of a Cell Reconfiguration that can wait for an SFN, as bits of its config_given. */
#define NB_SHARED_CHANNEL_KEYS                                                                     \
    (NB_CELL_CONFIG_HSDPA_GIVEN | NB_CELL_CONFIG_E_DCH_GIVEN | NB_CELL_CONFIG_COMMON_E_DCH_GIVEN | \
     NB_CELL_CONFIG_COMMON_FLOWS_GIVEN | NB_CELL_CONFIG_MAX_SHARED_POWER_DBM_GIVEN)

/* The E-DCH TTI by which a UE with dtx_drx counts. */
NB_API uint32_t nb_cpc_tti_ms(const struct nb_features *features);

/* For a dedicated measurement: the kind of object that it names or implies. */
NB_API enum nb_measurement_object
nb_measurement_object_of(const struct nb_measurement_initiation *request);

/*
 * Gives each DCH or E-DCH bearer without a set_id that of its link, if that is among these. Of
 * bearers that then carry the same, only the first stays.
 */
NB_API void nb_transport_place_bearers(struct nb_context_transport *transport,
                                       const struct nb_link_placement *links, uint32_t n_links);

#endif
