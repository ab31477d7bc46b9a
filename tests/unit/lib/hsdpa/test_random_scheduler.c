/*
 * A scheduler that chooses at random gets nothing illegal through. The judge here shares no code
 * with the Node B: it has its own tables, and learns of gaps from the links' records.
 */
#include "nodeb/hs_scheduler.h"
#include "tests/unit/lib/edits.h"

#include <math.h>

#define SUBFRAMES 1500
#define SLOTS (3 * SUBFRAMES + 30)
#define SHARED_LIMIT_MW 10000.0
#define CELL_LIMIT_MW 19953.0
#define SCCH_LESS                                                                                  \
    "hs_dsch.hs_scch_less.blocks[0].size_index=16 hs_dsch.hs_scch_less.blocks[1].size_index=60 "   \
    "hs_dsch.hs_scch_less.blocks[1].second_code=1"
#define DRX                                                                                        \
    "dtx_drx.enabling_delay_frames=0 dtx_drx.drx.cycle_subframes=8 "                               \
    "dtx_drx.drx.inactivity_subframes=1"
#define REQUIRE(condition)                                                                         \
    if (!(condition))                                                                              \
    ck_abort_msg("subframe %d, UE %u: %s", n, sent->context_id, #condition)

static const struct ue {
    uint32_t category, chip_offset, repetitions;
    bool qam64, mimo, dual_cell, scch_less, gaps, drx;
    /* From TS 25.306. */
    int codes, inter_tti, bits, modulation, processes;
} ues[] = {
    {1, 0, 1, .gaps = true, .codes = 5, 3, 7298, 1, 2},
    {11, 7424, 2, .codes = 5, 2, 3630, 0, 3},
    {7, 1280, 3, .gaps = true, .codes = 10, 1, 14411, 1, 6},
    {13, 0, 1, .qam64 = true, .codes = 15, 1, 35280, 2, 6},
    {20, 30208, 1, .qam64 = true, .mimo = true, .gaps = true, .codes = 15, 1, 42192, 2, 12},
    {21, 0, 2, .dual_cell = true, .codes = 15, 1, 23370, 1, 6},
    {9, 0, 1, .scch_less = true, .codes = 15, 1, 20251, 1, 6},
    {10, 0, 1, .drx = true, .codes = 15, 1, 27952, 1, 6},
};
#define UES COUNT(ues)

static uint64_t seed;
static uint32_t faults[NB_HS_FAULT_UNASKED + 1];
static uint32_t rejected;
static struct nb_hs_transmission log_of_sent[SUBFRAMES][12];
static uint32_t n_sent[SUBFRAMES];
static bool nacks[UES][SUBFRAMES + 20]; /* whether an HS-DPCCH subframe held one */
static uint8_t link_flags[UES][SLOTS];

static uint8_t any(uint32_t bound)
{
    return (uint8_t)random_below(&seed, bound);
}

static float any_power(float near_mw)
{
    const float odd[] = {0, -1, NAN, INFINITY, 1e9F};

    return any(4) ? near_mw * (float)(1 + any(40)) / 10 : odd[any(COUNT(odd))];
}

static void spoil(const struct nb_hs_subframe *subframe, struct nb_hs_choice *choice)
{
    struct nb_hs_block_choice *block = &choice->blocks[any(4) == 0];

    switch (any(14)) {
    case 0:
        choice->context_id = any(UES + 1);
        break;
    case 1:
        choice->hs_scch_code = any(2) ? any(11) : any(256);
        break;
    case 2:
        choice->first_code = any(2) ? any(17) : any(256);
        break;
    case 3:
        choice->codes = any(2) ? any(17) : any(256);
        break;
    case 4:
        choice->n_blocks = any(4);
        break;
    case 5:
        choice->pci = any(6);
        break;
    case 6:
        choice->hs_scch_power_mw = any_power(1000);
        break;
    case 7:
        choice->hs_pdsch_power_mw = any_power(3000);
        break;
    case 8:
        block->modulation = any(4);
        break;
    case 9:
        block->harq_process = any(2) ? any(17) : any(256);
        break;
    case 10:
        block->retransmission = !block->retransmission;
        break;
    case 11:
        block->redundancy_version = any(10);
        break;
    case 12:
        choice->cell = any(4);
        break;
    default:
        block->bits =
            (uint16_t)subframe->block_bits(any(2), block->modulation, choice->codes, any(64));
    }
}

static void schedule(const struct nb_hs_subframe *subframe)
{
    for (int i = 0; i < 10; i++) {
        struct nb_hs_choice choice = {
            .context_id = any(UES),
            .cell = subframe->offer->cell,
            .hs_scch_code = 4 + any(6),
            .first_code = 2 + any(13),
            .codes = 1,
            .n_blocks = 1,
            .hs_scch_power_mw = 50,
            .hs_pdsch_power_mw = 100,
            .blocks = {
                {.bits = 317, .harq_process = any(6), .redundancy_version = NB_HS_ANY_VERSION}}};
        struct nb_hs_choice proposed;

        if (any(2) && subframe->propose(
                          subframe, &subframe->candidates[any(subframe->n_candidates)], &proposed))
            choice = proposed;
        while (any(2))
            spoil(subframe, &choice);

        const enum nb_hs_fault fault = subframe->choose(subframe, &choice);
        faults[fault]++;
        rejected += fault != NB_HS_FAULT_NONE;
    }
}

static struct nb_node *set_up(void)
{
    static const struct nb_hs_scheduler scheduler = {NB_HS_SCHEDULER_VERSION, "random", 0,
                                                     schedule};
    struct nb_node *node = node_new();
    struct nb_refusal refusal;

    ck_assert(nb_node_add_hs_scheduler(node, &scheduler, &refusal));
    for (uint32_t id = 1; id <= 2; id++) {
        node_ask(node,
                 "cell_setup id=%u t_cell_chips=512 cpich_power_dbm=30 max_tx_power_dbm=43 "
                 "max_shared_power_dbm=40 hsdpa.scheduler=random hsdpa.first_code=2 "
                 "hsdpa.hs_scch_codes[0]=4 hsdpa.hs_scch_codes[1]=5 hsdpa.hs_scch_codes[2]=6 "
                 "hsdpa.hs_scch_codes[3]=7 hsdpa.hs_scch_codes[4]=8 hsdpa.hs_scch_codes[5]=9",
                 id);
    }
    for (const struct ue *ue = ues; ue < ues + UES; ue++) {
        node_ask(
            node,
            "radio_link_setup id=%td dl_channel=f_dpch links[0].chip_offset=%u "
            "hs_dsch.category=%u hs_dsch.ack_repetitions=%u hs_dsch.qam64=%d "
            "hs_dsch.measurement_power_offset_db=13 gap_patterns[0].tgsn=%u "
            "gap_patterns[0].tgl1=7 gap_patterns[0].tgpl1=3 gap_patterns[0].tgcfn=2 %s %s %s %s %s",
            ue - ues, ue->chip_offset, ue->category, ue->repetitions, ue->qam64, any(15),
            ue->gaps ? "" : "gap_patterns!", ue->mimo ? "hs_dsch.mimo.m_cqi=1" : "",
            ue->dual_cell ? "hs_dsch.secondary_cell=2" : "", ue->scch_less ? SCCH_LESS : "",
            ue->drx ? DRX : "");
    }
    return node;
}

static void play(struct nb_node *node, int slot)
{
    struct nb_hs_report reports[UES];
    const struct nb_hs_queue queue = {any(UES), any(2) ? 300U * any(4) : 200000, false, {0}};
    const struct nb_uplink_slot uplink = {.has_hsdpa = true,
                                          .hsdpa = {.reports = reports,
                                                    .n_reports = slot % 3 == 0 ? UES : 0,
                                                    .queues = &queue,
                                                    .n_queues = 1}};

    for (uint32_t id = 0; id < UES; id++) {
        reports[id] = (struct nb_hs_report){
            id, {any(3), any(3)}, any(4), any(4) ? any(31) : any(256), any(33), any(5), any(18), 0};
        if (slot % 3 == 0 && slot >= 15)
            nacks[id][slot / 3 - 5] =
                reports[id].ack[0] == NB_HS_NACK || reports[id].ack[1] == NB_HS_NACK;
    }

    /* The links wander over the whole of their range, to more than the cell has. */
    const struct nb_downlink_slot *downlink =
        node_slot(node, heard(6, any(100) < (slot / 300 % 2 ? 60 : 35)), &uplink);
    if (downlink->cells[0].power_mw > CELL_LIMIT_MW)
        ck_abort_msg("slot %d has %f mW", slot, downlink->cells[0].power_mw);
    for (int id = 0; id < UES; id++)
        link_flags[id][slot] = downlink->links[id].flags;
    for (uint32_t i = 0; slot < 3 * SUBFRAMES && i < downlink->hsdpa.n_transmissions; i++)
        log_of_sent[slot / 3][n_sent[slot / 3]++] = downlink->hsdpa.transmissions[i];
}

/* TS 25.321 9.2.3.1. */
static int size_of(bool octets, int k)
{
    if (k < 40)
        return octets ? 8 * (14 + k) : 125 + 12 * k;
    return octets ? 8 * (int)(27 * pow(5274.0 / 27, k / 295.0) + 1e-9)
                  : (int)(296 * pow(2085.0 / 2048, k));
}

/* TFRI 0 has a code rate of a third, but for one code with QPSK, where it is the least size. */
static bool has_size(const struct ue *ue, const struct nb_hs_transmission *sent,
                     const struct nb_hs_block *block)
{
    const double channel_bits = 960.0 * sent->codes * (block->modulation + 1);
    int k = 1;

    while (size_of(ue->qam64, k) < block->bits)
        k++;

    const double rate = (size_of(ue->qam64, k - block->tfri) + 24) / channel_bits;
    return size_of(ue->qam64, k) == block->bits &&
           (channel_bits == 960 ? k - block->tfri == 1 : rate > 0.31 && rate < 0.35);
}

static bool in_gap(uint32_t id, int from_chips, int chips, bool uplink)
{
    const int lag = (int)(512 + ues[id].chip_offset) % 2560 + (uplink ? 1024 : 0);

    for (int slot = (from_chips - lag) / 2560; 2560 * slot + lag < from_chips + chips; slot++) {
        if (uplink ? link_flags[id][slot] & NB_DOWNLINK_UL_GAP
                   : !(link_flags[id][slot] & NB_DOWNLINK_TRANSMIT))
            return true;
    }
    return false;
}

static struct memory {
    uint8_t last_code[2];
    int last[2], last_of_process[2][16], bits[2][16], crc_method[2][16], transmissions[2][16];
    bool heard[2][16]; /* a NACK may have shown that the UE knows the block's size */
} memories[UES];

static void judge_block(int n, const struct nb_hs_transmission *sent,
                        const struct nb_hs_block *block)
{
    const struct ue *ue = &ues[sent->context_id];
    struct memory *memory = &memories[sent->context_id];
    const int cell = sent->cell - 1;
    const int process = block->harq_process;

    REQUIRE(block->bits <= ue->bits && block->modulation <= ue->modulation &&
            process < ue->processes);
    REQUIRE(block->redundancy_version <= (ue->mimo ? 3 : 7));
    REQUIRE(memory->bits[cell][process] == 0 ||
            n >= memory->last_of_process[cell][process] + 5 + (int)ue->repetitions);
    if (block->transmission > 1) {
        REQUIRE(block->bits == memory->bits[cell][process] &&
                sent->crc_method == memory->crc_method[cell][process]);
        REQUIRE(block->transmission == memory->transmissions[cell][process] + 1 &&
                block->transmission <= 4);
    }
    if (sent->crc_method == 2) {
        REQUIRE(ue->scch_less && block->modulation == NB_HS_QPSK && block->transmission <= 3);
        REQUIRE(sent->hs_scch_type == (block->transmission == 1 ? 0 : 2));
        REQUIRE(block->transmission > 1 ||
                (sent->first_code == 14 && block->bits == (sent->codes == 1 ? 317 : 866)));
        REQUIRE(
            block->transmission == 1 ||
            (sent->pointer < 8 && n - 6 - sent->pointer == memory->last_of_process[cell][process]));
    } else {
        REQUIRE(sent->hs_scch_type == (ue->mimo ? 3 : 1));
        REQUIRE(block->tfri == 63 ? block->transmission > 1 && memory->heard[cell][process]
                                  : has_size(ue, sent, block));
    }
    memory->heard[cell][process] &= block->transmission > 1;
    for (uint32_t i = 0; i < ue->repetitions; i++)
        memory->heard[cell][process] |= nacks[sent->context_id][n + (int)i];
    memory->last_of_process[cell][process] = n;
    memory->bits[cell][process] = block->bits;
    memory->crc_method[cell][process] = sent->crc_method;
    memory->transmissions[cell][process] = block->transmission;
}

static void judge_ue(const struct nb_node *node, int n, const struct nb_hs_transmission *sent)
{
    const struct ue *ue = &ues[sent->context_id];
    const struct nb_hs_dsch_config *config =
        &node_context(node, sent->context_id)->config.features.hs_dsch;
    const uint32_t *set = sent->cell == 1 ? config->hs_scch_codes : config->secondary_hs_scch_codes;
    int *last = memories[sent->context_id].last;
    const int cell = sent->cell - 1;
    const int start = 7680 * n + 512;
    bool answerable = false;
    int place = 0;

    REQUIRE(sent->cell == 1 || (sent->cell == 2 && ue->dual_cell));
    REQUIRE(sent->codes >= 1 && sent->codes <= ue->codes && sent->n_blocks >= 1 &&
            sent->n_blocks <= 1 + ue->mimo);
    while (place < 4 && set[place] != sent->hs_scch_code)
        place++;
    REQUIRE(sent->hs_scch_type == 0 || (sent->hs_scch_code != 0 && place < 4));
    if (ue->qam64 && !ue->mimo && sent->blocks[0].modulation != NB_HS_QPSK)
        REQUIRE((sent->first_code + 1 + sent->codes / 8 + place + 1) % 2 == 0);
    REQUIRE(sent->n_blocks == 1 ||
            (sent->blocks[1].harq_process == (sent->blocks[0].harq_process + 6) % 12 &&
             sent->blocks[1].modulation <= sent->blocks[0].modulation));
    REQUIRE(last[cell] == 0 ||
            (n >= last[cell] + ue->inter_tti && n >= last[cell] + (int)ue->repetitions));
    REQUIRE(last[!cell] == 0 || n == last[!cell] || n >= last[!cell] + (int)ue->repetitions);
    REQUIRE(!ue->drx || n % 8 == 0 || n == last[cell] + 1);
    for (uint32_t i = 0; i < ue->repetitions; i++)
        answerable |= !in_gap(sent->context_id, start + 32000 + 7680 * (int)i, 2560, true);
    REQUIRE(answerable && (n < 10 || !in_gap(sent->context_id, start, 12800, false)));
    /* None of them has enhanced HS-SCCH support. */
    uint8_t *last_code = &memories[sent->context_id].last_code[cell];
    REQUIRE(last[cell] + 1 != n || *last_code == 0 || sent->hs_scch_code == 0 ||
            sent->hs_scch_code == *last_code);
    *last_code = sent->hs_scch_code;
    last[cell] = n;
    for (uint32_t i = 0; i < sent->n_blocks; i++)
        judge_block(n, sent, &sent->blocks[i]);
}

static void judge_cell(const struct nb_node *node, uint32_t cell, int n, double *hs_pdsch_mw)
{
    const double before_mw = *hs_pdsch_mw;
    uint32_t codes = 0;
    uint32_t hs_scchs = 0;
    double hs_scch_mw = 0;

    *hs_pdsch_mw = 0;
    for (const struct nb_hs_transmission *sent = log_of_sent[n]; sent < log_of_sent[n] + n_sent[n];
         sent++) {
        if (sent->cell != cell)
            continue;
        REQUIRE(sent->context_id < UES && sent->first_code >= 2 &&
                sent->first_code + sent->codes <= 16);
        for (uint32_t code = sent->first_code; code < sent->first_code + sent->codes; code++) {
            REQUIRE(!(codes >> code & 1));
            codes |= 1U << code;
        }
        REQUIRE(sent->hs_scch_type == 0 ||
                (!(hs_scchs >> sent->hs_scch_code & 1) && sent->hs_scch_power_mw > 0));
        hs_scchs |= 1U << sent->hs_scch_code;
        hs_scch_mw += sent->hs_scch_power_mw;
        *hs_pdsch_mw += sent->hs_pdsch_power_mw;
        REQUIRE(sent->hs_pdsch_power_mw > 0 && hs_scch_mw + *hs_pdsch_mw <= SHARED_LIMIT_MW);
        REQUIRE(sent->hs_scch_type == 0 || hs_scch_mw + before_mw <= SHARED_LIMIT_MW);
        judge_ue(node, n, sent);
    }
}

TEST_EACH(no_illegal_subframe_gets_through, 8)
{
    double hs_pdsch_mw[2] = {0};
    struct nb_node_status status;

    seed = (uint64_t)_i + 1;

    struct nb_node *node = set_up();
    for (int slot = 0; slot < SLOTS; slot++)
        play(node, slot);
    for (int n = 0; n < SUBFRAMES; n++) {
        judge_cell(node, 1, n, &hs_pdsch_mw[0]);
        judge_cell(node, 2, n, &hs_pdsch_mw[1]);
    }
    nb_node_status(node, &status);
    ck_assert_uint_eq(status.counters.hsdpa.rejected_choices, rejected);
    /* The run must have tried every rule, and still have served every UE. */
    for (int fault = NB_HS_FAULT_NONE; fault <= NB_HS_FAULT_SCCH_LESS; fault++)
        ck_assert_msg(faults[fault] > 0, "no choice had fault %d", fault);
    ck_assert_uint_gt(faults[NB_HS_FAULT_NONE], SUBFRAMES);
    for (int id = 0; id < UES; id++)
        ck_assert_int_gt(memories[id].last[0], SUBFRAMES / 2);
    nb_node_destroy(node);
}
