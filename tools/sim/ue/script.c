/* UEs whose uplink is written out in the scenario. */
#include "sim/core/module.h"

#include "settings/settings.h"

#include <math.h>
#include <string.h>

#define SOFT_BIT 64

enum track {
    TPC,
    FBI,
    SYNC,
    CRC,
    RECEIVED,
    TRACKS
};

static const struct {
    const char *key;
    size_t offset;
    const char *letters;
    const char *if_absent;
} tracks[TRACKS] = {
    [TPC] = {"tpc", offsetof(Nodeb__Script, tpc), "01-", "-"},
    [FBI] = {"fbi", offsetof(Nodeb__Script, fbi), "01-", "-"},
    [SYNC] = {"sync", offsetof(Nodeb__Script, sync), "io-d", "d"},
    [CRC] = {"crc", offsetof(Nodeb__Script, crc), "gb-", "-"},
    [RECEIVED] = {"received", offsetof(Nodeb__Script, received), "01", "1"},
};

struct player {
    const Nodeb__Script *script; /* NULL for a UE without one */
    const char *text[TRACKS];
    size_t length[TRACKS];
};

struct players {
    struct sim_run *run;
    struct player of_ue[];
};

static const char *track_text(const Nodeb__Script *script, enum track track)
{
    return *(char *const *)((const char *)script + tracks[track].offset);
}

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    const Nodeb__Script *script = ue->spec->script;
    const char *group = sim_text("%s.script", ue->path);

    if (!script)
        return true;
    for (enum track track = 0; track < TRACKS; track++)
        if (!sim_check_letters(run, group, tracks[track].key, track_text(script, track),
                               tracks[track].letters))
            return false;
    /* An empty list is refused as an empty text is. */
    return script->n_sir_db > 0 || !nbs_settings_has(run->settings, sim_text("%s.sir_db", group)) ||
           sim_check_letters(run, group, "sir_db", "", "");
}

static void load(struct player *player, const Nodeb__Script *script)
{
    player->script = script;
    for (enum track track = 0; track < TRACKS; track++) {
        const char *text = track_text(script, track);

        player->text[track] = text ? text : tracks[track].if_absent;
        player->length[track] = strlen(player->text[track]);
    }
}

static void *start(struct sim_run *run)
{
    struct players *players = NULL;

    for (const struct sim_ue *ue = run->ues; ue < run->ues + run->n_ues; ue++) {
        if (!ue->spec || !ue->spec->script)
            continue;
        if (!players)
            players = sim_keep(1, sizeof *players + run->n_ues * sizeof(struct player));
        players->run = run;
        load(&players->of_ue[ue->index], ue->spec->script);
    }
    return players;
}

static char entry(const struct player *player, enum track track, uint64_t number)
{
    return player->text[track][number % player->length[track]];
}

static int8_t soft_bit(const struct player *player, enum track track, uint64_t number)
{
    const char letter = entry(player, track, number);

    return (int8_t)(SOFT_BIT * ((letter == '1') - (letter == '0')));
}

static void play_slot(const struct player *player, const struct sim_link *link, uint64_t slot)
{
    const struct nb_context_config *config = &link->context->state.config;
    const Nodeb__Script *script = player->script;
    struct nb_set_uplink *uplink = link->set->uplink;
    const double sir_db = script->n_sir_db
                              ? script->sir_db[slot % script->n_sir_db]
                              : link->context->ue->spec->setup->config->dpch->ul_sir_target_db;

    uplink->flags |= NB_UPLINK_RECEIVED;
    uplink->sir_cdb = (int16_t)lround(100 * sir_db);
    uplink->tpc = soft_bit(player, TPC, slot);
    if (config->features.has_ssdt && config->features.ssdt.fbi_bits == 2) {
        uplink->fbi[0] = soft_bit(player, FBI, 2 * slot);
        uplink->fbi[1] = soft_bit(player, FBI, 2 * slot + 1);
    } else {
        uplink->fbi[0] = soft_bit(player, FBI, slot);
    }
}

static enum nb_verdict verdict(char letter)
{
    switch (letter) {
    case 'i':
        return NB_VERDICT_IN_SYNC;
    case 'o':
        return NB_VERDICT_OUT_OF_SYNC;
    case '-':
        return NB_VERDICT_NONE;
    default:
        return NB_VERDICT_DERIVE;
    }
}

static void play_frame(const struct player *player, struct nb_set_uplink *uplink, uint64_t frame)
{
    uplink->flags |= (uint8_t)verdict(entry(player, SYNC, frame));
    uplink->crc_good = entry(player, CRC, frame) == 'g';
    uplink->crc_bad = entry(player, CRC, frame) == 'b';
}

static void uplink(void *self)
{
    const struct players *players = self;
    const struct sim_run *run = players->run;
    const uint64_t slot = run->slot - 1;

    for (uint32_t i = 0; i < run->n_links; i++) {
        const struct sim_link *link = run->links[i];
        const struct player *player = &players->of_ue[link->context->ue->index];

        if (!player->script || !sim_link_running(link))
            continue;
        if (!(link->downlink.flags & NB_DOWNLINK_UL_GAP) && entry(player, RECEIVED, slot) == '1')
            play_slot(player, link, slot);
        /* A UE's frame takes the entry of the run's frame in which it starts. */
        if (link->downlink.slot == NB_SLOTS_PER_FRAME - 1)
            play_frame(player, link->set->uplink,
                       (slot - link->downlink.slot) / NB_SLOTS_PER_FRAME);
    }
}

const struct sim_module sim_script_module = {
    .check_ue = check_ue,
    .start = start,
    .uplink = uplink,
};
