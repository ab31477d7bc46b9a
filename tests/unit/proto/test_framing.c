#include "nodeb/l1.pb-c.h"
#include "tests/support/unit.h"
#include "wire/arena.h"
#include "wire/framing.h"

#include <event2/buffer.h>
#include <string.h>

#define LIMIT 300

static const struct {
    const char *bytes;
    size_t size;
    enum nbs_frame_status status;
    size_t frame_size;
} frames[] = {
    {"", 0, NBS_FRAME_PARTIAL, 0},
    {"\x00", 1, NBS_FRAME_COMPLETE, 1},
    {"\x02x", 2, NBS_FRAME_PARTIAL, 3},
    {"\x02xyz", 4, NBS_FRAME_COMPLETE, 3},
    {"\x81\x00x", 3, NBS_FRAME_COMPLETE, 3},
    {"\xAC", 1, NBS_FRAME_PARTIAL, 0},
    {"\xAC\x02", 2, NBS_FRAME_PARTIAL, 302},
    {"\xAD\x02", 2, NBS_FRAME_TOO_LARGE, 0},
    {"\x81\x80\x80\x80\x10x", 6, NBS_FRAME_TOO_LARGE, 0},
    {"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x01", 10, NBS_FRAME_TOO_LARGE, 0},
    {"\x80\x80\x80\x80\x80\x80\x80\x80\x80\x02", 10, NBS_FRAME_MALFORMED, 0},
    {"\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80", 10, NBS_FRAME_MALFORMED, 0},
};

TEST_EACH(a_prefix_is_judged_alike_in_memory_and_in_pieces, COUNT(frames))
{
    struct evbuffer *input = evbuffer_new();
    struct nbs_frame frame;

    ck_assert_int_eq(
        nbs_frame_parse((const uint8_t *)frames[_i].bytes, frames[_i].size, LIMIT, &frame),
        frames[_i].status);
    ck_assert_uint_eq(frame.size, frames[_i].frame_size);
    for (size_t i = 0; i < frames[_i].size; i++)
        evbuffer_add_reference(input, frames[_i].bytes + i, 1, NULL, NULL);
    ck_assert_int_eq(nbs_frame_peek(input, LIMIT, &frame), frames[_i].status);
    ck_assert_uint_eq(frame.size, frames[_i].frame_size);
    if (frames[_i].status == NBS_FRAME_COMPLETE)
        ck_assert_mem_eq(frame.body, frames[_i].bytes + frame.size - frame.body_size,
                         frame.body_size);
    evbuffer_free(input);
}

TEST(a_message_is_packed_behind_its_length)
{
    static uint8_t records[200] = {7};
    /* 215 bytes: field 2 of 212 bytes, which holds a fixed64 and 200 bytes. */
    static const uint8_t start[] = {0xD7, 0x01, 0x12, 0xD4, 0x01, 0x09, 5,    0,    0,
                                    0,    0,    0,    0,    0,    0x12, 0xC8, 0x01, 7};
    Nodeb__UplinkSlot slot = NODEB__UPLINK_SLOT__INIT;
    Nodeb__L1Request request = NODEB__L1_REQUEST__INIT;
    struct evbuffer *output = evbuffer_new();
    uint8_t out[217] = {0};

    slot.has_slot = slot.has_sets = true;
    slot.slot = 5;
    slot.sets = (ProtobufCBinaryData){sizeof records, records};
    request.kind_case = NODEB__L1_REQUEST__KIND_UPLINK;
    request.uplink = &slot;
    ck_assert_uint_eq(nbs_frame_pack(&request.base, out, sizeof out - 1), sizeof out);
    ck_assert_uint_eq(out[0], 0);
    ck_assert_uint_eq(nbs_frame_pack(&request.base, out, sizeof out), sizeof out);
    ck_assert_mem_eq(out, start, sizeof start);
    ck_assert(nbs_frame_append(output, &request.base));
    ck_assert_uint_eq(evbuffer_get_length(output), sizeof out);
    ck_assert_mem_eq(evbuffer_pullup(output, -1), out, sizeof out);
    evbuffer_free(output);
}

TEST(an_arena_is_aligned_and_bounded)
{
    struct nbs_arena arena;

    ck_assert(nbs_arena_init(&arena, 70));

    const uint8_t *first = nbs_arena_alloc(&arena, 1);
    ck_assert_uint_eq((uintptr_t)first % 16, 0);
    ck_assert_ptr_eq(nbs_arena_alloc(&arena, 17), first + 16);
    ck_assert_ptr_null(nbs_arena_alloc(&arena, 17));
    ck_assert_ptr_null(nbs_arena_alloc(&arena, SIZE_MAX));
    ck_assert_ptr_eq(nbs_arena_alloc(&arena, 16), first + 48);
    ck_assert(arena.exhausted);
    nbs_arena_reset(&arena);
    ck_assert(!arena.exhausted);
    ck_assert_ptr_eq(nbs_arena_alloc(&arena, 64), first);
    nbs_arena_destroy(&arena);
}

TEST(a_flood_of_unknown_fields_stops_at_the_arena)
{
    static uint8_t bytes[100000];
    struct nbs_arena arena;

    for (size_t i = 0; i < sizeof bytes; i += 2)
        bytes[i] = 15 << 3;
    ck_assert(nbs_arena_init(&arena, 65536));
    ck_assert_ptr_nonnull(nbs_arena_unpack(&arena, &nodeb__l1_request__descriptor, bytes, 20));
    ck_assert_ptr_null(nbs_arena_unpack(&arena, &nodeb__l1_request__descriptor, bytes, 21));
    ck_assert(!arena.exhausted);
    ck_assert_ptr_null(
        nbs_arena_unpack(&arena, &nodeb__l1_request__descriptor, bytes, sizeof bytes));
    ck_assert(arena.exhausted);
    nbs_arena_destroy(&arena);
}
