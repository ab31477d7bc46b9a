/* What a modelled UE's E-DCH leaves in e_dch.csv, the report and the summary. */
#include "features/edch/air/serving_grant.h"
#include "sim/channel/decibel.h"
#include "sim/features/edch/user.h"

const struct sim_table sim_edch_csv = {
    "e_dch.csv",
    "frame,slot,ue,frequency,cfn,subframe,serving_grant,e_tfci,bits,transmission,beta_ec,"
    "beta_ed_1,beta_ed_2,beta_ed_3,beta_ed_4,reduced,happy,decoded"};

static void write_row(const struct sim_edch_user *user, unsigned frequency, bool decoded)
{
    const struct sim_mac *mac = &user->macs[frequency];
    const struct sim_process *process = &mac->processes[mac->tti % sim_mac_processes(mac)];
    struct sim_csv *csv = sim_slot_row(user->run, &sim_edch_csv,
                                       user->run->slot - sim_mac_tti_slots(mac), user->ue->ue->id);

    if (!csv)
        return;
    sim_csv_text(csv, frequency == SIM_PRIMARY ? "primary" : "secondary");
    sim_csv_int(csv, nb_edch_cfn(&mac->legs[0].timing, mac->tti));
    sim_csv_int(csv, nb_edch_subframe(&mac->legs[0].timing, mac->tti));
    sim_csv_int(csv, mac->tti_grant);
    sim_csv_int(csv, process->e_tfci);
    sim_csv_int(csv, nb_e_tfc_bits(&mac->config, process->e_tfci));
    sim_csv_int(csv, process->transmissions);
    sim_csv_number(csv, 15 * mac->gains.ec, 2);
    for (unsigned k = 0; k < NB_MAX_E_DPDCHS; k++)
        sim_csv_number(csv, mac->gains.ed[k] > 0 ? 15 * mac->gains.ed[k] : NAN, 2);
    sim_csv_int(csv, mac->reduced);
    sim_csv_int(csv, process->happy);
    sim_csv_int(csv, decoded);
    sim_csv_end_row(csv);
}

static void plot(struct sim_edch_user *user, unsigned frequency)
{
    static const struct sim_plot by_tti[] = {
        {.title = "E-DPDCH power over the DPCCH", .unit = "dB", .hold_slots = NB_SLOTS_PER_FRAME},
        {.title = "E-DPDCH power over the DPCCH",
         .unit = "dB",
         .hold_slots = NB_SLOTS_PER_SUBFRAME},
    };
    static const char *const names[][2] = {{"granted", "sent"},
                                           {"granted, secondary", "sent, secondary"}};
    const struct sim_mac *mac = &user->macs[frequency];
    const struct sim_subject subject = {.ue = user->ue->ue};
    const struct sim_plot *panel = &by_tti[mac->config.tti_ms == 2];

    if (!user->granted[frequency]) {
        user->granted[frequency] = sim_series(user->run, subject, panel, names[frequency][0]);
        user->used[frequency] = sim_series(user->run, subject, panel, names[frequency][1]);
    }
    if (mac->tti_grant != NB_ZERO_GRANT)
        sim_series_put(user->granted[frequency], user->run->slot,
                       sim_to_db(nb_serving_grant_ratio(&mac->config, mac->tti_grant)));
    if (mac->sending)
        sim_series_put(user->used[frequency], user->run->slot,
                       sim_to_db(nb_e_dpdch_ratio(mac->gains.ed)));
}

void sim_edch_note_tti(struct sim_edch_user *user, unsigned frequency, bool decoded)
{
    if (user->macs[frequency].sending)
        write_row(user, frequency, decoded);
    if (user->ue->ue->plotted)
        plot(user, frequency);
}

static double throughput_kbps(const struct sim_edch_figures *figures)
{
    return (double)figures->delivered_bits * NB_SLOTS_PER_SECOND / 1000 / (double)figures->slots;
}

void sim_edch_summarise(struct sim_edch_user *user)
{
    static const char *const groups[SIM_FREQUENCIES] = {"e_dch", "secondary_e_dch"};

    for (unsigned frequency = 0; frequency < SIM_FREQUENCIES; frequency++) {
        const struct sim_edch_figures *figures = &user->macs[frequency].figures;

        if (figures->slots == 0)
            continue;

        json_t *group =
            sim_summary_group(sim_summary_ue(user->run, user->ue->ue), groups[frequency]);
        sim_summary_number(group, "throughput_kbps", throughput_kbps(figures));
        sim_summary_count(group, "blocks", figures->blocks);
        sim_summary_count(group, "lost_blocks", figures->lost_blocks);
        sim_summary_count(group, "missed_signals", figures->missed_signals);
        sim_summary_number(group, "transmissions_per_block",
                           (double)figures->transmissions / (double)figures->blocks);
        sim_summary_number(group, "power_limited_percent",
                           sim_percent(figures->reduced_slots, figures->sent_slots));
    }
}
