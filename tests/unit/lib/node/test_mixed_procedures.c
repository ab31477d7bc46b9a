/*
 * Random control procedures on UEs with gaps, balancing and HSPA, in cells that may be congested
 * and at several uplink delays. A model that knows only the requests says what each slot must hold.
 */
#include "tests/support/node.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

#define CELLS 3
#define UES 6
#define STILL_UES 2 /* with neither inner loop nor balancing, so they must stay at -10 dB */
#define FRAMES 400
#define FARTHEST_FRAMES 30
#define MIN_CDB (-3000)
#define MAX_CDB 500

struct sequence {
    bool ordered;
    bool runs;
    uint32_t start;
    struct nb_gap_pattern pattern;
};

struct ue {
    uint32_t id;
    uint32_t frame_offset;
    bool has_link[CELLS]; /* whose id is its cell's, less one */
    uint32_t index[CELLS];
    uint32_t first_frame[CELLS];
    int32_t distance_cdb[CELLS]; /* from link 0, in the last slot */
    bool distance_holds[CELLS];
    bool balanced;
    bool has_hs_dsch;
    int32_t target_cdb;
    struct nb_gap_pattern stored;
    struct sequence running;
    struct sequence changes[FRAMES + FARTHEST_FRAMES + 1];
    bool prepared;
    uint32_t commit_frame; /* 0 unless committed */
    struct nb_reconfiguration change;
};

static const uint32_t delays[] = {1, 2, 4, 16};
static uint64_t seed;
static struct nb_node *node;
static struct ue ues[UES];
static uint32_t next_frame; /* the first that has not begun */
static struct {
    uint32_t gap_slots, distances, blocks, congested, switches;
} seen;

static uint32_t any(uint32_t count)
{
    return random_below(&seed, count);
}

static uint32_t cfn_of(const struct ue *ue, uint32_t frame)
{
    return (frame + 256 - ue->frame_offset) % 256;
}

static struct nb_gap_pattern any_pattern(void)
{
    struct nb_gap_pattern pattern = nb_gap_pattern_defaults();

    pattern.tgsn = any(9);
    pattern.tgl1 = 3 + any(5);
    pattern.tgpl1 = 2 + any(4);
    pattern.dl_method = any(3);
    pattern.delta_sir1_db = NB_DB(0.5) * (nb_db)any(5);
    return pattern;
}

static void send(const struct nb_request *request, bool accepted)
{
    static struct nb_response response;

    if (nb_node_request(node, request, &response) != accepted)
        ck_abort_msg("request %d before frame %u: %s", request->kind, next_frame,
                     accepted ? response.refusal.reason : "it should fail");
}

static void note_link(struct ue *ue, uint32_t id)
{
    const struct nb_context_state *state = node_context(node, ue->id);

    ue->has_link[id] = true;
    ue->index[id] = state->links[state->n_links - 1].link_index;
    ue->first_frame[id] = next_frame;
    ue->distance_holds[id] = false;
}

static void add_or_delete(struct ue *ue)
{
    const uint32_t id = 1 + any(CELLS - 1);

    if (ue->has_link[id]) {
        send(
            &(struct nb_request){
                .kind = NB_REQUEST_RADIO_LINK_DELETION,
                .radio_link_deletion = {.context_id = ue->id, .link_ids = {id}, .n_link_ids = 1}},
            true);
        ue->has_link[id] = false;
        return;
    }

    struct nb_link_config link = {.id = id, .has_id = true, .cell = id + 1};
    send(
        &(struct nb_request){
            .kind = NB_REQUEST_RADIO_LINK_ADDITION,
            .radio_link_addition = {.context_id = ue->id, .links = {link}, .n_links = 1}},
        ue->commit_frame == 0);
    if (ue->commit_frame == 0)
        note_link(ue, id);
}

static struct nb_active_sequences order(struct ue *ue, uint32_t frame,
                                        const struct nb_gap_pattern *pattern)
{
    const struct sequence next = {true, any(4) > 0, frame + any(4), *pattern};

    ue->changes[frame] = next;
    return (struct nb_active_sequences){{{.id = 1, .tgcfn = cfn_of(ue, next.start)}}, next.runs};
}

static void command(struct ue *ue)
{
    const uint32_t frame = next_frame + any(FARTHEST_FRAMES);
    const bool after = ue->commit_frame != 0 && frame >= ue->commit_frame;
    struct nb_request request = {
        .kind = NB_REQUEST_COMPRESSED_MODE_COMMAND,
        .compressed_mode_command = {.context_id = ue->id, .cfn = cfn_of(ue, frame)}};

    if (ue->prepared && ue->commit_frame == 0) {
        send(&request, false);
        return;
    }
    for (uint32_t later = next_frame; later < COUNT(ue->changes); later++) {
        if (ue->commit_frame == 0 || (after ? later > ue->commit_frame : later < ue->commit_frame))
            ue->changes[later].ordered = false;
    }
    request.compressed_mode_command.active = order(
        ue, frame, after && ue->change.n_gap_patterns ? ue->change.gap_patterns : &ue->stored);
    send(&request, true);
}

static void take_change(struct ue *ue)
{
    ue->target_cdb = nb_db_to_cdb(ue->change.dpch.ul_sir_target_db);
    ue->has_hs_dsch = ue->change.features.has_hs_dsch;
    ue->stored = ue->change.n_gap_patterns ? ue->change.gap_patterns[0] : ue->stored;
    ue->prepared = false;
    ue->commit_frame = 0;
}

static void reconfigure(struct ue *ue)
{
    const bool at_once = any(3) == 0;
    struct nb_request request = {
        .kind = at_once ? NB_REQUEST_RECONFIGURATION : NB_REQUEST_RECONFIGURATION_PREPARE,
        .reconfiguration = {
            .context_id = ue->id,
            .dpch = {.ul_sir_target_db = NB_DB(0.1) * (nb_db)any(150),
                     .dpc_mode = any(2),
                     .tpc_dl_step_db = NB_DB(0.5) * (nb_db)(1 + any(4))},
            .dpch_given = NB_DPCH_CONFIG_UL_SIR_TARGET_DB_GIVEN | NB_DPCH_CONFIG_DPC_MODE_GIVEN |
                          NB_DPCH_CONFIG_TPC_DL_STEP_DB_GIVEN,
            .features = {.hs_dsch = nb_hs_dsch_config_defaults(), .has_hs_dsch = any(2)},
            .gap_patterns = {any_pattern()},
            .n_gap_patterns = any(2),
            .remove = {"hs_dsch"},
            .n_remove = 1}};

    request.reconfiguration.features.hs_dsch.category = 8;
    send(&request, !ue->prepared);
    if (ue->prepared)
        return;
    ue->change = request.reconfiguration;
    ue->prepared = true;
    if (at_once)
        take_change(ue);
}

static void commit(struct ue *ue)
{
    const uint32_t frame = next_frame + any(FARTHEST_FRAMES);
    const bool new_patterns = ue->change.n_gap_patterns > 0;
    struct nb_request request = {
        .kind = NB_REQUEST_RECONFIGURATION_COMMIT,
        .reconfiguration_commit = {.context_id = ue->id, .cfn = cfn_of(ue, frame)}};
    struct nb_reconfiguration_commit *keys = &request.reconfiguration_commit;

    if (!ue->prepared || ue->commit_frame != 0) {
        send(&request, false);
        return;
    }
    for (uint32_t later = frame; new_patterns && later < COUNT(ue->changes); later++)
        ue->changes[later].pattern = ue->change.gap_patterns[0];
    keys->has_compressed_mode = any(2);
    if (keys->has_compressed_mode)
        keys->compressed_mode =
            order(ue, frame, new_patterns ? ue->change.gap_patterns : &ue->stored);
    else if (new_patterns)
        ue->changes[frame] = (struct sequence){.ordered = true};
    ue->commit_frame = frame;
    send(&request, true);
}

static void control_power(struct ue *ue)
{
    struct nb_request request = {.kind = NB_REQUEST_DL_POWER_CONTROL,
                                 .dl_power_control = nb_dl_power_control_defaults()};
    struct nb_dl_power_control *keys = &request.dl_power_control;

    ue->balanced = ue->id >= STILL_UES && any(3) == 0;
    keys->context_id = ue->id;
    keys->type = ue->balanced ? NB_BALANCING_TYPE_COMMON : NB_BALANCING_TYPE_NONE;
    keys->has_type = true;
    keys->balancing.reference_power_db = -NB_DB(1) * (nb_db)any(20);
    keys->balancing.has_reference_power_db = ue->balanced;
    send(&request, true);
}

static void update_target(struct ue *ue)
{
    ue->target_cdb = 10 * (int32_t)any(150);
    send(&(struct nb_request){.kind = NB_REQUEST_OUTER_LOOP_UPDATE,
                              .outer_loop_update = {.context_id = ue->id,
                                                    .ul_sir_target_db =
                                                        nb_db_from_cdb(ue->target_cdb)}},
         true);
}

static void set_up(double max_dbm)
{
    for (uint32_t id = 1; id <= CELLS; id++) {
        struct nb_request cell = cell_setup(id);

        cell.cell_setup.max_tx_power_dbm = NB_DB(max_dbm);
        cell.cell_setup.hsdpa = nb_hsdpa_cell_config_defaults();
        cell.cell_setup.has_hsdpa = true;
        cell.cell_setup.e_dch = nb_e_dch_cell_config_defaults();
        cell.cell_setup.has_e_dch = true;
        node_request(node, &cell);
    }
    for (uint32_t id = 0; id < UES; id++) {
        struct nb_request request = link_setup(id, 1);
        struct nb_context_config *config = &request.radio_link_setup.config;

        ues[id] = (struct ue){id, any(256), .target_cdb = 600, .stored = any_pattern()};
        config->dpch.dl_inner_loop = id >= STILL_UES;
        config->gap_patterns[config->n_gap_patterns++] = ues[id].stored;
        config->features.e_dch = nb_e_dch_config_defaults();
        config->links[0].e_dch = nb_e_dch_link_config_defaults();
        config->features.has_e_dch = config->links[0].has_e_dch = id % 2;
        config->links[0].frame_offset = ues[id].frame_offset;
        config->links[0].has_frame_offset = true;
        node_request(node, &request);
        note_link(&ues[id], 0);
    }
}

static void start_frame(struct ue *ue, uint32_t frame)
{
    if (ue->changes[frame].ordered)
        ue->running = ue->changes[frame];
    if (ue->commit_frame == frame && frame > 0) {
        take_change(ue);
        seen.switches++;
    }
}

static void require(bool holds, const char *what, const struct ue *ue, uint64_t slot)
{
    if (!holds)
        ck_abort_msg("UE %u in frame %u, slot %u: %s", ue->id, (uint32_t)slot / 15,
                     (uint32_t)slot % 15, what);
}

static void check_link(struct ue *ue, uint32_t id, const struct nb_downlink_slot *downlink)
{
    const struct nb_gap_pattern *pattern = &ue->running.pattern;
    const struct nb_link_downlink *link = &downlink->links[ue->index[id]];
    const struct nb_link_downlink *first = &downlink->links[ue->index[0]];
    const uint32_t frame = (uint32_t)downlink->slot / 15;
    const bool compressed = ue->running.runs && frame >= ue->running.start &&
                            (frame - ue->running.start) % pattern->tgpl1 == 0;
    const bool idle = compressed && downlink->slot % 15 - pattern->tgsn < pattern->tgl1;
    const bool congested =
        (downlink->cells[0].flags | downlink->cells[id].flags) & NB_CELL_CONGESTED;
    const int32_t most_cdb =
        MAX_CDB + (compressed ? 300 + nb_db_to_cdb(pattern->delta_sir1_db) : 0);
    const int32_t distance_cdb = link->power_cdb - first->power_cdb;

    require(!(link->flags & NB_DOWNLINK_TRANSMIT) == idle, "the gap", ue, downlink->slot);
    seen.gap_slots += idle;
    if (idle)
        return;
    require(link->power_cdb >= MIN_CDB && link->power_cdb <= most_cdb, "limits", ue,
            downlink->slot);
    require(compressed || link->sir_target_cdb == ue->target_cdb, "the target", ue, downlink->slot);
    require(ue->id >= STILL_UES || compressed || congested || link->power_cdb == -1000,
            "a lasting error", ue, downlink->slot);

    /* Links that share TPC commands keep their distance, unless something holds one of them. */
    const bool free = !congested && !ue->balanced &&
                      fmin(link->power_cdb, first->power_cdb) > MIN_CDB &&
                      fmax(link->power_cdb, first->power_cdb) < MAX_CDB;
    if (id > 0 && free && ue->distance_holds[id]) {
        require(abs(distance_cdb - ue->distance_cdb[id]) <= 1, "the distance", ue, downlink->slot);
        seen.distances++;
        return;
    }
    ue->distance_cdb[id] = distance_cdb;
    /* A new link follows no command that the UE sent before it began. */
    ue->distance_holds[id] = free && frame > ue->first_frame[id] + 1;
}

static void check_slot(const struct nb_downlink_slot *downlink, double max_dbm)
{
    for (struct ue *ue = ues; ue < ues + UES; ue++) {
        for (uint32_t id = 0; id < CELLS; id++) {
            if (ue->has_link[id] && next_frame > ue->first_frame[id])
                check_link(ue, id, downlink);
        }
    }
    for (uint32_t i = 0; i < CELLS; i++) {
        if (downlink->cells[i].power_mw > 1.0001 * pow(10, max_dbm / 10))
            ck_abort_msg("cell %u sends %f mW", i + 1, downlink->cells[i].power_mw);
        seen.congested += (downlink->cells[i].flags & NB_CELL_CONGESTED) != 0;
    }
    for (uint32_t i = 0; downlink->has_hsdpa && i < downlink->hsdpa.n_transmissions; i++) {
        const struct ue *ue = &ues[downlink->hsdpa.transmissions[i].context_id];

        require(ue->has_hs_dsch, "a block without an HS-DSCH", ue, downlink->slot);
        seen.blocks++;
    }
}

/* Whatever waits, the state can be saved and restored. */
static void check_restore(void)
{
    const struct nb_clock_state clock = nb_clock_export(node);
    static struct nb_cell_state cell;
    struct nb_node *copy = node_new();
    struct nb_refusal refusal;

    ck_assert(nb_clock_restore(copy, &clock, &refusal));
    for (uint32_t id = 1; id <= CELLS; id++)
        ck_assert(nb_cell_export(node, id, &cell) && nb_cell_restore(copy, &cell, &refusal));
    for (uint32_t id = 0; id < UES; id++)
        ck_assert_msg(nb_context_restore(copy, node_context(node, id), &refusal), "%s",
                      refusal.reason);
    nb_node_destroy(node);
    node = copy;
}

static const struct nb_downlink_slot *run_slot(uint32_t slot)
{
    struct nb_hs_report reports[UES];
    const struct nb_hs_queue queue = {slot % UES, NB_HS_FULL_QUEUE, false, {0}};

    for (uint32_t id = 0; id < UES; id++)
        reports[id] = (struct nb_hs_report){id, {NB_HS_ACK}, NB_HS_REPORT_CQI, .cqi = 25};
    return node_slot(
        node, heard(6, any(100) < (slot / 150 % 2 ? 58 : 42)),
        &(struct nb_uplink_slot){
            .has_hsdpa = true,
            .hsdpa = {.reports = reports, .n_reports = UES, .queues = &queue, .n_queues = 1}});
}

/* Odd rounds have cells that cannot give all links their maximum. */
TEST_EACH(every_accepted_request_takes_effect_and_disturbs_nothing_else, 8)
{
    static void (*const procedures[])(struct ue *) = {
        add_or_delete, command, command, reconfigure, commit, commit, control_power, update_target};
    const double max_dbm = _i % 2 ? 26 : 46;
    const uint32_t delay = delays[(uint32_t)_i / 2 % COUNT(delays)];

    seed = (uint64_t)_i;
    node = node_new();
    next_frame = 0;
    seen.gap_slots = seen.distances = seen.blocks = seen.congested = seen.switches = 0;
    ck_assert(nb_node_set_uplink_delay(node, delay, &(struct nb_refusal){0}));
    set_up(max_dbm);
    for (uint32_t slot = 0; slot < FRAMES * 15; slot++) {
        if (slot > 0 && any(6) == 0)
            procedures[any(COUNT(procedures))](&ues[any(UES)]);
        for (uint32_t id = 0; slot % 15 == 0 && id < UES; id++)
            start_frame(&ues[id], slot / 15);
        next_frame = slot / 15 + 1;
        check_slot(run_slot(slot), max_dbm);
        if (slot % 1999 == 1998) {
            check_restore();
            ck_assert(nb_node_set_uplink_delay(node, delay, &(struct nb_refusal){0}));
        }
    }
    ck_assert_int_eq(seen.congested > 0, _i % 2);
    ck_assert_uint_gt(seen.gap_slots, 1000);
    ck_assert_uint_gt(seen.distances, 1000);
    ck_assert_uint_gt(seen.blocks, 20);
    ck_assert_uint_gt(seen.switches, 20);
    nb_node_destroy(node);
}
