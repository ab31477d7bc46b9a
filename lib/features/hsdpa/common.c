#include "features/hsdpa/common.h"

#include "nodeb/refusal.h"

static uint32_t qpsk_bits(uint32_t codes, uint32_t tfri)
{
    return nb_hs_block_bits(true, NB_HS_QPSK, codes, tfri);
}

struct nb_hs_format nb_hs_qpsk_format(uint32_t bits, uint32_t codes)
{
    while (codes > 1 && qpsk_bits(codes, 0) > bits)
        codes--;

    struct nb_hs_format format = {(uint16_t)bits, (uint8_t)codes, NB_HS_QPSK};
    format.bits = (uint16_t)qpsk_bits(codes, nb_hs_tfri_holding(true, format));
    return format;
}

uint32_t nb_hs_qpsk_most_bits(uint32_t codes)
{
    return qpsk_bits(codes, NB_HS_LAST_TFRI);
}

float nb_hs_common_power_mw(const struct nb_hs_cell *cell, nb_db above_cpich)
{
    return (float)nb_db_to_linear(cell->cell->config.cpich_power_dbm + above_cpich);
}

struct nb_hs_cell *nb_hs_common_require(const struct nb_node *node, uint32_t id, bool paging,
                                        struct nb_refusal *refusal)
{
    const struct nb_cell *base = nb_cell_require(node, id, "cell", refusal);
    struct nb_hs_cell *cell = nb_hs_cell(base);

    if (!base)
        return NULL;
    if (!cell || !(paging ? cell->config->has_paging : cell->config->has_fach)) {
        nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "cell",
                  "cell %u has no hsdpa.%s; give it that group first", id,
                  paging ? "paging" : "fach");
        return NULL;
    }
    if ((paging ? cell->common.n_pages : cell->common.n_fach) == NB_HS_COMMON_QUEUE) {
        nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, "cell",
                  "%d messages wait in cell %u already; try again later", NB_HS_COMMON_QUEUE, id);
        return NULL;
    }
    return cell;
}

void nb_hs_common_tell_dropped(struct nb_hs_cell *cell, uint32_t bits)
{
    cell->node->counters.hsdpa.dropped_blocks++;
    nb_hs_tell(cell->node, (struct nb_hs_outcome){
                               .context_id = NB_HS_NO_CONTEXT,
                               .cell = (uint16_t)cell->cell->config.id,
                               .data_bits = (uint16_t)(bits < UINT16_MAX ? bits : UINT16_MAX),
                               .result = NB_HS_DROPPED,
                           });
}
