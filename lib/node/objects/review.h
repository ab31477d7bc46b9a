/* What the checks of one request find beside a refusal. */
#ifndef NODEB_NODE_OBJECTS_REVIEW_H
#define NODEB_NODE_OBJECTS_REVIEW_H

#include "nodeb/state.h"

#define NB_MOST_WARNINGS (sizeof((struct nb_response *)0)->warnings / sizeof(struct nb_warning))

/* The node points to it, so that checks can write here and nowhere else. */
struct nb_review {
    bool always_lenient; /* by nb_node_set_lenient() */
    bool lenient;
    bool tolerated;
    uint32_t n_warnings;
    struct nb_warning warnings[NB_MOST_WARNINGS];
};

/* Starts on a request, or leniently on what cannot be turned down: saved state, a commit's CFN. */
void nb_review_begin(const struct nb_node *node, bool lenient);
/* Starts on one object. If it already breaks a rule, the rest of the review is lenient. */
void nb_review_tolerate(const struct nb_node *node, bool tolerate);
/* Whether nb_forbid() has let something of that object pass. */
bool nb_review_tolerated(const struct nb_node *node);

/* For what is accepted but suspect. */
__attribute__((format(printf, 3, 4))) void nb_warn(const struct nb_node *node, const char *field,
                                                   const char *format, ...);

/*
 * For what the standard forbids but release 1.0 accepted. It refuses as nb_refuse() does, but in a
 * lenient review it only warns and returns true: `if (bad && !nb_forbid(...)) return false;`
 */
__attribute__((format(printf, 5, 6))) bool nb_forbid(const struct nb_node *node,
                                                     struct nb_refusal *refusal,
                                                     enum nb_cause cause, const char *field,
                                                     const char *format, ...);

#endif
