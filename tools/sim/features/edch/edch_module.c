/* The E-DCH of modelled and scripted UEs, and e_dch_signals.csv. */
#include "sim/core/module.h"

#include "sim/features/edch/edch_module.h"
#include "sim/features/edch/user.h"

#include <limits.h>
#include <string.h>

static const struct sim_table signals_csv = {
    "e_dch_signals.csv",
    "frame,slot,cell,ue,resource,channel,value,power_db,code,signature,e_rnti,signal_slot,cfn,"
    "subframe,dl_gap"};

struct edch {
    struct sim_run *run;
    struct sim_edch_user **by_ue; /* NULL until a modelled UE has had an E-DCH */
    struct sim_edch_user **users;
    uint32_t n_users;
    bool has_scripts;
};

/* NULL unless the UE's script has blocks. */
static const Nodeb__UplinkScript *script_of(const struct sim_ue *ue)
{
    const Nodeb__Script *script = ue->spec ? ue->spec->script : NULL;

    return script && script->uplink_keys->e_dch ? script->uplink_keys : NULL;
}

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    if (!ue->spec->script)
        return true;
    return sim_check_letters(run, ue->path, "script.e_dch", ue->spec->script->uplink_keys->e_dch,
                             "gbGB-") &&
           (!ue->spec->uplink_keys->e_dch_traffic ||
            sim_reject(run, ue->path, "e_dch_traffic",
                       "it is for a modelled UE; give a scripted one script.e_dch"));
}

static void *start(struct sim_run *run)
{
    struct edch *edch = sim_keep(1, sizeof *edch);

    edch->run = run;
    edch->by_ue = sim_keep(run->n_ues, sizeof(struct sim_edch_user *));
    for (uint32_t i = 0; i < run->n_ues; i++)
        edch->has_scripts |= script_of(&run->ues[i]) != NULL;
    return edch;
}

static void context_changed(void *self, struct sim_ue *ue, struct sim_node_b *node_b)
{
    struct edch *edch = self;
    const struct sim_context *context = ue->contexts[node_b->index];
    const bool has_e_dch = context && context->state.config.features.has_e_dch;

    if (ue->model && has_e_dch && !edch->by_ue[ue->index])
        SIM_APPEND(edch->users, edch->n_users) = edch->by_ue[ue->index] =
            sim_edch_user_create(edch->run, ue->model);
    if (edch->by_ue[ue->index])
        sim_edch_user_configure(edch->by_ue[ue->index]);
}

/* Each set reports once, through its first link with E-DCH. */
static void play_script(struct edch *edch, const struct sim_link *link)
{
    const Nodeb__UplinkScript *script = script_of(link->context->ue);
    const uint32_t slots = nb_edch_tti_slots(link->context->state.config.features.e_dch.tti_ms);
    const struct sim_link *first = link->context->links;

    while (first->set != link->set || !sim_link_has_e_dch(first))
        first++;
    if (!script || first != link || (link->downlink.slot + 1U) % slots != 0 ||
        !sim_link_running(link))
        return;

    const uint64_t tti = (edch->run->slot - slots) / slots;
    const char letter = script->e_dch[tti % strlen(script->e_dch)];
    const bool good = letter == 'g' || letter == 'G';
    if (letter == '-')
        return;

    const struct nb_edch_block block = {
        .set_index = (uint16_t)link->set->set_index,
        .cfn =
            (uint8_t)sim_context_frame(link->context, edch->run->first_slot + edch->run->slot - 1),
        .subframe = (uint8_t)(link->downlink.slot / slots),
        .e_tfci = (uint8_t)(script->n_e_tfci ? script->e_tfci[tti % script->n_e_tfci] : 1),
        .flags = (good ? NB_EDCH_GOOD : 0) | (strchr("GB", letter) ? NB_EDCH_HAPPY : 0) |
                 (good && script->has_buffer_bytes ? NB_EDCH_BUFFER : 0),
        .buffer_bytes = script->buffer_bytes,
    };
    SIM_ADD_RECORD(link->context->node_b, e_dch, blocks, block);
}

static void uplink(void *self)
{
    struct edch *edch = self;

    for (uint32_t i = 0; edch->has_scripts && i < edch->run->n_links; i++)
        if (sim_link_has_e_dch(edch->run->links[i]))
            play_script(edch, edch->run->links[i]);
    for (uint32_t i = 0; i < edch->n_users; i++) {
        if (edch->users[i]->ue->received.active)
            sim_edch_user_report(edch->users[i]);
    }
}

static void write_signal(struct edch *edch, const struct sim_node_b *node_b,
                         const struct sim_link *link, const struct nb_edch_signal *signal)
{
    static const char *const channels[] = {"e_hich", "e_rgch", "e_agch"};

    if (signal->channel > NB_E_AGCH)
        return;

    struct sim_csv *csv = sim_slot_row(edch->run, &signals_csv, edch->run->slot,
                                       node_b->downlink.cells[signal->cell_index].cell);
    if (!csv)
        return;
    sim_csv_int_if(csv, link, link ? link->context->ue->id : 0);
    sim_csv_int_if(csv, !link, signal->link_index);
    sim_csv_text(csv, channels[signal->channel]);
    sim_csv_int(csv, signal->value);
    sim_csv_number(csv, signal->power_cdb * 0.01, 2);
    sim_csv_int(csv, signal->code);
    sim_csv_int_if(csv, signal->channel != NB_E_AGCH, signal->signature);
    sim_csv_int(csv, signal->e_rnti);
    sim_csv_int(csv, signal->slot);
    sim_csv_int(csv, signal->cfn);
    sim_csv_int(csv, signal->subframe);
    sim_csv_int(csv, (signal->flags & NB_EDCH_DL_GAP) != 0);
    sim_csv_end_row(csv);
}

static void take_signals(struct edch *edch, const struct sim_node_b *node_b)
{
    for (uint32_t i = 0; node_b->downlink.has_e_dch && i < node_b->downlink.e_dch.n_signals; i++) {
        const struct nb_edch_signal *signal = &node_b->downlink.e_dch.signals[i];
        const bool common = signal->flags & NB_EDCH_COMMON;
        const struct sim_link *link = !common && signal->link_index < node_b->link_span
                                          ? node_b->links[signal->link_index]
                                          : NULL;

        if (link || common)
            write_signal(edch, node_b, link, signal);
        if (link && edch->by_ue[link->context->ue->index])
            sim_edch_user_hear(edch->by_ue[link->context->ue->index], link, signal);
    }
}

static void downlink(void *self)
{
    struct edch *edch = self;

    for (uint32_t i = 0; i < edch->n_users; i++) {
        if (edch->users[i]->ue->received.active)
            sim_edch_user_begin(edch->users[i]);
    }
    for (uint32_t n = 0; n < edch->run->n_node_bs; n++)
        take_signals(edch, &edch->run->node_bs[n]);
    for (uint32_t i = 0; i < edch->n_users; i++) {
        if (edch->users[i]->ue->received.active)
            sim_edch_user_prepare(edch->users[i]);
    }
}

static void finish(void *self)
{
    struct edch *edch = self;
    double bits = 0;

    for (uint32_t i = 0; i < edch->n_users; i++) {
        sim_edch_summarise(edch->users[i]);
        for (unsigned frequency = 0; frequency < SIM_FREQUENCIES; frequency++)
            bits += (double)edch->users[i]->macs[frequency].figures.delivered_bits;
    }
    if (edch->n_users > 0)
        sim_summary_number(sim_summary(edch->run), "e_dch_throughput_kbps",
                           bits / 1000 / sim_counted_s(edch->run));
}

const struct sim_module sim_edch_module = {
    .check_ue = check_ue,
    .start = start,
    .uplink = uplink,
    .context_changed = context_changed,
    .downlink = downlink,
    .finish = finish,
};

unsigned sim_edch_slots_until_tti(const struct sim_run *run, const struct sim_ue *ue)
{
    const struct edch *edch = sim_module_self(run, &sim_edch_module);

    return edch && edch->by_ue[ue->index] ? sim_edch_user_slots_until_tti(edch->by_ue[ue->index])
                                          : UINT_MAX;
}
