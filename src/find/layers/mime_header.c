#include "find/layers/mime_header.h"

#include "core/envelope/framer.h"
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
    static const char *const usual[] = {"Content-",
                                        "MIME-Version",
                                        "From",
                                        "To",
                                        "Subject",
                                        "Date",
                                        "Received",
                                        "Return-Path",
                                        "Delivered-To",
                                        "Message-ID",
                                        "DKIM-Signature",
                                        "ARC-",
                                        "AS2-",
                                        "Autocrypt",
                                        "Authentication-Results",
                                        "X-",
                                        NULL};
    return header_has_field(text, usual);
}

bool name_is_among(Span name, const char *const *names) {
    for (; name.size && *names; names++)
        if (text_is(name, *names) ||
            (text_ends_with(span_of_text(*names), "-") && text_starts_with(name, *names)))
            return true;
    return false;
}

bool header_has_field(Span text, const char *const *names) {
    for (bool is_first = true; text.size; is_first = false) {
        Span line = text_take_line(&text), name = field_name_of(line);
        if (name.size == 0 && (is_first || line.size == 0 || !is_blank(line.data[0])))
            return false;
        if (name_is_among(name, names))
            return true;
    }
    return false;
}

/* ---- The values of fields ---- */

static void read_file_name(MimeHeader *header, Span name) {
    if (!names_a_message(name))
        return;
    header->is_named_p7m = true;
    header->is_named_for_file |= text_contains(span_first(name, name.size - strlen(".p7m")), ".");
}

static void read_type_parameters(MimeHeader *header, const MimeParameters *parameters,
                                 Output room) {
    Span boundary =
        parameter_value((Output){header->boundary, LONGEST_BOUNDARY}, parameters, "boundary");
    while (boundary.size && is_blank(boundary.data[boundary.size - 1]))
        boundary.size--;
    header->boundary_size = boundary.size;
    header->protects_header = parameter_value(room, parameters, "hp").size > 0;
    header->is_forwarded |= text_is(parameter_value(room, parameters, "forwarded"), "yes");
    Span type =
        header->media == MEDIA_ENVELOPE ? parameter_value(room, parameters, "smime-type") : NO_SPAN;
    if (text_is(type, "certs-only"))
        header->media = MEDIA_SIGNATURE;
    else if (text_starts_with(type, "signed") || text_starts_with(type, "compressed") ||
             text_starts_with(type, "CMC"))
        header->media = MEDIA_WRAPPER;
}

static void read_parameters(MimeHeader *header, Span rest, bool is_type) {
    uint8_t storage[LONGEST_KEPT_FIELD];
    Output room = {storage, sizeof storage};
    MimeParameters parameters;
    parameters_read(&parameters, rest);
    if (is_type)
        read_type_parameters(header, &parameters, room);
    else
        header->has_size |= parameter_value(room, &parameters, "size").size > 0;
    for (const char *const *key = (const char *const[]){"name", "filename", NULL}; *key; key++) {
        Span name = parameter_file_name(room, &parameters, *key);
        read_file_name(header, name);
        header->is_signature |= text_ends_with(name, ".p7s");
    }
}

static Media media_of(Span type) {
    if (text_starts_with(type, "multipart/"))
        return text_is(type, "multipart/signed") ? MEDIA_MULTIPART_SIGNED : MEDIA_MULTIPART;
    if (text_is(type, "application/pkcs7-mime") || text_is(type, "application/x-pkcs7-mime"))
        return MEDIA_ENVELOPE;
    if (text_is(type, "application/pkcs7-signature") ||
        text_is(type, "application/x-pkcs7-signature"))
        return MEDIA_SIGNATURE;
    return text_is(type, "message/rfc822") ? MEDIA_MAIL : MEDIA_OTHER;
}

/* Writers spell 7bit and 8bit in many ways. */
static TransferEncoding encoding_of(Span name) {
    if (name.size == 0 || name.data[0] == '7' || name.data[0] == '8' || text_is(name, "binary"))
        return TRANSFER_AS_IT_IS;
    if (text_is(name, "base64"))
        return TRANSFER_BASE64;
    return text_is(name, "quoted-printable") ? TRANSFER_QUOTED_PRINTABLE : TRANSFER_UNKNOWN;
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
        header->is_signature |=
            header->media == MEDIA_SIGNATURE || text_is(first, "application/pgp-signature");
        read_parameters(header, rest, true);
    } else if (text_is(name, "Content-Disposition")) {
        header->is_forwarded |= text_is(first, "attachment");
        read_parameters(header, rest, false);
    } else if (text_is(name, "Content-Transfer-Encoding") && !header->has_encoding) {
        header->has_encoding = true;
        header->is_binary = text_is(first, "binary");
        header->encoding = encoding_of(first);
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
    header->is_of_mail |= is_about_mail(name);
    header->has_digest |= text_is(name, "Content-MD5") || text_is(name, "Digest") ||
                          text_is(name, "Content-Digest") || text_is(name, "Repr-Digest");
    header->has_dkim |= text_is(name, "DKIM-Signature") || text_is(name, "ARC-Message-Signature");
    if (name.size)
        return take_rest_of_line(header, rest, at_end);
    header->has_ended = true;
    header->has_blank_line = line_end_size(*rest) > 0;
    header->is_malformed = rest->size && !header->has_blank_line;
    return span_take(rest, line_end_size(*rest));
}
