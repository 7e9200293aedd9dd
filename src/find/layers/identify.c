/* What the layers share that hold one BER value: telling which it is, and finding its start in
 * text. */
#include "find/layers/layers.h"

bool starts_with_long_word(Span text) {
    size_t size = 0;
    while (size < smaller(text.size, LONG_WORD) && is_word_character(text.data[size]))
        size++;
    return size == LONG_WORD;
}

bool has_byte_of_oid(Span text, bool is_hex) {
    uint8_t storage[18];
    Span start = sniff_encoded((Output){storage, sizeof storage}, text, is_hex);
    return memchr(start.data, 0x86, start.size) != NULL;
}

Form form_of_type(ObjectId type) {
    switch (type) {
    case OID_SIGNED_DATA:
        return FORM_SIGNED_DATA;
    case OID_COMPRESSED_DATA:
        return FORM_COMPRESSED_DATA;
    case OID_DIGESTED_DATA:
        return FORM_DIGESTED_DATA;
    default:
        return object_in(type, SET_ENVELOPES) ? FORM_ENVELOPE : FORM_UNKNOWN;
    }
}

bool contains_envelope_start(Span bytes) {
    while (bytes.size && !(bytes.data[0] == TAG_SEQUENCE && starts_with_envelope(bytes) &&
                           !may_be_key_store(bytes)))
        span_take(&bytes, 1);
    return bytes.size != 0;
}

bool starts_with_cms_layer(Span start) {
    uint8_t storage[SNIFF_START_SIZE];
    if (span_starts_with(start, PEM_BEGIN)) {
        Span label = text_take_line(&start);
        start = sniff_pem_label(label)
                    ? NO_SPAN
                    : sniff_encoded((Output){storage, sizeof storage}, start, false);
    }
    return form_of_type(content_type_of(span_first(start, SNIFF_START_SIZE))) != FORM_UNKNOWN;
}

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

Bid bid_for_value(const PartKind *host, const Position *position, Span all) {
    Span start = span_first(all, SNIFF_START_SIZE);
    ObjectId type = content_type_of(start);
    if (form_of_type(type))
        return bid_for(form_of_type(type));
    /* Anything less sure is taken only where a message is due. */
    if (!position->is_first && !position->follows_blank_line)
        return NO_BID;
    if (!type && starts_with_damaged_envelope(start))
        return bid_for(FORM_ENVELOPE);
    bool is_due = position->is_first && (host->is_input || host->declared >= DECLARED_CMS);
    if (is_due && starts_with_bare_signed_data(start))
        return bid_for(FORM_SIGNED_DATA);
    if (position->is_first && host->is_input && may_be_message(start) &&
        !contains_envelope_start(span_after(all, 1)))
        return bid_for(FORM_ENVELOPE);
    return (Bid){.other_cms = type ? algorithm(type)->name : NULL};
}

Bid bid_for_encoded_value(const PartKind *host, const Position *position, Span text, bool is_hex) {
    uint8_t storage[SNIFF_START_SIZE];
    return bid_for_value(host, position,
                         sniff_encoded((Output){storage, sizeof storage}, text, is_hex));
}

Declared declared_by_name(Span path) {
    return names_a_message(path) ? DECLARED_MESSAGE : DECLARED_NOTHING;
}
