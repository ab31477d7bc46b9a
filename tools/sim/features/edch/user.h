/* A modelled UE with an E-DCH, on one uplink frequency or two. */
#ifndef SIM_FEATURES_EDCH_USER_H
#define SIM_FEATURES_EDCH_USER_H

#include "sim/features/edch/mac.h"
#include "sim/features/edch/secondary.h"
#include "sim/report/report.h"

enum {
    SIM_PRIMARY,
    SIM_SECONDARY,
    SIM_FREQUENCIES
};

struct sim_edch_user {
    struct sim_run *run;
    struct sim_model_ue *ue;
    struct sim_noise_source noise;
    double buffer_bits;
    uint64_t hungry_slots; /* with data waiting, since the last was delivered */
    struct sim_mac macs[SIM_FREQUENCIES];
    struct sim_secondary secondary;
    bool postamble; /* the last slot carried E-DCH on the primary frequency */
    struct sim_series *granted[SIM_FREQUENCIES];
    struct sim_series *used[SIM_FREQUENCIES];
};

static inline uint64_t sim_edch_ue_slot(const struct sim_edch_user *user)
{
    return user->ue->received.frame * NB_SLOTS_PER_FRAME + user->ue->received.slot;
}

/* user.c. In each slot: begin, hear each signal, prepare; and in the uplink hook, report. */
struct sim_edch_user *sim_edch_user_create(struct sim_run *run, struct sim_model_ue *ue);
void sim_edch_user_configure(struct sim_edch_user *user);
void sim_edch_user_begin(struct sim_edch_user *user);
void sim_edch_user_hear(struct sim_edch_user *user, const struct sim_link *link,
                        const struct nb_edch_signal *signal);
void sim_edch_user_prepare(struct sim_edch_user *user);
void sim_edch_user_report(struct sim_edch_user *user);
unsigned sim_edch_user_slots_until_tti(const struct sim_edch_user *user);

/* listening.c: whether the UE listens to this slot of a signal. If not, it counts the signal. */
bool sim_edch_listens(struct sim_edch_user *user, struct sim_mac *mac, struct sim_edch_leg *leg,
                      const struct nb_edch_signal *signal);

/* results.c */
extern const struct sim_table sim_edch_csv;
void sim_edch_note_tti(struct sim_edch_user *user, unsigned frequency, bool decoded);
void sim_edch_summarise(struct sim_edch_user *user);

#endif
