#include "armor/reader.h"

#include "base/unicode.h"

#include <inttypes.h>

static bool fill_from_utf16(void *context, uint8_t *out, size_t capacity, size_t *size,
                            Error *error) {
    enum { PAIR = 4 };
    Armor *armor = context;
    Source *input = armor->input;
    if (!source_peek(input, PAIR, error))
        return false;
    for (*size = 0;
         capacity - *size >= UTF8_MAX && input->window.size >= (input->ended ? 1 : PAIR);)
        *size += utf8_write(out + *size, utf16_take(&input->window, armor->utf16 == UTF16_BIG));
    return true;
}

static bool pass_text(Armor *armor, size_t size, Error *error) {
    armor->skipped += size;
    if (armor->skipped > armor->text_limit)
        return FAIL(error, CMSENV_LIMIT,
                    "there is no envelope in the first %" PRIu64
                    " bytes of text; --max-metadata raises the limit",
                    armor->text_limit);
    return sink_write(armor->around, source_take(armor->text, size), error);
}

static bool is_indentation(uint8_t byte) {
    return byte == ' ' || byte == '\t';
}

static bool is_within_line(uint8_t byte) {
    return byte != '\n' && byte != '\r';
}

static bool pass_while(Armor *armor, bool (*goes_on)(uint8_t byte), Error *error) {
    const Span *window = &armor->text->window;
    for (size_t size = 1; size;) {
        if (!source_peek(armor->text, 1, error))
            return false;
        for (size = 0; size < window->size && goes_on(window->data[size]);)
            size++;
        if (!pass_text(armor, size, error))
            return false;
    }
    return true;
}

/* A line ends with LF, CRLF or CR. */
static bool pass_line(Armor *armor, Error *error) {
    if (!pass_while(armor, is_within_line, error) || !source_peek(armor->text, 2, error))
        return false;
    armor->crlf = span_starts_with(armor->text->window, SPAN_LITERAL("\r\n"));
    return pass_text(armor, smaller(armor->text->window.size, 1U + armor->crlf), error);
}

/* Returns the size of the marker that opens a PEM message, or 0. */
static size_t sniff_pem(Armor *armor, Span line) {
    Span rest = span_after(line, PEM_BEGIN.size);
    const uint8_t *dashes = memmem(rest.data, rest.size, "-----", 5);
    if (!dashes)
        return 0;
    const char *other = sniff_pem_label(span_first(rest, (size_t)(dashes - rest.data)));
    if (!armor->foreign)
        armor->foreign = other;
    size_t size = (size_t)(dashes - line.data) + 5;
    if (!other)
        armor->crlf = size < line.size && line.data[size] == '\r';
    return other ? 0 : size;
}

static bool is_envelope(Armor *armor, Span start) {
    ObjectId type = sniff_content_type(start);
    if (type == OID_ENVELOPED_DATA || type == OID_AUTH_ENVELOPED_DATA)
        return true;
    if (!armor->foreign_type)
        armor->foreign_type = type;
    return false;
}

/* Whether a file's first line is the base64 of something that only the framer can name. */
static bool is_bare_base64(Span line, Span decoded) {
    const uint8_t *end = memchr(line.data, '\n', line.size);
    size_t size = end ? (size_t)(end - line.data) : line.size;
    return decoded.size >= SNIFF_SIZE && !memchr(line.data, ' ', size) && sniff_ber(decoded) &&
           memchr(decoded.data, 0x02, 6);
}

/* Sets the kind if a message starts on this line, and marker_size to what precedes its data. */
static void sniff_line(Armor *armor, Span line, ArmorKind *kind, size_t *marker_size) {
    uint8_t storage[SNIFF_LINE_SIZE];
    bool blank = line.data[0] == '\n' || line.data[0] == '\r';
    if (span_starts_with(line, PEM_BEGIN)) {
        *marker_size = sniff_pem(armor, line);
        *kind = *marker_size ? ARMOR_PEM : ARMOR_NONE;
    } else if (line.data[0] == 'M' || (!armor->seen_text && !blank)) { /* a SEQUENCE's base64 */
        Span decoded = sniff_base64(storage, line);
        if (is_envelope(armor, decoded) || (!armor->seen_text && is_bare_base64(line, decoded)))
            *kind = ARMOR_BASE64;
    }
    if (!*kind && armor->after_blank && !armor->utf16 && is_envelope(armor, line))
        *kind = ARMOR_BINARY_IN_TEXT;
    armor->seen_text |= !blank;
    armor->after_blank = blank;
}

/* Passes text up to the data of the next message. At the end, the kind is ARMOR_NONE. */
static bool find_message(Armor *armor, ArmorKind *kind, Error *error) {
    *kind = ARMOR_NONE;
    while (pass_while(armor, is_indentation, error) &&
           source_peek(armor->text, SNIFF_LINE_SIZE, error)) {
        Span line = span_first(armor->text->window, SNIFF_LINE_SIZE);
        size_t marker_size = 0;
        if (line.size)
            sniff_line(armor, line, kind, &marker_size);
        if (*kind || line.size == 0)
            return pass_text(armor, marker_size, error);
        if (!pass_line(armor, error))
            break;
    }
    return false;
}

static bool fail_foreign(const Armor *armor, Error *error) {
    if (armor->foreign_type)
        return FAIL(error, CMSENV_UNSUPPORTED, "this holds CMS content of type %s, not an envelope",
                    algorithm(armor->foreign_type)->name);
    if (armor->foreign)
        return FAIL(error, CMSENV_MALFORMED, "this is %s, not a CMS envelope", armor->foreign);
    error_set(error, CMSENV_MALFORMED, "%s",
              armor->skipped || armor->text->window.size
                  ? "there is no CMS envelope here, in DER, PEM, base64 or S/MIME"
                  : "the input is empty");
    return error_locate(error, "ContentInfo", 0);
}

static bool settle_encoding(Armor *armor, Error *error) {
    Source *input = armor->input;
    size_t mark_size;
    armor->text = input;
    if (!source_peek(input, UTF8_MARK.size + SNIFF_SIZE, error))
        return false;
    armor->utf16 = sniff_utf16(input->window, &mark_size);
    source_take(input, span_starts_with(input->window, UTF8_MARK) ? UTF8_MARK.size : mark_size);
    if (!armor->utf16)
        return true;
    armor->converted = source_of_fill(fill_from_utf16, armor);
    armor->text = &armor->converted;
    return source_peek(armor->text, SNIFF_SIZE, error);
}

bool armor_open(Armor *armor, Error *error) {
    if (!settle_encoding(armor, error))
        return false;
    Span start = span_first(armor->text->window, SNIFF_SIZE);
    armor->message = armor->text;
    if (!armor->utf16 && sniff_ber(start))
        return true;
    armor->foreign = sniff_foreign(start);
    if (armor->foreign || !sniff_text(start))
        return fail_foreign(armor, error);
    if (!find_message(armor, &armor->kind, error))
        return false;
    if (armor->kind == ARMOR_PEM || armor->kind == ARMOR_BASE64) {
        decoder_start(&armor->decoder, armor->text, armor->kind == ARMOR_PEM);
        armor->message = &armor->decoder.bytes;
    }
    /* The decoder takes the line end that follows PEM's marker. */
    if (armor->kind == ARMOR_PEM)
        return sink_write(armor->around, span_of_text(armor->crlf ? "\r\n" : "\n"), error);
    return armor->kind || fail_foreign(armor, error);
}

/* Editors, shells and fixed-size records leave these after a message. */
static bool check_filler(void *context, Span bytes, Error *error) {
    uint64_t *offset = context;
    for (size_t i = 0; i < bytes.size; i++, ++*offset) {
        uint8_t byte = bytes.data[i];
        if (byte != 0 && byte != 0x1a && byte != ' ' && (byte < '\t' || byte > '\r')) {
            error_set(error, CMSENV_MALFORMED, "more data follows the end of the message");
            return error_locate(error, "ContentInfo", *offset);
        }
    }
    return true;
}

bool armor_close(Armor *armor, uint64_t offset, Error *error) {
    decoder_end_with_line(&armor->decoder);
    if (armor->kind != ARMOR_BINARY_IN_TEXT &&
        !source_drain(armor->message, (Sink){check_filler, &offset}, error))
        return false;
    if (armor->kind == ARMOR_NONE)
        return true;
    if (!source_peek(armor->text, PEM_END.size, error))
        return false;
    if (armor->kind == ARMOR_PEM && !span_starts_with(armor->text->window, PEM_END)) {
        error_set(error, CMSENV_MALFORMED, "the -----END line is missing; the input is cut short");
        return error_locate(error, "the PEM text", offset);
    }
    ArmorKind next;
    armor->text_limit = UINT64_MAX;
    if (!find_message(armor, &next, error))
        return false;
    armor->has_second = next != ARMOR_NONE;
    return source_drain(armor->text, armor->around, error);
}

void armor_free(Armor *armor) {
    source_free(&armor->decoder.bytes);
    source_free(&armor->converted);
}
