/* The send and reload commands. Every request is read and checked before the first is sent. */
#include "ctl/common.h"
#include "nodeb/schema/control.h"
#include "settings/settings.h"
#include "wire/print.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct sender {
    const struct ctl_options *options;
    struct nbs_client *client; /* NULL while only checking */
    size_t requests;
    size_t sent;
    enum ctl_exit status;
};

static enum ctl_exit fail_file(const struct nbs_error *error)
{
    fflush(stdout);
    fprintf(stderr, "%s\n", error->text);
    return CTL_EXIT_USAGE;
}

static void print_answer(const char *key, const Nodeb__ControlReply *reply)
{
    printf("# %s: ok\n", key);
    if (reply->kind_case != NODEB__CONTROL_REPLY__KIND_RESPONSE) {
        nbs_print_settings(stdout, &nb_control_reply_schema, &reply->base, NBS_LAYOUT_LINES);
    } else if (reply->response->kind_case == NODEB__RESPONSE__KIND_LINKS_PLACED) {
        nbs_print_settings(stdout, &nb_response_schema, &reply->response->base,
                           NBS_LAYOUT_ONE_LINE);
        putchar('\n');
    } else {
        nbs_print_settings(stdout, &nb_response_schema, &reply->response->base, NBS_LAYOUT_LINES);
    }
    for (size_t i = 0; i < reply->n_overridden_cells; i++)
        printf("# cell %u: its file was passed over, as the RNC has set the cell\n",
               reply->overridden_cells[i]);
}

static void print_json_answer(const char *key, const Nodeb__ControlReply *reply, bool accepted)
{
    json_t *line = json_pack("{s:s, s:b}", "request", key, "ok", accepted);
    json_t *answer = nbs_to_json(&nb_control_reply_schema, &reply->base);

    json_object_update(line, json_object_get(answer, "response"));
    json_object_del(answer, "response");
    if (strcmp(key, "reload") != 0)
        json_object_del(answer, "overridden_cells");
    json_object_update_new(line, answer);
    ctl_print_json(line, 0);
}

/* `settings` is where the request was written, if anywhere. */
static void print_refusal(const char *key, const Nodeb__Refusal *refusal,
                          const struct nbs_settings *settings)
{
    const char *cause = nbs_word(&nb_cause_words, (int32_t)refusal->cause);
    const bool named = refusal->field[0] != '\0';
    struct nbs_error error;
    char path[256];

    if (settings) {
        snprintf(path, sizeof path, "%s%s%s", key, named ? "." : "", refusal->field);
        nbs_settings_fail(settings, &error, path, "refused with cause %s: %s", cause,
                          refusal->reason);
        fail_file(&error);
    } else {
        nbs_fail(&error, "%s refused: %s%s%s", key, refusal->field, named ? ": " : "",
                 refusal->reason);
        ctl_fail(CTL_EXIT_REFUSED, &error);
    }
}

static enum ctl_exit exchange(struct sender *sender, const char *key,
                              const Nodeb__ControlRequest *request,
                              const struct nbs_settings *settings)
{
    struct nbs_error error;
    const Nodeb__ControlReply *answer = nbs_client_call(sender->client, request, &error);

    if (!answer)
        return ctl_fail(CTL_EXIT_CONNECTION, &error);

    const Nodeb__Refusal *refusal = nbs_reply_refusal(answer);
    Nodeb__ControlReply reply = *answer;
    reply.has_transaction = false;
    if (sender->options->json)
        print_json_answer(key, &reply, !refusal);
    else if (!refusal)
        print_answer(key, &reply);
    if (refusal)
        print_refusal(key, refusal, settings);
    return refusal ? CTL_EXIT_REFUSED : CTL_EXIT_OK;
}

/* Procedures are written bare. So are status and reload, which are the daemon's own. */
static enum ctl_exit take_request(struct sender *sender, const struct nbs_settings *settings,
                                  const char *key)
{
    const bool own = strcmp(key, "status") == 0 || strcmp(key, "reload") == 0;
    Nodeb__ControlRequest wrapper = NODEB__CONTROL_REQUEST__INIT;
    enum ctl_exit status = CTL_EXIT_OK;
    struct nbs_error error;
    void *message = nbs_settings_message(
        settings, own ? &nb_control_request_schema : &nb_request_schema,
        own ? &nodeb__control_request__descriptor : &nodeb__request__descriptor, &error);

    if (!message)
        return fail_file(&error);
    wrapper.kind_case = NODEB__CONTROL_REQUEST__KIND_REQUEST;
    wrapper.request = message;
    if (sender->client) {
        status = exchange(sender, key, own ? message : &wrapper, settings);
        sender->sent++;
    } else {
        sender->requests++;
    }
    protobuf_c_message_free_unpacked(message, NULL);
    return status;
}

static void take_all(struct sender *sender, struct nbs_settings *const *sources)
{
    for (; *sources; sources++) {
        const char *key;

        for (size_t i = 0; (key = nbs_settings_select(*sources, i)); i++) {
            const enum ctl_exit status = take_request(sender, *sources, key);

            if (status == CTL_EXIT_OK)
                continue;
            sender->status = status;
            if (status != CTL_EXIT_REFUSED || !sender->options->keep_going)
                return;
        }
    }
}

static struct nbs_settings *read_source(const char *source, struct nbs_error *error)
{
    if (strpbrk(source, "={") && access(source, F_OK) != 0)
        return nbs_settings_parse("argument", source, strlen(source), NBS_SETTINGS_SEQUENCE, error);
    return nbs_settings_read(source, NBS_SETTINGS_SEQUENCE, error);
}

static enum ctl_exit send_sources(const struct ctl_options *options,
                                  struct nbs_settings *const *sources)
{
    struct sender sender = {.options = options};

    take_all(&sender, sources);
    if (sender.status == CTL_EXIT_OK && sender.requests == 0)
        return ctl_fail(CTL_EXIT_USAGE, &(struct nbs_error){"there is no request to send"});
    if (sender.status != CTL_EXIT_OK || options->check)
        return sender.status;
    sender.client = ctl_connect(options);
    if (!sender.client)
        return CTL_EXIT_CONNECTION;
    take_all(&sender, sources);
    nbs_client_close(sender.client);
    if (sender.sent < sender.requests)
        fprintf(stderr, CTL_NAME ": stopped at request %zu of %zu\n", sender.sent, sender.requests);
    return sender.status;
}

enum ctl_exit ctl_send(const struct ctl_options *options)
{
    const size_t count = options->n_sources > 0 ? (size_t)options->n_sources : 1;
    struct nbs_settings **sources = calloc(count + 1, sizeof *sources);
    struct nbs_error error = {"out of memory"};
    size_t loaded = 0;

    for (; sources && loaded < count; loaded++) {
        sources[loaded] =
            read_source(options->n_sources > 0 ? options->sources[loaded] : "-", &error);
        if (!sources[loaded])
            break;
    }

    const enum ctl_exit status =
        loaded == count ? send_sources(options, sources) : fail_file(&error);
    for (size_t i = 0; i < loaded; i++)
        nbs_settings_free(sources[i]);
    free(sources);
    return status;
}

enum ctl_exit ctl_reload(const struct ctl_options *options)
{
    struct sender sender = {.options = options, .client = ctl_connect(options)};
    Nodeb__ControlRequest request = NODEB__CONTROL_REQUEST__INIT;
    Nodeb__ReloadRequest reload = NODEB__RELOAD_REQUEST__INIT;

    if (!sender.client)
        return CTL_EXIT_CONNECTION;
    request.kind_case = NODEB__CONTROL_REQUEST__KIND_RELOAD;
    request.reload = &reload;

    const enum ctl_exit status = exchange(&sender, "reload", &request, NULL);
    nbs_client_close(sender.client);
    return status;
}
