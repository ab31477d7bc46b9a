/*
 * The features that work on one UE at a time. Together they are one module, which calls their hooks
 * for just the UEs that use them, so that the others cost nothing. Any hook may be NULL.
 */
#ifndef SIM_FEATURES_UE_FEATURES_H
#define SIM_FEATURES_UE_FEATURES_H

#include "sim/model/model.h"
#include "sim/report/report.h"

/* A UE that uses a feature, or has used it. */
struct sim_user {
    struct sim_run *run;
    struct sim_ue *ue;
    const Nodeb__OptionsScenarioUe *keys;
    /* One of its contexts, or NULL while it does not use the feature. */
    const struct sim_context *context;
    void *state;   /* zero whenever the UE takes the feature up */
    void *counted; /* zero at first, and again after the warm-up */
};

struct sim_ue_feature {
    bool (*used_by)(const struct sim_context *context);
    size_t state_size;
    size_t counted_size;
    const struct sim_table *table; /* made when the first UE takes the feature up */

    /* As those of a module. */
    bool (*check_ue)(struct sim_run *run, const struct sim_ue *ue);
    void (*control)(const struct sim_user *user);
    void (*uplink)(const struct sim_user *user);
    void (*downlink)(const struct sim_user *user);
    void (*finish)(const struct sim_user *user);
    /* The UE no longer uses it. */
    void (*left)(const struct sim_user *user);
};

extern const struct sim_ue_feature sim_mode2_feature;
extern const struct sim_ue_feature sim_ssdt_feature;
extern const struct sim_ue_feature sim_pdsch_feature;
extern const struct sim_ue_feature sim_fet_feature;
extern const struct sim_ue_feature sim_dpcch2_feature;
extern const struct sim_ue_feature sim_timing_feature;

/* What a link's Node B ordered for these features in the latest slot. */
const struct nb_dch_options_downlink *sim_options_sent(const struct sim_link *link);
/* The record, among `count` of `size` bytes, that starts with this 16-bit index; or NULL. */
const void *sim_find_record(const void *records, uint32_t count, size_t size, uint32_t index);
/* Starts a row with frame, slot, ue and cell. NULL if this slot is to have none. */
struct sim_csv *sim_link_row(struct sim_run *run, const struct sim_table *table,
                             const struct sim_link *link);

#endif
