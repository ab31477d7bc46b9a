#include "sim/cli/commands.h"
#include "sim/core/run.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* What getopt_long() returns for the first flag: no letter. */
#define FIRST_CODE 256

bool sim_usage_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    sim_complain(format, arguments);
    va_end(arguments);
    fputs("Try 'nodeb-sim --help'.\n", stderr);
    return false;
}

static bool bad_option(int option, char **argv)
{
    if (option == ':')
        return sim_usage_error("%s needs a value", argv[optind - 1]);
    if (optopt > 0 && optopt < 128)
        return sim_usage_error("%s has no option -%c", argv[0], optopt);
    return sim_usage_error("%s has no option %s", argv[0], argv[optind - 1]);
}

bool sim_parse_count(const char *flag, const char *text, uint32_t least, uint32_t most,
                     uint32_t *count)
{
    char *end;

    errno = 0;
    const unsigned long long value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || value < least || value > most)
        return sim_usage_error("%s: \"%s\" is not a whole number from %u to %u", flag, text, least,
                               most);
    *count = (uint32_t)value;
    return true;
}

static int value_kind(const struct sim_flag *flag)
{
    if (flag->set)
        return flag->text ? optional_argument : no_argument;
    return flag->count && flag->most == 0 ? no_argument : required_argument;
}

static bool take_flag(const struct sim_flag *flag, int argc, char **argv)
{
    struct stat status;

    /* getopt_long() takes an optional value only after "="; a folder may stand by itself too. */
    if (value_kind(flag) == optional_argument && !optarg && optind < argc &&
        stat(argv[optind], &status) == 0 && S_ISDIR(status.st_mode))
        optarg = argv[optind++];
    if (flag->set)
        *flag->set = true;
    if (flag->text)
        *flag->text = optarg;
    if (flag->count)
        return sim_parse_count(sim_text("--%s", flag->name), optarg ? optarg : "0", flag->least,
                               flag->most, flag->count);
    return !flag->take || flag->take(flag->target, optarg);
}

bool sim_parse_flags(int argc, char **argv, const struct sim_flag *flags)
{
    struct option *options = NULL;
    size_t count = 0;

    for (int i = 0; flags[i].name; i++)
        SIM_APPEND(options, count) =
            (struct option){flags[i].name, value_kind(&flags[i]), NULL, FIRST_CODE + i};
    SIM_APPEND(options, count) = (struct option){0};
    for (int code; (code = getopt_long(argc, argv, ":", options, NULL)) != -1;)
        if (code < FIRST_CODE ? !bad_option(code, argv)
                              : !take_flag(&flags[code - FIRST_CODE], argc, argv))
            return false;
    return true;
}

bool sim_take_scenario(int argc, char **argv, struct sim_options *options)
{
    if (optind == argc)
        return sim_usage_error("%s needs a scenario file", argv[0]);
    if (optind + 1 < argc)
        return sim_usage_error("%s takes one scenario file, so \"%s\" is one too many", argv[0],
                               argv[optind + 1]);
    options->scenario_path = argv[optind];
    return true;
}

bool sim_add_override(void *target, const char *assignment)
{
    struct sim_options *options = target;

    if (options->n_overrides == SIM_MAX_OVERRIDES)
        return sim_usage_error("at most %d keys can be set", SIM_MAX_OVERRIDES);
    options->overrides[options->n_overrides++] = assignment;
    return true;
}
