#include "sim/features/ue_features.h"

#include "sim/core/module.h"

#include <string.h>

static const struct sim_ue_feature *const features[] = {
    &sim_mode2_feature, &sim_ssdt_feature,   &sim_pdsch_feature,
    &sim_fet_feature,   &sim_dpcch2_feature, &sim_timing_feature,
};
#define FEATURES (sizeof features / sizeof(struct sim_ue_feature *))

struct users {
    struct sim_run *run;
    /* By feature: all that have ever used it, and by UE index each one's place there plus one. */
    struct sim_user *lists[FEATURES];
    uint32_t counts[FEATURES];
    uint32_t places[][FEATURES];
};

/* Calls a hook of feature `f` for each UE that uses it now. */
static void call(const struct users *users, size_t f, void (*hook)(const struct sim_user *user))
{
    for (uint32_t i = 0; hook && i < users->counts[f]; i++)
        if (users->lists[f][i].context)
            hook(&users->lists[f][i]);
}

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    for (size_t f = 0; f < FEATURES; f++)
        if (features[f]->check_ue && !features[f]->check_ue(run, ue))
            return false;
    return true;
}

static void *start(struct sim_run *run)
{
    struct users *users = sim_keep(1, sizeof *users + run->n_ues * sizeof users->places[0]);

    users->run = run;
    return users;
}

static void enrol(struct users *users, size_t f, struct sim_ue *ue)
{
    static const Nodeb__OptionsScenarioUe defaults = NODEB__OPTIONS_SCENARIO_UE__INIT;
    const struct sim_user user = {
        .run = users->run,
        .ue = ue,
        .keys = ue->spec ? ue->spec->options_keys : &defaults,
        .state = sim_keep(1, features[f]->state_size),
        .counted = sim_keep(1, features[f]->counted_size),
    };

    if (features[f]->table)
        sim_table(users->run, features[f]->table);
    sim_forget_warm_up(users->run, user.counted, features[f]->counted_size);
    SIM_APPEND(users->lists[f], users->counts[f]) = user;
    users->places[ue->index][f] = users->counts[f];
}

static void context_changed(void *self, struct sim_ue *ue, struct sim_node_b *node_b)
{
    struct users *users = self;
    const uint32_t *places = users->places[ue->index];

    (void)node_b;
    for (size_t f = 0; f < FEATURES; f++) {
        const struct sim_context *context = sim_next_context(ue, NULL);

        while (context && !features[f]->used_by(context))
            context = sim_next_context(ue, context);
        if (context && places[f] == 0)
            enrol(users, f, ue);
        if (places[f] == 0)
            continue;

        struct sim_user *user = &users->lists[f][places[f] - 1];
        user->context = context;
        if (!context)
            memset(user->state, 0, features[f]->state_size);
        if (!context && features[f]->left)
            features[f]->left(user);
    }
}

static void control(void *self)
{
    for (size_t f = 0; f < FEATURES; f++)
        call(self, f, features[f]->control);
}

static void uplink(void *self)
{
    for (size_t f = 0; f < FEATURES; f++)
        call(self, f, features[f]->uplink);
}

static void downlink(void *self)
{
    for (size_t f = 0; f < FEATURES; f++)
        call(self, f, features[f]->downlink);
}

static void finish(void *self)
{
    const struct users *users = self;

    for (size_t f = 0; f < FEATURES; f++)
        for (uint32_t i = 0; features[f]->finish && i < users->counts[f]; i++)
            features[f]->finish(&users->lists[f][i]);
}

const struct sim_module sim_ue_features_module = {
    .check_ue = check_ue,
    .start = start,
    .control = control,
    .uplink = uplink,
    .context_changed = context_changed,
    .downlink = downlink,
    .finish = finish,
};

const struct nb_dch_options_downlink *sim_options_sent(const struct sim_link *link)
{
    static const struct nb_dch_options_downlink nothing;
    const struct nb_downlink_slot *slot = &link->context->node_b->downlink;

    return slot->has_dch_options ? &slot->dch_options : &nothing;
}

const void *sim_find_record(const void *records, uint32_t count, size_t size, uint32_t index)
{
    for (uint32_t i = 0; i < count; i++) {
        const void *record = (const char *)records + i * size;

        if (*(const uint16_t *)record == index)
            return record;
    }
    return NULL;
}

struct sim_csv *sim_link_row(struct sim_run *run, const struct sim_table *table,
                             const struct sim_link *link)
{
    struct sim_csv *csv = sim_slot_row(run, table, run->slot, link->context->ue->id);

    if (csv)
        sim_csv_int(csv, link->cell->id);
    return csv;
}
