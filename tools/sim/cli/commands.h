/* The commands of nodeb-sim, and what they share. Each takes its own name as argv[0]. */
#ifndef SIM_CLI_COMMANDS_H
#define SIM_CLI_COMMANDS_H

#include "sim/core/options.h"

int sim_run_command(int argc, char **argv);
int sim_sweep_command(int argc, char **argv);
int sim_merge_command(int argc, char **argv);
int sim_bench_command(int argc, char **argv);

/* Prints the complaint and where help is. Returns false. */
__attribute__((format(printf, 1, 2))) bool sim_usage_error(const char *format, ...);
/* One "--name" of a command, and the one thing that it does. */
struct sim_flag {
    const char *name;
    bool *set; /* with `text` too, it may be followed by a folder */
    const char **text;
    uint32_t *count; /* without a range, it takes no value and gives 0 */
    uint32_t least;
    uint32_t most;
    bool (*take)(void *target, const char *value);
    void *target;
};

/* The list ends with an entry without a name. The other arguments then start at argv[optind]. */
bool sim_parse_flags(int argc, char **argv, const struct sim_flag *flags);
bool sim_parse_count(const char *flag, const char *text, uint32_t least, uint32_t most,
                     uint32_t *count);
/* Takes the one argument that follows the options. */
bool sim_take_scenario(int argc, char **argv, struct sim_options *options);
/* `target` is a struct sim_options. */
bool sim_add_override(void *target, const char *assignment);

#endif
