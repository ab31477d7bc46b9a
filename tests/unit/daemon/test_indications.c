#include "tests/support/unit.h"

#include "daemon/hub/indications.h"
#include "nodeb/control.pb-c.h"
#include "wire/framing.h"

#include <string.h>

#define LONGEST_REASON 127

/* Its slot and the length of its reason follow from its number. */
static void add_next(struct indications *indications)
{
    const uint64_t number = indications->last + 1;
    Nodeb__Indication indication = NODEB__INDICATION__INIT;
    Nodeb__AuditRequired audit = NODEB__AUDIT_REQUIRED__INIT;
    char reason[LONGEST_REASON + 1] = "";

    audit.reason = memset(reason, 'x', number % LONGEST_REASON);
    indication.has_slot = true;
    indication.slot = 3 * number;
    indication.kind_case = NODEB__INDICATION__KIND_AUDIT_REQUIRED;
    indication.audit_required = &audit;
    indications_add(indications, &indication);
}

static bool is_intact(const struct indications *indications, uint64_t number)
{
    const ProtobufCBinaryData bytes = indications_frame(indications, number);
    struct nbs_frame frame;

    if (nbs_frame_parse(bytes.data, bytes.len, bytes.len, &frame) != NBS_FRAME_COMPLETE)
        return false;
    Nodeb__ControlReply *reply = nodeb__control_reply__unpack(NULL, frame.body_size, frame.body);
    const bool intact =
        reply && reply->indication_number == number && reply->indication->slot == 3 * number &&
        strlen(reply->indication->audit_required->reason) == number % LONGEST_REASON;
    nodeb__control_reply__free_unpacked(reply, NULL);
    return intact;
}

TEST(the_oldest_kept_is_intact_as_the_ring_and_its_count_of_bytes_wrap)
{
    struct indications indications;
    size_t kept_bytes = 0;
    unsigned damaged = 0;

    ck_assert(indications_init(&indications, 41));
    indications.end = UINT32_MAX - 3 * (uint32_t)INDICATIONS_BYTES / 2;
    for (int i = 0; i < 80000; i++) {
        add_next(&indications);
        damaged += !is_intact(&indications, indications.oldest);
    }
    for (uint64_t number = indications.oldest; number <= indications.last; number++) {
        damaged += !is_intact(&indications, number);
        kept_bytes += indications_frame(&indications, number).len;
    }
    ck_assert_uint_eq(damaged, 0);
    ck_assert_uint_eq(indications.last, 80041);
    ck_assert_uint_le(kept_bytes, INDICATIONS_BYTES);
    ck_assert_uint_gt(kept_bytes, INDICATIONS_BYTES - 400);
    indications_destroy(&indications);
}
