#include "nbap/timer.h"

#include <sys/time.h>
#include <time.h>

int64_t nbap_now_us(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void nbap_timer_within(struct event *timer, uint32_t delay_ms)
{
    const struct timeval delay = {delay_ms / 1000, (suseconds_t)(delay_ms % 1000) * 1000};
    struct timeval wanted;
    struct timeval due;

    event_base_gettimeofday_cached(event_get_base(timer), &wanted);
    timeradd(&wanted, &delay, &wanted);
    if (!evtimer_pending(timer, &due) || timercmp(&wanted, &due, <))
        event_add(timer, &delay);
}

void nbap_event_free(struct event *event)
{
    if (event != NULL)
        event_free(event);
}
