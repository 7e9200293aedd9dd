#include "envelope/identify.h"

#include "algorithm/table.h"
#include "armor/compound_file.h"
#include "ber/value.h"

/* Whether an envelope's OID is near the start, with one byte wrong at most. Such data is a damaged
 * message, and must get its own error instead of being searched. */
static bool is_damaged_envelope(Span start) {
    enum { LONGEST_HEADER = 6 };
    static const ObjectId types[] = {OID_ENVELOPED_DATA, OID_AUTH_ENVELOPED_DATA};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        Span oid = algorithm_id(types[i]).oid;
        for (size_t at = 0; at <= LONGEST_HEADER && at + 2 + oid.size <= start.size; at++) {
            const uint8_t *found = start.data + at;
            size_t wrong = (size_t)(found[0] != TAG_OID) + (found[1] != oid.size);
            for (size_t k = 0; k < oid.size && wrong < 2; k++)
                wrong += found[2 + k] != oid.data[k];
            ObjectId other =
                wrong < 2 ? algorithm_of_oid(span_of(found + 2, oid.size)).id : OID_DATA;
            /* A sound message that follows a byte or two is embedded, not damaged. */
            Header header;
            bool is_sound = false;
            for (size_t from = 1; wrong == 0 && from + 2 <= at; from++)
                is_sound |= !header_read(&header, span_after(start, from)) &&
                            header.tag == TAG_SEQUENCE && from + header.size == at;
            if ((!other || other == types[i]) && !is_sound)
                return true;
        }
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
    Span fields = span_after(start, outer.size);
    problem = problem ? problem : header_read(&inner, fields);
    if (!problem && outer.tag == TAG_SEQUENCE && inner.tag == TAG_OID) {
        ObjectId type = algorithm_of_oid(value_contents(fields)).id;
        if (object_in(type, SET_CONTENT_TYPES))
            return (ContentKind){class_of(type), algorithm(type)->name};
    }
    if (is_damaged_envelope(start))
        return (ContentKind){CONTENT_MESSAGE};
    if (problem)
        return (ContentKind){problem == header_is_cut && (start.size < 2 || start.data[1] <= 0x88 ||
                                                          start.size < 3 || start.data[2] == 0)
                                 ? CONTENT_POSSIBLE
                                 : CONTENT_OTHER};
    bool is_likely = inner.tag == TAG_INTEGER || inner.tag == TAG_OID ||
                     (inner.tag == TAG_SEQUENCE && outer.tag != TAG_SEQUENCE);
    return (ContentKind){is_likely ? CONTENT_POSSIBLE : CONTENT_OTHER};
}
