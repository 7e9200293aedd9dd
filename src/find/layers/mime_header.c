#include "find/layers/mime_header.h"

#include "base/hex.h"
#include "base/lookahead.h"

enum { LONGEST_NAME = LOOKAHEAD_MAX / 2 };

/* RFC 7103, 7.3: some writers put white space before the colon. */
Span field_name_of(Span line) {
    size_t size = 0;
    line = span_first(line, LONGEST_NAME);
    while (size < line.size && line.data[size] > ' ' && line.data[size] < 0x7f &&
           line.data[size] != ':')
        size++;
    Span name = span_take(&line, size);
    text_take_while(&line, " \t");
    return span_starts_with(line, SPAN_LITERAL(":")) ? name : NO_SPAN;
}

bool describes_content(Span name) {
    return text_starts_with(name, "Content-") || text_is(name, "Transfer-Encoding");
}

bool starts_with_mail_header(Span text) {
    static const char *const usual[] = {
        "Content-",       "MIME-Version", "From",        "To",           "Subject",
        "Date",           "Received",     "Return-Path", "Delivered-To", "Message-ID",
        "DKIM-Signature", "ARC-",         "AS2-",        "X-",           NULL};
    return header_has_field(text, usual);
}

bool header_has_field(Span text, const char *const *names) {
    for (bool is_first = true; text.size; is_first = false) {
        Span line = text_take_line(&text), name = field_name_of(line);
        if (name.size == 0 && (is_first || line.size == 0 || !is_blank(line.data[0])))
            return false;
        for (const char *const *each = names; name.size && *each; each++)
            if (text_is(name, *each) ||
                ((*each)[strlen(*each) - 1] == '-' && text_starts_with(name, *each)))
                return true;
    }
    return false;
}

/* ---- The values of fields ---- */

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

static Span take_token(Span *rest) {
    skip_space_and_comments(rest);
    Span token = text_take_until(rest, " \t;,=(");
    skip_space_and_comments(rest);
    return token;
}

/* Unquotes a parameter's value in place. One without quotes often has characters that call for
 * them. */
static Span take_value(Span *rest) {
    skip_space_and_comments(rest);
    if (!span_starts_with(*rest, SPAN_LITERAL("\"")))
        return text_trimmed(text_take_until(rest, ";"));
    uint8_t *out = (uint8_t *)span_take(rest, 1).data;
    size_t size = 0;
    while (rest->size && rest->data[0] != '"') {
        span_take(rest, rest->size > 1 && rest->data[0] == '\\');
        out[size++] = span_take(rest, 1).data[0];
    }
    return span_of(out, size);
}

/* RFC 2231 splits a value into boundary*0, boundary*1 and so on, and marks with a last star one
 * that has a character set before it and percent signs in it. */
static void add_to_boundary(MimeHeader *header, Span name, Span value) {
    bool is_encoded = text_ends_with(name, "*");
    if (text_is(name, "boundary") && header->boundary_size)
        return;
    for (int quote = 0;
         is_encoded && header->boundary_size == 0 && quote < 2 && text_contains(value, "'");
         quote++)
        span_take(&value, text_find(value, SPAN_LITERAL("'")) + 1);
    while (value.size && header->boundary_size < LONGEST_BOUNDARY) {
        bool is_escape = is_encoded && value.size > 2 && value.data[0] == '%';
        Span piece = span_take(&value, is_escape ? 3 : 1);
        header->boundary[header->boundary_size++] =
            is_escape ? (uint8_t)(hex_value(piece.data[1]) << 4 | hex_value(piece.data[2]))
                      : piece.data[0];
    }
}

static void read_parameters(MimeHeader *header, Span rest, bool is_type) {
    while (text_take_until(&rest, ";"), span_take(&rest, 1).size) {
        Span name = take_token(&rest);
        if (!span_starts_with(rest, SPAN_LITERAL("=")))
            continue;
        span_take(&rest, 1);
        Span value = take_value(&rest);
        if (is_type && (text_is(name, "boundary") || text_starts_with(name, "boundary*")))
            add_to_boundary(header, name, value);
        if (text_starts_with(name, "name") || text_starts_with(name, "filename"))
            header->is_named_p7m |= text_ends_with(value, ".p7m");
        if (!is_type || !text_is(name, "smime-type") || header->media != MEDIA_ENVELOPE)
            continue;
        if (text_is(value, "certs-only"))
            header->media = MEDIA_SIGNATURE;
        else if (text_starts_with(value, "signed") || text_starts_with(value, "compressed") ||
                 text_starts_with(value, "CMC"))
            header->media = MEDIA_WRAPPER;
    }
    while (header->boundary_size && is_blank(header->boundary[header->boundary_size - 1]))
        header->boundary_size--;
}

static Media media_of(Span type) {
    if (text_starts_with(type, "multipart/"))
        return text_is(type, "multipart/signed") ? MEDIA_MULTIPART_SIGNED : MEDIA_MULTIPART;
    if (text_is(type, "application/pkcs7-mime") || text_is(type, "application/x-pkcs7-mime"))
        return MEDIA_ENVELOPE;
    if (text_is(type, "application/pkcs7-signature") ||
        text_is(type, "application/x-pkcs7-signature"))
        return MEDIA_SIGNATURE;
    return MEDIA_OTHER;
}

static void read_length(MimeHeader *header, Span digits) {
    enum { MOST_DIGITS = 18 };
    header->has_length = true;
    for (size_t i = 0; i < smaller(digits.size, MOST_DIGITS) && hex_value(digits.data[i]) < 10; i++)
        header->length = header->length * 10 + hex_value(digits.data[i]);
}

static void end_field(MimeHeader *header) {
    Span rest = span_of(header->field, header->field_size), name = field_name_of(rest);
    header->field_size = 0;
    span_take(&rest, text_find(rest, SPAN_LITERAL(":")) + 1);
    Span value = rest, first = take_token(&rest);
    if (text_is(name, "Content-Type") && !header->media) {
        header->media = media_of(first);
        read_parameters(header, rest, true);
    } else if (text_is(name, "Content-Disposition")) {
        read_parameters(header, rest, false);
    } else if (text_is(name, "Content-Transfer-Encoding") && !header->has_encoding) {
        header->has_encoding = true;
        if (text_is(first, "base64") || text_is(first, "quoted-printable"))
            header->encoding =
                text_is(first, "base64") ? TRANSFER_BASE64 : TRANSFER_QUOTED_PRINTABLE;
    } else if (text_is(name, "Content-Length") && !header->has_length) {
        read_length(header, first);
    } else if (text_is(name, "Transfer-Encoding")) {
        header->is_chunked |= text_ends_with(text_trimmed(value), "chunked");
    } else if (text_is(name, "Content-Encoding") && !text_is(first, "identity")) {
        header->coding = text_is(first, "br") ? CODING_BROTLI : CODING_OTHER;
        if (text_is(first, "deflate"))
            header->coding = CODING_DEFLATE;
    }
}

/* ---- Lines ---- */

static Span take_rest_of_line(MimeHeader *header, Span *rest, bool at_end) {
    Span text = span_first(*rest, line_size(*rest)), after = span_after(*rest, text.size);
    bool may_be_half_of_crlf = after.size == 1 && after.data[0] == '\r' && !at_end;
    size_t end_size = may_be_half_of_crlf ? 0 : line_end_size(after);
    if (header->describes_content) {
        Span kept = span_first(text, sizeof header->field - header->field_size);
        span_copy(header->field + header->field_size, kept);
        header->field_size += kept.size;
    }
    header->is_in_line = end_size == 0;
    return span_take(rest, text.size + end_size);
}

Span mime_header_take(MimeHeader *header, Span *rest, bool at_end) {
    if (rest->size && header->is_in_line)
        return take_rest_of_line(header, rest, at_end);
    if (rest->size < LONGEST_NAME && !at_end)
        return NO_SPAN;
    if (rest->size && is_blank(rest->data[0])) {
        header->has_fields = true;
        return take_rest_of_line(header, rest, at_end);
    }
    if (header->field_size)
        end_field(header);
    Span name = field_name_of(*rest);
    header->describes_content = describes_content(name);
    header->has_fields |= name.size > 0;
    if (name.size)
        return take_rest_of_line(header, rest, at_end);
    header->has_ended = true;
    header->is_malformed = rest->size && !is_line_end(rest->data[0]);
    return span_take(rest, line_end_size(*rest));
}
