/* Tells from its first bytes which CMS message, if any, some data is. */
#include "core/envelope/framer.h"

enum { LONGEST_HEADER = 6 };

ObjectId content_type_of(Span start) {
    Header outer, inner;
    if (header_read(&outer, start) || outer.tag != TAG_SEQUENCE)
        return OID_UNKNOWN;
    Span fields = span_after(start, outer.size);
    if (header_read(&inner, fields) || inner.tag != TAG_OID)
        return OID_UNKNOWN;
    /* What is in sight of a longer OID could pass for a known one. */
    if (inner.length > fields.size - inner.size)
        return OID_UNKNOWN;
    ObjectId type = algorithm_of_oid(value_contents(fields)).id;
    return object_in(type, SET_CONTENT_TYPES) ? type : OID_UNKNOWN;
}

/* Moves into a value with this tag, or past it. */
static bool enter(Span *rest, uint8_t tag, bool passes) {
    Header header;
    if (header_read(&header, *rest) || header.tag != tag)
        return false;
    span_take(rest, header.size);
    span_take(rest, passes ? header.length : 0);
    return true;
}

/* An envelope has a version and a SET too. But its SET has no algorithms, and a cipher follows the
 * type of its content. */
bool starts_with_bare_signed_data(Span start) {
    if (!enter(&start, TAG_SEQUENCE, false) || !enter(&start, TAG_INTEGER, true))
        return false;
    if (!span_starts_with(start, SPAN_LITERAL("\x31\x00")))
        return enter(&start, TAG_SET, false) && enter(&start, TAG_SEQUENCE, false) &&
               enter(&start, TAG_OID, false);
    return enter(&start, TAG_SET, true) && enter(&start, TAG_SEQUENCE, false) &&
           enter(&start, TAG_OID, true) && !enter(&start, TAG_SEQUENCE, false);
}

bool starts_with_bare_encrypted_data(Span start) {
    if (!enter(&start, TAG_SEQUENCE, false) || !enter(&start, TAG_INTEGER, true) ||
        !enter(&start, TAG_SEQUENCE, false))
        return false;
    ObjectId type = algorithm_of_oid(value_contents(start)).id;
    if (!enter(&start, TAG_OID, true) || !enter(&start, TAG_SEQUENCE, false))
        return false;
    ObjectId cipher = algorithm_of_oid(value_contents(start)).id;
    return enter(&start, TAG_OID, true) && (!type || object_in(type, SET_CONTENT_TYPES)) &&
           (object_in(cipher, SET_CIPHERS) || cipher == OID_CEK_HKDF_SHA256);
}

bool starts_with_envelope(Span start) {
    return start.size >= ENVELOPE_START_SIZE &&
           object_in(content_type_of(span_first(start, ENVELOPE_START_SIZE)), SET_ENVELOPES);
}

bool has_later_header(Span start, size_t contents_at) {
    Header header;
    for (size_t at = 1; at < contents_at; at++)
        if (!header_read(&header, span_after(start, at)) && header.tag == TAG_SEQUENCE &&
            at + header.size == contents_at)
            return true;
    return false;
}

static bool has_damaged_start(ObjectId type, Span start) {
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

bool starts_with_damaged_envelope(Span start) {
    return has_damaged_start(OID_ENVELOPED_DATA, start) ||
           has_damaged_start(OID_AUTH_ENVELOPED_DATA, start);
}

bool ends_before_content(Span last) {
    for (Header header; last.size; span_take(&last, 1))
        if (last.data[0] == TAG_SEQUENCE && !header_read(&header, last) &&
            header.length == last.size - header.size &&
            object_in(algorithm_of_oid(value_contents(value_contents(last))).id, SET_AEAD_CIPHERS))
            return true;
    return false;
}

/* macOS keeps the attributes of a file beside it, under its name with "._" in front. */
bool names_a_message(Span path) {
    size_t folders = path.size;
    while (folders && path.data[folders - 1] != '/')
        folders--;
    Span name = span_after(path, folders);
    return text_ends_with(name, ".p7m") && !text_starts_with(name, "._");
}
