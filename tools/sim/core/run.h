/* One run of a scenario: what the core and the modules share. */
#ifndef SIM_CORE_RUN_H
#define SIM_CORE_RUN_H

#include "sim/core/view.h"

struct sim_run {
    /* An inline group is never NULL; any other group is NULL if the file leaves it out. */
    const Nodeb__Scenario *scenario;
    uint64_t seed;
    /* The downlink slot being worked out, counted from the run's start at SFN 0. */
    uint64_t slot;
    uint64_t slots;
    /* The first slot that means, rates and distributions count. */
    uint64_t warm_up_slots;
    /* Layer 1's number for the run's slot 0. It is 0 unless the daemon was running before. */
    uint64_t first_slot;

    struct sim_node_b *node_bs;
    uint32_t n_node_bs;
    /* The scenario's cells in its order, then those that its actions set up. Fixed for the run. */
    struct sim_cell *cells;
    uint32_t n_cells;
    /* The scenario's UEs with their copies, then those that its actions set up. Fixed too. */
    struct sim_ue *ues;
    uint32_t n_ues;
    /* Every link of those UEs, in their order. Not to be read in a *_changed hook. */
    struct sim_link **links;
    uint32_t n_links;
    bool links_changed;        /* since the last slot's downlink hooks */
    struct sim_medium *medium; /* the radio channel; set when the model starts */

    /* The rest is the core's own. */
    const struct sim_options *options;
    struct nbs_settings *settings;
    struct sim_ue **ues_by_id;
    /* The modules that have started, in order. */
    struct sim_started {
        const struct sim_module *hooks;
        void *self;
    } * modules;
    size_t n_modules;
    struct sim_counted_bytes *counted;
    size_t n_counted;
    struct sim_output *output;
    struct sim_report *report;
    char *scratch_folder; /* private, and removed with its files at the end */
    int exit_status;      /* 0 until something fails */
};

enum {
    SIM_EXIT_FAILED = 1,
    SIM_EXIT_BAD_INPUT = 2
};

static inline bool sim_warm(const struct sim_run *run)
{
    return run->slot >= run->warm_up_slots;
}

/* The Node Bs' slot, in a count that is safe to subtract from. Its SFN is the run's. */
static inline uint64_t sim_cell_slot(const struct sim_run *run)
{
    return run->first_slot + run->slot + SIM_SFN_CYCLE_SLOTS;
}

static inline uint64_t sim_cell_subframe(const struct sim_run *run)
{
    return sim_cell_slot(run) / NB_SLOTS_PER_SUBFRAME;
}

static inline uint64_t sim_frame(const struct sim_run *run)
{
    return run->slot / NB_SLOTS_PER_FRAME;
}

/* Has these figures, which lie in kept memory, set to zero when the warm-up ends. */
void sim_forget_warm_up(struct sim_run *run, void *figures, size_t size);
void sim_end_warm_up(struct sim_run *run);

/* The time since the warm-up ended. */
static inline double sim_counted_s(const struct sim_run *run)
{
    return sim_warm(run) ? (double)(run->slot - run->warm_up_slots) / NB_SLOTS_PER_SECOND : 0;
}

/* Prints "nodeb-sim: " and the text on standard error, with control characters escaped. */
__attribute__((format(printf, 1, 0))) void sim_complain(const char *format, va_list arguments);
__attribute__((format(printf, 1, 2))) void sim_print_error(const char *format, ...);

/* NULL if the scenario has none with this id. */
struct sim_cell *sim_find_cell(const struct sim_run *run, uint32_t id);
struct sim_ue *sim_find_ue(const struct sim_run *run, uint32_t id);

/*
 * Both end the run after the present slot and return false; only the first message is printed.
 * sim_reject() blames the scenario: it prints "file:line: key: reason" for the key `key` (which
 * may be a path, or "") of the group at `group`, such as ue->path, or "" for the top.
 */
__attribute__((format(printf, 2, 3))) bool sim_fail(struct sim_run *run, const char *format, ...);
__attribute__((format(printf, 4, 5))) bool sim_reject(struct sim_run *run, const char *group,
                                                      const char *key, const char *format, ...);

/* Two checks of a key, which reject the scenario. The text may be NULL, for a key that is left out.
 */
bool sim_check_cell(struct sim_run *run, const char *group, const char *key, uint32_t id);
bool sim_check_letters(struct sim_run *run, const char *group, const char *key, const char *text,
                       const char *letters);

#endif
