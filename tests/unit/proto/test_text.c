#include "tests/support/unit.h"
#include "wire/text.h"

#include <string.h>

/* RFC 3629: both ends of each length, and the forms that it forbids. */
static const struct {
    const char *bytes;
    size_t length;
    uint32_t code_point;
} characters[] = {
    {"\x7F", 1, 0x7F},
    {"\xC2\x80", 2, 0x80},
    {"\xDF\xBF", 2, 0x7FF},
    {"\xE0\xA0\x80", 3, 0x800},
    {"\xED\x9F\xBF", 3, 0xD7FF},
    {"\xF0\x90\x80\x80", 4, 0x10000},
    {"\xF4\x8F\xBF\xBF", 4, 0x10FFFF},
    {"\x80", 0, 0},
    {"\xC1\xBF", 0, 0},
    {"\xE0\x9F\xBF", 0, 0},
    {"\xED\xA0\x80", 0, 0},
    {"\xF4\x90\x80\x80", 0, 0},
    {"\xE2\x82", 0, 0},
    {"\xE2\x28\xA1", 0, 0},
    {"\xFF\x80\x80\x80\x80\x80\x80\x80", 0, 0},
};

TEST_EACH(utf8_is_decoded, COUNT(characters))
{
    const char *bytes = characters[_i].bytes;
    uint32_t code_point;

    ck_assert_uint_eq(nbs_utf8_decode(bytes, strlen(bytes), &code_point), characters[_i].length);
    ck_assert(nbs_utf8_is_valid(bytes, strlen(bytes)) == (characters[_i].length > 0));
    if (characters[_i].length > 0)
        ck_assert_uint_eq(code_point, characters[_i].code_point);
}

TEST(escaping_leaves_one_harmless_line)
{
    char out[64];

    ck_assert_str_eq(nbs_text_escape("a\n\x1b[2J\xc2\x9b\xe9 \xc3\xa9", out, sizeof out),
                     "a\\x0a\\x1b[2J\\xc2\\x9b\\xe9 \xc3\xa9");
    ck_assert_str_eq(nbs_text_escape("ab\xc3\xa9", out, 4), "ab");
    ck_assert_str_eq(nbs_text_escape("ab\xc3\xa9", out, 5), "ab\xc3\xa9");
    ck_assert_str_eq(nbs_text_escape("a\n", out, 5), "a");
}

TEST(distance_counts_edits)
{
    ck_assert_uint_eq(nbs_text_distance("kitten", "sitting"), 3);
    ck_assert_uint_eq(nbs_text_distance("tgl1", "TLG1"), 1);
    ck_assert_uint_eq(nbs_text_distance("", "cell"), 4);
}
