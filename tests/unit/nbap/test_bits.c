/* The primitives of aligned PER. The octets are worked out by hand from X.691 clause 11. */
#include "nbap/per/codec.h"
#include "tests/support/unit.h"

#include <string.h>

/* Each number follows a single 1 bit, which shows whether it is aligned. */
static const struct {
    uint32_t value;
    uint32_t span;
    size_t bits;
    uint8_t octets[6];
} numbers[] = {
    {0, 0, 1, {0x80}},
    {5, 7, 4, {0xd0}},
    {8, 8, 5, {0xc0}},
    {254, 254, 9, {0xff, 0x00}},
    {1, 255, 16, {0x80, 0x01}},
    {1, 256, 24, {0x80, 0x00, 0x01}},
    {65535, 65535, 24, {0x80, 0xff, 0xff}},
    {0, 65536, 16, {0x80, 0x00}},
    {256, 1048575, 24, {0xa0, 0x01, 0x00}},
    {1048575, 1048575, 32, {0xc0, 0x0f, 0xff, 0xff}},
    {268435455, 268435455, 40, {0xe0, 0x0f, 0xff, 0xff, 0xff}},
};

TEST_EACH(constrained_numbers, COUNT(numbers))
{
    uint8_t data[8];
    struct per_writer writer = per_writer_of(data, sizeof data);
    struct per_reader reader = per_reader_of(numbers[_i].octets, (numbers[_i].bits + 7) / 8);

    per_write_bits(&writer, 1, 1);
    per_write_number(&writer, numbers[_i].value, numbers[_i].span);
    ck_assert_uint_eq(writer.position, numbers[_i].bits);
    ck_assert_mem_eq(data, numbers[_i].octets, (numbers[_i].bits + 7) / 8);

    per_skip(&reader, 1);
    ck_assert_uint_eq(per_read_number(&reader, numbers[_i].span), numbers[_i].value);
    ck_assert_uint_eq(reader.position, numbers[_i].bits);
}

TEST(numbers_beyond_their_range_fail)
{
    uint8_t data[2] = {0xb0};
    struct per_reader reader = per_reader_of(data, 1);
    struct per_writer writer = per_writer_of(data, sizeof data);

    ck_assert_uint_eq(per_read_number(&reader, 10), 0);
    ck_assert_ptr_nonnull(reader.fault);
    per_write_number(&writer, 11, 10);
    ck_assert(writer.failed);
}

static const struct {
    int32_t value;
    uint8_t octets[5];
} signed_numbers[] = {
    {0, {1, 0}},       {127, {1, 0x7f}},        {128, {2, 0x00, 0x80}},
    {-128, {1, 0x80}}, {-129, {2, 0xff, 0x7f}}, {1000000000, {4, 0x3b, 0x9a, 0xca, 0x00}},
};

TEST_EACH(unconstrained_numbers, COUNT(signed_numbers))
{
    const size_t size = 1U + signed_numbers[_i].octets[0];
    uint8_t data[8];
    struct per_writer writer = per_writer_of(data, sizeof data);
    struct per_reader reader = per_reader_of(signed_numbers[_i].octets, size);

    per_write_signed(&writer, signed_numbers[_i].value);
    ck_assert_uint_eq(writer.position, 8 * size);
    ck_assert_mem_eq(data, signed_numbers[_i].octets, size);
    ck_assert_int_eq(per_read_signed(&reader), signed_numbers[_i].value);
}

static const struct {
    size_t contents;
    size_t total; /* 0 if it is too long to write */
    uint8_t start[2];
} open_types[] = {
    {0, 2, {0x01, 0x00}},         {127, 128, {0x7f, 0xaa}}, {128, 130, {0x80, 0x80}},
    {16383, 16385, {0xbf, 0xff}}, {16384, 0, {0, 0}},
};

TEST_EACH(open_types_give_their_length, COUNT(open_types))
{
    static uint8_t data[20000];
    struct per_writer writer = per_writer_of(data, sizeof data);
    const size_t start = per_open_begin(&writer);

    for (size_t i = 0; i < open_types[_i].contents; i++)
        per_write_bits(&writer, 0xaa, 8);
    per_open_end(&writer, start);
    ck_assert_int_eq(writer.failed, open_types[_i].total == 0);
    if (!writer.failed) {
        ck_assert_uint_eq(writer.position, 8 * open_types[_i].total);
        ck_assert_mem_eq(data, open_types[_i].start, 2);
    }
}

/* 16384 octets of 0x11, and then `_i` of 0x22. */
TEST_EACH(fragments_are_joined, 2)
{
    static struct per_pool pool;
    static uint8_t data[1 + PER_FRAGMENT + 2];
    const size_t size = sizeof data - 1 + (size_t)_i;
    struct per_reader reader = per_reader_of(data, size);

    memset(data, 0x11, sizeof data);
    data[0] = 0xc1;
    data[1 + PER_FRAGMENT] = (uint8_t)_i;
    data[2 + PER_FRAGMENT] = 0x22;

    const struct per_reader contents = per_read_open(&reader, &pool);
    ck_assert_uint_eq(reader.position, 8 * size);
    ck_assert_uint_eq(contents.size_bits / 8, PER_FRAGMENT + (size_t)_i);
    ck_assert_uint_eq(contents.data[contents.size_bits / 8 - 1], _i == 0 ? 0x11 : 0x22);

    reader = per_reader_of(data, size - 1);
    ck_assert_ptr_nonnull(per_read_open(&reader, &pool).fault);
}
