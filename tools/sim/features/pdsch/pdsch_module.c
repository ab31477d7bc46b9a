/* Gives each PDSCH its data, and writes its power to pdsch.csv. */
#include "sim/features/ue_features.h"

#include <math.h>
#include <string.h>

static const struct sim_table pdsch_csv = {"pdsch.csv",
                                           "frame,slot,ue,cell,power_db,primary,limited"};

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    return sim_check_letters(run, ue->path, "pdsch_frames", ue->spec->options_keys->pdsch_frames,
                             "01");
}

static bool used_by(const struct sim_context *context)
{
    return context->state.config.features.has_pdsch;
}

/* The link that carries the PDSCH, or NULL. */
static const struct sim_link *carrier(const struct sim_user *user)
{
    for (const struct sim_link *link = NULL; (link = sim_next_running_link(user->ue, link));)
        if (link->id == user->context->state.config.features.pdsch.link_id)
            return link;
    return NULL;
}

static void uplink(const struct sim_user *user)
{
    size_t *n_frames = user->state;
    const struct sim_link *link = carrier(user);

    if (*n_frames == 0)
        *n_frames = strlen(user->keys->pdsch_frames);
    if (!link || user->keys->pdsch_frames[sim_frame(user->run) % *n_frames] == '0')
        return;

    const struct nb_pdsch_data data = {(uint16_t)link->link_index,
                                       (int16_t)lround(100 * user->keys->pdsch_offset_db)};
    SIM_ADD_RECORD(link->context->node_b, dch_options, pdsch, data);
}

static void downlink(const struct sim_user *user)
{
    const struct sim_link *link = carrier(user);
    const struct nb_dch_options_downlink *sent = link ? sim_options_sent(link) : NULL;
    const struct nb_pdsch_downlink *record =
        sent ? sim_find_record(sent->pdsch, sent->n_pdsch, sizeof *record, link->link_index) : NULL;

    if (!record)
        return;
    sim_series_put(
        sim_series(user->run, (struct sim_subject){.ue = user->ue}, &sim_plot_dl_power, "PDSCH"),
        user->run->slot, record->power_cdb / 100.0);

    struct sim_csv *csv = sim_link_row(user->run, &pdsch_csv, link);
    if (!csv)
        return;
    sim_csv_number(csv, record->power_cdb / 100.0, 2);
    sim_csv_int(csv, (record->flags & NB_PDSCH_PRIMARY) != 0);
    sim_csv_int(csv, (record->flags & NB_PDSCH_LIMITED) != 0);
    sim_csv_end_row(csv);
}

const struct sim_ue_feature sim_pdsch_feature = {
    .used_by = used_by,
    .state_size = sizeof(size_t), /* the length of pdsch_frames, once known */
    .table = &pdsch_csv,
    .check_ue = check_ue,
    .uplink = uplink,
    .downlink = downlink,
};
