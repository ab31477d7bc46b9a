#include "daemon/base/realtime.h"

#include "daemon/base/log.h"

#include <link.h>
#include <linux/capability.h>
#include <malloc.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool is_realtime(void)
{
    const int policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;

    return policy == SCHED_FIFO || policy == SCHED_RR;
}

bool realtime_take_priority(uint32_t priority)
{
    const struct sched_param parameters = {.sched_priority = (int)priority};

    if (priority > 0 && sched_setscheduler(0, SCHED_FIFO, &parameters) != 0 && !is_realtime())
        LOG(LOG_WARNING, "no real-time priority (%m), so slots may be late; allow it by "
                         "LimitRTPRIO or `ulimit -r`");
    return is_realtime();
}

static bool has_lock_capability(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {0};

    return syscall(SYS_capget, &header, sets) == 0 &&
           sets[CAP_TO_INDEX(CAP_IPC_LOCK)].effective & CAP_TO_MASK(CAP_IPC_LOCK);
}

/* An object's first segment holds its symbols and relocations, unless it holds its code too. */
static int release_loader_tables(struct dl_phdr_info *object, size_t size, void *user)
{
    (void)size, (void)user;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) segment = object->dlpi_phdr[i];

        if (segment.p_type == PT_LOAD && segment.p_offset == 0 && segment.p_flags == PF_R) {
            /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers */
            madvise((void *)(object->dlpi_addr + segment.p_vaddr), segment.p_memsz, MADV_DONTNEED);
            break; /* the headers lie there too, and reading on would bring it back */
        }
    }
    return 0;
}

void realtime_release_start_up_memory(void)
{
    malloc_trim(0);
    dl_iterate_phdr(release_loader_tables, NULL);
}

/* Under a finite limit, locking what is still to come would turn growth into failed set-ups. */
static bool may_lock_without_limit(void)
{
    struct rlimit limit;

    return (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY) ||
           has_lock_capability();
}

bool realtime_lock_memory(void)
{
    if (may_lock_without_limit() && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0)
        return true;
    LOG(LOG_WARNING, "memory is not locked, so swapping may make slots late; allow it by "
                     "LimitMEMLOCK=infinity or `ulimit -l unlimited`");
    return false;
}
