#include "nodeb/scenario.pb-c.h"
#include "nodeb/schema/scenario.h"
#include "settings/settings.h"
#include "tests/support/unit.h"
#include "wire/print.h"

#include <stdlib.h>
#include <string.h>

#define HEAD "frames = 1; cells = ({ id = 1; }); "
#define UE(keys) HEAD "ues = ({ id = 2; links = ({ cell = 1; }); " keys "});"
#define CELL(keys) "frames = 1;\ncells = ({ id = 1;\n" keys "\n});"

static struct nbs_error error;

static struct nbs_settings *parse(const char *text, size_t size)
{
    return nbs_settings_parse("f", text, size, NBS_SETTINGS_SINGLE, &error);
}

/* The scenario on one line, or else the error. It frees the settings. */
static const char *outcome(struct nbs_settings *settings)
{
    static char text[1024];
    ProtobufCMessage *message = settings
                                    ? nbs_settings_message(settings, &nb_scenario_schema,
                                                           &nodeb__scenario__descriptor, &error)
                                    : NULL;

    nbs_settings_free(settings);
    if (!message)
        return error.text;

    FILE *out = fmemopen(text, sizeof text, "w");
    nbs_print_settings(out, &nb_scenario_schema, message, NBS_LAYOUT_ONE_LINE);
    fclose(out);
    protobuf_c_message_free_unpacked(message, NULL);
    return text;
}

static void assert_holds(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part), "'%s' lacks '%s'", text, part);
}

static const char *const cases[][2] = {
    /* As people write them. */
    {"\xEF\xBB\xBF" HEAD, "frames = 1; cells = ({ id = 1; });"},
    {"frames : 1\r\ncells = [{ id = 1 },] # caf\xE9", "frames = 1; cells = ({ id = 1; });"},
    {"# old\rframes\xC2\xA0=\xA0 1, /* \" */ cells = ({ id = 1; }) // end\r\x1A", "frames = 1; "},
    {CELL("qin_db = -10;"), "qin_db = -10.0;"},
    {CELL("qin_db = +.5e1;"), "qin_db = 5.0;"},
    {CELL("n_insync_ind = 010;"), "n_insync_ind = 10;"},
    {CELL("n_insync_ind = 0x1fL;"), "n_insync_ind = 31;"},
    {CELL("n_insync_ind = 12.0;"), "n_insync_ind = 12;"},
    {HEAD "seed = 3000000000;", "seed = 3000000000;"},
    {HEAD "seed = 0xFFFFFFFF;", "seed = 4294967295;"},
    {HEAD "title = \"a\" # b\n \"c#//\";", "title = \"ac#//\";"},
    {UE("tx_diversity = \"Closed_LOOP_1\";"), "tx_diversity = \"closed_loop_1\";"},
    {UE("first_rls = FALSE;"), "first_rls = false;"},
    {UE("script = { sir_db = [1, 2.5, -10]; };"), "sir_db = [1.0, 2.5, -10.0];"},
    {UE("script = { sir_db = [1,5,2,5]; };"), "sir_db = [1.0, 5.0, 2.0, 5.0];"},
    {UE("script = { sir_db = [1,2,3, 4,5,6]; };"), "sir_db = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];"},
    {UE("dl_tti_ms = [10,20, 40];"), "dl_tti_ms = [10, 20, 40];"},
    /* Faults of syntax. */
    {CELL("qin_db = 1,5;"), "f:3: qin_db: a decimal comma"},
    {UE("script = { sir_db = [1,5, -2,25, 3]; };"), "f:1: sir_db: this looks like a decimal comma"},
    {CELL("qin_db = \xE2\x88\x92"
          "3;"),
     "f:3: qin_db: a typographic minus"},
    {CELL("qin_db = \x96"
          "3;"),
     "f:3: qin_db: a typographic minus"},
    {HEAD "title = \xE2\x80\x9Cx\xE2\x80\x9D;", "f:1: title: a typographic quote"},
    {HEAD "title = \"x\xE2\x80\x9D;\n", "f:1: title: a typographic quote"},
    {HEAD "title = 'x';", "f:1: title: a single quote"},
    {HEAD "title = \"x;\nseed = 1;", "f:1: title: the closing quote is not on this line"},
    {HEAD "title = \"a\\x00b\";", "f:1: title: an unknown escape"},
    {HEAD "title = \"a\\", "f:1: title: an unknown escape"},
    {CELL("\nid = 2;"), "f:4: id: duplicate key; it is also on line 2"},
    {CELL("qin_db = 3dB;"), "f:3: qin_db: 3dB is not a number"},
    {CELL("qin_db = -;"), "f:3: qin_db: - is not a number"},
    {CELL("qin_db = ;"), "f:3: qin_db: the value is missing"},
    {CELL("qin_db =\nqout_db = 1;"), "f:3: qin_db: the value is missing"},
    {CELL("qin_db = $1;"), "f:3: qin_db: expected a value, not '$'"},
    {UE("first_rls =\nfalse;"), "first_rls = false;"},
    {CELL("qin_db\nqout_db = 1;"), "f:3: qin_db: expected =, not 'q'"},
    {UE("tx_diversity = sttd;"), "f:1: tx_diversity: sttd is no value; put a word in double"},
    {"frames = 1;\ncells = (\n{ id = 1; }\n{ id = 2; });", "f:4: cells: expected a comma or )"},
    {"frames = 1;\ncells = (\n{ id = 1;\n", "f:3: cells: the } that ends this is missing"},
    {"frames = 1;\ncells = (\n\n", "f:2: cells: the ) that ends this is missing"},
    {"\n/* frames = 1;\n", "f:2: syntax: this comment has no closing */"},
    {HEAD "\n@include \"other.cfg\"\n", "f:2: @include: not supported"},
    {"true = 1;", "f:1: true: unknown key"},
    {"\x1b[2J", "f:1: syntax: expected a key, not '\\x1b'"},
    /* Faults of meaning. */
    {"", "f:1: frames: it is missing; give 1 to 100000000"},
    {"frames = 1;\ncells = ();", "f:2: cells: 0 entries are not allowed"},
    {"frames = 1; cells = (\n{ id = 1; },\n{ });",
     "f:3: id: it is missing; give 0 to 65535 (at cells[1].id)"},
    {CELL("n_insnyc_ind = 1;"), "f:3: n_insnyc_ind: unknown key; did you mean n_insync_ind?"},
    {CELL("qin = 1;"), "f:3: qin: unknown key; did you mean qin_db?"},
    {CELL("config = {};"), "f:3: config: unknown key"},
    {CELL("n_insync_ind = 4294967297;"),
     "f:3: n_insync_ind: 4294967297 is not allowed; use 1 to 256"},
    {CELL("n_insync_ind = 0x100000001;"), "f:3: n_insync_ind: 4294967297 is not allowed"},
    {CELL("n_insync_ind = 18446744073709551617;"), "f:3: n_insync_ind: 1.84467"},
    {CELL("qin_db = 18446744073709551615;"), "f:3: qin_db: 1.84467"},
    {CELL("qin_db = 1e999;"), "f:3: qin_db: inf is not allowed"},
    {CELL("qin_db = 0.25;"), "f:3: qin_db: 0.25 is not allowed; use -19 to 20 in steps of 0.1"},
    {CELL("n_insync_ind = 1.5;"), "f:3: n_insync_ind: 1.5 is not allowed"},
    {HEAD "seed = -1;", "f:1: seed: -1 is not allowed"},
    {HEAD "seed = \"1\";", "f:1: seed: a text in quotes is not allowed; use 0 to 4294967295"},
    {HEAD "title = 1;", "f:1: title: a number is not allowed; use a text in double quotes"},
    {HEAD "\ntitle = \"caf\xE9\";", "f:2: title: the text is not UTF-8"},
    {HEAD "ues = { };", "f:1: ues: a group is not allowed; use a list"},
    {HEAD "report = 1;", "f:1: report: a number is not allowed; use a group"},
    {UE("first_rls = 1;"), "first_rls: a number is not allowed; use true or false"},
    {UE("dl_channel = \"pdch\";"), "dl_channel: \"pdch\" is not allowed; use dpch or f_dpch"},
    {UE("dl_tti_ms = [10,\n\"x\"\n\n];"), "f:2: dl_tti_ms: a text in quotes is not allowed"},
    {UE("dl_tti_ms = [10, 10, 10, 10, 10];"), "dl_tti_ms: 5 entries are not allowed"},
    {HEAD "actions = ({ frame = 0; reset = {};\naudit = {}; });",
     "f:2: audit: it cannot stand in one group with reset"},
};

TEST_EACH(a_text_gives_its_message_or_its_fault, COUNT(cases))
{
    assert_holds(outcome(parse(cases[_i][0], strlen(cases[_i][0]))), cases[_i][1]);
}

/* Bit 0: big-endian. Bit 1: with a byte-order mark. */
TEST_EACH(utf16_is_read, 4)
{
    static const char latin1[] = HEAD "\r\ntitle = \"caf\xE9\";";
    const size_t low = _i & 1;
    char wide[2 * sizeof latin1] = "";
    size_t size = 0;

    if (_i & 2) {
        wide[low] = '\xFF';
        wide[1 - low] = '\xFE';
        size = 2;
    }
    for (const char *c = latin1; *c != '\0'; c++, size += 2)
        wide[size + low] = *c;
    assert_holds(outcome(parse(wide, size)), "title = \"caf\xC3\xA9\";");
    assert_holds(outcome(parse(wide, size - 1)), "f:2: syntax: the file starts as UTF-16");
}

static const char *outcome_of_many(const char *head, const char *format, int count)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);

    fputs(head, out);
    for (int i = 0; i < count; i++) {
        for (const char *c = format; *c != '\0'; c++)
            *c == '%' ? fprintf(out, "%d", i) : fputc(*c, out);
    }
    fclose(out);

    const char *result = outcome(parse(text, size));
    free(text);
    return result;
}

TEST(limits_hold)
{
    assert_holds(outcome_of_many("a = ", "(", 16), "the ) that ends this is missing");
    assert_holds(outcome_of_many("a = ", "(", 17), "nested at most 16 deep");
    assert_holds(outcome_of_many("", "k% = 1;", 256), "k0: unknown key");
    assert_holds(outcome_of_many("", "k% = 1;", 257), "k256: a group may have at most 256 keys");
    assert_holds(outcome_of_many("a = [", "true,", 1000000), "at most 1000000 values");
    assert_holds(outcome(parse("ab\n\0c", 5)), "f:2: syntax: a zero byte");
    assert_holds(outcome(nbs_settings_read("/dev/zero", NBS_SETTINGS_SINGLE, &error)),
                 "/dev/zero: the file is larger than 16 MiB");
    assert_holds(outcome(nbs_settings_read(".", NBS_SETTINGS_SINGLE, &error)),
                 ".: cannot read it: Is a directory");
}

TEST(lines_count_past_65535)
{
    static char text[70010];

    memset(text, '\n', 70000);
    snprintf(text + 70000, 10, "frams=1");
    ck_assert_str_eq(outcome(parse(text, strlen(text))),
                     "f:70001: frams: unknown key; did you mean frames?");
}

static const char two_links[] = HEAD "\nues = ({ id = 2; links = (\n"
                                     "{ cell = 1; },\n"
                                     "{ id = 5;\n"
                                     "  cell = 3; }); });";

static const char *const overrides[][2] = {
    {"frames=9", "frames = 9;"},
    {" ues[0].links[*].cell = 8; ", "links = ({ cell = 8; }, { id = 5; cell = 8; });"},
    {"ues[0].links[0]={cell=4}", "links = ({ cell = 4; }, { id = 5; cell = 3; });"},
    {"ues[*].script.sir_db=[1, 2.5]", "script = { sir_db = [1.0, 2.5]; };"},
    {"ues[0].tx_diversity=sttd", "tx_diversity = \"sttd\";"},
    {"ues[0].first_rls=false", "first_rls = false;"},
    {"title=127.0.0.1", "title = \"127.0.0.1\";"},
    {"title=::1", "title = \"::1\";"},
    {"title=tcp:[::1]:5214", "title = \"tcp:[::1]:5214\";"},
    {"title=./2026/iub.pcap;", "title = \"./2026/iub.pcap\";"},
    {"title=1.pcap", "title = \"1.pcap\";"},
    {"ues[*].script.sir_db=[1.e1,-.5]", "sir_db = [10.0, -0.5];"},
    {"frames=3.5dB", "3.5dB is not a number"},
    {"frames=0", "frames=0: frames: 0 is not allowed"},
    {"frames=1,5", "a decimal comma"},
    {"frames=1;seed=2", "expected the end of the value"},
    {"ues[0].scrip.tpc=\"1\"", "ues[0].scrip.tpc=\"1\": scrip: unknown key; did you mean script?"},
    {"ues[1].id=1", "ues[1].id=1: ues: the list has no entry 1"},
    {"ues.id=1", "ues: it is not a group; add [0] or [*]"},
    {"frames[0]=1", "frames: it is not a list"},
    {"actions[0].frame=1", "actions: the file has no such list"},
    {"ues[-1].id=1", "write it as PATH=VALUE"},
    {"frames", "write it as PATH=VALUE"},
};

TEST_EACH(an_override_changes_the_tree, COUNT(overrides))
{
    struct nbs_settings *settings = parse(two_links, strlen(two_links));

    if (!nbs_settings_override(settings, overrides[_i][0], &error)) {
        nbs_settings_free(settings);
        settings = NULL;
    }
    assert_holds(outcome(settings), overrides[_i][1]);
}

TEST(a_later_refusal_finds_its_line)
{
    struct nbs_settings *settings = parse(two_links, strlen(two_links));
    const struct nb_refusal refusal = {.field = "links[1].cell", .reason = "no such cell"};

    ck_assert(!nbs_settings_refused(settings, &error, "ues[0]", &refusal));
    ck_assert_str_eq(error.text, "f:5: cell: no such cell (at ues[0].links[1].cell)");
    nbs_settings_fail(settings, &error, "ues[0].links[1].frame_offset", "x");
    assert_holds(error.text, "f:4: frame_offset: x");
    nbs_settings_fail(settings, &error, "ues[0].links[7]", "x");
    assert_holds(error.text, "f:2: links: x");
    nbs_settings_fail(settings, &error, "seed", "x");
    ck_assert_str_eq(error.text, "f:1: seed: x");
    nbs_settings_free(settings);
}

TEST(a_sequence_may_repeat_a_key)
{
    static const char text[] = "cell_setup = { id = 4; };\nreset = {}\ncell_setup = {\nid = 6; };";
    static struct nb_request request;
    struct nbs_settings *settings =
        nbs_settings_parse("f", text, strlen(text), NBS_SETTINGS_SEQUENCE, &error);

    ck_assert_str_eq(nbs_settings_select(settings, 1), "reset");
    ck_assert_str_eq(nbs_settings_select(settings, 2), "cell_setup");
    ck_assert(nbs_settings_struct(settings, &nb_request_schema, &nodeb__request__descriptor,
                                  &request, &error));
    ck_assert_int_eq(request.kind, NB_REQUEST_CELL_SETUP);
    ck_assert_uint_eq(request.cell_setup.id, 6);
    nbs_settings_fail(settings, &error, "id", "x");
    ck_assert_str_eq(error.text, "f:4: id: x (at cell_setup.id)");
    ck_assert_ptr_null(nbs_settings_select(settings, 3));
    nbs_settings_free(settings);
}

TEST(a_relative_path_counts_from_its_folder)
{
    char out[16];

    ck_assert_str_eq(nbs_path_from("etc", "a/b", out, sizeof out), "etc/a/b");
    ck_assert_str_eq(nbs_path_from("etc", "/a", out, sizeof out), "/a");
}
