/* links.csv: what each link transmits in each slot. */
#include "sim/core/module.h"
#include "sim/output/files.h"

#define COLUMNS                                                                                    \
    "frame,slot,ue,cell,state,dl_power_db,dl_tpc,sir_target_db,w1,w2_re,w2_im,dpdch,"              \
    "node_b,set,cfn,link_slot,ul_gap,no_tpc"
#define DECIMALS 3

void sim_links_open(struct sim_run *run)
{
    struct sim_table *table = &run->output->links;

    *table = (struct sim_table){"links.csv", COLUMNS};
    for (size_t i = 0; i < run->n_modules; i++)
        if (run->modules[i].hooks->link_columns)
            table->header = sim_text("%s,%s", table->header, run->modules[i].hooks->link_columns);
    sim_table(run, table);
}

static void write_record(struct sim_csv *csv, const struct nb_link_downlink *record)
{
    const char *state = nb_words_text(&nb_sync_state_words, record->state);
    const bool sent = record->flags & NB_DOWNLINK_TRANSMIT;

    sim_csv_text(csv, state ? state : "");
    sim_csv_number(csv, sent ? record->power_cdb / 100.0 : NAN, DECIMALS);
    sim_csv_int_if(csv, sent, (record->flags & NB_DOWNLINK_TPC) != 0);
    sim_csv_number(csv, record->sir_target_cdb / 100.0, DECIMALS);
    sim_csv_weights(csv, sent ? record->weights : 0, DECIMALS);
    sim_csv_int_if(csv, sent, (record->flags & NB_DOWNLINK_DPDCH) != 0);
}

void sim_links_write(struct sim_run *run)
{
    struct sim_csv *csv = sim_row(run, &run->output->links);

    for (uint32_t i = 0; csv && i < run->n_links; i++) {
        const struct sim_link *link = run->links[i];
        const struct sim_context *context = link->context;

        if (!sim_link_running(link))
            continue;
        sim_csv_time(csv, run->slot);
        sim_csv_int(csv, context->ue->id);
        sim_csv_int(csv, link->cell->id);
        write_record(csv, &link->downlink);
        sim_csv_int(csv, context->node_b->number);
        sim_csv_int(csv, link->set->id);
        sim_csv_int(csv, (int64_t)(sim_context_frame(context, run->slot) % NB_CFN_CYCLE));
        sim_csv_int(csv, link->downlink.slot);
        sim_csv_int(csv, (link->downlink.flags & NB_DOWNLINK_UL_GAP) != 0);
        sim_csv_int(csv, (link->downlink.flags & NB_DOWNLINK_NO_TPC) != 0);
        SIM_MODULES_CALL(run, link_row, self, link, csv);
        sim_csv_end_row(csv);
    }
}
