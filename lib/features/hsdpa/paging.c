#include "features/hsdpa/paging.h"

#include "features/hsdpa/common.h"
#include "features/hsdpa/config.h"
#include "nodeb/refusal.h"

/* TS 25.211 7.2A: the PICH frame ends one subframe before the first associated one starts. */
#define PICH_LEAD_SUBFRAMES (NB_SUBFRAMES_PER_FRAME + 1)

bool nb_hs_paging_check(const struct nb_hsdpa_cell_config *config, struct nb_refusal *refusal)
{
    const uint32_t code = config->paging.hs_pdsch_code;

    if (config->has_paging &&
        (code < config->first_code || code >= config->first_code + config->codes)) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "paging.hs_pdsch_code",
                         "%u is not among the cell's %u codes from %u", code, config->codes,
                         config->first_code);
    }
    return true;
}

/* A page's block, with its TFRI or else its place among the sizes. No bits if none holds it. */
static struct nb_hs_block page_block(const struct nb_hs_paging_config *config,
                                     const struct nb_hs_page *page)
{
    struct nb_hs_block block = {.data_bits = (uint16_t)page->bits};

    if (page->has_h_rnti && page->bits <= nb_hs_qpsk_most_bits(1)) {
        const struct nb_hs_format format = nb_hs_qpsk_format(page->bits, 1);

        block.bits = format.bits;
        block.tfri = (uint8_t)nb_hs_tfri(true, format);
    }
    for (uint32_t i = 0; !page->has_h_rnti && i < config->n_size_indices; i++) {
        const uint32_t bits = nb_hs_size_bits(true, config->size_indices[i]);

        if (bits >= page->bits && (block.bits == 0 || bits < block.bits)) {
            block.bits = (uint16_t)bits;
            block.tfri = (uint8_t)i;
        }
    }
    return block;
}

static void end_page(struct nb_hs_cell *cell, uint32_t place)
{
    struct nb_hs_common *common = &cell->common;

    if (common->pages[place].transmissions == 0)
        nb_hs_common_tell_dropped(cell, common->pages[place].page.bits);
    common->pages[place] = common->pages[--common->n_pages];
}

void nb_hs_paging_forget(struct nb_hs_cell *cell, uint32_t h_rnti)
{
    const struct nb_hs_common *common = &cell->common;

    for (uint32_t i = common->n_pages; i-- > 0;) {
        if (common->pages[i].page.has_h_rnti && common->pages[i].page.h_rnti == h_rnti)
            end_page(cell, i);
    }
}

void nb_hs_paging_configure(struct nb_hs_cell *cell)
{
    const bool has_hsdpa = cell->cell->config.has_hsdpa;
    const struct nb_hs_common *common = &cell->common;

    for (uint32_t i = common->n_pages; i-- > 0;) {
        if (!has_hsdpa || !cell->config->has_paging ||
            page_block(&cell->config->paging, &common->pages[i].page).bits == 0)
            end_page(cell, i);
    }
}

static bool frame_is_taken(const struct nb_hs_common *common, uint64_t frame)
{
    for (uint32_t i = 0; i < common->n_pages; i++) {
        if (common->pages[i].subframe == frame * NB_SUBFRAMES_PER_FRAME)
            return true;
    }
    return false;
}

bool nb_hs_page_request(struct nb_node *node, const struct nb_hs_page *request,
                        struct nb_refusal *refusal)
{
    struct nb_hs_cell *cell = nb_hs_common_require(node, request->cell, true, refusal);
    const uint64_t earliest =
        (node->clock.time_slots + PICH_LEAD_SUBFRAMES * NB_SLOTS_PER_SUBFRAME + NB_LAST_SLOT) /
        NB_SLOTS_PER_FRAME;
    uint64_t frame = earliest + (request->has_sfn ? (request->sfn - earliest) % NB_SFN_CYCLE : 0);

    if (!cell ||
        (request->has_h_rnti && !nb_hs_check_identity(cell, NULL, request->h_rnti, refusal)))
        return false;
    if (page_block(&cell->config->paging, request).bits == 0) {
        return nb_refuse(
            refusal, NB_CAUSE_SEMANTIC_ERROR, "bits", "%u do not fit %s", request->bits,
            request->has_h_rnti ? "one code with QPSK" : "any of the cell's paging.size_indices");
    }
    while (!request->has_sfn && frame_is_taken(&cell->common, frame))
        frame++;
    if (frame - earliest >= NB_SFN_CYCLE / 2 || frame_is_taken(&cell->common, frame)) {
        return nb_refuse(
            refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, "sfn",
            "%u has a page already, or its PICH frame has begun; use a free one of the "
            "2048 from %u",
            request->sfn, (uint32_t)(earliest % NB_SFN_CYCLE));
    }
    cell->common.pages[cell->common.n_pages++] =
        (struct nb_hs_page_item){.subframe = frame * NB_SUBFRAMES_PER_FRAME, .page = *request};
    return true;
}

double nb_hs_paging_kept_mw(const struct nb_hs_cell *cell, uint64_t subframe)
{
    const struct nb_hs_common *common = &cell->common;
    double kept_mw = 0;

    for (uint32_t i = 0; i < common->n_pages; i++) {
        if (common->pages[i].page.has_h_rnti &&
            subframe + 1 - common->pages[i].subframe < cell->config->paging.transmissions)
            kept_mw += nb_hs_common_power_mw(cell, cell->config->paging.hs_scch_power_db);
    }
    return kept_mw;
}

/* A page has its subframes, so a transmission that finds no room is lost. */
static void send_page(struct nb_hs_cell *cell, struct nb_hs_page_item *item, uint64_t turn)
{
    static const uint8_t versions[NB_SUBFRAMES_PER_FRAME] = {0, 2, 5, 6, 1};
    const struct nb_hs_paging_config *config = &cell->config->paging;
    const bool named = item->page.has_h_rnti;
    struct nb_hs_transmission transmission = {
        .context_id = NB_HS_NO_CONTEXT,
        .h_rnti = (uint16_t)(named ? item->page.h_rnti : 0),
        .hs_scch_power_mw = named ? nb_hs_common_power_mw(cell, config->hs_scch_power_db) : 0,
        .hs_pdsch_power_mw = nb_hs_common_power_mw(cell, config->hs_pdsch_power_db),
        .hs_scch_type = named,
        .hs_scch_code = (uint8_t)(named ? cell->config->hs_scch_codes[0] : NB_HS_NO_SCCH),
        .purpose = NB_HS_FOR_PAGING,
        .first_code = (uint8_t)config->hs_pdsch_code,
        .codes = 1,
        .n_blocks = 1,
        .crc_method = 1,
        .blocks = {page_block(config, &item->page)},
    };

    transmission.blocks[0].redundancy_version = versions[turn];
    transmission.blocks[0].transmission = (uint8_t)(turn + 1);
    if (nb_hs_transmit_if_room(cell, &transmission))
        item->transmissions++;
}

struct nb_hs_page nb_hs_paging_send(struct nb_hs_cell *cell, uint64_t now)
{
    struct nb_hs_output *output = &nb_hs_node(cell->node)->output;
    struct nb_hs_page sent = {0};

    for (uint32_t i = cell->common.n_pages; i-- > 0;) {
        struct nb_hs_page_item *item = &cell->common.pages[i];

        if (now + PICH_LEAD_SUBFRAMES == item->subframe) {
            output->pages[output->n_pages++] = (struct nb_hs_page_indicator){
                (uint16_t)cell->cell->config.id, (uint16_t)item->page.paging_indicator};
        }
        if (now - item->subframe < cell->config->paging.transmissions) {
            send_page(cell, item, now - item->subframe);
            sent = item->page;
        }
        if (now + 1 >= item->subframe + cell->config->paging.transmissions)
            end_page(cell, i);
    }
    return sent;
}
