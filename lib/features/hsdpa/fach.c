#include "features/hsdpa/fach.h"

#include "features/access/access_api.h"
#include "features/hsdpa/common.h"
#include "features/hsdpa/config.h"
#include "nodeb/refusal.h"

#include <math.h>
#include <string.h>

/* Such a UE may be of category 12: QPSK on five codes. */
#define FACH_MAX_CODES 5
#define FACH_CQI_TABLE NB_CQI_TABLE_E
/* A block gets twice the power that a CQI asks for, if that is no older than the longest cycle. */
#define CQI_MARGIN 2
#define CQI_LIFE_SUBFRAMES 80

static uint32_t fach_codes(const struct nb_hsdpa_cell_config *config)
{
    return config->codes < FACH_MAX_CODES ? config->codes : FACH_MAX_CODES;
}

static uint32_t fach_block_bits(const struct nb_hsdpa_cell_config *config, uint32_t wanted_bits)
{
    const uint32_t largest = nb_hs_size_bits(true, config->fach.max_size_index);

    return wanted_bits < largest ? wanted_bits : largest;
}

bool nb_hs_fach_check(const struct nb_hsdpa_cell_config *config, struct nb_refusal *refusal)
{
    return !config->has_fach ||
           fach_block_bits(config, UINT32_MAX) <= nb_hs_qpsk_most_bits(fach_codes(config)) ||
           nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "fach.max_size_index",
                     "%u bits do not fit the cell's %u codes with QPSK",
                     fach_block_bits(config, UINT32_MAX), config->codes);
}

static void remove_message(struct nb_hs_common *common, uint32_t place)
{
    memmove(common->fach + place, common->fach + place + 1,
            (--common->n_fach - place) * sizeof common->fach[0]);
}

static void remove_block(struct nb_hs_common *common, struct nb_hs_fach_block *block)
{
    /* The UE has not seen its new data indicator, so the next block takes that over. */
    if (block->transmissions == 0)
        common->fach_counts[block->of.h_rnti] = block->count;
    common->n_blocks--;
    memmove(block, block + 1, (size_t)(common->blocks + common->n_blocks - block) * sizeof *block);
}

static void drop_block(struct nb_hs_cell *cell, struct nb_hs_fach_block *block)
{
    nb_hs_common_tell_dropped(cell, block->data_bits);
    remove_block(&cell->common, block);
}

/* NULL for all. */
static void drop_for(struct nb_hs_cell *cell, const uint32_t *h_rnti)
{
    struct nb_hs_common *common = &cell->common;

    for (uint32_t i = common->n_fach; i-- > 0;) {
        if (h_rnti && common->fach[i].h_rnti != *h_rnti)
            continue;
        nb_hs_common_tell_dropped(cell, common->fach[i].bits);
        remove_message(common, i);
    }
    for (uint32_t i = common->n_blocks; i-- > 0;) {
        if (!h_rnti || common->blocks[i].of.h_rnti == *h_rnti)
            drop_block(cell, &common->blocks[i]);
    }
}

void nb_hs_fach_forget(struct nb_hs_cell *cell, uint32_t h_rnti)
{
    drop_for(cell, &h_rnti);
}

void nb_hs_fach_configure(struct nb_hs_cell *cell)
{
    if (!cell->cell->config.has_hsdpa || !cell->config->has_fach)
        drop_for(cell, NULL);
    for (uint32_t i = cell->common.n_blocks; i-- > 0;) {
        struct nb_hs_fach_block *block = &cell->common.blocks[i];

        if (block->data_bits > nb_hs_qpsk_most_bits(fach_codes(cell->config)))
            drop_block(cell, block);
    }
}

bool nb_hs_fach_request(struct nb_node *node, const struct nb_hs_fach_data *request,
                        struct nb_refusal *refusal)
{
    struct nb_hs_cell *cell = nb_hs_common_require(node, request->cell, false, refusal);

    if (!cell || !nb_hs_check_identity(cell, NULL, request->h_rnti, refusal))
        return false;
    cell->common.fach[cell->common.n_fach++] = *request;
    return true;
}

double nb_hs_fach_kept_mw(const struct nb_hs_cell *cell)
{
    return cell->common.n_fach + cell->common.n_blocks > 0
               ? nb_hs_common_power_mw(cell, cell->config->fach.hs_scch_power_db)
               : 0;
}

/* 6A.1.1A: the place for the UE's CQI if it has an HS-DPCCH now, and NULL if it has none. */
static struct nb_hs_fach_cqi *uplink_of(struct nb_hs_cell *cell, uint32_t e_rnti)
{
    uint32_t number;

    return cell->config->has_fach && cell->config->fach.hs_dpcch &&
                   nb_access_resource_of(cell->cell, e_rnti, &number)
               ? &cell->common.cqis[number]
               : NULL;
}

static bool process_is_busy(const struct nb_hs_cell *cell, uint32_t h_rnti)
{
    const struct nb_hs_common *common = &cell->common;
    const uint32_t processes = cell->config->fach.harq_processes;

    for (uint32_t i = 0; i < common->n_blocks; i++) {
        if (common->blocks[i].of.h_rnti == h_rnti &&
            common->blocks[i].count % processes == common->fach_counts[h_rnti] % processes)
            return true;
    }
    return false;
}

/* The oldest that can go, or else a new one. Each H-RNTI's blocks take its processes in turn. */
static struct nb_hs_fach_block *next_block(struct nb_hs_cell *cell)
{
    struct nb_hs_common *common = &cell->common;

    for (uint32_t i = 0; i < common->n_blocks; i++) {
        if (!common->blocks[i].awaits_answer)
            return &common->blocks[i];
    }
    for (uint32_t i = 0; i < common->n_fach && common->n_blocks < NB_HS_FACH_BLOCKS; i++) {
        struct nb_hs_fach_data *message = &common->fach[i];
        uint8_t *count = &common->fach_counts[message->h_rnti];

        if (process_is_busy(cell, message->h_rnti))
            continue;

        struct nb_hs_fach_block *block = &common->blocks[common->n_blocks++];
        *block = (struct nb_hs_fach_block){
            .of = *message,
            .data_bits = (uint16_t)fach_block_bits(cell->config, message->bits),
            .count = *count,
        };
        *count = (uint8_t)((*count + 1U) % (2 * cell->config->fach.harq_processes));
        message->bits -= block->data_bits;
        if (message->bits == 0)
            remove_message(common, i);
        return block;
    }
    return NULL;
}

/* The set is the cell's first HS-SCCHs. If possible, none that a UE in CELL_DCH is bound to. */
static uint8_t hs_scch_for(const struct nb_hs_cell *cell, uint32_t h_rnti)
{
    const struct nb_hsdpa_cell_config *config = cell->config;

    /* The UE may lack enhanced HS-SCCH support. */
    if (cell->common.last_subframe + 1 == nb_hs_now(cell->node) &&
        cell->common.last_h_rnti == h_rnti)
        return cell->common.last_hs_scch;
    for (uint32_t i = 0; i < NB_HS_SET_SIZE && i < config->n_hs_scch_codes; i++) {
        const uint32_t code = config->hs_scch_codes[i];

        if (nb_hs_scch_free(&cell->resources.left, code) &&
            !nb_hs_scch_is_kept(&cell->resources, code))
            return (uint8_t)code;
    }
    /* A page can have taken the very first. */
    return (uint8_t)
        config->hs_scch_codes[config->n_hs_scch_codes > 1 &&
                              !nb_hs_scch_free(&cell->resources.left, config->hs_scch_codes[0])];
}

static float hs_pdsch_power_mw(const struct nb_hs_cell *cell, const struct nb_hs_fach_block *block,
                               const struct nb_hs_fach_cqi *uplink, struct nb_hs_format format)
{
    const struct nb_hs_fach_config *config = &cell->config->fach;
    const float most_mw = nb_hs_common_power_mw(cell, config->hs_pdsch_power_db);
    const uint64_t reported = nb_hs_reported_subframe(cell->node);

    if (!uplink || uplink->e_rnti != block->of.e_rnti || uplink->cqi == 0 ||
        uplink->subframe + CQI_LIFE_SUBFRAMES < reported)
        return most_mw;

    const float gain = nb_hs_node(cell->node)->scales[FACH_CQI_TABLE].gain[uplink->cqi];
    return fminf(most_mw, CQI_MARGIN * nb_hs_need(format) / gain *
                              nb_hs_common_power_mw(cell, config->measurement_power_offset_db));
}

static bool transmit(struct nb_hs_cell *cell, const struct nb_hs_fach_block *block,
                     const struct nb_hs_fach_cqi *uplink)
{
    const struct nb_hsdpa_cell_config *config = cell->config;
    const struct nb_hs_format format = nb_hs_qpsk_format(block->data_bits, fach_codes(config));
    const struct nb_hs_transmission transmission = {
        .context_id = NB_HS_NO_CONTEXT,
        .h_rnti = (uint16_t)block->of.h_rnti,
        .hs_scch_power_mw = nb_hs_common_power_mw(cell, config->fach.hs_scch_power_db),
        .hs_pdsch_power_mw = hs_pdsch_power_mw(cell, block, uplink, format),
        .hs_scch_type = 1,
        .hs_scch_code = hs_scch_for(cell, block->of.h_rnti),
        .purpose = NB_HS_FOR_FACH,
        .first_code = (uint8_t)config->first_code,
        .codes = format.codes,
        .n_blocks = 1,
        .crc_method = 1,
        .blocks = {{
            .bits = format.bits,
            .data_bits = block->data_bits,
            .tfri = (uint8_t)nb_hs_tfri(true, format),
            .harq_process = (uint8_t)(block->count % config->fach.harq_processes),
            .redundancy_version = (uint8_t)nb_harq_version(config, NB_HS_QPSK, block->held),
            .new_data = block->count / config->fach.harq_processes % 2 == 0,
            .transmission = (uint8_t)(block->transmissions + 1),
        }},
    };

    if (!nb_hs_transmit_if_room(cell, &transmission))
        return false;
    cell->common.last_subframe = nb_hs_now(cell->node);
    cell->common.last_h_rnti = transmission.h_rnti;
    cell->common.last_hs_scch = transmission.hs_scch_code;
    return true;
}

void nb_hs_fach_send(struct nb_hs_cell *cell, struct nb_hs_page page)
{
    struct nb_hs_fach_block *block = next_block(cell);

    /* 6A.1.1: one HS-SCCH for a UE in a subframe. */
    if (!block || (page.has_h_rnti && page.h_rnti == block->of.h_rnti))
        return;

    const struct nb_hs_fach_cqi *uplink =
        block->of.has_e_rnti ? uplink_of(cell, block->of.e_rnti) : NULL;
    if (!transmit(cell, block, uplink)) {
        if (++block->misses * (uint32_t)NB_HS_SUBFRAME_MS < cell->config->discard_ms)
            return;
        if (block->transmissions == 0 || uplink)
            nb_hs_common_tell_dropped(cell, block->data_bits);
        remove_block(&cell->common, block);
        return;
    }
    block->misses = 0;
    block->transmissions++;
    block->subframe = nb_hs_now(cell->node);
    block->votes = (struct nb_harq_votes){.repetitions = 1};
    block->awaits_answer = uplink != NULL;
    /* Without an HS-DPCCH, a block is repeated blindly. */
    if (!uplink && ++block->held >= cell->config->fach.transmissions)
        remove_block(&cell->common, block);
}

bool nb_hs_fach_report(struct nb_node *node, const struct nb_hs_report *report, uint64_t subframe)
{
    struct nb_hs_cell *cell = nb_hs_cell(nb_cell_find(node, report->context_id >> 16));
    const uint16_t e_rnti = (uint16_t)report->context_id;
    bool awaited = false;

    for (uint32_t i = 0; cell && i < cell->common.n_blocks; i++) {
        struct nb_hs_fach_block *block = &cell->common.blocks[i];

        if (block->awaits_answer && block->of.e_rnti == e_rnti) {
            nb_harq_vote(&block->votes, subframe - block->subframe, report->ack[0]);
            awaited = true;
        }
    }

    struct nb_hs_fach_cqi *uplink = cell ? uplink_of(cell, e_rnti) : NULL;
    if (!uplink || !(report->flags & NB_HS_REPORT_CQI))
        return uplink || awaited;
    if (report->cqi <= NB_CQI_MAX)
        *uplink = (struct nb_hs_fach_cqi){subframe, e_rnti, report->cqi};
    return report->cqi <= NB_CQI_MAX;
}

static void settle(struct nb_hs_cell *cell, struct nb_hs_fach_block *block)
{
    const enum nb_hs_result result = nb_harq_result(block->votes);

    nb_hs_tell(cell->node,
               (struct nb_hs_outcome){
                   .context_id = NB_HS_NO_CONTEXT,
                   .cell = cell->resources.whole.cell,
                   .data_bits = block->data_bits,
                   .result = (uint8_t)result,
                   .harq_process = (uint8_t)(block->count % cell->config->fach.harq_processes),
                   .transmissions = block->transmissions,
               });
    block->awaits_answer = false;
    block->held = (uint8_t)(block->held + (result == NB_HS_NACKED));
    if (result == NB_HS_ACKNOWLEDGED)
        remove_block(&cell->common, block);
    else if (block->transmissions >= cell->config->max_transmissions)
        drop_block(cell, block);
}

void nb_hs_fach_settle(struct nb_hs_cell *cell, uint64_t subframe)
{
    for (uint32_t i = cell->common.n_blocks; i-- > 0;) {
        struct nb_hs_fach_block *block = &cell->common.blocks[i];

        if (block->awaits_answer && nb_harq_answered(block->votes, block->subframe, subframe))
            settle(cell, block);
    }
}
