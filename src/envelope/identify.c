#include "envelope/identify.h"

#include "algorithm/table.h"
#include "armor/compound_file.h"
#include "ber/value.h"

/* Whether a SEQUENCE that starts after the first byte has its contents at this offset. */
static bool has_later_header(Span start, size_t contents_at) {
    Header header;
    for (size_t at = 1; at < contents_at; at++)
        if (!header_read(&header, span_after(start, at)) && header.tag == TAG_SEQUENCE &&
            at + header.size == contents_at)
            return true;
    return false;
}

/* Whether the OID is near the start, with one byte wrong at most. Such data is a damaged message,
 * and must get its own error instead of being searched. */
static bool is_damaged(ObjectId type, Span start) {
    enum { LONGEST_HEADER = 6 };
    Span oid = algorithm_id(type).oid;
    for (size_t at = 0; at <= LONGEST_HEADER && at + 2 + oid.size <= start.size; at++) {
        const uint8_t *found = start.data + at;
        size_t wrong = (size_t)(found[0] != TAG_OID) + (found[1] != oid.size);
        for (size_t i = 0; i < oid.size && wrong < 2; i++)
            wrong += found[2 + i] != oid.data[i];
        if (wrong > 1)
            continue;
        ObjectId stated = algorithm_of_oid(span_of(found + 2, oid.size)).id;
        /* A sound message after a byte or two of something else is embedded. */
        return (!stated || stated == type) && (wrong || !has_later_header(start, at));
    }
    return false;
}

static ContentClass class_of(ObjectId type) {
    if (type == OID_ENCRYPTED_DATA)
        return CONTENT_MESSAGE;
    if (type == OID_SIGNED_DATA)
        return CONTENT_SIGNED;
    return object_in(type, SET_ENVELOPES) ? CONTENT_ENVELOPE : CONTENT_POSSIBLE;
}

ContentKind identify_content(Span start) {
    Header outer, inner;
    if (span_starts_with(start, COMPOUND_FILE_MARK))
        return (ContentKind){CONTENT_COMPOUND_FILE};
    const char *problem = header_read(&outer, start);
    Span fields = problem ? NO_SPAN : span_after(start, outer.size);
    if (outer.tag == TAG_SEQUENCE && !header_read(&inner, fields) && inner.tag == TAG_OID) {
        ObjectId type = algorithm_of_oid(value_contents(fields)).id;
        if (object_in(type, SET_CONTENT_TYPES))
            return (ContentKind){class_of(type), algorithm(type)->name};
    }
    if (is_damaged(OID_ENVELOPED_DATA, start) || is_damaged(OID_AUTH_ENVELOPED_DATA, start))
        return (ContentKind){CONTENT_MESSAGE};
    uint8_t first = fields.size ? fields.data[0] : 0;
    bool has_padded_length =
        problem == header_is_cut && start.size > 3 && !start.data[2] && !start.data[3];
    bool is_possible = has_padded_length || first == TAG_INTEGER || first == TAG_OID ||
                       (first == TAG_SEQUENCE && outer.tag != TAG_SEQUENCE);
    return (ContentKind){is_possible ? CONTENT_POSSIBLE : CONTENT_OTHER};
}
