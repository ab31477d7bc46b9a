#include "node/objects/review.h"

#include "base/refusal.h"
#include "node/node.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void nb_node_set_lenient(struct nb_node *node, bool lenient)
{
    node->events.review->always_lenient = lenient;
}

uint32_t nb_node_warnings(const struct nb_node *node, const struct nb_warning **warnings)
{
    *warnings = node->events.review->warnings;
    return node->events.review->n_warnings;
}

void nb_review_begin(const struct nb_node *node, bool lenient)
{
    struct nb_review *review = node->events.review;

    review->lenient = lenient || review->always_lenient;
    review->tolerated = false;
    review->n_warnings = 0;
}

void nb_review_tolerate(const struct nb_node *node, bool tolerate)
{
    node->events.review->lenient |= tolerate;
    node->events.review->tolerated = false;
}

bool nb_review_tolerated(const struct nb_node *node)
{
    return node->events.review->tolerated;
}

/* A request may check its configuration more than once, so a warning that is there is dropped. */
void nb_warn(const struct nb_node *node, const char *field, const char *format, ...)
{
    struct nb_review *review = node->events.review;
    struct nb_warning warning = {0};
    va_list arguments;

    if (review->n_warnings == NB_MOST_WARNINGS)
        return;
    snprintf(warning.field, sizeof warning.field, "%s", field);
    va_start(arguments, format);
    vsnprintf(warning.reason, sizeof warning.reason, format, arguments);
    va_end(arguments);
    for (uint32_t i = 0; i < review->n_warnings; i++) {
        if (memcmp(&review->warnings[i], &warning, sizeof warning) == 0)
            return;
    }
    review->warnings[review->n_warnings++] = warning;
}

bool nb_forbid(const struct nb_node *node, struct nb_refusal *refusal, enum nb_cause cause,
               const char *field, const char *format, ...)
{
    char reason[sizeof refusal->reason];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    if (!node->events.review->lenient)
        return nb_refuse(refusal, cause, field, "%s", reason);
    node->events.review->tolerated = true;
    nb_warn(node, field, "%s", reason);
    return true;
}
