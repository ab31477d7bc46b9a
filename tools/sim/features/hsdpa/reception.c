/*
 * 6A.1.1 and 6C.3: a UE hears only the HS-SCCHs that it monitors, reads their bits, and keeps its
 * own HARQ state. It counts what was sent to it in vain.
 */
#include "sim/features/hsdpa/handset.h"

#include "features/hsdpa/air/discontinuous.h"
#include "sim/features/hsdpa/receiver.h"
#include "sim/output/output.h"

#include <string.h>

/* TS 25.212 4.6C: an order's channelisation code set and transport block size. */
#define ORDER_CODE_SET 0x70U
#define ORDER_TFRI 0x3dU
#define ORDER_BITS 6
/* 6A.1.1: 40 ms from the end of the order's subframe. */
#define CHANGE_SUBFRAMES (1 + 20)
#define LEAST_POINTER_SUBFRAMES 6
#define MAX_EVENTS 10

static uint64_t now(const struct sim_handset *handset)
{
    return sim_cell_subframe(handset->run);
}

static void miss(struct sim_handset *handset, const char *reason)
{
    if (handset->missed++ < MAX_EVENTS)
        sim_event(handset->run, (struct sim_subject){.ue = handset->ue}, "hs_missed", "%s", reason);
}

static char next_letter(struct sim_handset *handset)
{
    const char *letters = handset->script->harq ? handset->script->harq : "a";

    if (letters[handset->letter] == '\0')
        handset->letter = 0;
    return letters[handset->letter++];
}

/* False unless the bits, read as this type of HS-SCCH, are an order. */
static bool read_order(const struct nb_hs_transmission *sent, bool type_3, uint32_t *order)
{
    const uint32_t part_2 = sent->hs_scch_part_2 >> !type_3;

    *order = part_2 & ((1U << ORDER_BITS) - 1);
    return sent->hs_scch_part_1 == ORDER_CODE_SET << (type_3 ? 5 : 1) &&
           part_2 >> ORDER_BITS == ORDER_TFRI;
}

/* TS 25.321 11.6.2.2: the buffer that a block goes into, emptied if the UE takes it for new. */
static struct sim_hs_buffer *buffer_for(struct sim_handset *handset, struct sim_hs_carrier *carrier,
                                        uint32_t index, uint64_t subframe)
{
    const struct nb_hs_transmission *sent = &carrier->transmission;
    const struct nb_hs_block *block = &sent->blocks[index];
    const struct sim_hs_buffer empty = {.bits = block->bits};
    struct sim_hs_buffer *buffer = &carrier->blind[subframe % SIM_HS_RING];

    switch (sent->hs_scch_type) {
    case 0:
        *buffer = empty;
        return buffer;
    case 2:
        *buffer =
            carrier->blind[(subframe - LEAST_POINTER_SUBFRAMES - (sent->hs_scch_part_2 >> 2 & 7)) %
                           SIM_HS_RING];
        *buffer = buffer->bits == block->bits ? *buffer : empty;
        return buffer;
    case 3:
        buffer = &carrier->buffers[block->harq_process];
        *buffer = block->redundancy_version == 0 || buffer->bits != block->bits ? empty : *buffer;
        return buffer;
    default:
        break;
    }

    const bool new_data = sent->hs_scch_part_2 & 1;
    buffer = &carrier->buffers[sent->hs_scch_part_2 >> 4 & 7];

    const bool same = buffer->indicated && new_data == buffer->new_data;
    if (same && block->transmission == 1 && !buffer->lost)
        miss(handset, "a new block has the new data indicator of the one before");
    if (!same || buffer->bits != block->bits)
        *buffer = empty;
    buffer->new_data = new_data;
    buffer->indicated = true;
    buffer->lost = false;
    return buffer;
}

static bool decode(struct sim_handset *handset, struct sim_hs_carrier *carrier, uint32_t index,
                   uint64_t subframe)
{
    struct sim_hs_buffer *buffer = buffer_for(handset, carrier, index, subframe);

    if (handset->script)
        return carrier->letters[index] == 'a';
    buffer->gathered += sim_hs_block_share(handset, carrier, index);
    buffer->decoded = buffer->decoded || sim_hs_decodes(handset, buffer->gathered);
    return buffer->decoded;
}

/* The HS-PDSCH of the subframe before is in its middle slot. */
static void end_reception(struct sim_handset *handset, uint32_t place, uint64_t subframe)
{
    struct sim_hs_carrier *carrier = &handset->carriers[place];
    const struct nb_hs_transmission *transmission = &carrier->transmission;

    carrier->receiving = false;
    for (uint32_t i = 0; i < transmission->n_blocks; i++) {
        const bool good = decode(handset, carrier, i, subframe);

        /* Without an HS-SCCH, only a good CRC tells the UE that it was meant. */
        if (transmission->hs_scch_type == 0 && !good)
            return;
        if (transmission->hs_scch_type == 0)
            nb_hs_terminal_block(&handset->terminal, subframe, false);
        handset->answers[subframe % SIM_HS_RING][i + place] = good ? NB_HS_ACK : NB_HS_NACK;
    }
    handset->two_blocks[subframe % SIM_HS_RING] = transmission->n_blocks == 2;
}

void sim_handset_begin_subframe(struct sim_handset *handset)
{
    const uint64_t subframe = now(handset);

    for (uint32_t place = 0; place < SIM_HS_CARRIERS && handset->carriers[place].cell; place++) {
        struct sim_hs_carrier *carrier = &handset->carriers[place];

        if (handset->model)
            sim_hs_measure(handset, carrier);
        if (carrier->receiving)
            end_reception(handset, place, subframe - 1);
        carrier->blind[subframe % SIM_HS_RING].bits = 0;
    }
    memset(handset->answers[subframe % SIM_HS_RING], NB_HS_DTX, sizeof handset->answers[0]);
    handset->two_blocks[subframe % SIM_HS_RING] = false;
}

static bool sleeps(const struct sim_handset *handset, const struct nb_hs_terminal *terminal)
{
    return nb_drx_active(&terminal->switches, &terminal->timing, now(handset)) &&
           !nb_drx_listens(&handset->cpc, terminal, now(handset));
}

/* Each of these gives the reason why the UE cannot take a transmission, or NULL. */
static const char *why_busy(const struct sim_handset *handset,
                            const struct nb_hs_terminal *terminal)
{
    if (nb_hs_reception_in_gap(&terminal->timing, now(handset)))
        return "it is in a downlink gap";
    return nb_hs_terminal_repeating(terminal, now(handset)) ? "it repeats an answer" : NULL;
}

static const char *why_not_monitored(const struct sim_handset *handset, uint32_t place,
                                     const struct nb_hs_transmission *sent)
{
    const struct nb_hs_dsch_config *config = &handset->features.hs_dsch;
    const struct sim_hs_carrier *carrier = &handset->carriers[place];
    const uint32_t *set = place == 0 ? config->hs_scch_codes : config->secondary_hs_scch_codes;
    const uint32_t size = place == 0 ? config->n_hs_scch_codes : config->n_secondary_hs_scch_codes;
    bool in_set = false;

    for (uint32_t i = 0; i < size; i++)
        in_set |= set[i] == sent->hs_scch_code;
    if (!in_set)
        return "the HS-SCCH is not in its set";
    if (carrier->control_subframe == now(handset))
        return "it has another HS-SCCH in this subframe";
    if (!config->enhanced_hs_scch && carrier->control_subframe + 1 == now(handset) &&
        carrier->control_code != sent->hs_scch_code)
        return "it monitors only the HS-SCCH of the subframe before";
    return (sent->hs_scch_type == 3) != config->has_mimo ? "it reads another type of HS-SCCH"
                                                         : NULL;
}

static const char *why_not_tried(const struct sim_handset *handset, uint32_t place,
                                 const struct nb_hs_transmission *sent)
{
    const struct nb_hs_scch_less_config *config = &handset->features.hs_dsch.hs_scch_less;

    if (place != 0 ||
        !(nb_hs_modes_in(&handset->terminal.switches, now(handset)) & NB_HS_MODE_SCCH_LESS))
        return "HS-SCCH-less operation is not active";
    for (uint32_t i = 0; sent->first_code == config->first_code && i < config->n_blocks; i++) {
        const struct nb_hs_format format =
            nb_hs_scch_less_format(handset->capability.octet_aligned, &config->blocks[i]);

        if (format.bits == sent->blocks[0].bits && format.codes == sent->codes)
            return NULL;
    }
    return "it does not try that format without an HS-SCCH";
}

static const char *why_beyond(const struct sim_handset *handset,
                              const struct sim_hs_carrier *carrier,
                              const struct nb_hs_transmission *sent)
{
    const struct nb_hs_capability *capability = &handset->capability;

    for (uint32_t i = 0; i < sent->n_blocks; i++) {
        const struct nb_hs_block *block = &sent->blocks[i];

        if (now(handset) - carrier->block_subframe < capability->inter_tti)
            return "it comes within the minimum inter-TTI";
        if (sent->codes > capability->max_codes || block->bits > capability->max_bits ||
            block->modulation > capability->max_modulation ||
            block->harq_process >= capability->processes)
            return "the block is beyond its category or its HARQ processes";
    }
    return NULL;
}

static const char *why_deaf(const struct sim_handset *handset, uint32_t place,
                            const struct nb_hs_transmission *sent)
{
    const struct sim_hs_carrier *carrier = &handset->carriers[place];
    const uint32_t modes = nb_hs_modes_in(&handset->terminal.switches, now(handset));
    const char *reason = why_busy(handset, &handset->terminal);

    if (!carrier->cell || carrier->cell->id != sent->cell ||
        (place == 1 && !(modes & NB_HS_MODE_SECONDARY_CELL)))
        return "the cell does not serve it";
    if (now(handset) < handset->ready_subframe)
        return "it is still changing its serving cell";
    if (sent->h_rnti != handset->features.hs_dsch.h_rnti)
        return "it has another H-RNTI";
    if (!reason)
        reason = sent->hs_scch_type == 0 ? why_not_tried(handset, place, sent)
                                         : why_not_monitored(handset, place, sent);
    return reason ? reason : why_beyond(handset, carrier, sent);
}

static bool detects(struct sim_handset *handset, struct sim_hs_carrier *carrier,
                    const struct nb_hs_transmission *transmission)
{
    if (handset->model) {
        return handset->model->received.active &&
               (transmission->hs_scch_type == 0 ||
                sim_hs_decodes(
                    handset, sim_hs_scch_share(handset, carrier, transmission->hs_scch_power_mw)));
    }
    carrier->letters[0] = next_letter(handset);
    carrier->letters[1] = transmission->n_blocks == 2 ? next_letter(handset) : 'a';
    return transmission->n_blocks == 0 ? carrier->letters[0] == 'a'
                                       : carrier->letters[0] != '-' && carrier->letters[1] != '-';
}

static void obey(struct sim_handset *handset, uint32_t place, uint64_t subframe, uint32_t order)
{
    const struct nb_hs_switches *switches = &handset->terminal.switches;

    nb_hs_terminal_order(&handset->terminal, subframe, order, handset->cpc.tti_slots);
    handset->answers[subframe % SIM_HS_RING][place] = NB_HS_ACK;
    if (order & NB_HS_ORDER_TYPE_1 && handset->model)
        handset->model->next.secondary_order =
            switches->after & NB_HS_MODE_SECONDARY_UPLINK ? 1 : -1;
}

/* The first slot of the first subframe that starts in the UE's next frame with this CFN. */
static uint64_t activation_slot(const struct sim_handset *handset,
                                const struct sim_context *context, uint32_t cfn)
{
    const uint64_t own = sim_cell_slot(handset->run) - nb_state_slot_offset(&context->state);
    const uint64_t frame = nb_frame_with_cfn(own / NB_SLOTS_PER_FRAME + 1, cfn);
    const uint64_t slot = frame * NB_SLOTS_PER_FRAME + nb_state_slot_offset(&context->state);

    return (slot + NB_SLOTS_PER_SUBFRAME - 1) / NB_SLOTS_PER_SUBFRAME * NB_SLOTS_PER_SUBFRAME;
}

static bool detects_change(struct sim_handset *handset, const struct sim_cell *cell, float power_mw)
{
    struct sim_hs_carrier target = {.cell = cell, .tx_antennas = handset->carriers[0].tx_antennas};

    if (handset->script)
        return handset->change_orders++ >= handset->script->missed_cell_changes;
    sim_hs_measure(handset, &target);
    return handset->model->received.active &&
           sim_hs_decodes(handset, sim_hs_scch_share(handset, &target, power_mw));
}

/* 6A.1.1: the UE monitors one HS-SCCH of the target cell, for this order alone. */
void sim_handset_receive_change(struct sim_handset *handset, const struct nb_hs_transmission *sent)
{
    const struct sim_cell *cell = sim_find_cell(handset->run, sent->cell);
    const struct sim_context *context = handset->ue->contexts[cell->node_b->index];
    struct sim_hs_change *change = &handset->change;
    struct nb_hs_terminal terminal = handset->terminal;
    uint32_t order;

    if (change->decoded || cell == handset->carriers[0].cell)
        return;
    *change = (struct sim_hs_change){.cell = cell};

    const char *reason = !sim_handset_timing_in(handset, cell, &terminal.timing) ||
                                 sent->hs_scch_code != cell->state.config.hsdpa.hs_scch_codes[0] ||
                                 !read_order(sent, false, &order) || order != 0
                             ? "it does not take that for a serving cell change order"
                         : sleeps(handset, &terminal) ? "DRX lets it sleep"
                                                      : why_busy(handset, &terminal);
    if (reason) {
        handset->unheard++;
        /* Another Node B cannot know of the UE's answers. */
        if (context == handset->context || !nb_hs_terminal_repeating(&terminal, now(handset)))
            miss(handset, reason);
        return;
    }
    if (!detects_change(handset, cell, sent->hs_scch_power_mw))
        return;

    const struct nb_hs_dsch_config *config = &context->state.config.features.hs_dsch;
    change->decoded = true;
    if (config->has_target_activation_cfn) {
        change->activation_slot = activation_slot(handset, context, config->target_activation_cfn);
        return;
    }
    handset->ready_subframe = now(handset) + CHANGE_SUBFRAMES;
    sim_handset_follow(handset);
}

/* An HS-SCCH that was too weak leaves the Node B wrong about this for a while. */
static bool listens(struct sim_handset *handset, uint32_t place,
                    const struct nb_hs_transmission *sent)
{
    const bool asleep = sleeps(handset, &handset->terminal);
    const bool misled =
        now(handset) - handset->addressed_subframe <= handset->cpc.config.drx.inactivity_subframes;
    const char *reason = why_deaf(handset, place, sent);

    if (reason && !(handset->change.cell && !handset->change.decoded))
        miss(handset, reason);
    else if (asleep && !misled)
        miss(handset, "DRX lets it sleep");
    if (sent->n_blocks > 0)
        handset->addressed_subframe = now(handset);
    handset->unheard += reason || asleep;
    return !reason && !asleep;
}

void sim_handset_receive(struct sim_handset *handset, const struct nb_hs_transmission *sent)
{
    const uint32_t place = handset->carriers[1].cell && handset->carriers[1].cell->id == sent->cell;
    struct sim_hs_carrier *carrier = &handset->carriers[place];
    uint32_t order;

    if (!listens(handset, place, sent) || !detects(handset, carrier, sent)) {
        for (uint32_t i = 0; i < sent->n_blocks; i++)
            carrier->buffers[sent->blocks[i].harq_process % SIM_HS_PROCESSES].lost = true;
        return;
    }
    if (sent->hs_scch_type != 0) {
        carrier->control_subframe = now(handset);
        carrier->control_code = sent->hs_scch_code;
    }
    if (read_order(sent, handset->capability.mimo, &order)) {
        obey(handset, place, now(handset), order);
        return;
    }
    carrier->transmission = *sent;
    carrier->receiving = true;
    carrier->block_subframe = now(handset);
    if (sent->hs_scch_type != 0)
        nb_hs_terminal_block(&handset->terminal, now(handset), true);
}
