/* Random access: the idle UEs, scripted preambles, and what layer 1 reports of both. */
#include "sim/core/module.h"

#include "features/access/air/access_slots.h"
#include "sim/channel/decibel.h"
#include "sim/features/access/access_module.h"
#include "sim/features/access/idle_ue.h"
#include "sim/features/access/results.h"
#include "sim/model/model.h"

/* A preamble that layer 1 reports, and the first UE that sent it. */
struct heard_preamble {
    struct sim_idle_ue *ue;
    struct nb_preamble record;
};

struct heard_channel {
    const struct sim_cell *cell;
    struct nb_access_channel_uplink record;
};

struct access {
    struct sim_run *run;
    struct sim_idle_ue *ues;
    uint32_t n_ues;
    size_t *next_preamble; /* in each cell's script */
                           /* Of this slot. */
    struct heard_preamble *preambles;
    uint32_t n_preambles;
    struct heard_channel *channels;
    uint32_t n_channels;
    struct sim_access_results *results;
};

static const Nodeb__UplinkScenarioCell *script_of(const struct sim_cell *cell)
{
    static const Nodeb__UplinkScenarioCell none = NODEB__UPLINK_SCENARIO_CELL__INIT;

    return cell->spec ? cell->spec->uplink_keys : &none;
}

static void add_ue(struct access *access, const Nodeb__IdleUe *keys, uint32_t copy)
{
    struct sim_run *run = access->run;
    const struct sim_station_identity identity = {"idle", keys->id + copy, copy,
                                                  .copies = keys->count};
    const struct sim_ue *same = sim_find_ue(run, identity.id);
    struct sim_idle_ue *ue = &access->ues[access->n_ues++];

    ue->run = run;
    ue->keys = keys;
    ue->id = identity.id;
    ue->cell = sim_find_cell(run, keys->cell);
    ue->call = same ? same->model : NULL;
    ue->station =
        ue->call ? ue->call->station : sim_station_create(run->medium, keys->channel, identity);
    ue->path = sim_station_path(ue->station, ue->cell);
    ue->noise = (struct sim_noise_source){sim_random_stream(run->seed, "access", ue->id),
                                          ue->station->perfect};
    ue->start_slot = UINT64_MAX;
}

static void *start(struct sim_run *run)
{
    const Nodeb__UplinkScenario *keys = run->scenario->uplink_keys;
    size_t n_ues = 0;
    size_t n_scripted = 0;

    for (size_t i = 0; i < keys->n_idle_ues; i++)
        n_ues += keys->idle_ues[i]->count;
    for (uint32_t i = 0; i < run->n_cells; i++)
        n_scripted += script_of(&run->cells[i])->n_preambles;
    if (n_ues + n_scripted == 0)
        return NULL;

    struct access *access = sim_keep(1, sizeof *access);
    access->run = run;
    access->ues = sim_keep(n_ues, sizeof *access->ues);
    access->next_preamble = sim_keep(run->n_cells, sizeof *access->next_preamble);
    access->results = sim_access_results_create(run);
    for (size_t i = 0; i < keys->n_idle_ues; i++) {
        for (uint32_t copy = 0; copy < keys->idle_ues[i]->count; copy++)
            add_ue(access, keys->idle_ues[i], copy);
    }
    return access;
}

/* Preambles with one signature cannot be told apart: their powers add. */
static void hear_preamble(struct access *access, struct sim_idle_ue *ue,
                          const struct nb_preamble *preamble)
{
    for (uint32_t i = 0; i < access->n_preambles; i++) {
        struct nb_preamble *other = &access->preambles[i].record;

        if (access->preambles[i].ue->cell != ue->cell || other->kind != preamble->kind ||
            other->channel_id != preamble->channel_id || other->signature != preamble->signature)
            continue;
        other->ratio_cdb =
            (int16_t)lroundf(100 * sim_to_db(sim_from_db(other->ratio_cdb * 0.01) +
                                             sim_from_db(preamble->ratio_cdb * 0.01)));
        ue->shared = access->preambles[i].ue->shared = true;
        return;
    }
    ue->shared = false;
    SIM_APPEND(access->preambles, access->n_preambles) = (struct heard_preamble){ue, *preamble};
}

/* Of several UEs on one channel, layer 1 follows the strongest. */
static void hear_channel(struct access *access, const struct sim_cell *cell,
                         struct nb_access_channel_uplink record)
{
    for (uint32_t i = 0; i < access->n_channels; i++) {
        struct nb_access_channel_uplink *other = &access->channels[i].record;

        if (access->channels[i].cell == cell && other->kind == record.kind &&
            other->number == record.number) {
            *other = record.sir_cdb > other->sir_cdb ? record : *other;
            return;
        }
    }
    SIM_APPEND(access->channels, access->n_channels) = (struct heard_channel){cell, record};
}

/* Both timings are reported in the slot before the indicator, which is in time for either. */
static void play_script(struct access *access, const struct sim_cell *cell)
{
    const struct nb_common_channels_config *common = &cell->state.config.common_channels;
    const Nodeb__UplinkScenarioCell *script = script_of(cell);

    for (size_t *next = &access->next_preamble[cell->index];
         *next < script->n_preambles &&
         2 * (uint64_t)script->preambles[*next]->access_slot <= access->run->slot + 1;
         (*next)++) {
        const Nodeb__ScriptedPreamble *keys = script->preambles[*next];
        const uint32_t usual = keys->kind == NODEB__PREAMBLE_KIND__PREAMBLE_KIND_PRACH
                                   ? common->prachs[0].id
                                   : common->cpch.id;
        const struct nb_preamble preamble = {
            .cell_index = (uint16_t)cell->state.cell_index,
            .channel_id = (uint8_t)(keys->has_channel ? keys->channel : usual),
            .kind = (uint8_t)keys->kind,
            .access_slot = (uint8_t)(keys->access_slot % NB_ACCESS_SLOTS),
            .signature = (uint8_t)keys->signature,
            .ratio_cdb = (int16_t)lround(100 * keys->ratio_db),
        };

        if (cell->present)
            SIM_ADD_RECORD(cell->node_b, access, preambles, preamble);
    }
}

static void uplink(void *self)
{
    struct access *access = self;
    struct sim_run *run = access->run;
    struct nb_preamble preamble;

    access->n_preambles = access->n_channels = 0;
    for (struct sim_idle_ue *ue = access->ues; ue < access->ues + access->n_ues; ue++) {
        if (ue->total_mw == 0)
            continue;
        if (ue->activity == SIM_COMMON_E_DCH || ue->activity == SIM_PCPCH) {
            hear_channel(access, ue->cell, sim_access_channel_report(ue));
        } else if (sim_idle_ue_preamble(ue, &preamble)) {
            hear_preamble(access, ue, &preamble);
            sim_access_note_preamble(ue, &preamble);
        }
    }
    for (uint32_t i = 0; i < access->n_preambles; i++)
        SIM_ADD_RECORD(access->preambles[i].ue->cell->node_b, access, preambles,
                       access->preambles[i].record);
    for (uint32_t i = 0; i < access->n_channels; i++)
        SIM_ADD_RECORD(access->channels[i].cell->node_b, access, channels,
                       access->channels[i].record);
    for (uint32_t i = 0; i < run->n_cells; i++)
        play_script(access, &run->cells[i]);
}

static void downlink(void *self)
{
    struct access *access = self;
    const struct sim_run *run = access->run;

    for (uint32_t n = 0; n < run->n_node_bs; n++)
        sim_access_note_downlink(access->results, &run->node_bs[n]);
    for (struct sim_idle_ue *ue = access->ues; ue < access->ues + access->n_ues; ue++) {
        if (run->slot == (uint64_t)ue->keys->start_frame * NB_SLOTS_PER_FRAME)
            sim_idle_ue_wait(ue, sim_cell_slot(run));
        sim_idle_ue_slot(ue);
        sim_access_note_ue(ue);
        if (ue->ended)
            sim_access_note_outcome(access->results, ue);
        ue->ended = false;
    }
}

static void finish(void *self)
{
    const struct access *access = self;

    sim_access_summarise(access->results);
}

const struct sim_module sim_access_module = {
    .check = sim_access_check,
    .start = start,
    .uplink = uplink,
    .downlink = downlink,
    .finish = finish,
};

bool sim_access_holds_e_dch(const struct sim_run *run, uint32_t cell_id, uint32_t e_rnti)
{
    const struct access *access = sim_module_self(run, &sim_access_module);

    for (uint32_t i = 0; access && i < access->n_ues; i++) {
        const struct sim_idle_ue *ue = &access->ues[i];

        if (ue->cell->id == cell_id && (uint16_t)ue->id == e_rnti && sim_idle_ue_is_resolved(ue))
            return true;
    }
    return false;
}
