#include "sim/report/charts.h"

/* Bin i is centred on low + i * bin_width, so values that lie on such steps are shown exactly. */
struct sim_histogram {
    const struct sim_distribution *distribution;
    double bins_per_unit;
    double last_bin;
    struct sim_moments moments;
    uint64_t counts[];
};

struct sim_histogram *sim_histogram_create(struct sim_run *run,
                                           const struct sim_distribution *distribution)
{
    const double last_bin =
        round((distribution->high - distribution->low) / distribution->bin_width);
    const size_t bytes = ((size_t)last_bin + 1) * sizeof(uint64_t);
    struct sim_histogram *histogram = sim_keep(1, sizeof *histogram + bytes);

    histogram->distribution = distribution;
    histogram->bins_per_unit = 1 / distribution->bin_width;
    histogram->last_bin = last_bin;
    sim_forget_warm_up(run, &histogram->moments, sizeof histogram->moments + bytes);
    return histogram;
}

void sim_histogram_add(struct sim_histogram *histogram, double value)
{
    if (!histogram || !isfinite(value))
        return;

    double bin = (value - histogram->distribution->low) * histogram->bins_per_unit + 0.5;
    bin = bin < 0 ? 0 : bin;
    bin = bin > histogram->last_bin ? histogram->last_bin : bin;
    histogram->counts[(int)bin]++;
    sim_moments_add(&histogram->moments, value);
}

bool sim_histogram_export(const struct sim_histogram *histogram, json_t *object)
{
    const struct sim_distribution *distribution = histogram->distribution;

    if (!histogram->moments.count)
        return false;

    json_t *counts = json_array();
    for (size_t i = 0; i <= (size_t)histogram->last_bin; i++)
        json_array_append_new(counts, json_integer((json_int_t)histogram->counts[i]));
    json_object_update_new(object,
                           json_pack("{ss ss? sf sf so}", "title", distribution->title, "unit",
                                     distribution->unit, "low", distribution->low, "bin_width",
                                     distribution->bin_width, "counts", counts));
    sim_summary_number(object, "mean", sim_moments_mean(&histogram->moments));
    sim_summary_number(object, "deviation", sim_moments_deviation(&histogram->moments));
    return true;
}
