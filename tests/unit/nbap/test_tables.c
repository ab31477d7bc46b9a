/* The tables and the codec, with Wireshark as the judge. */
#include "nbap/capture/recorder.h"
#include "tests/support/unit.h"
#include "tests/unit/nbap/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static struct per_pool pool;
static struct per_pool second_pool;
static struct nbap_recorder *recorder;
static FILE *ours;

/* Every number of a message in the order of its encoding, as Wireshark shows them. */
static void print_numbers(FILE *out, const struct per_value *value)
{
    const struct per_field *field = value->field;

    if (field->place != PER_ROOT)
        fprintf(out, " %u %u", field->id, field->criticality);
    if (field->kind == PER_INTEGER || field->kind == PER_ENUMERATED || field->kind == PER_BITS)
        fprintf(out, " %d", value->number);
    /* An empty IE container shows as its count. */
    if (field->kind == PER_MESSAGE && (!value->first || value->first->field->place != PER_IE))
        fputs(" 0", out);
    for (const struct per_value *part = value->first; part != NULL; part = part->next)
        print_numbers(out, part);
}

static void print_pdu(FILE *out, const struct nbap_pdu *pdu)
{
    const struct nbap_header *header = &pdu->header;

    fprintf(out, " %u %u %u %u %u", header->code, header->mode, header->criticality,
            header->dedicated, header->transaction);
    print_numbers(out, pdu->message);
    fputc('\n', out);
}

static void record(const struct nbap_pdu *pdu)
{
    struct nbap_encoded encoded;

    ck_assert_msg(nbap_pdu_encode(pdu, &encoded), "%s", nbap_pdu_title(pdu).text);
    nbap_record(recorder, NULL, NULL, encoded.data, encoded.size);
    print_pdu(ours, pdu);
}

/* One line of tshark's PDML. A field with nothing inside it is a number, or else a NULL. */
static void take_pdml(FILE *out, const char *line)
{
    const char *name = strstr(line, "<field name=\"nbap.");
    const char *bits = strstr(line, "decimal value ");
    const char *shown = strstr(line, " show=\"");

    if (strstr(line, "\"_ws.expert\"") || strstr(line, "\"_ws.malformed"))
        fputs(" MARK", out);
    if (strstr(line, "</packet>"))
        fputc('\n', out);
    if (name == NULL || shown == NULL)
        return;
    name += strlen("<field name=\"nbap.");
    if (bits != NULL)
        fprintf(out, " %ld", strtol(bits + strlen("decimal value "), NULL, 10));
    else if (strstr(line, "/>") && name[strcspn(name, ".\"")] == '"' && shown[7] != '"')
        fprintf(out, " %ld", strtol(shown + 7, NULL, 10));
}

static void run_tshark(const char *pcap, FILE *out)
{
    int ends[2];
    int status;
    char line[4096];

    ck_assert_int_eq(pipe(ends), 0);
    const pid_t pid = fork();
    if (pid == 0) {
        dup2(ends[1], STDOUT_FILENO);
        close(STDERR_FILENO);
        execlp("tshark", "tshark", "-n", "-r", pcap, "-T", "pdml", NULL);
        _exit(127);
    }
    close(ends[1]);

    FILE *pdml = fdopen(ends[0], "r");
    while (fgets(line, sizeof line, pdml) != NULL)
        take_pdml(out, line);
    fclose(pdml);
    waitpid(pid, &status, 0);
    ck_assert_msg(status == 0, "tshark is needed, and must succeed");
}

TEST(wireshark_reads_every_field_as_we_wrote_it)
{
    char pcap[] = "/tmp/nodeb-nbap-XXXXXX";
    char *texts[2];
    size_t sizes[2];
    struct nbs_error error;
    FILE *theirs = open_memstream(&texts[1], &sizes[1]);

    close(mkstemp(pcap));
    ours = open_memstream(&texts[0], &sizes[0]);
    recorder = nbap_recorder_open(pcap, 16, &error);
    for_each_sample(&pool, record);
    ck_assert(nbap_recorder_close(recorder));
    run_tshark(pcap, theirs);
    unlink(pcap);
    fclose(ours);
    fclose(theirs);

    char *rest[2] = {texts[0], texts[1]};
    int packets = 0;
    for (; *rest[0] != '\0' && *rest[1] != '\0'; packets++) {
        const char *we = strsep(&rest[0], "\n");
        const char *they = strsep(&rest[1], "\n");

        ck_assert_msg(strcmp(we, they) == 0, "\nwe:    %.1800s\ntshark:%.1800s", we, they);
    }
    ck_assert_str_eq(rest[0], rest[1]);
    ck_assert_int_gt(packets, 200);
    free(texts[0]);
    free(texts[1]);
}

static char *numbers_of(const struct nbap_pdu *pdu)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);

    print_pdu(out, pdu);
    fclose(out);
    return text;
}

static struct nbap_pdu decoded(const struct nbap_encoded *encoded, size_t size)
{
    struct nbap_pdu pdu;

    per_pool_clear(&second_pool);
    nbap_pdu_decode(encoded->data, size, &second_pool, &pdu);
    return pdu;
}

static void read_back(const struct nbap_pdu *pdu)
{
    struct nbap_encoded encoded;

    ck_assert(nbap_pdu_encode(pdu, &encoded));
    ck_assert_uint_eq(nbap_pdu_size(encoded.data, encoded.size), encoded.size);

    const struct nbap_pdu copy = decoded(&encoded, encoded.size);
    ck_assert_msg(copy.report.verdict == PER_GOOD, "%s", copy.report.reason);
    char *written = numbers_of(pdu);
    char *read = numbers_of(&copy);
    ck_assert_str_eq(written, read);
    free(written);
    free(read);

    size_t size = 0;
    while (size < encoded.size && decoded(&encoded, size).report.verdict == PER_UNREADABLE)
        size++;
    ck_assert_uint_eq(size, encoded.size);
}

TEST(we_read_the_same_and_nothing_that_is_cut_short)
{
    for_each_sample(&pool, read_back);
}

static void check_shape(const struct per_field *field)
{
    int count = 0;

    for (const struct per_field *part = field->fields; part && part->name; part++, count++) {
        ck_assert_msg(per_find_field(field, part->name) == part, "%s comes twice", part->name);
        ck_assert(part == field->fields || per_in_root(part - 1) || !per_in_root(part));
        check_shape(part);
    }
    ck_assert_int_le(count, 64);
}

TEST(tables_have_the_shape_that_the_codec_assumes)
{
    for (const struct nbap_procedure *procedure = nbap_procedures; procedure->name; procedure++)
        for (enum nbap_type type = NBAP_INITIATING; type < NBAP_OUTCOME; type++)
            if (procedure->messages[type] != NULL)
                check_shape(procedure->messages[type]);
}
