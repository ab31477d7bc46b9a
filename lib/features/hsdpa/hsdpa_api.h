/* What other features need of HSDPA. Each function takes any cell or UE. */
#ifndef NODEB_FEATURES_HSDPA_HSDPA_API_H
#define NODEB_FEATURES_HSDPA_HSDPA_API_H

#include <stdbool.h>
#include <stdint.h>

#define NB_HSDPA_PRIORITIES 16

struct nb_cell;
struct nb_context;
struct nb_node;

/*
 * These two follow from the UE's settings and links alone, so a hook that runs before HSDPA's may
 * ask. The link from the serving HS-DSCH cell is NULL if this Node B has none. The HS-DSCH ends
 * when neither that link nor a target link is left.
 */
const struct nb_link *nb_hsdpa_serving_link(const struct nb_node *node,
                                            const struct nb_context *context);
bool nb_hsdpa_has_hs_dsch(const struct nb_node *node, const struct nb_context *context);

/* The HS-SCCHs and HS-PDSCHs on the air in the slot last worked out. */
double nb_hsdpa_power_mw(const struct nb_cell *cell);

/* The UEs with one Scheduling Priority Indicator. */
struct nb_hsdpa_class {
    uint64_t acknowledged_bits; /* a running total */
    double required_mw;         /* for their guaranteed bit rates, at their latest CQIs */
};

/* Fills in all of them, and returns a bit for each that has a UE in the cell. */
uint16_t nb_hsdpa_take_classes(const struct nb_cell *base,
                               struct nb_hsdpa_class classes[NB_HSDPA_PRIORITIES]);

#endif
