/* An envelope with no ContentInfo, under an implicit tag of the structure around it, as in CMP (RFC
 * 9480, 2.7). It is handed on with the tag of a SEQUENCE. */
#include "find/layers/layers.h"

static bool enter(Header *header, Span *rest) {
    return !header_read(header, *rest) && span_take(rest, header->size).size;
}

static bool take_version(Span *rest) {
    Span version = span_take(rest, 3);
    return version.size == 3 && version.data[0] == TAG_INTEGER && version.data[1] == 1 &&
           version.data[2] <= 4;
}

/* After its version come the originator's certificates, or else a SET of recipients. Each of those
 * starts with a version too, or with the OID of its type. */
static bool starts_with_fields_of_envelope(Span text) {
    Header outer, list, first;
    if (!enter(&outer, &text) || !take_version(&text) || !enter(&list, &text) ||
        !enter(&first, &text) || text.size == 0)
        return false;
    if (list.tag == TAG_FIELD)
        return first.tag == TAG_FIELD && text.data[0] == TAG_SEQUENCE;
    if (list.tag != TAG_SET)
        return false;
    if (first.tag == TAG_FIELD + 4)
        return text.data[0] == TAG_OID;
    return (first.tag == TAG_SEQUENCE || (first.tag > TAG_FIELD && first.tag < TAG_FIELD + 4)) &&
           take_version(&text);
}

static Bid spot_implicit(const PartKind *host, const Position *position, Span text) {
    (void)position;
    bool has_tag = text.data[0] >= TAG_FIELD && text.data[0] < TAG_FIELD + 4;
    return has_tag && !host->is_converted && starts_with_fields_of_envelope(text)
               ? (Bid){.takes = true, .is_unsure = true, .is_binary = true, .holds = FORM_ENVELOPE}
               : NO_BID;
}

static bool implicit_begin(Part *part) {
    return part_open_child(part, (PartKind){.form = FORM_ENVELOPE}) &&
           part_write_child(part, SPAN_LITERAL("\x30"));
}

static bool implicit_step(Part *part, Span *rest, bool at_end) {
    (void)at_end;
    Span bytes = extent_take(part->state, rest);
    part->is_done = extent_needs(part->state) == 0;
    return part_write_child(part, span_after(bytes, part->offset == 0));
}

const Layer implicit_layer = {.name = "ASN.1 with an implicit tag",
                              .needs = LAYERS_ALL,
                              .is_encoding = true,
                              .first_bytes = "\xa0\xa1\xa2\xa3",
                              .may_start = starts_with_fields_of_envelope,
                              .spot = spot_implicit,
                              .state_size = sizeof(Extent),
                              .begin = implicit_begin,
                              .step = implicit_step};
