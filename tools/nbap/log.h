/* The stub's log, on standard error. */
#ifndef NBAP_LOG_H
#define NBAP_LOG_H

#include <stdint.h>

/* Lines beyond this many in a second are only counted. 0, the initial value, sets no limit. */
void nbap_log_limit(uint32_t lines_per_s);
__attribute__((format(printf, 1, 2))) void nbap_log(const char *format, ...);

#endif
