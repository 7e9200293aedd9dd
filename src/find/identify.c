#include "find/identify.h"

#include "base/text.h"
#include "core/algorithm/table.h"
#include "core/armor/sniff.h"
#include "core/ber/value.h"
#include "find/state.h"

enum { SHORTEST_HEADER = 2, LONGEST_HEADER = 6 };

static const ObjectId envelope_types[] = {OID_ENVELOPED_DATA, OID_AUTH_ENVELOPED_DATA};

/* Returns the content type of the ContentInfo that some bytes start with, or OID_UNKNOWN. */
static ObjectId content_type_of(Span start) {
    Header outer, inner;
    if (header_read(&outer, start) || outer.tag != TAG_SEQUENCE)
        return OID_UNKNOWN;
    Span fields = span_after(start, outer.size);
    if (header_read(&inner, fields) || inner.tag != TAG_OID)
        return OID_UNKNOWN;
    ObjectId type = algorithm_of_oid(value_contents(fields)).id;
    return object_in(type, SET_CONTENT_TYPES) ? type : OID_UNKNOWN;
}

static bool is_envelope_type(ObjectId type) {
    return object_in(type, SET_ENVELOPES) && type != OID_ENCRYPTED_DATA;
}

static bool is_wrapper_type(ObjectId type) {
    return type == OID_SIGNED_DATA || type == OID_COMPRESSED_DATA;
}

bool starts_with_envelope(Span start) {
    return start.size >= ENVELOPE_START_SIZE &&
           is_envelope_type(content_type_of(span_first(start, ENVELOPE_START_SIZE)));
}

bool starts_with_cms_layer(Span start) {
    uint8_t storage[SNIFF_START_SIZE];
    if (span_starts_with(start, PEM_BEGIN)) {
        Span label = text_take_line(&start);
        start = sniff_pem_label(label)
                    ? NO_SPAN
                    : sniff_encoded((Output){storage, sizeof storage}, start, false);
    }
    ObjectId type = content_type_of(span_first(start, SNIFF_START_SIZE));
    return is_envelope_type(type) || is_wrapper_type(type);
}

/* ---- Damage ---- */

/* Whether a SEQUENCE that starts after the first byte has its contents at this offset. */
static bool has_later_header(Span start, size_t contents_at) {
    Header header;
    for (size_t at = 1; at < contents_at; at++)
        if (!header_read(&header, span_after(start, at)) && header.tag == TAG_SEQUENCE &&
            at + header.size == contents_at)
            return true;
    return false;
}

/* Whether the OID is near the start, with one byte wrong at most. That is enough where a message is
 * due, and it must then get its own error instead of being searched. */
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

/* Whether what follows the tag of a ContentInfo's content is an envelope's version and its next
 * field. */
static bool goes_on_as_envelope(Span from_tag) {
    uint8_t bytes[SNIFF_START_SIZE] = {0};
    span_copy(bytes, span_first(from_tag, sizeof bytes));
    bytes[0] = TAG_FIELD;
    Span rest = span_of(bytes, sizeof bytes);
    Header header;
    if (header_read(&header, rest))
        return false;
    span_take(&rest, header.size);
    if (header_read(&header, rest) || header.tag != TAG_SEQUENCE)
        return false;
    span_take(&rest, header.size);
    return rest.size > 3 && rest.data[0] == TAG_INTEGER && rest.data[1] == 1 &&
           (rest.data[3] == TAG_SET || rest.data[3] == TAG_FIELD);
}

static bool is_nearly_of_type(ObjectId type, Span start, size_t header_size) {
    Span oid = algorithm_id(type).oid;
    size_t size = header_size + 2 + oid.size + 1, first = size, last = 0;
    uint8_t due[SNIFF_START_SIZE] = {0};
    if (oid.size > sizeof due || size > sizeof due || start.size < size)
        return false;
    span_copy(due, span_first(start, size));
    due[0] = TAG_SEQUENCE;
    if (header_size > SHORTEST_HEADER || due[1] > 0x80)
        due[1] = (uint8_t)(0x80 + header_size - SHORTEST_HEADER);
    due[header_size] = TAG_OID;
    due[header_size + 1] = (uint8_t)oid.size;
    span_copy(due + header_size + 2, oid);
    due[size - 1] = TAG_FIELD;
    for (size_t i = 0; i < size; i++) {
        if (due[i] != start.data[i]) {
            first = smaller(first, i);
            last = i;
        }
    }
    return first < size && last - first <= 1 && goes_on_as_envelope(span_after(start, size - 1)) &&
           !(last < header_size && has_later_header(start, header_size));
}

bool is_nearly_envelope(Span start) {
    ObjectId stated = content_type_of(start);
    if (stated && stated != OID_DATA)
        return false;
    for (size_t i = 0; i < COUNT_OF(envelope_types); i++)
        for (size_t size = SHORTEST_HEADER; size <= LONGEST_HEADER; size++)
            if (is_nearly_of_type(envelope_types[i], start, size))
                return true;
    return false;
}

bool is_within_envelope_start(Span start) {
    for (size_t i = 0; i < COUNT_OF(envelope_types); i++) {
        for (size_t missed = 0; missed <= 2; missed++) {
            Span oid = span_after(algorithm_id(envelope_types[i]).oid, missed),
                 rest = span_after(start, oid.size);
            if (span_starts_with(start, oid) && rest.size && rest.data[0] == TAG_FIELD &&
                goes_on_as_envelope(rest))
                return true;
        }
    }
    return false;
}

/* ---- What to read ---- */

/* Whether the first tags could be those of a ContentInfo, or of a bare envelope or recipient. */
static bool may_be_message(Span start) {
    Header outer;
    const char *problem = header_read(&outer, start);
    Span fields = problem ? NO_SPAN : span_after(start, outer.size);
    uint8_t first = fields.size ? fields.data[0] : 0;
    bool has_padded_length =
        problem == header_is_cut && start.size > 3 && !start.data[2] && !start.data[3];
    return sniff_ber(start) && (has_padded_length || first == TAG_INTEGER || first == TAG_OID ||
                                (first == TAG_SEQUENCE && outer.tag != TAG_SEQUENCE));
}

const Layer *value_layer(const Part *host, const Position *position, Span start) {
    Reading *reading = host->reading;
    start = span_first(start, SNIFF_START_SIZE);
    ObjectId type = content_type_of(start);
    if (reading->purpose == FIND_SIGNATURES)
        return type == OID_SIGNED_DATA ? &envelope_layer : NULL;
    if (is_wrapper_type(type))
        return type == OID_SIGNED_DATA ? &signed_layer : &compressed_layer;
    if (is_envelope_type(type))
        return &envelope_layer;
    if (!position->is_first && !position->follows_blank_line)
        return NULL;
    if (type == OID_ENCRYPTED_DATA ||
        (!type && (has_damaged_start(OID_ENVELOPED_DATA, start) ||
                   has_damaged_start(OID_AUTH_ENVELOPED_DATA, start))))
        return &envelope_layer;
    if (position->is_first && host->kind.is_input && may_be_message(start))
        return &envelope_layer;
    if (type && !reading->foreign_type)
        reading->foreign_type = algorithm(type)->name;
    return NULL;
}
