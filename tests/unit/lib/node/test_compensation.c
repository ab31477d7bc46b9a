/*
 * Both inner loops, closed through UEs written from 5.1.2.2, 5.1.2.3 and 5.2.1.2.1. The rms limits
 * are a separate model's figures and a tenth.
 */
#include "tests/support/node.h"
#include "tests/support/unit.h"

#include <complex.h>
#include <math.h>

#define UES 10
#define WAVES 16
#define DOPPLER_HZ 5.56 /* 3 km/h at 2 GHz */
#define DL_TARGET_DB (-12)

struct air {
    uint32_t delay;
    uint32_t slots;
    uint32_t settled; /* the first slot that counts */
    uint32_t algorithm;
    double step_db;
    uint32_t dpc_mode;
    bool plain;
    bool fading;
    bool gaps;
    enum nb_gap_direction direction;
    bool rpp_mode_1;
    bool eager;             /* the UE also obeys the command that follows a gap */
    double second_set_db;   /* if not 0, a second set hears the UE this much better */
    double tunnel_db;       /* slots 300 to 899 lose this much, and the UE has 5 dB to spare */
    uint32_t pattern_count; /* "01" pairs, plus one; 0 for the cell's default */
};

struct error {
    double squares, least, most;
    uint32_t count;
};

struct ue {
    double power_db;
    double pending_db;
    int32_t votes[2];
    uint32_t since_gap;
    bool was_ul_gap, was_dl_gap;
    bool dl_tpc;
    double complex waves[WAVES], turns[WAVES];
};

static struct error ul, dl;

static void note(struct error *error, double value)
{
    error->squares += value * value;
    error->least = fmin(error->least, value);
    error->most = fmax(error->most, value);
    error->count++;
}

static double rms(struct error error)
{
    return sqrt(error.squares / error.count);
}

/* The UE's settings differ from its cell's, except in the plain loops. */
static struct nb_node *set_up(const struct air *air)
{
    struct nb_node *node = node_new();
    struct nb_refusal refusal;

    ck_assert(nb_node_set_uplink_delay(node, air->delay, &refusal));
    for (uint32_t id = 1; id <= 2; id++) {
        struct nb_request cell = cell_setup(id);

        cell.cell_setup.cpich_power_dbm = 0;
        cell.cell_setup.ul_delay_compensation = cell.cell_setup.dl_delay_compensation = !air->plain;
        if (air->pattern_count)
            cell.cell_setup.dl_tpc_pattern_01_count = air->pattern_count - 1;
        node_request(node, &cell);
    }
    for (uint32_t id = 0; id < UES; id++) {
        struct nb_request request = link_setup(id, 1);
        struct nb_context_config *config = &request.radio_link_setup.config;
        struct nb_gap_pattern *pattern = &config->gap_patterns[0];

        config->dpch.has_power_control_algorithm = air->algorithm == 2;
        config->dpch.power_control_algorithm = 2;
        config->dpch.has_tpc_ul_step_db = air->step_db == 2;
        config->dpch.tpc_ul_step_db = NB_DB(2);
        config->dpch.has_rpp = air->rpp_mode_1;
        config->dpch.rpp = 1;
        config->dpch.dpc_mode = air->dpc_mode;
        config->links[0].min_dl_power_db = NB_DB(-35);
        config->links[0].max_dl_power_db = NB_DB(15);
        config->links[1] = config->links[0];
        config->links[1].cell = 2;
        config->links[1].combining = NB_COMBINING_MUST_NOT;
        config->n_links = air->second_set_db != 0 ? 2 : 1;
        *pattern = nb_gap_pattern_defaults();
        pattern->tgsn = id + 4;
        pattern->tgl1 = 7;
        pattern->tgpl1 = 4;
        pattern->tgcfn = 4;
        pattern->has_tgcfn = true;
        pattern->direction = air->direction;
        pattern->delta_sir1_db = NB_DB(2);
        pattern->delta_sir_after1_db = NB_DB(1);
        config->n_gap_patterns = air->gaps;
        node_request(node, &request);
    }
    return node;
}

static double gain_db(const struct air *air, struct ue *ue, uint32_t id, uint32_t slot)
{
    /* The UEs' targets lie evenly between two steps. */
    const double offset_db = (id + 0.5) / UES * fmax(1, air->step_db) - 0.5;
    double complex sum = 0;

    if (!air->fading)
        return offset_db - (slot >= 300 && slot < 900 ? air->tunnel_db : 0);
    for (uint32_t k = 0; k < WAVES; k++)
        sum += ue->waves[k] *= ue->turns[k];
    return 20 * log10(cabs(sum) / 4);
}

/* 5.1.2.2.2.3 and 5.1.2.2.3.3, for one or two sets. */
static double step_db(const struct air *air, struct ue *ue, const struct nb_link_downlink *links,
                      uint32_t n_sets, bool heard)
{
    const bool fast = air->rpp_mode_1 && ue->since_gap >= 1 && ue->since_gap <= 7;
    const bool fives = air->algorithm == 2 && !fast;
    int32_t command = 1;

    for (uint32_t i = 0; i < n_sets; i++) {
        const int32_t vote = !heard ? 0 : links[i].flags & NB_DOWNLINK_TPC ? 1 : -1;

        ue->votes[i] = (links[0].slot % 5 ? ue->votes[i] : 0) + (fives ? vote : 0);

        const int32_t own = fives ? ue->votes[i] / 5 : vote;
        command = own < command ? own : command;
    }
    return command * (air->algorithm == 2 ? 1 : fmin(3, fmax(1, air->step_db) * (fast ? 2 : 1)));
}

/* Returns whether the UE sends. Its power leaves out Delta_PILOT. */
static bool follow(const struct air *air, struct ue *ue, const struct nb_link_downlink *links,
                   uint32_t n_sets)
{
    const bool ul_gap = links[0].flags & NB_DOWNLINK_UL_GAP;
    const bool dl_gap = !(links[0].flags & NB_DOWNLINK_TRANSMIT);
    const bool after_gap = ue->was_ul_gap || ue->was_dl_gap;

    ue->since_gap = after_gap || ul_gap || dl_gap ? 0 : ue->since_gap + 1;
    ue->pending_db += step_db(air, ue, links, n_sets, !dl_gap && (air->eager || !after_gap));
    ue->was_ul_gap = ul_gap;
    ue->was_dl_gap = dl_gap;
    if (ul_gap)
        return false;
    ue->power_db = fmin(ue->power_db + ue->pending_db, air->tunnel_db != 0 ? 5 : 1000);
    ue->pending_db = 0;
    return true;
}

/* Slot format 0 has 6 pilot bits, 5 with 10 to 14 slots in a frame, and 4 with fewer. */
static double pilot_db(const struct air *air, uint32_t id, uint32_t slot)
{
    const uint32_t frame = slot / NB_SLOTS_PER_FRAME;
    const uint32_t first_part = id + 4 > 8 ? 11 - id : 7;
    const uint32_t lost = frame % 4 == 0 ? first_part : frame % 4 == 1 ? 7 - first_part : 0;

    if (!air->gaps || air->direction == NB_GAP_DIRECTION_DL || frame < 4 || lost == 0)
        return 0;
    return 10 * log10(6.0 / (lost > 5 ? 4 : 5));
}

static void run(struct air air)
{
    static struct nb_set_uplink buffer[NB_MAX_UPLINK_DELAY_SLOTS][2 * UES];
    const uint32_t n_sets = air.second_set_db != 0 ? 2 : 1;
    struct nb_node *node = set_up(&air);
    struct ue ues[UES] = {0};
    uint64_t seed = 1;

    ul = dl = (struct error){0};
    for (uint32_t i = 0; i < UES * WAVES; i++) {
        const double angle = M_PI * (i % WAVES + random_below(&seed, 1000) / 1000.0) / WAVES;

        ues[i / WAVES].waves[i % WAVES] = cexp(I * (random_below(&seed, 6283) / 1000.0));
        ues[i / WAVES].turns[i % WAVES] = cexp(2 * M_PI * I * DOPPLER_HZ / 1500 * cos(angle));
        ues[i / WAVES].since_gap = 100;
    }
    for (uint32_t n = 0; n < air.slots; n++) {
        struct nb_set_uplink *records = buffer[n % air.delay];
        const struct nb_link_downlink *all =
            nb_node_slot(
                node, &(struct nb_uplink_slot){.slot = n, .sets = records, .n_sets = n_sets * UES})
                ->links;

        for (uint32_t id = 0; id < UES; id++) {
            const struct nb_link_downlink *links = &all[(size_t)id * n_sets];
            struct nb_set_uplink *own = &records[(size_t)id * n_sets];
            struct ue *ue = &ues[id];
            const double path_db = gain_db(&air, ue, id, n);
            const double dl_error_db = links->power_cdb / 100.0 + path_db - DL_TARGET_DB;
            const bool sends = follow(&air, ue, links, n_sets);
            const double sir_db = 6 + ue->power_db + path_db + pilot_db(&air, id, n);

            if (!ue->was_dl_gap && (air.dpc_mode == 0 || links->slot % 3 == 0))
                ue->dl_tpc = dl_error_db < 0;
            for (uint32_t i = 0; i < n_sets; i++)
                own[i] = sends ? heard(sir_db + i * air.second_set_db, ue->dl_tpc)
                               : (struct nb_set_uplink){0};
            if (n >= air.settled && sends) {
                note(&ul, sir_db + fmax(0, air.second_set_db) - links->sir_target_cdb / 100.0);
                note(&dl, dl_error_db);
            }
        }
    }
    nb_node_destroy(node);
}

static const struct {
    uint32_t delay;
    double plain_db, still_dl_db, fading_ul_db, fading_dl_db;
} figures[] = {
    {4, 2.08, 1.05, 1.27, 1.72},
    {8, 4.36, 1.08, 1.96, 2.58},
    {16, 8.96, 1.10, 3.21, 3.83},
    {180, 0, 1.12, 7.3, 6.4},
};

TEST_EACH(switched_off_the_loops_swing, 3)
{
    run((struct air){figures[_i].delay, 900, 300, .plain = true});
    ck_assert_double_eq_tol(rms(ul), figures[_i].plain_db, figures[_i].plain_db / 10);
    ck_assert_double_eq_tol(rms(dl), figures[_i].plain_db, figures[_i].plain_db / 10);
}

TEST_EACH(a_still_channel, COUNT(figures))
{
    run((struct air){figures[_i].delay, 1500, 780, .step_db = 1});
    ck_assert_double_lt(rms(ul), 1.1 * 0.57);
    ck_assert_double_lt(rms(dl), 1.1 * figures[_i].still_dl_db);

    run((struct air){figures[_i].delay, 1500, 780, .step_db = 2, .dpc_mode = 1});
    ck_assert_double_lt(rms(ul), 2 * 1.1 * 0.57);
    ck_assert_double_lt(rms(dl), 1.1 * figures[_i].still_dl_db);

    /* It moves between the two levels next to the target. */
    run((struct air){figures[_i].delay, 1500, 780, .algorithm = 2, .step_db = 2});
    ck_assert(ul.least > -1.01 && ul.most < 1.01);
}

TEST_EACH(one_rayleigh_path, COUNT(figures))
{
    run((struct air){figures[_i].delay, 4500, 600, .fading = true});
    ck_assert_double_lt(rms(ul), 1.1 * figures[_i].fading_ul_db);
    ck_assert_double_lt(rms(dl), 1.1 * figures[_i].fading_dl_db);
}

TEST_EACH(gaps_of_seven_slots, COUNT(figures))
{
    for (uint32_t kind = 0; kind < 13; kind++) {
        run((struct air){figures[_i].delay, 1200, 720, .gaps = true, .algorithm = 1 + kind % 2,
                         .rpp_mode_1 = kind / 2 % 2,
                         .direction = (enum nb_gap_direction)(kind / 4 % 3), .eager = kind == 12});
        ck_assert_msg(ul.most < 3.5 && ul.least > -3.5, "kind %u: %.1f to %.1f", kind, ul.least,
                      ul.most);
    }
}

/* The weaker set must learn to leave the UE to the stronger, whichever came first. */
TEST_EACH(soft_handover, COUNT(figures))
{
    const uint32_t delay = figures[_i].delay;

    for (uint32_t kind = 0; kind < 4; kind++) {
        if (delay > 16 && kind >= 2)
            break;
        run((struct air){delay, 2400, 1800, .algorithm = 1 + kind % 2,
                         .second_set_db = kind < 2 ? -6 : 6});
        ck_assert_msg(rms(ul) < 1.1 * 0.57, "kind %u: %.2f", kind, rms(ul));
    }
}

/* Commands that met the UE's limit are not taken back: it does not fall far below the target. */
TEST_EACH(after_the_ues_maximum_power, COUNT(figures))
{
    const uint32_t delay = figures[_i].delay;

    run((struct air){delay, 1800, 900, .tunnel_db = 15});
    ck_assert_double_gt(ul.least, delay > 16 ? -12 : -5);
    run((struct air){delay, 1800, 1000 + 3 * delay, .tunnel_db = 15});
    ck_assert_double_lt(rms(ul), 1.1 * 0.57);
}

/* The pattern runs for 14 + L slots, and with n pairs gains 1 dB in each 2 n + 1 of them. */
TEST_EACH(the_initial_pattern_costs_what_it_adds, COUNT(figures))
{
    const uint32_t delay = figures[_i].delay;

    run((struct air){delay, 900, 0, .pattern_count = 1 + 2});
    ck_assert_double_eq_tol(ul.most, (14 + delay) / 5.0, 1.5);
    ck_assert_double_gt(ul.least, -2);
}
