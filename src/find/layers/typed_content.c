/* A plaintext whose envelope says that it is SignedData or the like. It has no ContentInfo (RFC
 * 5652, 6.3). From a writer of PKCS #7 it even lacks its own tag and length (RFC 2315, 10.3), and
 * is given an indefinite one here. */
#include "find/layers/layers.h"

enum { AT_START, WITH_OWN_TAG, WITH_GIVEN_TAG };

/* Each such type starts with a version. .NET strips the tag off a whole ContentInfo instead. Any
 * other plaintext is left to the layers that go by its bytes. */
static bool bid_for_typed(const PartKind *kind, Span start) {
    Header header;
    if (!kind->holds || header_read(&header, start))
        return false;
    if (header.tag == TAG_OID)
        return form_of_type(algorithm_of_oid(value_contents(start)).id) == kind->holds;
    return span_starts_with(span_after(start, header.tag == TAG_SEQUENCE ? header.size : 0),
                            SPAN_LITERAL("\2\1"));
}

static bool typed_step(Part *part, Span *rest, bool at_end) {
    (void)at_end;
    if (part->phase != AT_START || rest->size == 0)
        return part_write_child(part, span_take(rest, SIZE_MAX));
    part->phase = rest->data[0] == TAG_SEQUENCE ? WITH_OWN_TAG : WITH_GIVEN_TAG;
    return part_open_child(part, (PartKind){.form = part->kind.holds}) &&
           (part->phase == WITH_OWN_TAG || part_write_child(part, SPAN_LITERAL("\x30\x80")));
}

static bool typed_finish(Part *part) {
    return part->phase != WITH_GIVEN_TAG || part_write_child(part, SPAN_LITERAL("\0\0"));
}

const Layer typed_content_layer = {.name = "typed content",
                                   .is_silent = true,
                                   .is_encoding = true,
                                   .bid = bid_for_typed,
                                   .step = typed_step,
                                   .finish = typed_finish};
