/*
 * The clock, and each link's power and synchronisation, in a mapped file. Saving them is a store
 * to memory, which outlives a kill and needs no system call.
 */
#ifndef DAEMON_STORE_CHECKPOINTS_H
#define DAEMON_STORE_CHECKPOINTS_H

#include "daemon/store/format.h"

#include <event2/event.h>
#include <systemd/sd-id128.h>

/* Each link is saved once in this many slots: 40 ms. */
#define CHECKPOINT_CYCLE_SLOTS 60

/* What the file says of the journal beside it. Saying it is a store to memory, and cannot fail. */
enum standing {
    STANDING_CURRENT,
    STANDING_DOUBTFUL,
    STANDING_OTHER_BOOT, /* found, never set */
    STANDING_BEHIND,
};

/* It must not move once it is open. */
struct checkpoints {
    struct checkpoint_file *file;
    size_t file_size;
    sd_id128_t boot;
    const struct nb_node *node;
    uint32_t next_link;
    uint32_t unsaved; /* links not saved since the last slot */
    bool slot_since_tick;
    struct event *catch_up;
};

/* Makes or takes over the file, and saves all that the node holds. Sets errno on failure. */
bool checkpoints_open(struct checkpoints *checkpoints, struct event_base *base, int folder_fd,
                      const struct nb_node *node, uint32_t max_links, uint64_t instance,
                      enum standing standing);
void checkpoints_close(struct checkpoints *checkpoints);

void checkpoints_save_clock(struct checkpoints *checkpoints);
/* Saves one slot's share of the links. */
void checkpoints_save_share(struct checkpoints *checkpoints);
void checkpoints_save_link(struct checkpoints *checkpoints, uint32_t index);
/* Saves the rest once slots have stopped coming. */
void checkpoints_tick(struct checkpoints *checkpoints);

void checkpoints_set_standing(struct checkpoints *checkpoints, enum standing standing);
enum standing checkpoints_standing(const struct checkpoint_file *file, int folder_fd);

#endif
