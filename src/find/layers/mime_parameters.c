/* Reads the value of a MIME field, with its parameters (RFC 2045, 5.1; RFC 2231). */
#include "find/layers/mime_header.h"

static void skip_space_and_comments(Span *rest) {
    for (size_t depth = 0; rest->size; span_take(rest, 1)) {
        uint8_t character = rest->data[0];
        if (character == '(')
            depth++;
        else if (depth == 0 && !is_blank(character))
            return;
        else if (character == ')')
            depth--;
        else if (character == '\\')
            span_take(rest, 1);
    }
}

Span take_token(Span *rest) {
    skip_space_and_comments(rest);
    Span token = text_take_until(rest, " \t;,=(");
    skip_space_and_comments(rest);
    return token;
}

/* A value without quotes often has characters that call for them, so it goes on to the semicolon or
 * a comment. Sun's boundaries are the exception, since they have "_(" in them. */
static Span take_bare_value(Span *rest) {
    size_t size = 0;
    while (size < rest->size && rest->data[size] != ';' &&
           (rest->data[size] != '(' || (size && rest->data[size - 1] == '_')))
        size++;
    Span after = span_after(*rest, size);
    skip_space_and_comments(&after);
    if (after.size && after.data[0] != ';') /* as in "report (1).p7m" */
        return text_trimmed(text_take_until(rest, ";"));
    return text_trimmed(span_take(rest, size));
}

static Span take_value(Span *rest) {
    skip_space_and_comments(rest);
    if (!span_starts_with(*rest, SPAN_LITERAL("\"")))
        return take_bare_value(rest);
    uint8_t *out = (uint8_t *)span_take(rest, 1).data;
    size_t size = 0;
    while (rest->size && rest->data[0] != '"') {
        span_take(rest, rest->size > 1 && rest->data[0] == '\\');
        out[size++] = span_take(rest, 1).data[0];
    }
    span_take(rest, 1);
    return span_of(out, size);
}

void parameters_read(MimeParameters *parameters, Span rest) {
    for (parameters->count = 0; parameters->count < MOST_PARAMETERS;) {
        skip_space_and_comments(&rest);
        text_take_until(&rest, ";");
        if (span_take(&rest, 1).size == 0)
            return;
        Span name = take_token(&rest);
        if (!span_starts_with(rest, SPAN_LITERAL("=")))
            continue;
        span_take(&rest, 1);
        parameters->each[parameters->count].name = name;
        parameters->each[parameters->count++].value = take_value(&rest);
    }
}

/* ---- Values ---- */

typedef struct {
    Output room;
    size_t size;
} Joined;

/* With an escape that is not 0, that and two hex digits stand for a byte. out may overlap the text
 * if it starts no later. */
static void add_unescaped(Joined *out, Span text, uint8_t escape) {
    while (text.size && out->size < out->room.size) {
        bool is_escape = escape && text.size > 2 && text.data[0] == escape;
        Span piece = span_take(&text, is_escape ? 3 : 1);
        out->room.data[out->size++] =
            is_escape ? (uint8_t)(hex_value(piece.data[1]) << 4 | hex_value(piece.data[2]))
                      : piece.data[0];
    }
}

/* Adds the parameter that has this name, with or without a star after it. The star says that it has
 * percent signs in it and, if it is the first piece, a character set and a language before it. */
static bool add_piece(Joined *out, const MimeParameters *parameters, Span name, bool is_first) {
    for (size_t i = 0; i < parameters->count; i++) {
        Span own = parameters->each[i].name, value = parameters->each[i].value;
        bool is_encoded = text_ends_with(own, "*");
        if (own.size - is_encoded != name.size || !text_starts_with(own, (const char *)name.data))
            continue;
        for (int quote = 0; is_encoded && is_first && quote < 2 && text_contains(value, "'");
             quote++)
            span_take(&value, text_find(value, SPAN_LITERAL("'")) + 1);
        add_unescaped(out, value, is_encoded ? '%' : 0);
        return true;
    }
    return false;
}

/* A long value is split into NAME*0, NAME*1 and so on, which may come in any order. */
Span parameter_value(Output room, const MimeParameters *parameters, const char *name) {
    Joined out = {room};
    bool is_whole = add_piece(&out, parameters, span_of_text(name), true);
    for (unsigned number = 0; !is_whole; number++) {
        char numbered[32];
        (void)snprintf(numbered, sizeof numbered, "%s*%u", name, number);
        is_whole = !add_piece(&out, parameters, span_of_text(numbered), number == 0);
    }
    return span_of(room.data, out.size);
}

/* Decodes the "=?CHARSET?B?TEXT?=" or "=?CHARSET?Q?TEXT?=" that rest starts with, if it does. */
static bool add_encoded_word(Joined *out, Span *rest) {
    Span after = span_after(*rest, 2);
    text_take_until(&after, "?");
    bool is_base64 = text_starts_with(after, "?B?");
    if (!span_starts_with(*rest, SPAN_LITERAL("=?")) ||
        !(is_base64 || text_starts_with(after, "?Q?")))
        return false;
    span_take(&after, 3);
    Span text = span_take(&after, text_find(after, SPAN_LITERAL("?=")));
    *rest = span_after(after, 2);
    Output decoded = {out->room.data + out->size, is_base64 ? out->room.size - out->size : 0};
    if (is_base64)
        decoder_run(&(Decoder){0}, &decoded, &text, true);
    else
        add_unescaped(out, text, '=');
    out->size += decoded.size;
    return true;
}

/* Decoding only shortens the value, so it is done in place. */
Span parameter_file_name(Output room, const MimeParameters *parameters, const char *name) {
    Joined out = {room};
    for (Span rest = parameter_value(room, parameters, name); rest.size;) {
        if (!add_encoded_word(&out, &rest)) {
            add_unescaped(&out, span_take(&rest, 1), 0);
            continue;
        }
        Span next = rest;
        text_take_while(&next, " \t");
        rest = span_starts_with(next, SPAN_LITERAL("=?")) ? next : rest;
    }
    return span_of(room.data, out.size);
}
