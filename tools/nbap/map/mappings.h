/* The mapping of each message that has more to it than its keys. */
#ifndef NBAP_MAP_MAPPINGS_H
#define NBAP_MAP_MAPPINGS_H

#include "nbap/map/map.h"
#include "nodeb/feature_settings.h"

/* The cursor of an Audit Request that goes on where the last response ended. */
#define NBAP_AUDIT_GOES_ON 1

/* node.c */
/* Copies the part "cause". False if there is none. */
bool map_cause(struct nbap_map *map, struct per_value *parent, enum nb_cause *cause);
void map_reset(struct nbap_map *map, struct per_value *message);
/* The place of a context's communication control port. */
uint32_t nbap_context_port(const struct nbap_site *site, const struct nb_context_config *config);
/* Any failure message, or an Error Indication. */
void map_failure(struct nbap_map *map, struct per_value *message);

/* resources.c */
void map_audit(struct nbap_map *map, struct per_value *message);
/* Writing goes on through further pages, and leaves the last one in the response. */
void map_audit_response(struct nbap_map *map, struct per_value *message);
/* These write a Resource Status Indication: the last from an audit, as its response is. */
void map_local_cells_added(struct nbap_map *map, struct per_value *message);
void map_ports_changed(struct nbap_map *map, struct per_value *message);
void map_cells_changed(struct nbap_map *map, struct per_value *message);

/* system_information.c */
void map_system_information(struct nbap_map *map, struct per_value *message);

/* cell.c */
struct nb_broadcast_ids nbap_broadcast_ids(const struct nb_cell_config *cell);
/* Reading fails if the cell's local cell is not configured, or cannot carry it. */
void map_check_local_cell(struct nbap_map *map, const struct nb_cell_config *present,
                          const struct nb_cell_config *next, uint64_t given);
void map_cell_keys(struct nbap_map *map, struct per_value *parent, struct nb_cell_config *cell);
/* The keys of either kind of reconfiguration. Gives the cell as it stands, if it is known. */
const struct nb_cell_state *map_cell_change(struct nbap_map *map, struct per_value *message);
void map_cell_setup(struct nbap_map *map, struct per_value *message);
void map_cell_reconfiguration(struct nbap_map *map, struct per_value *message);

/* shared_channels.c */
void map_shared_channels(struct nbap_map *map, struct per_value *message);
bool nbap_concerns_shared_channels(const struct nb_cell_reconfiguration *change);

/* common_flows.c. The first follows the rest of the request. The cell may be NULL. */
void map_common_flows(struct nbap_map *map, struct per_value *message,
                      const struct nb_cell_state *cell);
void map_shared_channels_response(struct nbap_map *map, struct per_value *message);

/* common_channels.c */
void map_channel_setup(struct nbap_map *map, struct per_value *message);
void map_channel_setup_response(struct nbap_map *map, struct per_value *message);
void map_channel_reconfiguration(struct nbap_map *map, struct per_value *message);
void map_channel_deletion(struct nbap_map *map, struct per_value *message);

/* link_setup.c */
void map_link_setup(struct nbap_map *map, struct per_value *message);
void map_link_addition(struct nbap_map *map, struct per_value *message);
void map_link_deletion(struct nbap_map *map, struct per_value *message);
/* The sequences that a set-up's patterns start. */
struct nb_active_sequences nbap_setup_sequences(const struct nb_radio_link_setup *setup);

/* link_change.c */
void map_reconfiguration(struct nbap_map *map, struct per_value *message);

/* link_control.c */
void map_dl_power_control(struct nbap_map *map, struct per_value *message);
void map_link_activation(struct nbap_map *map, struct per_value *message);
void map_set_indication(struct nbap_map *map, struct per_value *message);

/* link_answers.c */
void map_links_placed(struct nbap_map *map, struct per_value *message);
void map_reconfiguration_response(struct nbap_map *map, struct per_value *message);

/* measurement.c */
void map_measurement_initiation(struct nbap_map *map, struct per_value *message);
void map_measurement_termination(struct nbap_map *map, struct per_value *message);
/* Whether its response has to wait for the frame that it names. */
bool nbap_is_answered_late(const struct nb_request *request);
enum nb_measurement_scope nbap_scope_of(const struct per_value *message);

/* measurement_report.c */
void map_measurement_response(struct nbap_map *map, struct per_value *message);
void map_measurement_report(struct nbap_map *map, struct per_value *message);
void map_measurement_failure(struct nbap_map *map, struct per_value *message);

#endif
