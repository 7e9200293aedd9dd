#include "find/candidate.h"

#include "core/armor/base64.h"
#include "core/armor/sniff.h"
#include "core/ber/header.h"
#include "find/identify.h"

/* A message starts with a SEQUENCE's tag, a length, and an OID that starts with 1.2.840.113549. */
enum {
    BASE64_OF_SEQUENCE = 'M',
    HEX_OF_SEQUENCE = '3',
    FIRST_BYTE_OF_OID = 0x2a,
    SECOND_BYTE_OF_OID = 0x86
};

bool is_word_character(uint8_t byte) {
    return base64_value(byte) != NOT_BASE64 || byte == '-' || byte == '_';
}

bool starts_with_long_word(Span text) {
    size_t size = 0;
    while (size < smaller(text.size, LONG_WORD) && is_word_character(text.data[size]))
        size++;
    return size == LONG_WORD;
}

/* The OID has that byte twice, so one wrong character leaves it there. */
static bool has_byte_of_oid(Span text, bool is_hex) {
    uint8_t storage[18];
    Span start = sniff_encoded((Output){storage, sizeof storage}, text, is_hex);
    return memchr(start.data, SECOND_BYTE_OF_OID, start.size) != NULL;
}

/* Decodes base64 that has one character which is none, as if that were an A. */
static Span decode_despite_one(uint8_t out[SNIFF_START_SIZE], Span text) {
    uint8_t mended[SNIFF_START_SIZE / 3 * 4] = {0};
    size_t at = 0;
    span_copy(mended, span_first(text, sizeof mended));
    while (at < sizeof mended && is_word_character(mended[at]))
        at++;
    if (at == sizeof mended)
        return NO_SPAN;
    mended[at] = 'A';
    return sniff_encoded((Output){out, SNIFF_START_SIZE}, span_of(mended, sizeof mended), false);
}

/* The OID's first bytes: in binary, in the three alignments of base64, and in hex. */
static bool starts_with_oid(Span text) {
    static const char marks[][5] = {"\x2a\x86\x48\x86", "KoZI", "hkiG", "SIb3", "2a86", "2A86"};
    for (size_t i = 0; text.size >= 4 && i < COUNT_OF(marks); i++)
        if (memcmp(text.data, marks[i], 4) == 0)
            return true;
    return false;
}

static bool is_candidate(Span text) {
    const uint8_t *at = text.data;
    if (text.size < 4)
        return false;
    switch (at[0]) {
    case TAG_SEQUENCE:
        return (at[1] >= 0x80 && at[1] <= 0x88) || at[2] == TAG_OID || at[3] == 9 || at[3] == 11;
    case HEX_OF_SEQUENCE:
        return at[1] == '0' && at[2] != '0' && has_byte_of_oid(text, true);
    case BASE64_OF_SEQUENCE:
        return at[1] >= 'A' && at[1] <= 'I' &&
               (has_byte_of_oid(text, false) ||
                (text.size > LONG_WORD && starts_with_long_word(span_after(text, 16))));
    case '-':
        return span_starts_with(text, PEM_BEGIN);
    case '(':
        return at[1] == TAG_SEQUENCE || at[1] == '\\';
    default:
        return starts_with_oid(text);
    }
}

size_t bytes_before_candidate(Span bytes, uint8_t previous, bool is_text, bool at_end) {
    static const bool is_first[256] = {[TAG_SEQUENCE] = 1,
                                       [HEX_OF_SEQUENCE] = 1,
                                       [BASE64_OF_SEQUENCE] = 1,
                                       [FIRST_BYTE_OF_OID] = 1,
                                       ['-'] = 1,
                                       ['('] = 1,
                                       ['K'] = 1,
                                       ['h'] = 1,
                                       ['S'] = 1,
                                       ['2'] = 1};
    size_t held = at_end ? 0 : smaller(bytes.size, SNIFF_LINE_SIZE - 1), end = bytes.size - held,
           at = 0;
    for (bool was_in_word = is_word_character(previous); at < end; at++) {
        uint8_t byte = bytes.data[at];
        if (is_first[byte] && is_candidate(span_first(span_after(bytes, at), SNIFF_LINE_SIZE)))
            break;
        if (!is_text)
            continue;
        bool is_in_word = is_word_character(byte);
        if (is_in_word && !was_in_word && starts_with_long_word(span_after(bytes, at)))
            break;
        was_in_word = is_in_word;
    }
    return at;
}

bool is_damaged_envelope(Span text) {
    uint8_t storage[SNIFF_START_SIZE], first = text.data[0];
    Output room = {storage, sizeof storage};
    if (starts_with_oid(text))
        return is_within_envelope_start(
            first == FIRST_BYTE_OF_OID ? text : sniff_encoded(room, text, first == '2'));
    if (first == BASE64_OF_SEQUENCE)
        return is_nearly_envelope(sniff_encoded(room, text, false)) ||
               is_nearly_envelope(decode_despite_one(storage, text));
    if (first == HEX_OF_SEQUENCE)
        return is_nearly_envelope(sniff_encoded(room, text, true));
    return first == TAG_SEQUENCE && is_nearly_envelope(span_first(text, SNIFF_START_SIZE));
}
