/* Layer 1 decodes an E-DCH block, with chase combining over transmissions and cells. */
#include "sim/channel/decibel.h"
#include "sim/channel/noise.h"
#include "sim/features/edch/mac.h"

#define CRC_BITS 24
#define E_DPCCH_BITS 10
#define E_DPCCH_EB_N0 2.0 /* from which it is detected */
#define SPREAD_DB 0.3     /* of the Eb/N0 that a block needs */

void sim_mac_gather(struct sim_mac *mac, struct sim_edch_leg *leg, float sinr)
{
    struct sim_gathered *gathered = &leg->gathered[mac->tti % sim_mac_processes(mac)];

    gathered->data += (double)sinr * NB_CHIPS_PER_SLOT * nb_e_dpdch_ratio(mac->sent.ed);
    gathered->control += (double)sinr * NB_CHIPS_PER_SLOT * mac->sent.ec * mac->sent.ec;
}

bool sim_mac_decode(struct sim_mac *mac, const struct sim_edch_leg *leg,
                    struct sim_noise_source *noise, double eb_n0_db, struct nb_edch_block *block)
{
    const uint64_t number = mac->tti % sim_mac_processes(mac);
    struct sim_process *process = &mac->processes[number];
    struct sim_gathered sum = {0};

    for (struct sim_edch_leg *each = mac->legs; each < mac->legs + mac->n_legs; each++) {
        if (each->link->set != leg->link->set)
            continue;
        sum.data += each->gathered[number].data;
        sum.control += each->gathered[number].control;
        each->gathered[number].control = 0;
    }
    if (sum.control < E_DPCCH_BITS * E_DPCCH_EB_N0)
        return false;

    const double needed_db =
        eb_n0_db + (noise->perfect ? 0 : SPREAD_DB * sim_noise(&noise->random));
    const bool good =
        sim_to_db(sum.data / (nb_e_tfc_bits(&mac->config, process->e_tfci) + CRC_BITS)) > needed_db;
    *block = (struct nb_edch_block){
        .set_index = (uint16_t)leg->link->set->set_index,
        .cfn = nb_edch_cfn(&leg->timing, mac->tti),
        .subframe = nb_edch_subframe(&leg->timing, mac->tti),
        .e_tfci = (uint8_t)process->e_tfci,
        .flags = (good ? NB_EDCH_GOOD | NB_EDCH_BUFFER : 0) | (process->happy ? NB_EDCH_HAPPY : 0),
        .buffer_bytes = good ? process->buffer_bytes : 0,
    };
    if (good && !process->delivered)
        mac->figures.delivered_bits += process->data_bits;
    process->delivered |= good;
    return true;
}
