/* OtherRecipientInfo (RFC 5652, 6.2.5) of a type that no other kind claims. It is only named. */
#include "core/recipient/kinds.h"

static void ori_check(void *state, Recipient *recipient, const void *decoded) {
    const OtherRecipientInfo_t *info = decoded;
    AlgorithmId *type = state;
    Location place = place_in(&recipient->place, "oriType");
    *type = algorithm_of_oid(BYTES_OF(info->oriType));
    check_role(&recipient->checker, &place, type, SET_OTHER_RECIPIENTS);
}

static void ori_describe(const void *state, Printer *printer) {
    describe_scheme(printer, *(const AlgorithmId *)state);
}

const RecipientKind ori_kind = {
    .name = "other",
    .type = &asn_DEF_OtherRecipientInfo,
    .envelope_version = 3,
    .state_size = sizeof(AlgorithmId),
    .check = ori_check,
    .describe = BY_SIZE(ori_describe, NULL),
};
