/* The start of an envelope that is one byte, or one character of base64 or hex, away from being
 * recognised. It gets a number, so that it is not passed over for the next. */
#include "find/layers/layers.h"

enum { SHORTEST_HEADER = 2, LONGEST_HEADER = 6 };

static const ObjectId envelope_types[] = {OID_ENVELOPED_DATA, OID_AUTH_ENVELOPED_DATA};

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

/* Whether the bytes would start an envelope but for one wrong byte, or two that are neighbours, as
 * one wrong character of base64 makes them. */
static bool is_nearly_envelope(Span start) {
    ObjectId stated = content_type_of(start);
    if (stated && stated != OID_DATA)
        return false;
    for (size_t i = 0; i < COUNT_OF(envelope_types); i++)
        for (size_t size = SHORTEST_HEADER; size <= LONGEST_HEADER; size++)
            if (is_nearly_of_type(envelope_types[i], start, size))
                return true;
    return false;
}

/* Whether they start within an envelope's OID, at most two bytes into it, and go on as an envelope
 * does. */
static bool is_within_envelope_start(Span start) {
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

/* Decodes base64 that has one character which is none, as if that were an A. */
static Span decode_despite_one(Output out, Span text) {
    uint8_t mended[SNIFF_START_SIZE / 3 * 4] = {0};
    size_t at = 0;
    span_copy(mended, span_first(text, sizeof mended));
    while (at < sizeof mended && is_word_character(mended[at]))
        at++;
    if (at == sizeof mended)
        return NO_SPAN;
    mended[at] = 'A';
    return sniff_encoded(out, span_of(mended, sizeof mended), false);
}

/* The OID's first bytes: in binary, in the three alignments of base64, and in hex. */
static bool starts_with_oid(Span text) {
    static const char marks[][5] = {"\x2a\x86\x48\x86", "KoZI", "hkiG", "SIb3", "2a86", "2A86"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (span_starts_with(text, span_of(marks[i], 4)))
            return true;
    return false;
}

static bool is_damaged_envelope(Span text) {
    uint8_t storage[SNIFF_START_SIZE], first = text.data[0];
    Output room = {storage, sizeof storage};
    if (starts_with_oid(text))
        return is_within_envelope_start(first == '*' ? text
                                                     : sniff_encoded(room, text, first == '2'));
    if (first == BASE64_OF_SEQUENCE)
        return is_nearly_envelope(sniff_encoded(room, text, false)) ||
               is_nearly_envelope(decode_despite_one(room, text));
    if (first == HEX_OF_SEQUENCE)
        return is_nearly_envelope(sniff_encoded(room, text, true));
    return first == TAG_SEQUENCE && is_nearly_envelope(span_first(text, SNIFF_START_SIZE));
}

static Bid spot_damaged(const PartKind *host, const Position *position, Span text) {
    (void)host, (void)position;
    return (Bid){.takes = is_damaged_envelope(text), .is_unsure = true};
}

/* It takes the OID, so that that is not found a second time. */
static bool damaged_step(Part *part, Span *rest, bool at_end) {
    (void)at_end;
    part->is_done = true;
    span_take(rest, ENVELOPE_START_SIZE);
    error_set(part->error, CMSENV_MALFORMED, "an envelope was found whose first bytes are damaged");
    error_locate(part->error, "ContentInfo", 0);
    return part_fault_as_message(part);
}

const Layer damaged_layer = {.name = "a damaged envelope",
                             .is_silent = true,
                             .needs = LAYERS_ALL,
                             .first_bytes = "*KhS2",
                             .second_bytes = "\x86okIaA",
                             .may_start = starts_with_oid,
                             .spot = spot_damaged,
                             .step = damaged_step};
