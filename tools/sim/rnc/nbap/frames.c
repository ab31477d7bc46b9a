#include "sim/rnc/nbap/frames.h"

#include "nbap/frames/crc.h"
#include "nbap/frames/layouts.h"
#include "nbap/map/ue.h"
#include "nbap/sctp/host.h"
#include "sim/core/memory.h"
#include "sim/core/node_bs.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#define LOOPBACK "127.0.0.1"
#define ANY_LINK UINT32_MAX

struct bearer {
    uint32_t link_id;
    struct fp_envelope envelope;
    struct fp_layout *layout; /* NULL if the link has no bearer */
    bool greeted;             /* the stub knows where the RNC's end is */
};

struct sim_frames {
    struct sim_run *run;
    struct sim_stub *stub;
    struct nbap_map *map;
    union nbap_host local;
    int rnc_fd;
    int stack_fd;
    struct bearer *bearers;
    size_t n_bearers;
    uint8_t data[FP_MAX_FRAME_OCTETS];
};

struct sim_frames *sim_frames_open(struct sim_run *run, struct sim_stub *stub, struct nbap_map *map)
{
    struct sim_frames *frames = sim_alloc(1, sizeof *frames);
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    frames->run = run;
    frames->stub = stub;
    frames->map = map;
    nbap_host_parse(LOOPBACK, &frames->local);
    snprintf(address.sun_path, sizeof address.sun_path, "%s", stub->frames_path);
    frames->rnc_fd = nbap_host_bind(&frames->local, SOCK_DGRAM, IPPROTO_UDP);
    frames->stack_fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    if (frames->rnc_fd >= 0 && frames->stack_fd >= 0 &&
        connect(frames->stack_fd, (struct sockaddr *)&address, sizeof address) == 0)
        return frames;
    sim_fail(run, "cannot exchange frames with nodeb-nbap: %s", strerror(errno));
    sim_frames_close(frames);
    return NULL;
}

void sim_frames_forget(struct sim_frames *frames)
{
    while (frames->n_bearers > 0)
        free(frames->bearers[--frames->n_bearers].layout);
}

void sim_frames_close(struct sim_frames *frames)
{
    if (frames == NULL)
        return;
    if (frames->rnc_fd >= 0)
        close(frames->rnc_fd);
    if (frames->stack_fd >= 0)
        close(frames->stack_fd);
    sim_frames_forget(frames);
    free(frames->bearers);
    free(frames);
}

void sim_frames_name_ends(const struct sim_frames *frames, struct nb_context_transport *transport)
{
    for (uint32_t i = 0; i < transport->n_bearers; i++) {
        struct nb_bearer *bearer = &transport->bearers[i];

        if (bearer->kind == NB_BEARER_KIND_DCH && bearer->has_link_id) {
            snprintf(bearer->ends.rnc_address, sizeof bearer->ends.rnc_address, LOOPBACK);
            bearer->ends.rnc_port = nbap_host_port(&frames->local);
        }
    }
}

/* A link's is the first DCH bearer of its set. Control frames may take an E-DCH bearer too. */
static bool serves(const struct nb_bearer *bearer, const struct nb_context_state *state,
                   uint32_t link_id)
{
    const struct nb_link_state *link = nbap_link_state(state, link_id);

    if (link_id == ANY_LINK)
        return bearer->kind != NB_BEARER_KIND_HS_DSCH;
    return link != NULL && link->set_id == bearer->set_id && bearer->kind == NB_BEARER_KIND_DCH;
}

static void look_up(struct sim_frames *frames, struct bearer *found)
{
    const struct nb_context_state *state = map_context(frames->map, found->envelope.owner);

    for (uint32_t i = 0; state != NULL && i < state->config.transport.n_bearers; i++) {
        const struct nb_bearer *bearer = &state->config.transport.bearers[i];

        if (found->layout == NULL && bearer->ends.port != 0 &&
            serves(bearer, state, found->link_id)) {
            found->envelope = fp_envelope_of(bearer->kind, bearer->id, bearer->set_id, state->id,
                                             bearer->ends.port);
            found->layout = sim_allocated(fp_layout_of_bearer(&state->config.transport, bearer));
        }
    }
}

/* NULL if there is none. */
static struct bearer *find(struct sim_frames *frames, uint32_t context_id, uint32_t link_id)
{
    size_t i = 0;

    while (i < frames->n_bearers && (frames->bearers[i].envelope.owner != context_id ||
                                     frames->bearers[i].link_id != link_id))
        i++;
    if (i == frames->n_bearers) {
        frames->bearers = sim_grow(frames->bearers, frames->n_bearers++, sizeof *frames->bearers);
        frames->bearers[i] = (struct bearer){.link_id = link_id, .envelope.owner = context_id};
        look_up(frames, &frames->bearers[i]);
    }
    return frames->bearers[i].layout != NULL ? &frames->bearers[i] : NULL;
}

static void send_control(const struct sim_frames *frames, const struct bearer *bearer,
                         const struct fp_control *control)
{
    const union nbap_host to = nbap_host_at_port(&frames->local, bearer->envelope.port);
    uint8_t frame[FP_MAX_CONTROL_OCTETS];

    sendto(frames->rnc_fd, frame, fp_control_write(control, bearer->layout->kind, frame), 0,
           &to.any, nbap_host_size(&to));
}

/* The next frame from that bearer; an empty one if none comes. */
static struct fp_frame receive(struct sim_frames *frames, const struct bearer *bearer)
{
    while (poll(&(struct pollfd){frames->rnc_fd, POLLIN, 0}, 1, SIM_TIMEOUT_MS) != 0) {
        union nbap_host from = {0};
        socklen_t from_size = sizeof from;
        const ssize_t size =
            recvfrom(frames->rnc_fd, frames->data, sizeof frames->data, 0, &from.any, &from_size);

        if (size > 0 && nbap_host_port(&from) == bearer->envelope.port)
            return (struct fp_frame){frames->data, (size_t)size};
    }
    return (struct fp_frame){frames->data, 0};
}

/* The stub asks the daemon for the time, so the answer shows that earlier frames are behind it. */
static bool synchronise(struct sim_frames *frames, struct bearer *bearer)
{
    struct fp_control control = {.type = FP_DL_NODE_SYNC};

    send_control(frames, bearer, &control);
    bearer->greeted = fp_control_read(receive(frames, bearer), bearer->layout->kind, FP_UPLINK,
                                      &control) == FP_GOOD;
    return bearer->greeted ||
           sim_fail(frames->run, "UE %u: its bearer does not answer", bearer->envelope.owner);
}

bool sim_frames_request(struct sim_frames *frames, const struct nb_request *request)
{
    const struct nb_outer_loop_update *target = &request->outer_loop_update;
    const struct nb_radio_parameter_update *update = &request->radio_parameter_update;
    struct bearer *bearer = NULL;
    struct fp_control control;

    if (request->kind == NB_REQUEST_OUTER_LOOP_UPDATE && !target->has_set_id) {
        bearer = find(frames, target->context_id, ANY_LINK);
        control = (struct fp_control){
            .type = FP_OUTER_LOOP,
            .sir_target =
                (uint32_t)((target->ul_sir_target_db - FP_LOWEST_SIR_TARGET) / FP_SIR_TARGET_STEP)};
    } else if (request->kind == NB_REQUEST_RADIO_PARAMETER_UPDATE &&
               (update->has_po2_db || update->has_dpc_mode)) {
        bearer = find(frames, update->context_id, ANY_LINK);
        control = (struct fp_control){.type = FP_PARAMETER_UPDATE,
                                      .flags = (update->has_cfn ? FP_HAS_CFN : 0U) |
                                               (update->has_po2_db ? FP_HAS_TPC_PO : 0U) |
                                               (update->has_dpc_mode ? FP_HAS_DPC_MODE : 0U),
                                      .cfn = update->cfn,
                                      .tpc_po = (uint32_t)(update->po2_db / FP_TPC_PO_STEP),
                                      .dpc_mode = update->dpc_mode};
    }
    if (bearer == NULL)
        return false;
    send_control(frames, bearer, &control);
    return synchronise(frames, bearer) && !sim_stub_refused_frame(frames->stub);
}

/* Each DCH has its last format, with blocks of zeros. Returns the size; 0 if there is no block. */
static size_t write_uplink(const struct fp_layout *layout, const struct sim_ul_block *block,
                           uint8_t frame[FP_MAX_FRAME_OCTETS])
{
    const size_t header = 2 + (size_t)layout->n_channels;
    size_t end = header;
    size_t blocks = 0;

    for (size_t i = 0; i < layout->n_channels; i++) {
        const struct fp_formats *formats = &layout->channels[i][FP_UPLINK];
        const uint8_t tfi = formats->count > 0 ? formats->count - 1 : 0;

        frame[2 + i] = tfi;
        blocks += formats->by_tfi[tfi].blocks;
        end += (size_t)formats->by_tfi[tfi].blocks * formats->by_tfi[tfi].block_octets;
    }

    const size_t size = end + 1 + fp_octets(blocks);
    if (blocks == 0 || size + FP_PAYLOAD_CRC_OCTETS > FP_MAX_FRAME_OCTETS)
        return 0;
    memset(frame + header, 0, size + FP_PAYLOAD_CRC_OCTETS - header);
    frame[0] = 0;
    frame[1] = block->cfn;
    frame[end] = block->qe;
    for (size_t i = 0; i < blocks; i++)
        fp_set_field(frame + end + 1, i, 1, !block->crc_good);
    fp_set_field(frame, 0, 7, fp_crc_7(frame, header));
    fp_set_field(frame + size, 0, 16, fp_crc_16(frame + header, size - header));
    return size + (layout->payload_crc ? FP_PAYLOAD_CRC_OCTETS : 0);
}

bool sim_frames_carry(struct sim_frames *frames, struct sim_ul_block *block)
{
    struct bearer *bearer = find(frames, block->context_id, block->link_id);
    struct fp_data data;

    if (bearer == NULL)
        return true;
    if (!bearer->greeted && !synchronise(frames, bearer))
        return false;

    struct iovec parts[] = {{&bearer->envelope, sizeof bearer->envelope},
                            {frames->data, write_uplink(bearer->layout, block, frames->data)}};
    if (parts[1].iov_len == 0)
        return true;
    sendmsg(frames->stack_fd, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, MSG_NOSIGNAL);

    const struct fp_frame frame = receive(frames, bearer);
    if (fp_data_check(frame, bearer->layout, FP_UPLINK, &data) != FP_GOOD)
        return sim_fail(frames->run, "UE %u: an uplink frame did not reach the RNC",
                        block->context_id);
    block->cfn = (uint8_t)data.cfn;
    block->qe = frame.data[data.end_of_blocks];
    block->crc_good = fp_field(frame, 8 * (data.end_of_blocks + 1), 1) == 0;
    return true;
}
