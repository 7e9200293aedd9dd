#include "armor/reader.h"

#include "base/memory.h"

#include <inttypes.h>

enum { DECODED_SIZE = STREAM_CHUNK / 4 };

/* Each state takes what it can off rest, or moves on to another. To see further ahead, it returns
 * with neither done. */
static ArmorState at_line_start, within_line, in_binary, in_base64, at_pem_end, in_last_text;

static bool pass_text(Armor *armor, Span text) {
    armor->skipped += text.size;
    if (!armor->kind && armor->skipped > armor->text_limit)
        return FAIL(armor->error, CMSENV_LIMIT,
                    "there is no envelope in the first %" PRIu64
                    " bytes of text; --max-metadata raises the limit",
                    armor->text_limit);
    return sink_write(armor->around, text, armor->error);
}

static bool fail_foreign(const Armor *armor, bool is_empty) {
    if (armor->foreign_type)
        return FAIL(armor->error, CMSENV_UNSUPPORTED,
                    "this holds CMS content of type %s, not an envelope", armor->foreign_type);
    if (armor->foreign)
        return FAIL(armor->error, CMSENV_MALFORMED, "this is %s, not a CMS envelope",
                    armor->foreign);
    error_set(armor->error, CMSENV_MALFORMED, "%s",
              is_empty ? "the input is empty"
                       : "there is no CMS envelope here, in DER, PEM, base64 or S/MIME");
    return error_locate(armor->error, "ContentInfo", 0);
}

static bool at_file_start(Armor *armor, Span *rest, bool at_end) {
    Span start = span_first(*rest, SNIFF_SIZE);
    if (start.size < SNIFF_SIZE && !at_end)
        return true;
    armor->state = !armor->utf16.form && sniff_ber(start) ? in_binary : at_line_start;
    if (armor->state == in_binary)
        return true;
    armor->foreign = sniff_foreign(start);
    return (start.size && !armor->foreign && sniff_text(start)) ||
           fail_foreign(armor, start.size == 0);
}

/* ---- Looking for a message ---- */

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
    ContentKind content = armor->next->identify(start);
    if (!content.is_envelope && !armor->foreign_type)
        armor->foreign_type = content.name;
    return content.is_envelope;
}

/* Whether a file's first line is the base64 of something that only the next filter can name. */
static bool is_bare_base64(Span line, Span decoded) {
    const uint8_t *end = memchr(line.data, '\n', line.size);
    size_t size = end ? (size_t)(end - line.data) : line.size;
    return decoded.size >= SNIFF_SIZE && !memchr(line.data, ' ', size) && sniff_ber(decoded) &&
           memchr(decoded.data, 0x02, 6);
}

/* Returns the form of a message that starts on this line, and stores how much precedes its data. */
static ArmorKind sniff_line(Armor *armor, Span line, size_t *marker_size) {
    uint8_t storage[SNIFF_LINE_SIZE];
    bool blank = line.data[0] == '\n' || line.data[0] == '\r';
    ArmorKind kind = ARMOR_NONE;
    if (span_starts_with(line, PEM_BEGIN)) {
        *marker_size = sniff_pem(armor, line);
        kind = *marker_size ? ARMOR_PEM : ARMOR_NONE;
    } else if (line.data[0] == 'M' || (!armor->seen_text && !blank)) { /* a SEQUENCE's base64 */
        Span decoded = sniff_base64(storage, line);
        if (is_envelope(armor, decoded) || (!armor->seen_text && is_bare_base64(line, decoded)))
            kind = ARMOR_BASE64;
    }
    if (!kind && !blank && armor->after_blank && !armor->utf16.form && is_envelope(armor, line))
        kind = ARMOR_BINARY_IN_TEXT;
    armor->seen_text |= !blank;
    armor->after_blank = blank;
    return kind;
}

static bool start_message(Armor *armor, ArmorKind kind, Span marker) {
    if (!pass_text(armor, marker))
        return false;
    armor->kind = kind;
    armor->state = kind == ARMOR_BINARY_IN_TEXT ? in_binary : in_base64;
    /* The decoder takes the line end that follows PEM's marker. */
    return kind != ARMOR_PEM || pass_text(armor, span_of_text(armor->crlf ? "\r\n" : "\n"));
}

static bool at_line_start(Armor *armor, Span *rest, bool at_end) {
    size_t indentation = 0, marker_size = 0;
    while (indentation < rest->size &&
           (rest->data[indentation] == ' ' || rest->data[indentation] == '\t'))
        indentation++;
    if (indentation)
        return pass_text(armor, span_take(rest, indentation));
    if (rest->size < (at_end ? 1 : SNIFF_LINE_SIZE))
        return !at_end || armor->kind || fail_foreign(armor, false);
    ArmorKind kind = sniff_line(armor, span_first(*rest, SNIFF_LINE_SIZE), &marker_size);
    if (kind && !armor->kind)
        return start_message(armor, kind, span_take(rest, marker_size));
    armor->has_second = kind != ARMOR_NONE;
    armor->state = kind ? in_last_text : within_line;
    return true;
}

/* A line ends with LF, CRLF or CR. */
static bool within_line(Armor *armor, Span *rest, bool at_end) {
    size_t size = 0;
    while (size < rest->size && rest->data[size] != '\n' && rest->data[size] != '\r')
        size++;
    if (rest->size - size >= 2 || at_end) {
        armor->crlf = span_starts_with(span_after(*rest, size), SPAN_LITERAL("\r\n"));
        armor->state = at_line_start;
        size += 1U + armor->crlf;
    }
    return pass_text(armor, span_take(rest, size));
}

static bool in_last_text(Armor *armor, Span *rest, bool at_end) {
    (void)at_end;
    return pass_text(armor, span_take(rest, SIZE_MAX));
}

/* ---- Passing it on ---- */

static bool is_whole(const Armor *armor) {
    return armor->next->needs(armor->context) == 0;
}

static bool pass_message(Armor *armor, Span *rest) {
    size_t size = rest->size;
    bool ok = armor->next->write(armor->context, rest);
    armor->offset += size - rest->size;
    return ok;
}

/* Editors, shells and fixed-size records leave these after a message. */
static bool check_filler(Armor *armor, Span bytes) {
    for (size_t i = 0; i < bytes.size; i++, armor->offset++) {
        uint8_t byte = bytes.data[i];
        if (byte != 0 && byte != 0x1a && byte != ' ' && (byte < '\t' || byte > '\r')) {
            error_set(armor->error, CMSENV_MALFORMED, "more data follows the end of the message");
            return error_locate(armor->error, "ContentInfo", armor->offset);
        }
    }
    return true;
}

static bool in_binary(Armor *armor, Span *rest, bool at_end) {
    if (!pass_message(armor, rest))
        return false;
    if (!is_whole(armor))
        return !at_end || armor->next->finish(armor->context);
    if (armor->kind == ARMOR_BINARY_IN_TEXT)
        armor->state = at_line_start;
    return armor->kind || check_filler(armor, span_take(rest, SIZE_MAX));
}

/* PEM runs to its dashes. Other base64 ends with the line in which the message does, because the
 * next may be prose. */
static bool in_base64(Armor *armor, Span *rest, bool at_end) {
    if (!armor->decoded)
        armor->decoded = memory_new(DECODED_SIZE);
    if (!armor->decoded)
        return fail_memory(armor->error);
    Output out = {armor->decoded, DECODED_SIZE};
    uint64_t enough = armor->kind == ARMOR_PEM ? UINT64_MAX : armor->next->needs(armor->context);
    DecoderStop stop = decoder_run(&armor->decoder, &out, rest, enough);
    Span bytes = span_of(out.data, out.size);
    if (!pass_message(armor, &bytes) || !check_filler(armor, bytes))
        return false;
    if (stop == STOP_BAD_CHARACTER) {
        error_set(armor->error, CMSENV_MALFORMED, "the character 0x%02x is not base64",
                  rest->data[0]);
        return error_locate(armor->error, "the base64 text", armor->offset);
    }
    if (stop != STOP_DASH && !(stop && is_whole(armor)) && !(at_end && rest->size == 0))
        return true;
    armor->state = armor->kind == ARMOR_PEM ? at_pem_end : at_line_start;
    return is_whole(armor) || armor->next->finish(armor->context);
}

static bool at_pem_end(Armor *armor, Span *rest, bool at_end) {
    if (rest->size < PEM_END.size && !at_end)
        return true;
    armor->state = at_line_start;
    if (span_starts_with(*rest, PEM_END))
        return true;
    error_set(armor->error, CMSENV_MALFORMED,
              "the -----END line is missing; the input is cut short");
    return error_locate(armor->error, "the PEM text", armor->offset);
}

/* ---- The filter ---- */

static bool run_states(void *context, Span *rest, bool at_end) {
    Armor *armor = context;
    for (;;) {
        ArmorState *state = armor->state;
        size_t size = rest->size;
        if (!state(armor, rest, at_end))
            return false;
        if (armor->state == state && rest->size == size)
            return true;
    }
}

static bool take_utf8(void *context, Span bytes, Error *error) {
    Armor *armor = context;
    (void)error;
    return lookahead_write(&armor->lookahead, bytes, run_states, armor);
}

void armor_start(Armor *armor) {
    armor->state = at_file_start;
    armor->utf16.out = (Sink){take_utf8, armor};
    armor->utf16.error = armor->error;
}

bool armor_write(Armor *armor, Span bytes) {
    return utf16_filter_write(&armor->utf16, bytes);
}

bool armor_finish(Armor *armor) {
    return utf16_filter_finish(&armor->utf16) &&
           lookahead_finish(&armor->lookahead, run_states, armor);
}

void armor_free(Armor *armor) {
    memory_free(armor->decoded);
    armor->decoded = NULL;
}
