#include "features/edch/air/e_tfc.h"

#include <math.h>

#define CRC_BITS 24
#define TURBO_MAX_BITS 5114
#define TURBO_TAIL_BITS 12
#define PL_MOD_SWITCH_PER_MILLE 468
#define PL_MAX_PER_MILLE 440
#define PL_MAX_OF_FOUR_CODES_PER_MILLE 330

/* TS 25.212 4.8.1 to 4.8.3. With its CRC, even the smallest block fills the turbo coder's 40 bits.
 */
static uint32_t coded_bits(uint32_t bits)
{
    const uint32_t blocks = (bits + CRC_BITS + TURBO_MAX_BITS - 1) / TURBO_MAX_BITS;
    const uint32_t each = (bits + CRC_BITS + blocks - 1) / blocks;

    return blocks * (3 * each + TURBO_TAIL_BITS);
}

uint32_t nb_e_dpdch_equivalents(enum nb_e_dpdch_set set)
{
    if (set == NB_E_DPDCH_SET_TWO_M2_TWO_M4)
        return 6;
    return set <= NB_E_DPDCH_SET_SF4 ? 1 : 2 * (uint32_t)(set - NB_E_DPDCH_SET_SF4);
}

static uint32_t slot_bits(enum nb_e_dpdch_set set)
{
    const uint32_t spreading_factor = set <= NB_E_DPDCH_SET_SF4 ? 256U >> set : 4;
    const uint32_t symbol_bits = set == NB_E_DPDCH_SET_TWO_M2_TWO_M4 ? 2 : 1;

    return symbol_bits * nb_e_dpdch_equivalents(set) * NB_CHIPS_PER_SLOT / spreading_factor;
}

static bool carries(enum nb_e_dpdch_set set, uint32_t slots, uint32_t coded, uint32_t per_mille)
{
    return 1000 * slots * slot_bits(set) >= per_mille * coded;
}

/* The share of the coded bits that must remain on a set, while a larger one is allowed. */
static uint32_t limit_per_mille(const struct nb_e_dch_config *config, enum nb_e_dpdch_set set)
{
    /* One code is punctured only at its lowest spreading factor; further codes come after that. */
    if (set < NB_E_DPDCH_SET_SF4)
        return 1000;
    if (set == NB_E_DPDCH_SET_TWO_SF2_TWO_SF4)
        return PL_MOD_SWITCH_PER_MILLE;
    return (uint32_t)lround(1000 * config->puncture_limit);
}

bool nb_e_tfc_set(const struct nb_e_dch_config *config, uint32_t bits, uint32_t slots,
                  enum nb_e_dpdch_set *set)
{
    const uint32_t coded = coded_bits(bits);

    for (*set = NB_E_DPDCH_SET_SF256; *set < config->max_e_dpdchs; (*set)++) {
        if (carries(*set, slots, coded, limit_per_mille(config, *set)))
            return true;
    }
    return carries(*set, slots, coded,
                   *set >= NB_E_DPDCH_SET_TWO_SF2_TWO_SF4 ? PL_MAX_OF_FOUR_CODES_PER_MILLE
                                                          : PL_MAX_PER_MILLE);
}
