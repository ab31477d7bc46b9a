#include "daemon/store/checkpoints.h"

#include "daemon/base/loop.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define CATCH_UP_LINKS 1024

/* An unused index keeps its record: the journal may not have the link's deletion yet. */
void checkpoints_save_link(struct checkpoints *checkpoints, uint32_t index)
{
    const struct nb_link_checkpoint link = nb_link_checkpoint_export(checkpoints->node, index);

    if (link.flags & NB_CHECKPOINT_USED)
        checkpoints->file->links[index] = link;
}

static void save_next_links(struct checkpoints *checkpoints, uint32_t count)
{
    const uint32_t span = nb_node_link_span(checkpoints->node);

    if (count > checkpoints->unsaved)
        count = checkpoints->unsaved;
    checkpoints->unsaved -= count;
    for (; count > 0; count--) {
        if (checkpoints->next_link >= span)
            checkpoints->next_link = 0;
        checkpoints_save_link(checkpoints, checkpoints->next_link++);
    }
}

void checkpoints_save_share(struct checkpoints *checkpoints)
{
    const uint32_t span = nb_node_link_span(checkpoints->node);

    checkpoints->slot_since_tick = true;
    checkpoints->unsaved = span;
    save_next_links(checkpoints, (span + CHECKPOINT_CYCLE_SLOTS - 1) / CHECKPOINT_CYCLE_SLOTS);
}

void checkpoints_save_clock(struct checkpoints *checkpoints)
{
    struct checkpoint_file *file = checkpoints->file;
    const struct nb_clock_state clock = nb_clock_export(checkpoints->node);
    const bool other = !file->current_clock;

    file->clocks[other] = (struct stored_clock){clock.running, clock.next_slot, clock.time_slots};
    atomic_signal_fence(memory_order_release);
    file->current_clock = other;
}

static void catch_up(evutil_socket_t fd, short events, void *user)
{
    struct checkpoints *checkpoints = user;

    (void)fd, (void)events;
    if (checkpoints->slot_since_tick)
        return;
    save_next_links(checkpoints, CATCH_UP_LINKS);
    if (checkpoints->unsaved > 0)
        loop_schedule(checkpoints->catch_up);
}

void checkpoints_tick(struct checkpoints *checkpoints)
{
    if (!checkpoints->slot_since_tick && checkpoints->unsaved > 0)
        loop_schedule(checkpoints->catch_up);
    checkpoints->slot_since_tick = false;
}

/* The blocks are reserved first: a store to a hole on a full disk would raise SIGBUS. */
static void *map_file(int folder_fd, size_t size)
{
    const int fd = openat(folder_fd, CHECKPOINTS_NAME, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW,
                          S_IRUSR | S_IWUSR);

    if (fd < 0)
        return NULL;
    int cause = posix_fallocate(fd, 0, (off_t)size);
    void *file = cause ? MAP_FAILED : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (!cause)
        cause = errno;
    close(fd);
    errno = cause;
    return file == MAP_FAILED ? NULL : file;
}

bool checkpoints_open(struct checkpoints *checkpoints, struct event_base *base, int folder_fd,
                      const struct nb_node *node, uint32_t max_links, uint64_t instance,
                      enum standing standing)
{
    const size_t size =
        sizeof(struct checkpoint_file) + max_links * sizeof(struct nb_link_checkpoint);

    *checkpoints = (struct checkpoints){.file_size = size, .node = node};
    checkpoints->catch_up = loop_task(base, catch_up, checkpoints);
    if (checkpoints->catch_up)
        checkpoints->file = map_file(folder_fd, size);
    if (!checkpoints->file)
        return false;
    sd_id128_get_boot(&checkpoints->boot);
    checkpoints_set_standing(checkpoints, standing);
    checkpoints_save_clock(checkpoints);
    checkpoints->unsaved = nb_node_link_span(node);
    save_next_links(checkpoints, UINT32_MAX);
    checkpoints->file->label = (struct store_label){CHECKPOINTS_MAGIC, STORE_VERSION, instance};
    return true;
}

void checkpoints_close(struct checkpoints *checkpoints)
{
    if (checkpoints->file) {
        save_next_links(checkpoints, UINT32_MAX);
        munmap(checkpoints->file, checkpoints->file_size);
    }
    loop_free(checkpoints->catch_up);
    *checkpoints = (struct checkpoints){0};
}

void checkpoints_set_standing(struct checkpoints *checkpoints, enum standing standing)
{
    uint8_t *mark = checkpoints->file->boot_id;

    if (standing == STANDING_CURRENT)
        memcpy(mark, checkpoints->boot.bytes, sizeof(checkpoints->boot.bytes));
    else
        memset(mark, standing == STANDING_BEHIND ? BOOT_MARK_BEHIND : BOOT_MARK_DOUBTFUL,
               sizeof(checkpoints->boot.bytes));
}

static bool is_marked(const struct checkpoint_file *file, uint8_t mark)
{
    return file->boot_id[0] == mark &&
           memcmp(file->boot_id, file->boot_id + 1, sizeof(file->boot_id) - 1) == 0;
}

enum standing checkpoints_standing(const struct checkpoint_file *file, int folder_fd)
{
    struct statfs system;
    sd_id128_t boot;
    bool same_boot;

    if (is_marked(file, BOOT_MARK_BEHIND))
        return STANDING_BEHIND;
    if (is_marked(file, BOOT_MARK_DOUBTFUL))
        return STANDING_DOUBTFUL;
    if (!is_marked(file, 0) && sd_id128_get_boot(&boot) == 0)
        same_boot = memcmp(file->boot_id, boot.bytes, sizeof(boot.bytes)) == 0;
    else /* A sandbox may hide the boot's ID, but what lies in memory cannot outlast a boot. */
        same_boot = fstatfs(folder_fd, &system) == 0 && system.f_type == TMPFS_MAGIC;
    return same_boot ? STANDING_CURRENT : STANDING_OTHER_BOOT;
}
