/* Base64 and base64url, across white space, quote marks and escapes.
 *
 * If it holds a BER value, it ends with the word in which that does, because the next may be prose.
 * If it holds anything else, such as a mail, it ends where it stops looking like base64. */
#include "find/layers/layers.h"

enum { DECODED_SIZE = STREAM_CHUNK / 4 };

typedef struct {
    Decoder decoder;
    Layout layout;
    bool holds_value;
    Extent extent;
    bool is_in_gap, is_line_start; /* a gap is what lies between two words */
    uint64_t gap_size;
    uint8_t *decoded;
    size_t decoded_size, decoded_used;
    Spool replacement;
} Base64;

/* ---- Recognising it ---- */

/* Text in UTF-8, UTF-16 or a single-byte encoding, or the name and zeros that start a tar archive.
 * Few random bytes have no control character and so little outside ASCII. */
static bool looks_like_file(Span bytes) {
    size_t invalid = 0;
    for (Span rest = bytes; rest.size;) {
        bool may_be_cut = rest.size < UTF8_MAX;
        uint32_t character = utf8_take(&rest);
        if (character && character < ' ' && !is_plain((uint8_t)character))
            return sniff_utf16(bytes, &(size_t){0});
        invalid += character == 0xfffd && !may_be_cut;
    }
    return (bytes.size && bytes.data[0] && invalid <= bytes.size / 4) ||
           sniff_utf16(bytes, &(size_t){0});
}

static bool is_all_hex(Span text) {
    return text_take_while(&text, "0123456789abcdefABCDEF").size >= LONG_WORD;
}

/* Any word can start like BER. So a file's first line is taken for a bare envelope, a recipient or
 * a key only if it is one word, and has an INTEGER early. */
static Bid bid_for_word(const PartKind *host, const Position *position, Span text, Span start) {
    Span line = span_first(text, line_size(text));
    Bid bid = bid_for_value(host, position, start);
    bool is_sure = memchr(start.data, 0x86, start.size) || !position->is_first;
    bool is_one_word = start.size >= SNIFF_SIZE && !text_contains(text_trimmed(line), " ");
    if (bid.takes && (is_sure || is_one_word))
        return bid;
    bool may_be_other_ber = position->is_first && host->is_input && is_one_word &&
                            sniff_ber(start) && memchr(start.data, TAG_INTEGER, 6);
    return may_be_other_ber ? bid_for(FORM_ENVELOPE) : (Bid){.other_cms = bid.other_cms};
}

/* The start of the envelope must be in this line, since the next may be another value. */
static bool has_envelope_after_prefix(Span text) {
    uint8_t storage[SNIFF_LINE_SIZE / 4 * 3];
    size_t size = 0;
    while (size < text.size && is_word_character(text.data[size]))
        size++;
    Span bytes = sniff_encoded((Output){storage, sizeof storage}, text, false);
    return contains_envelope_start(span_first(bytes, size / 4 * 3 + ENVELOPE_START_SIZE - 1));
}

/* A file's first line is decoded whatever it holds, unless it starts like a message. */
static bool holds_other_data(const PartKind *host, const Position *position, Span text,
                             Span start) {
    enum { SHORT_WORD = 16 };
    if (position->is_first && (host->is_base64 || host->declared == DECLARED_ZLIB))
        return !span_starts_with(text, PEM_BEGIN) && start.size &&
               start.size >= smaller(SHORT_WORD, text.size / 2);
    if (!position->is_word_start || !starts_with_long_word(text) || sniff_foreign(text) ||
        is_all_hex(text))
        return false;
    bool may_be_damaged = text.data[0] == BASE64_OF_SEQUENCE && has_byte_of_oid(text, false);
    bool is_whole_line = position->is_first && !may_be_damaged && text.data[0] != '-';
    return is_whole_line || looks_like_file(span_first(start, LONG_WORD / 4 * 3)) ||
           mark_of(start) || has_envelope_after_prefix(text);
}

/* In binary data, only a message or a block of PEM is spotted. */
static bool base64_may_start(Span text) {
    if (text.data[0] != BASE64_OF_SEQUENCE)
        return span_starts_with(text, SPAN_LITERAL("LS0tLS1CRUdJTi"));
    return text.data[1] >= 'A' && text.data[1] <= 'I' &&
           (has_byte_of_oid(text, false) ||
            (text.size > LONG_WORD && starts_with_long_word(span_after(text, 16))));
}

static Bid spot_base64(const PartKind *host, const Position *position, Span text) {
    uint8_t storage[SNIFF_START_SIZE];
    bool is_long = position->is_word_start && starts_with_long_word(text);
    if (!is_long && !position->is_first && text.data[0] != BASE64_OF_SEQUENCE)
        return NO_BID;
    Span start = sniff_encoded((Output){storage, sizeof storage}, text, false);
    Bid bid = bid_for_word(host, position, text, start);
    return !bid.takes && holds_other_data(host, position, text, start) ? bid_for(FORM_UNKNOWN)
                                                                       : bid;
}

/* Where it is opened by its form, as in PEM, a dash ends it. */
static bool base64_begin(Part *part) {
    Base64 *base64 = part->state;
    base64->decoder.may_be_url = part->kind.form != FORM_BASE64;
    base64->holds_value = part->kind.holds != FORM_UNKNOWN;
    base64->decoded = memory_new(DECODED_SIZE);
    if (!base64->decoded)
        return fail_memory(part->error);
    part->replacement = spool_sink(&base64->replacement);
    return part_open_child(part, base64->holds_value ? (PartKind){.form = part->kind.holds}
                                                     : decoded_kind(part));
}

/* ---- Reading it ---- */

static bool flush(Part *part) {
    Base64 *base64 = part->state;
    Span bytes = span_of(base64->decoded, base64->decoded_size);
    base64->decoded_used = bytes.size > base64->decoded_used ? bytes.size : base64->decoded_used;
    base64->decoded_size = 0;
    if (base64->holds_value)
        extent_take(&base64->extent, &(Span){bytes.data, bytes.size});
    base64->holds_value = base64->holds_value && !content_comes_after(&base64->extent);
    return part_write_child(part, bytes);
}

static bool needs_more(const Base64 *base64) {
    return base64->holds_value && extent_needs(&base64->extent) > 0;
}

static const char *obstacle_of(const Part *part) {
    const Base64 *base64 = part->state;
    if (base64->decoder.saw_percent)
        return "whose escapes for a URL are not written";
    return base64->layout.separator_size > LONGEST_SEPARATOR
               ? "whose lines are too far apart to copy"
               : NULL;
}

static bool end(Part *part) {
    Base64 *base64 = part->state;
    part->is_done = true;
    if (!flush(part) || !part_close_child(part))
        return false;
    part->obstacle = obstacle_of(part);
    return !part->is_replaced || part->obstacle ||
           layout_write(&base64->layout, &base64->decoder, &base64->replacement, part->rewritten,
                        part->error);
}

static bool end_at_character(Part *part, uint8_t character) {
    const Base64 *base64 = part->state;
    Error *error = part->error;
    if (!flush(part))
        return false;
    if (character == '-' || !needs_more(base64))
        return end(part);
    error_set(error, CMSENV_MALFORMED, "the character 0x%02x is not base64", character);
    error_locate(error, "the base64 text", base64->decoder.characters * 3 / 4);
    return part_fault_from_error(part);
}

/* Whether a line ends between the last character and some of its padding. */
static bool padding_follows(const Decoder *decoder, Span text) {
    bool is_line_start = false;
    text = span_first(text, SNIFF_LINE_SIZE);
    for (size_t gap = 1; text.size && gap; span_take(&text, gap))
        gap = gap_character_size(text, false, &is_line_start);
    return decoder->characters % 4 && span_starts_with(text, SPAN_LITERAL("="));
}

/* A line that is cut short must not take the message on the next for its own rest. */
static bool next_word_is_new(const Part *part, Span text) {
    const Base64 *base64 = part->state;
    uint8_t storage[SNIFF_START_SIZE];
    bool is_wrapped = layout_line_was_full(&base64->layout);
    if (part->kind.is_base64 || (base64->holds_value && is_wrapped))
        return false;
    if (!base64->holds_value && (!is_wrapped || base64->decoder.is_padded))
        return true;
    return text.data[0] == 'M' &&
           starts_with_envelope(sniff_encoded((Output){storage, sizeof storage}, text, false));
}

static bool read_gap(Part *part, Span *rest) {
    Base64 *base64 = part->state;
    size_t size = gap_character_size(*rest, false, &base64->is_line_start);
    base64->decoder.saw_percent |= size && rest->data[0] == '%';
    layout_add_separator(&base64->layout, span_take(rest, size));
    base64->is_in_gap = size > 0;
    /* Line ends and indentation are a part of the encoding. A longer gap is other text. */
    base64->gap_size = size ? base64->gap_size + size : 0;
    if (base64->gap_size > LONGEST_SEPARATOR && !part_count_skipped(part, size, true))
        return false;
    return size || !next_word_is_new(part, *rest) || end(part);
}

static bool read_word(Part *part, Span *rest, bool at_end) {
    Base64 *base64 = part->state;
    Output room = {base64->decoded + base64->decoded_size, DECODED_SIZE - base64->decoded_size};
    DecoderStop stop = decoder_run(&base64->decoder, &room, rest, at_end);
    base64->decoded_size += room.size;
    if (stop == STOP_BAD_CHARACTER)
        return end_at_character(part, rest->data[0]);
    bool may_be_whole =
        base64->holds_value && base64->decoded_size >= extent_needs(&base64->extent);
    if ((may_be_whole || base64->decoded_size == DECODED_SIZE) && !flush(part))
        return false;
    if (stop != STOP_SPACE || !can_see(*rest, SNIFF_LINE_SIZE, at_end))
        return true;
    if (base64->holds_value && !needs_more(base64) && !padding_follows(&base64->decoder, *rest))
        return end(part);
    layout_end_line(&base64->layout, &base64->decoder);
    base64->is_in_gap = true;
    return true;
}

static bool base64_step(Part *part, Span *rest, bool at_end) {
    const Base64 *base64 = part->state;
    while (rest->size && !part->is_done && can_see(*rest, SNIFF_LINE_SIZE, at_end)) {
        bool ok = base64->is_in_gap ? read_gap(part, rest) : read_word(part, rest, at_end);
        if (!ok)
            return false;
    }
    if (part->is_done)
        return true;
    return at_end ? end(part) : flush(part);
}

static void base64_free(Part *part) {
    Base64 *base64 = part->state;
    memory_free_used(base64->decoded, base64->decoded_size > base64->decoded_used
                                          ? base64->decoded_size
                                          : base64->decoded_used);
    spool_free(&base64->replacement);
}

const Layer base64_layer = {.name = "base64",
                            .needs = LAYERS_PEM,
                            .is_encoding = true,
                            .is_rewritable = true,
                            .form = FORM_BASE64,
                            .first_bytes = "ML",
                            .second_bytes = "ABCDEFGHIS",
                            .may_start = base64_may_start,
                            .spot = spot_base64,
                            .state_size = sizeof(Base64),
                            .begin = base64_begin,
                            .step = base64_step,
                            .free = base64_free};
