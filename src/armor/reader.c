#include "armor/reader.h"

#include "armor/escape.h"
#include "base/memory.h"

#include <inttypes.h>
#include <strings.h>

enum { DECODED_SIZE = STREAM_CHUNK / 4, START_KEPT = 1 << 16 };

/* Each state takes what it can off rest, or moves on to another. To see further ahead, it returns
 * with neither done. */
static ArmorState at_line_start, searching, at_pem_data, in_binary, in_encoded, at_pem_end;

static bool copy_text(const Armor *armor, Span text) {
    return armor->is_data || sink_write(armor->around, text, armor->error);
}

/* Passes over what is no message. */
static bool pass_text(Armor *armor, Span text) {
    bool is_mail = !armor->is_data && !armor->is_inner;
    const Limits *limits = armor->limits;
    uint64_t limit =
        is_mail && limits->metadata < limits->search ? limits->metadata : limits->search;
    armor->skipped += text.size;
    if (armor->keeps_start)
        buffer_add(&armor->start, span_first(text, START_KEPT - armor->start.size));
    if (!armor->has_envelope && armor->skipped > limit)
        return FAIL(armor->error, CMSENV_LIMIT,
                    "there is no envelope in the first %" PRIu64
                    " bytes%s; --max-%s raises the limit",
                    limit, is_mail ? " of text" : "",
                    limit == armor->limits->search ? "search" : "metadata");
    return copy_text(armor, text);
}

static bool can_see_ahead(Span rest, bool at_end) {
    return rest.size >= (at_end ? 1 : SNIFF_LINE_SIZE);
}

/* ---- Looking for a message ---- */

static ContentClass identify(Armor *armor, Span start) {
    ContentKind content = armor->next->identify(armor->context, start);
    if (content.class != CONTENT_ENVELOPE && !armor->foreign_type)
        armor->foreign_type = content.name;
    return content.class;
}

/* Offers the next filter what starts here. If it declines, the search goes on. */
static bool offer(Armor *armor, ArmorKind kind, ContentClass class, Span *rest) {
    bool is_binary =
        kind == ARMOR_NONE || kind == ARMOR_BINARY_IN_MAIL || kind == ARMOR_BINARY_IN_DATA;
    uint8_t storage[SNIFF_START_SIZE];
    Span start = is_binary ? span_first(*rest, sizeof storage)
                           : sniff_encoded(storage, *rest, kind == ARMOR_HEX);
    bool is_wanted;
    if (!armor->next->begin(armor->context, class, kind, start, &is_wanted))
        return false;
    if (!is_wanted) {
        armor->state = searching;
        return pass_text(armor, span_take(rest, 1));
    }
    armor->state = is_binary ? in_binary : in_encoded;
    armor->kind = kind;
    armor->found_at = armor->position;
    armor->offset = 0;
    armor->decoder = (Decoder){kind == ARMOR_HEX, kind == ARMOR_PEM && armor->decoder.saw_escape};
    armor->is_wrapper = class == CONTENT_SIGNED || class == CONTENT_COMPOUND_FILE;
    armor->has_envelope |= !armor->is_wrapper;
    return true;
}

static bool at_file_start(Armor *armor, Span *rest, bool at_end) {
    Span start = span_first(*rest, SNIFF_START_SIZE);
    if (start.size < SNIFF_START_SIZE && !at_end)
        return true;
    ContentClass class = armor->utf16.form ? CONTENT_OTHER : identify(armor, start);
    bool may_be_ber = !armor->utf16.form && !armor->is_inner && sniff_ber(start);
    armor->foreign = class >= CONTENT_MESSAGE ? NULL : sniff_foreign(start);
    armor->is_data = may_be_ber || armor->foreign || !sniff_text(start);
    armor->state = armor->is_data ? searching : at_line_start;
    if (class <= CONTENT_POSSIBLE && armor->due)
        class = armor->due;
    if (class > CONTENT_POSSIBLE || (class == CONTENT_POSSIBLE && may_be_ber))
        return offer(armor, ARMOR_NONE, class, rest);
    armor->keeps_start = may_be_ber;
    return true;
}

/* Returns the size of the marker that opens a PEM message, or 0. */
static size_t sniff_pem(Armor *armor, Span line) {
    Span rest = span_after(line, PEM_BEGIN.size);
    const uint8_t *dashes =
        span_starts_with(line, PEM_BEGIN) ? memmem(rest.data, rest.size, "-----", 5) : NULL;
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

static bool at_pem_data(Armor *armor, Span *rest, bool at_end) {
    uint8_t storage[SNIFF_START_SIZE], character = 0;
    if (rest->size < SNIFF_LINE_SIZE && !at_end)
        return true;
    size_t size = rest->size ? read_character(&character, *rest) : 0;
    if (is_white_space(character)) {
        armor->decoder.saw_escape |= starts_escape(rest->data[0]);
        return pass_text(armor, span_take(rest, size));
    }
    ContentClass class = identify(armor, sniff_encoded(storage, *rest, false));
    return offer(armor, ARMOR_PEM, class == CONTENT_SIGNED ? class : CONTENT_MESSAGE, rest);
}

/* Whether a file's first line is the base64 of something that only the next filter can name. */
static bool is_bare_base64(Span line, Span decoded) {
    const uint8_t *end = memchr(line.data, '\n', line.size);
    size_t size = end ? (size_t)(end - line.data) : line.size;
    return decoded.size >= SNIFF_SIZE && !memchr(line.data, ' ', size) && sniff_ber(decoded) &&
           memchr(decoded.data, 0x02, 6);
}

static bool pass_indentation(Armor *armor, Span *rest) {
    size_t size = 0;
    for (; size < rest->size && (rest->data[size] == ' ' || rest->data[size] == '\t'); size++)
        if (armor->indentation_size < INDENTATION_MAX)
            armor->indentation[armor->indentation_size++] = (char)rest->data[size];
    armor->indentation[armor->indentation_size] = '\0';
    return pass_text(armor, span_take(rest, size));
}

static bool at_line_start(Armor *armor, Span *rest, bool at_end) {
    if (!pass_indentation(armor, rest))
        return false;
    if (!can_see_ahead(*rest, at_end))
        return true;
    uint8_t storage[SNIFF_START_SIZE];
    Span line = span_first(*rest, SNIFF_LINE_SIZE);
    bool blank = line.data[0] == '\n' || line.data[0] == '\r',
         is_first = !armor->seen_text && !blank;
    bool follows_blank = armor->after_blank;
    size_t marker_size = sniff_pem(armor, line);
    armor->seen_text |= !blank;
    armor->after_blank = blank;
    armor->state = marker_size ? at_pem_data : searching;
    if (marker_size || blank)
        return pass_text(armor, span_take(rest, marker_size));
    if (follows_blank && !armor->utf16.form && identify(armor, line) == CONTENT_ENVELOPE)
        return offer(armor, ARMOR_BINARY_IN_MAIL, CONTENT_ENVELOPE, rest);
    Span decoded = line.data[0] == 'M' || is_first ? sniff_encoded(storage, line, false) : NO_SPAN;
    ContentClass class = identify(armor, decoded);
    if (class < CONTENT_MESSAGE && is_first && !armor->is_inner && is_bare_base64(line, decoded))
        class = CONTENT_MESSAGE;
    return class < (is_first || follows_blank ? CONTENT_MESSAGE : CONTENT_SIGNED) ||
           offer(armor, ARMOR_BASE64, class, rest);
}

/* Returns the form of a message that starts here, if one does. */
static ArmorKind sniff_position(Armor *armor, Span text, ContentClass *class) {
    static const char signed_mail[] = "multipart/signed";
    uint8_t storage[SNIFF_START_SIZE], first = text.data[0];
    if (text.size >= sizeof signed_mail && (text.data[1] | 0x20) == 'u' && !armor->is_data) {
        armor->is_signed_mail |=
            !armor->has_envelope &&
            strncasecmp((const char *)text.data, signed_mail, sizeof signed_mail - 1) == 0;
        return ARMOR_NONE;
    }
    bool is_binary = first == '0';
    *class = armor->next
                 ->identify(armor->context,
                            is_binary ? text : sniff_encoded(storage, text, first == '3'))
                 .class;
    if (*class < CONTENT_SIGNED || (is_binary && armor->utf16.form))
        return ARMOR_NONE;
    if (*class == CONTENT_SIGNED && !armor->foreign_type && !armor->foreign)
        armor->foreign_type = "SignedData";
    if (is_binary)
        return ARMOR_BINARY_IN_DATA;
    return first == '3' ? ARMOR_HEX : ARMOR_INLINE_BASE64;
}

/* A line ends with LF, CRLF or CR. */
static bool searching(Armor *armor, Span *rest, bool at_end) {
    size_t size = sniff_candidate(*rest, !armor->is_data, at_end);
    if (size)
        return pass_text(armor, span_take(rest, size));
    if (!can_see_ahead(*rest, at_end))
        return true;
    if (rest->data[0] == '\n' || rest->data[0] == '\r') {
        armor->crlf = span_starts_with(*rest, SPAN_LITERAL("\r\n"));
        armor->indentation_size = 0;
        armor->state = at_line_start;
        return pass_text(armor, span_take(rest, 1U + armor->crlf));
    }
    ContentClass class;
    ArmorKind kind = sniff_position(armor, span_first(*rest, SNIFF_LINE_SIZE), &class);
    return kind ? offer(armor, kind, class, rest) : pass_text(armor, span_take(rest, 1));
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

/* A wrapper with no envelope in it is just more of the text around one. */
static bool copy_wrapper(const Armor *armor, Span before, Span after) {
    return !armor->is_wrapper || copy_text(armor, span_first(before, before.size - after.size));
}

static bool check_filler(Armor *armor, Span bytes) {
    for (size_t i = 0; i < bytes.size; i++, armor->offset++) {
        if (!is_filler(bytes.data[i])) {
            error_set(armor->error, CMSENV_MALFORMED, "more data follows the end of the message");
            return error_locate(armor->error, "ContentInfo", armor->offset);
        }
    }
    return true;
}

static bool in_binary(Armor *armor, Span *rest, bool at_end) {
    Span before = *rest;
    if (!pass_message(armor, rest) || !copy_wrapper(armor, before, *rest))
        return false;
    if (!is_whole(armor))
        return !at_end || armor->next->finish(armor->context);
    if (armor->kind || armor->is_wrapper)
        armor->state = searching;
    return armor->state == searching || check_filler(armor, span_take(rest, SIZE_MAX));
}

static bool fail_character(const Armor *armor, uint8_t character) {
    bool is_hex = armor->decoder.is_hex;
    error_set(armor->error, CMSENV_MALFORMED, "the character 0x%02x is not %s", character,
              is_hex ? "hex" : "base64");
    return error_locate(armor->error, is_hex ? "the hex text" : "the base64 text", armor->offset);
}

/* Base64 ends with the word in which the message does, because the next may be prose. Hex ends with
 * the message itself. */
static bool in_encoded(Armor *armor, Span *rest, bool at_end) {
    if (!armor->decoded)
        armor->decoded = memory_new(DECODED_SIZE);
    if (!armor->decoded)
        return fail_memory(armor->error);
    bool is_hex = armor->decoder.is_hex, is_pem = armor->kind == ARMOR_PEM;
    uint64_t enough = armor->next->needs(armor->context);
    Output out = {armor->decoded, smaller(DECODED_SIZE, is_hex ? enough : UINT64_MAX)};
    Span before = *rest;
    DecoderStop stop = decoder_run(&armor->decoder, &out, rest, enough, at_end);
    Span bytes = span_of(out.data, out.size);
    if (!pass_message(armor, &bytes) || !check_filler(armor, bytes) ||
        !copy_wrapper(armor, before, *rest))
        return false;
    bool whole = is_whole(armor), is_over = stop == STOP_DASH || (at_end && rest->size == 0);
    if (stop == STOP_BAD_CHARACTER && (!whole || is_pem))
        return fail_character(armor, rest->data[0]);
    if (!whole && is_over)
        armor->state = searching;
    if (!whole)
        return !is_over || armor->next->finish(armor->context);
    if (stop || is_over || is_hex)
        armor->state = is_pem ? at_pem_end : searching;
    return true;
}

static bool at_pem_end(Armor *armor, Span *rest, bool at_end) {
    uint8_t character = '-';
    if (rest->size < PEM_END.size && !at_end)
        return true;
    size_t size = rest->size ? read_character(&character, *rest) : 0;
    if (is_white_space(character))
        return copy_text(armor, span_take(rest, size));
    armor->state = character == '-' ? searching : in_encoded;
    if (character != '-' || span_starts_with(*rest, PEM_END))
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
        armor->position += size - rest->size;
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

bool armor_conclude(Armor *armor) {
    if (armor->keeps_start) {
        Span rest = buffer_span(&armor->start);
        bool has_all = armor->skipped == rest.size;
        armor->keeps_start = false;
        if (!buffer_check(&armor->start, armor->error) ||
            !offer(armor, ARMOR_NONE, CONTENT_MESSAGE, &rest) ||
            (armor->state == in_binary && !in_binary(armor, &rest, has_all)))
            return false;
        if (has_all && armor->has_envelope)
            return true;
    }
    if (armor->foreign_type)
        return FAIL(armor->error, CMSENV_UNSUPPORTED,
                    "this holds CMS content of type %s, not an envelope", armor->foreign_type);
    if (armor->foreign)
        return FAIL(armor->error, CMSENV_MALFORMED, "this is %s, not a CMS envelope%s",
                    armor->foreign, armor->is_data ? ", and none was found in it" : "");
    error_set(armor->error, CMSENV_MALFORMED, "%s",
              armor->position ? "there is no CMS envelope here, in DER, PEM, base64, hex or S/MIME"
                              : "the input is empty");
    return error_locate(armor->error, "ContentInfo", 0);
}

void armor_free(Armor *armor) {
    memory_free(armor->decoded);
    armor->decoded = NULL;
    buffer_free(&armor->start);
}
