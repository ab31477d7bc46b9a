/* The stub's own time, which is the machine's. */
#ifndef NBAP_TIMER_H
#define NBAP_TIMER_H

#include <event2/event.h>
#include <stdint.h>

int64_t nbap_now_us(void);
/* Has the timer fire after this time, unless it is already due sooner. */
void nbap_timer_within(struct event *timer, uint32_t delay_ms);
/* Unlike event_free(), it takes NULL. */
void nbap_event_free(struct event *event);

#endif
