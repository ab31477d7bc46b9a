#include "features/hsdpa/propose.h"

#include "features/hsdpa/air/mimo.h"

#include <math.h>

/* The ratio that an HS-SCCH is given, on the scale of adaptation.h: about twice what it needs. */
#define HS_SCCH_RATIO 0.35

struct draft {
    const struct nb_hs_flow *flow;
    const struct nb_hs_candidate *candidate;
    const struct nb_hs_resources *resources;
    const struct nb_hs_capability *capability;
    const struct nb_cqi_scale *scale;
    uint32_t max_codes;
    float hs_scch_mw;
    float room_mw;
    struct nb_hs_choice *choice;
};

float nb_hs_scch_power_mw(const struct nb_hs_flow *flow)
{
    const struct nb_hs_user *user = flow->user;
    const struct nb_hs_resources *resources = &flow->cell->resources;
    const struct nb_hs_dsch_config *config = nb_hs_config(user);
    const struct nb_dpch_config *dpch = &user->context->dpch;
    const double quality = flow->channel.gain * flow->per_reference_mw;
    const double ceiling_mw = nb_hs_scch_ceiling_mw(resources);
    double power_mw =
        quality > 0 ? fmax(HS_SCCH_RATIO / quality, resources->min_hs_scch_mw) : ceiling_mw;

    if (config->has_hs_scch_power_offset_db) {
        power_mw = nb_db_to_linear(flow->cell->cell->config.cpich_power_dbm +
                                   NB_LINK_LOOP(flow->cell->node, user->link_index, power) +
                                   nb_if(dpch->dl_channel == NB_DL_CHANNEL_DPCH, dpch->po3_db) +
                                   config->hs_scch_power_offset_db);
    }
    /* A little under, so that it fits the room that the last subframe kept. */
    return (float)fmin(power_mw, 0.999 * ceiling_mw);
}

/* The first HS-SCCH of a subframe takes what there is, lest the cell fall silent. */
static bool find_hs_scch_power(struct draft *draft)
{
    const struct nb_hs_offer *left = &draft->resources->left;
    bool any_free = false;

    for (uint32_t place = 0; place < NB_HS_SET_SIZE; place++)
        any_free |= nb_hs_scch_free(left, draft->candidate->hs_scch_codes[place]);
    if (!any_free)
        return false;
    draft->hs_scch_mw = nb_hs_scch_power_mw(draft->flow);
    if (draft->hs_scch_mw > left->hs_scch_power_mw * (draft->resources->hs_scch_mw > 0 ? 1 : 2))
        return false;
    draft->hs_scch_mw = fminf(draft->hs_scch_mw, left->hs_scch_power_mw);
    draft->room_mw = nb_hs_pdsch_room_mw(draft->resources, draft->hs_scch_mw);
    return draft->room_mw > 0;
}

static uint32_t longest_run(uint32_t free_codes)
{
    uint32_t length = 0;

    for (; free_codes != 0; free_codes &= free_codes >> 1)
        length++;
    return length;
}

static void set_block(const struct draft *draft, uint32_t index, struct nb_hs_format format,
                      uint32_t process, bool retransmission)
{
    draft->choice->n_blocks = (uint8_t)(index + 1);
    draft->choice->codes = format.codes;
    draft->choice->blocks[index] = (struct nb_hs_block_choice){
        format.bits, format.modulation, (uint8_t)process, retransmission, NB_HS_ANY_VERSION, {0}};
}

/* One that can signal the choice's codes; if possible none that another UE is bound to. */
static bool find_hs_scch(const struct draft *draft)
{
    struct nb_hs_choice *choice = draft->choice;

    choice->hs_scch_code = NB_HS_NO_SCCH;
    for (uint32_t at = 0; at < NB_HS_SET_SIZE; at++) {
        const uint8_t code = draft->candidate->hs_scch_codes[at];
        const bool kept = nb_hs_scch_is_kept(draft->resources, code);

        if (!nb_hs_scch_free(&draft->resources->left, code) ||
            !nb_hs_scch_can_signal(choice, draft->capability->max_modulation == NB_HS_64QAM,
                                   draft->capability->mimo, at))
            continue;
        if (!kept || choice->hs_scch_code == NB_HS_NO_SCCH)
            choice->hs_scch_code = code;
        if (!kept)
            break;
    }
    return choice->hs_scch_code != NB_HS_NO_SCCH;
}

/* Finds the lowest free codes that an HS-SCCH can signal. */
static bool place(const struct draft *draft, float hs_pdsch_mw)
{
    const uint32_t free_codes = draft->resources->left.free_codes;
    struct nb_hs_choice *choice = draft->choice;

    choice->hs_scch_power_mw = draft->hs_scch_mw;
    choice->hs_pdsch_power_mw = fminf(hs_pdsch_mw, draft->room_mw);
    for (uint32_t first = 1; first + choice->codes <= NB_HS_MAX_CODES + 1; first++) {
        choice->first_code = (uint8_t)first;
        if (!(nb_hs_code_mask(first, choice->codes) & ~free_codes) && find_hs_scch(draft))
            return true;
    }
    return false;
}

/* The block that has waited longest goes as it went before, alone. It accepts half its power. */
static bool propose_retransmission(const struct draft *draft, bool scch_less_active)
{
    const struct nb_harq *harq = &draft->flow->harq;
    const struct nb_harq_process *oldest = NULL;

    for (uint32_t waiting = harq->waiting; waiting != 0; waiting &= waiting - 1) {
        const struct nb_harq_process *process = &harq->processes[__builtin_ctz(waiting)];

        if ((!oldest || process->subframe < oldest->subframe) &&
            (!process->scch_less || scch_less_active) &&
            !nb_harq_spent(process, draft->flow->cell->config, draft->resources->subframe,
                           draft->flow->cell->node->uplink_delay_slots))
            oldest = process;
    }
    if (!oldest || (2 * draft->room_mw < oldest->power_mw && draft->resources->hs_pdsch_mw > 0))
        return false;
    set_block(draft, 0, oldest->format, (uint32_t)(oldest - harq->processes), true);
    return place(draft, oldest->power_mw);
}

/* What a milliwatt adds to the ratio, with the outer loop's margin. */
static float ratio_per_mw(const struct nb_hs_flow *flow, float gain, bool dual)
{
    return gain * flow->per_reference_mw * flow->channel.margins[dual];
}

/* The least configured block that empties the queue. */
static bool propose_scch_less(const struct draft *draft)
{
    const struct nb_hs_user *user = draft->flow->user;
    const struct nb_hs_scch_less_config *config = &nb_hs_config(user)->hs_scch_less;
    struct nb_hs_format best = {0};

    for (uint32_t i = 0; i < config->n_blocks; i++) {
        const struct nb_hs_format format =
            nb_hs_scch_less_format(draft->capability->octet_aligned, &config->blocks[i]);

        if (format.bits >= user->queue_bits && (best.bits == 0 || format.bits < best.bits))
            best = format;
    }
    if (best.bits == 0 || (nb_hs_code_mask(config->first_code, best.codes) &
                           ~(uint32_t)draft->resources->left.free_codes))
        return false;

    const float power_mw =
        nb_hs_need(best) / ratio_per_mw(draft->flow, draft->flow->channel.gain, false);
    if (power_mw > nb_hs_pdsch_room_mw(draft->resources, 0))
        return false;
    set_block(draft, 0, best, (uint32_t)__builtin_ctz(draft->candidate->free_processes), false);
    draft->choice->first_code = (uint8_t)config->first_code;
    draft->choice->hs_pdsch_power_mw = power_mw;
    return true;
}

static bool propose_two_blocks(const struct draft *draft)
{
    const struct nb_hs_channel *channel = &draft->flow->channel;
    const uint32_t half = draft->capability->processes / 2U;
    const uint32_t pairs =
        draft->candidate->free_processes & draft->candidate->free_processes >> half;
    float power_mw = 0;

    if (!channel->dual || pairs == 0 || draft->flow->user->queue_bits < channel->bits)
        return false;
    for (uint32_t i = 0; i < 2; i++) {
        const float per_mw = ratio_per_mw(draft->flow, channel->dual_gains[i], true);
        const struct nb_hs_format format = nb_hs_format_for(draft->capability, draft->max_codes,
                                                            per_mw * draft->room_mw, UINT32_MAX);

        if (format.bits == 0)
            return false;
        set_block(draft, i, format, (uint32_t)__builtin_ctz(pairs) + i * half, false);
        power_mw = fmaxf(power_mw, nb_hs_need(format) / per_mw);
    }
    draft->choice->pci = channel->dual_pci;
    return place(draft, power_mw);
}

static bool propose_one_block(const struct draft *draft)
{
    const struct nb_hs_flow *flow = draft->flow;
    const uint32_t queue_bits = flow->user->queue_bits;
    const float per_mw = ratio_per_mw(flow, flow->channel.gain, false);
    /* The outer loop alone may not rule out the least block: it learns only from what is sent. */
    const float ratio = fmaxf(
        per_mw * draft->room_mw,
        fminf(draft->scale->need[1], flow->channel.gain * flow->per_reference_mw * draft->room_mw));

    for (uint32_t codes = nb_hs_codes_for(draft->scale, ratio, queue_bits, draft->max_codes);
         codes > 0; codes--) {
        const struct nb_hs_format format =
            nb_hs_format_for(draft->capability, codes, ratio, queue_bits);

        set_block(draft, 0, format, (uint32_t)__builtin_ctz(draft->candidate->free_processes),
                  false);
        if (format.bits > 0 && place(draft, nb_hs_need(format) / per_mw))
            return true;
    }
    return false;
}

bool nb_hs_propose(const struct nb_hs_flow *flow, const struct nb_hs_candidate *candidate,
                   struct nb_hs_choice *choice)
{
    const struct nb_hs_cell *cell = flow->cell;
    const struct nb_hs_resources *resources = &cell->resources;

    if (flow->channel.gain == 0)
        return false;

    const struct nb_hs_capability *capability = &flow->user->capability;
    const uint32_t run = longest_run(resources->left.free_codes);
    struct draft draft = {
        .flow = flow,
        .candidate = candidate,
        .resources = resources,
        .capability = capability,
        .scale = &nb_hs_node(cell->node)->scales[capability->table],
        .max_codes = run < capability->max_codes ? run : capability->max_codes,
        .choice = choice,
    };
    const struct nb_hs_choice blank = {.context_id = candidate->context_id,
                                       .cell = flow->candidate.cell,
                                       .pci = flow->channel.pci};
    const bool scch_less = candidate->flags & NB_HS_CANDIDATE_SCCH_LESS;
    /* A block without an HS-SCCH is of no use if its answer comes too late for a retransmission. */
    const bool blind =
        scch_less && cell->node->uplink_delay_slots <=
                         nb_harq_scch_less_delay_slots(flow->user->terminal.ack_repetitions);
    const bool has_hs_scch = find_hs_scch_power(&draft);

    *choice = blank;
    if (has_hs_scch && propose_retransmission(&draft, scch_less))
        return true;
    if (candidate->free_processes == 0 || flow->user->queue_bits == 0)
        return false;
    *choice = blank;
    if ((blind && propose_scch_less(&draft)) || (has_hs_scch && propose_two_blocks(&draft)))
        return true;
    *choice = blank;
    return has_hs_scch && propose_one_block(&draft);
}
