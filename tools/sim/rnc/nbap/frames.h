/*
 * The simulator's two ends of the frame protocol: the RNC's UDP socket, and the stack's socket at
 * the stub. What fails has called sim_fail().
 */
#ifndef SIM_RNC_NBAP_FRAMES_H
#define SIM_RNC_NBAP_FRAMES_H

#include "nbap/map/map.h"
#include "sim/core/transport.h"
#include "sim/rnc/nbap/stub.h"

struct sim_frames;

/* The map's daemon is audited for the bearers. NULL on failure. */
struct sim_frames *sim_frames_open(struct sim_run *run, struct sim_stub *stub,
                                   struct nbap_map *map);
/* It takes NULL. */
void sim_frames_close(struct sim_frames *frames);
/* Gives the request's new DCH bearers the RNC's end, by which Wireshark knows their frames. */
void sim_frames_name_ends(const struct sim_frames *frames, struct nb_context_transport *transport);
/* A procedure may have changed the bearers. */
void sim_frames_forget(struct sim_frames *frames);

/*
 * Sends an outer loop or parameter update as a control frame. True once the daemon has applied it;
 * false if it refused, or if no frame or bearer can carry the request.
 */
bool sim_frames_request(struct sim_frames *frames, const struct nb_request *request);
/* As a transport's carry_block(). A block of a set with no DCH bearer stays as it is. */
bool sim_frames_carry(struct sim_frames *frames, struct sim_ul_block *block);

#endif
