/* Running out of memory, in the tests under tests/unit/lib. They link with the allocator wrapped.
 */
#ifndef TESTS_SUPPORT_MEMORY_H
#define TESTS_SUPPORT_MEMORY_H

#include "nodeb/state.h"

/* Makes the nth allocation from now fail, counting from 1. Check's assertions allocate too. */
void fail_allocation(uint32_t n);
/* Whether that allocation came. No later one fails. */
bool allocation_failed(void);
/* How many blocks have been allocated since the first call, and not freed. */
uint32_t blocks_in_use(void);

typedef bool node_step(struct nb_node *node, const void *argument, struct nb_refusal *refusal);

/*
 * Takes the step in a new node from build(), once for each of its allocations, with that one
 * failing. The test fails unless the step is then refused for want of memory, changes nothing,
 * succeeds as usual when it is taken again, and leaks nothing. Gives the number of allocations.
 */
uint32_t starve(struct nb_node *(*build)(void), node_step *step, const void *argument);
uint32_t starve_request(struct nb_node *(*build)(void), const struct nb_request *request);

#endif
