#include "nodeb/control.pb-c.h"
#include "nodeb/schema/control.h"
#include "settings/settings.h"
#include "tests/support/unit.h"
#include "wire/convert.h"
#include "wire/print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void *read_text(const struct nb_schema *schema, const ProtobufCMessageDescriptor *descriptor,
                       const char *text)
{
    struct nbs_error error = {""};
    struct nbs_settings *settings =
        nbs_settings_parse("t", text, strlen(text), NBS_SETTINGS_SINGLE, &error);
    void *message = settings ? nbs_settings_message(settings, schema, descriptor, &error) : NULL;

    ck_assert_msg(message, "%s", error.text);
    nbs_settings_free(settings);
    return message;
}

static char *printed(const struct nb_schema *schema, const ProtobufCMessage *message,
                     enum nbs_layout layout)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);

    nbs_print_settings(out, schema, message, layout);
    fclose(out);
    return text;
}

static const struct {
    const char *text;
    enum nbs_layout layout;
    const char *json;
} samples[] = {
    {"hello = { version = 1; name = \"a\\\"\\\\\\x0a\\x1b\xc3\xa9\"; subscribe = true; "
     "last_indication = 9007199254740993; instance = 18446744073709551615; };",
     NBS_LAYOUT_ONE_LINE,
     "{\"hello\": {\"version\": 1, \"name\": \"a\\\"\\\\\\n\\u001B\\u00E9\", \"subscribe\": true, "
     "\"last_indication\": 9007199254740993, \"instance\": \"18446744073709551615\"}}"},
    {"request = {\n"
     "    dl_power_control = {\n"
     "        context_id = 3;\n"
     "        type = \"individual\";\n"
     "        adjustment_ratio = 0.07;\n"
     "        links = ({\n"
     "            id = 1;\n"
     "            reference_power_db = -7.0;\n"
     "        });\n"
     "    };\n"
     "};\n",
     NBS_LAYOUT_LINES,
     "{\"request\": {\"dl_power_control\": {\"context_id\": 3, \"type\": \"individual\", "
     "\"adjustment_ratio\": 0.07, \"links\": [{\"id\": 1, \"reference_power_db\": -7.0}]}}}"},
    {"request = { reset = { context_ids = [4, 5]; }; };", NBS_LAYOUT_ONE_LINE,
     "{\"request\": {\"reset\": {\"context_ids\": [4, 5]}}}"},
    {"request = { reset = { }; };", NBS_LAYOUT_ONE_LINE,
     "{\"request\": {\"reset\": {\"context_ids\": []}}}"},
};

TEST_EACH(a_message_prints_as_it_was_written, COUNT(samples))
{
    const struct nb_schema *schema = &nb_control_request_schema;
    ProtobufCMessage *message =
        read_text(schema, &nodeb__control_request__descriptor, samples[_i].text);
    char *text = printed(schema, message, samples[_i].layout);
    json_t *object = nbs_to_json(schema, message);
    char *json = json_dumps(object, NBS_JSON_FLAGS);

    ck_assert_str_eq(text, samples[_i].text);
    ck_assert_str_eq(json, samples[_i].json);
    free(json);
    json_decref(object);
    free(text);
    protobuf_c_message_free_unpacked(message, NULL);
}

static double random_number(const struct nb_field *field, uint64_t *seed)
{
    if (field->type == NB_FIELD_ENUM)
        return field->words->list[random_below(seed, field->words->count)].value;
    if (field->n_ranges == 0)
        return random_below(seed, 2);

    const struct nb_interval *range = &field->ranges[random_below(seed, field->n_ranges)];
    const double step = field->step != 0 ? field->step : 1;
    const double steps = fmin(floor((range->high - range->low) / step), 1e9);
    return range->low + step * random_below(seed, (uint32_t)steps + 1);
}

static void fill(const struct nb_schema *schema, char *value, uint64_t *seed);

static void fill_element(const struct nb_field *field, char *element, uint64_t *seed)
{
    if (field->type == NB_FIELD_MESSAGE)
        fill(field->message, element, seed);
    else if (field->type == NB_FIELD_STRING)
        snprintf(element, field->size, "%c", (char)(1 + random_below(seed, 127)));
    else
        nb_field_store(field, element, random_number(field, seed));
}

/* Any valid value. Each member of a oneof has the same chance to be the last one chosen. */
static void fill(const struct nb_schema *schema, char *value, uint64_t *seed)
{
    uint32_t choices = 0;

    nb_schema_init(schema, value);
    for (uint32_t i = 0; i < schema->n_fields; i++) {
        const struct nb_field *field = &schema->fields[i];
        const uint32_t most = field->flags & NB_FIELD_REPEATED ? field->max_count : 1;
        const uint32_t count = field->min_count + random_below(seed, 3);
        const uint64_t given = random_below(seed, UINT32_MAX) & ~1U;

        if (field->type == NB_FIELD_RECORDS ||
            ((field->flags & NB_FIELD_ONEOF) && random_below(seed, ++choices) != 0))
            continue;
        if (field->flags & NB_FIELD_PATCH)
            memcpy(value + field->companion_offset, &given, sizeof given);
        nb_field_set_count(field, value, field->flags & NB_FIELD_ONEOF || count > most ? 1 : count);
        for (uint32_t n = 0; n < nb_field_count(field, value); n++)
            fill_element(field, value + field->offset + n * field->size, seed);
    }
}

static const struct {
    const struct nb_schema *schema;
    const ProtobufCMessageDescriptor *descriptor;
} types[] = {
    {&nb_request_schema, &nodeb__request__descriptor},
    {&nb_response_schema, &nodeb__response__descriptor},
    {&nb_indication_schema, &nodeb__indication__descriptor},
    {&nb_context_state_schema, &nodeb__context_state__descriptor},
};

/* Struct, message, text, message, wire, message, struct, message: the text stays the same. */
TEST_EACH(any_value_survives_every_form, COUNT(types))
{
    static uint8_t wire[1 << 20];
    const struct nb_schema *schema = types[_i].schema;
    const ProtobufCMessageDescriptor *descriptor = types[_i].descriptor;
    char *value = malloc(schema->size);
    struct nb_refusal refusal = {0};
    struct nbs_arena arena;
    uint64_t seed = 25214;

    ck_assert(nbs_arena_init(&arena, 8 << 20));
    for (int round = 0; round < 100; round++) {
        nbs_arena_reset(&arena);
        fill(schema, value, &seed);

        char *before =
            printed(schema, nbs_to_message(schema, descriptor, value, &arena), NBS_LAYOUT_LINES);
        ProtobufCMessage *read = read_text(schema, descriptor, before);
        const size_t size = protobuf_c_message_pack(read, wire);
        memset(value, 0x55, schema->size);
        ck_assert(nbs_to_struct(schema, nbs_arena_unpack(&arena, descriptor, wire, size), value,
                                &refusal));
        ck_assert_msg(nb_schema_check(schema, value, &refusal), "%s", refusal.field);

        char *after =
            printed(schema, nbs_to_message(schema, descriptor, value, &arena), NBS_LAYOUT_LINES);
        ck_assert_msg(strcmp(before, after) == 0, "round %d differs", round);
        free(before);
        free(after);
        protobuf_c_message_free_unpacked(read, NULL);
    }
    nbs_arena_destroy(&arena);
    free(value);
}
