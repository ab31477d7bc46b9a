/* From a file or a text to its tree. */
#include "settings/encoding.h"
#include "settings/syntax.h"
#include "settings/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool build_tree(struct nbs_settings *settings, const void *bytes, size_t size,
                       enum nbs_settings_form form, struct nbs_error *error)
{
    const bool single = form == NBS_SETTINGS_SINGLE;
    char *text = nbs_decode_text(settings->name, bytes, size, error);

    if (!text)
        return false;
    settings->top = nbs_syntax_parse(&settings->config, settings->name, text,
                                     single ? NBS_SYNTAX_GROUP : NBS_SYNTAX_SEQUENCE, error);
    settings->sequence = single ? NULL : settings->top;
    free(text);
    return settings->top != NULL;
}

struct nbs_settings *nbs_settings_parse(const char *name, const void *bytes, size_t size,
                                        enum nbs_settings_form form, struct nbs_error *error)
{
    if (size > NBS_SETTINGS_MAX_BYTES) {
        nbs_fail(error, "%s: the file is larger than %zu MiB", name, NBS_SETTINGS_MAX_BYTES >> 20);
        return NULL;
    }

    struct nbs_settings *settings = calloc(1, sizeof *settings);
    if (settings) {
        config_init(&settings->config);
        config_set_destructor(&settings->config, free);
        settings->name = strdup(name);
    }
    if (!settings || !settings->name)
        nbs_fail(error, "%s: out of memory", name);
    else if (build_tree(settings, bytes, size, form, error))
        return settings;
    nbs_settings_free(settings);
    return NULL;
}

/* Stops a little past the limit, so that an endless file ends. */
static bool copy_file(int fd, FILE *out)
{
    char block[16384];

    for (size_t size = 0; size <= NBS_SETTINGS_MAX_BYTES;) {
        const ssize_t count = read(fd, block, sizeof block);

        if (count == 0)
            break;
        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0 || fwrite(block, (size_t)count, 1, out) != 1)
            return false;
        size += (size_t)count;
    }
    return fflush(out) == 0;
}

/* A pipe that nobody writes to is empty, not a hang. */
static int open_file(const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

    if (fd >= 0)
        fcntl(fd, F_SETFL, 0);
    return fd;
}

struct nbs_settings *nbs_settings_read(const char *path, enum nbs_settings_form form,
                                       struct nbs_error *error)
{
    const bool standard_input = strcmp(path, "-") == 0;
    struct nbs_settings *settings = NULL;
    char *bytes = NULL;
    size_t size = 0;
    const int fd = standard_input ? dup(STDIN_FILENO) : open_file(path);
    FILE *out = fd >= 0 ? open_memstream(&bytes, &size) : NULL;

    if (out && copy_file(fd, out))
        settings = nbs_settings_parse(standard_input ? "stdin" : path, bytes, size, form, error);
    else
        nbs_fail(error, "%s: cannot read it: %s", path, strerror(errno));
    if (out)
        fclose(out);
    if (fd >= 0)
        close(fd);
    free(bytes);
    return settings;
}

void nbs_settings_free(struct nbs_settings *settings)
{
    if (!settings)
        return;
    config_destroy(&settings->config);
    free(settings->name);
    free(settings);
}

const char *nbs_path_from(const char *folder, const char *path, char *out, size_t size)
{
    if (path[0] == '/')
        return path;
    snprintf(out, size, "%s/%s", folder, path);
    return out;
}

const char *nbs_settings_select(struct nbs_settings *settings, size_t index)
{
    if (!settings->sequence || index >= (size_t)config_setting_length(settings->sequence))
        return NULL;
    settings->top = config_setting_get_elem(settings->sequence, (unsigned)index);
    return config_setting_name(config_setting_get_elem(settings->top, 0));
}
