/* Asks the kernel for what keeps slots on time. Each says in the log if it is not granted. */
#ifndef DAEMON_BASE_REALTIME_H
#define DAEMON_BASE_REALTIME_H

#include <stdbool.h>
#include <stdint.h>

/* For the calling thread alone; 0 asks for nothing. True if it now has real-time priority. */
bool realtime_take_priority(uint32_t priority);
/* Gives back what only the start needed. Once locked, it would stay for good. */
void realtime_release_start_up_memory(void);
/* Pages are locked as they come into use, so buffers sized for the limits cost nothing. */
bool realtime_lock_memory(void);

#endif
