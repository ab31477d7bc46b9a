#include "node/objects/roster.h"

#include <stdlib.h>

struct nb_roster *nb_roster_create(uint32_t capacity, size_t state_size, size_t record_size)
{
    struct nb_roster *roster = calloc(1, sizeof *roster);

    if (!roster)
        return NULL;
    roster->states = calloc(capacity, state_size + record_size);
    if (!roster->states || !nb_bitset_init(&roster->members, capacity)) {
        nb_roster_destroy(roster);
        return NULL;
    }
    roster->records = (char *)roster->states + capacity * state_size;
    return roster;
}

void nb_roster_destroy(struct nb_roster *roster)
{
    if (!roster)
        return;
    nb_bitset_free(&roster->members);
    free(roster->states);
    free(roster);
}

bool nb_roster_put(struct nb_roster *roster, uint32_t index, bool member)
{
    const bool was_member = nb_bitset_has(&roster->members, index);

    nb_bitset_put(&roster->members, index, member);
    return member && !was_member;
}
