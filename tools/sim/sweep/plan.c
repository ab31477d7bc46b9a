#include "sim/sweep/plan.h"

#include "nodeb/nodeb.h"
#include "sim/core/memory.h"
#include "sim/output/files.h"

#include <errno.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PLAN_VERSION 1
#define DIGEST_BYTES 16

static EVP_MD_CTX *begin_digest(void)
{
    EVP_MD_CTX *digest = sim_allocated(EVP_MD_CTX_new());

    EVP_DigestInit(digest, EVP_sha256());
    return digest;
}

static void add_text(EVP_MD_CTX *digest, const char *text)
{
    EVP_DigestUpdate(digest, text, strlen(text) + 1);
}

static const char *end_digest(EVP_MD_CTX *digest)
{
    uint8_t bytes[EVP_MAX_MD_SIZE];
    char *text = sim_keep(2 * DIGEST_BYTES + 1, 1);

    EVP_DigestFinal(digest, bytes, NULL);
    EVP_MD_CTX_free(digest);
    for (size_t i = 0; i < DIGEST_BYTES; i++)
        snprintf(text + 2 * i, 3, "%02x", bytes[i]);
    return text;
}

bool sim_sweep_identify(struct sim_sweep *sweep, struct nbs_error *error)
{
    FILE *file = fopen(sweep->options.scenario_path, "re");
    uint8_t bytes[4096];

    if (!file)
        return nbs_fail(error, "cannot read %s: %s", sweep->options.scenario_path, strerror(errno));

    EVP_MD_CTX *digest = begin_digest();
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, file)) > 0;)
        EVP_DigestUpdate(digest, bytes, size);
    fclose(file);
    add_text(digest, sweep->keep ? "kept " NB_VERSION : NB_VERSION);
    for (size_t i = 0; i < sweep->options.n_overrides; i++)
        add_text(digest, sweep->options.overrides[i]);
    sweep->digest = end_digest(digest);
    return true;
}

/* Whole or not at all. Takes the value. */
static bool save(const char *path, json_t *value, struct nbs_error *error)
{
    char *draft = sim_text("%s.XXXXXX", path);
    const int fd = mkstemp(draft);
    const mode_t mask = umask(0);

    umask(mask);

    const bool written = fd >= 0 && fchmod(fd, 0666 & ~mask) == 0 &&
                         json_dumpfd(value, fd, JSON_ENCODE_ANY | JSON_INDENT(1)) == 0;
    const bool saved = (fd < 0 || close(fd) == 0) && written && rename(draft, path) == 0;
    if (!saved) {
        nbs_fail(error, "cannot write %s: %s", path, strerror(errno));
        unlink(draft);
    }
    json_decref(value);
    return saved;
}

static json_t *texts(const char *const *list, size_t count)
{
    json_t *array = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, sim_json_text(list[i]));
    return array;
}

bool sim_sweep_save_plan(const struct sim_sweep *sweep, struct nbs_error *error)
{
    char *runs = sim_text("%s/runs", sweep->options.out_folder);

    if (!sim_make_folder(runs))
        return nbs_fail(error, "cannot write to %s: %s", runs, strerror(errno));

    json_t *keys = json_array();
    for (const struct sim_sweep_key *key = sweep->keys; key < sweep->keys + sweep->n_keys; key++)
        json_array_append_new(keys, json_pack("{so so}", "name", sim_json_text(key->name), "values",
                                              texts(key->values, key->n_values)));
    return save(sim_text("%s/sweep.json", sweep->options.out_folder),
                json_pack("{si ss so si si so}", "version", PLAN_VERSION, "digest", sweep->digest,
                          "keys", keys, "seeds", (int)sweep->seeds, "shards", (int)sweep->shards,
                          "metrics", texts(sweep->metrics, sweep->n_metrics)),
                error);
}

static bool copy_texts(const json_t *array, const char **list, size_t *count)
{
    for (*count = 0; *count < json_array_size(array); ++*count) {
        const char *text = json_string_value(json_array_get(array, *count));

        if (!text)
            return false;
        list[*count] = sim_text("%s", text);
    }
    return true;
}

static bool take_key(struct sim_sweep_key *key, json_t *entry)
{
    const char *name;
    json_t *values;

    if (json_unpack(entry, "{ss so}", "name", &name, "values", &values) != 0 ||
        json_array_size(values) == 0)
        return false;
    key->name = sim_text("%s", name);
    key->values = sim_keep(json_array_size(values), sizeof *key->values);
    return copy_texts(values, key->values, &key->n_values);
}

static bool take_plan(struct sim_sweep *sweep, json_t *plan)
{
    const char *digest;
    json_t *keys;
    json_t *metrics;
    int version;
    int seeds;
    int shards;

    if (json_unpack(plan, "{si ss so si si so}", "version", &version, "digest", &digest, "keys",
                    &keys, "seeds", &seeds, "shards", &shards, "metrics", &metrics) != 0 ||
        version != PLAN_VERSION || seeds < 0 || shards < 0 || json_array_size(keys) == 0 ||
        json_array_size(keys) > SIM_SWEEP_MAX_KEYS ||
        json_array_size(metrics) > SIM_SWEEP_MAX_METRICS)
        return false;
    sweep->digest = sim_text("%s", digest);
    sweep->seeds = (uint32_t)seeds;
    sweep->shards = (uint32_t)shards;
    while (sweep->n_keys < json_array_size(keys)) {
        const size_t k = sweep->n_keys++;

        if (!take_key(&sweep->keys[k], json_array_get(keys, k)))
            return false;
    }
    return sim_sweep_size(sweep) <= SIM_SWEEP_MAX_RUNS &&
           (sweep->n_metrics > 0 || copy_texts(metrics, sweep->metrics, &sweep->n_metrics));
}

bool sim_sweep_load_plan(struct sim_sweep *sweep, const char *folder, struct nbs_error *error)
{
    char *path = sim_text("%s/sweep.json", folder);
    json_error_t fault;
    json_t *plan = json_load_file(path, 0, &fault);
    const bool taken =
        plan ? take_plan(sweep, plan) ||
                   nbs_fail(error, "%s is no sweep's plan of version %d", path, PLAN_VERSION)
             : nbs_fail(error, "cannot read %s: %s", path, fault.text);

    json_decref(plan);
    return taken;
}

static json_t *mark_of(const struct sim_sweep *sweep, size_t run)
{
    EVP_MD_CTX *digest = begin_digest();
    const char *settings[SIM_SWEEP_MAX_SETTINGS];
    const size_t count = sim_sweep_settings(sweep, run, settings);

    add_text(digest, sweep->digest);
    for (size_t i = 0; i < count; i++)
        add_text(digest, settings[i]);
    return json_string(end_digest(digest));
}

bool sim_sweep_mark(const struct sim_sweep *sweep, size_t run, bool done, struct nbs_error *error)
{
    char *path = sim_text("%s/runs/%zu.done", sweep->options.out_folder, run + 1);

    if (done)
        return save(path, mark_of(sweep, run), error);
    return unlink(path) == 0 || errno == ENOENT ||
           nbs_fail(error, "cannot remove %s: %s", path, strerror(errno));
}

json_t *sim_sweep_summary(const struct sim_sweep *sweep, const char *folder, size_t run)
{
    json_t *wanted = mark_of(sweep, run);
    json_t *found =
        json_load_file(sim_text("%s/runs/%zu.done", folder, run + 1), JSON_DECODE_ANY, NULL);
    const bool done = json_equal(wanted, found);

    json_decref(wanted);
    json_decref(found);
    return done ? json_load_file(sim_text("%s/runs/%zu/summary.json", folder, run + 1), 0, NULL)
                : NULL;
}
