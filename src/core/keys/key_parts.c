/* Reads a file of keys and certificates part by part: DER, PEM, bare base64 and LDIF, in any order,
 * in UTF-8 or UTF-16, with prose between them. */
#include "core/keys/keys.h"

#include "core/armor/armor.h"

/* Each try at a damaged part may look as far as the file's end, so their number is bounded. */
enum { MOST_DAMAGED_PARTS = 32, LONGEST_LABEL = 64 };

typedef struct {
    KeyFile file;
    KeyItem **end; /* of its list */
    Arena *arena;
    Span rest;
    size_t damaged_count;
} Parts;

static void add_item(Parts *parts, KeyItem item) {
    *parts->end = ARENA_COPY(parts->arena, &item);
    if (*parts->end)
        parts->end = &(*parts->end)->next;
}

static void add_damage(Parts *parts, const char *what) {
    if (parts->damaged_count++ == 0)
        parts->file.damage = what;
}

/* Adds the value that rest starts with, if that is whole, and moves past it. */
static bool take_value(Parts *parts, Span *rest) {
    Span value = framed_value(*rest);
    if (value.size == 0)
        return false;
    KeyItem item = key_item_of(arena_copy(parts->arena, span_take(rest, value.size)));
    parts->file.has_other_block |= !item.kind;
    if (item.kind)
        add_item(parts, item);
    else
        key_file_remark(&parts->file, "it is ASN.1, but no key or certificate");
    return true;
}

static void read_binary(Parts *parts) {
    if (take_value(parts, &parts->rest))
        return;
    add_damage(parts, "a part in DER is cut short or damaged");
    span_take(&parts->rest, text_find(parts->rest, PEM_BEGIN));
}

/* ---- PEM ---- */

/* JSON, YAML and environment files write the line ends of PEM as a backslash and n. */
static Span without_escapes(Arena *arena, Span text) {
    if (!text_contains(text, "\\") && !text_contains(text, "&"))
        return text;
    Buffer plain = {0};
    for (uint8_t character; text.size; buffer_add_byte(&plain, character))
        span_take(&text, read_character(&character, text));
    return arena_adopt(arena, &plain);
}

/* Moves past the rest of a BEGIN or END marker, and returns its label. */
static Span take_label(Span *rest) {
    Span line = span_first(*rest, line_size(span_first(*rest, LONGEST_LABEL)));
    Span label = span_take(rest, text_find(line, SPAN_LITERAL("--")));
    while (span_starts_with(*rest, SPAN_LITERAL("-")) && !span_starts_with(*rest, PEM_BEGIN))
        span_take(rest, 1);
    return label;
}

static void pass_over_block(Parts *parts, Span label) {
    if (span_starts_with(SPAN_LITERAL("CERTIFICATE"), label) ||
        text_is(label, "X509 CERTIFICATE") || text_is(label, "TRUSTED CERTIFICATE") ||
        text_ends_with(label, "PUBLIC KEY")) {
        add_damage(parts, "a block of PEM is cut short or damaged");
    } else if (!text_is(label, "EC PARAMETERS")) { /* the key that follows repeats these */
        Buffer why = {0};
        parts->file.has_other_block = true;
        buffer_add_text(&why, "the PEM block labelled ");
        add_visible_utf8(&why, label);
        buffer_add_text(&why, " is no key or certificate that can be read");
        buffer_add_byte(&why, '\0');
        key_file_remark(&parts->file, (const char *)arena_adopt(parts->arena, &why).data);
    }
}

static void read_pem_body(Parts *parts, Span label, Span body) {
    Span dek_info = SPAN_LITERAL("DEK-Info:");
    size_t at = text_find(body, dek_info);
    if (at < body.size) {
        body = text_trimmed(span_after(body, at + dek_info.size));
        dek_info = arena_copy(parts->arena, text_take_until(&body, " \t\r\n"));
        add_item(parts, (KeyItem){.kind = ENCRYPTED_KEY,
                                  .bytes = base64_decode_secret(parts->arena, body),
                                  .dek_info = dek_info});
        return;
    }
    Span values = base64_decode_secret(parts->arena, body);
    KeyItem item = key_item_of(values);
    if (!item.kind) {
        pass_over_block(parts, label);
        return;
    }
    add_item(parts, item);
    span_take(&values, item.bytes.size);
    /* OpenSSL puts its settings of trust after such a certificate. */
    while (values.size && values.data[0] && !text_starts_with(label, "TRUSTED")) {
        if (!take_value(parts, &values)) {
            key_file_remark(&parts->file, "more data follows the first value in a block of PEM");
            return;
        }
    }
}

/* A block that lacks its END line ends where the next begins. */
static void read_pem(Parts *parts) {
    Span *rest = &parts->rest, start = *rest;
    span_take(rest, PEM_BEGIN.size);
    Span label = take_label(rest), block = span_first(*rest, text_find(*rest, PEM_BEGIN));
    const char *foreign = foreign_key_line(span_first(start, PEM_BEGIN.size + label.size));
    Span body = span_take(rest, text_find(block, PEM_END));
    if (span_starts_with(*rest, PEM_END)) {
        span_take(rest, PEM_END.size);
        take_label(rest);
    }
    if (foreign)
        parts->file.obstacle = foreign;
    else
        read_pem_body(parts, label, without_escapes(parts->arena, body));
}

/* ---- Other text ---- */

/* Returns the start of a text that has this many characters beside white space. It does not look
 * them up in a table, since they may be a private key's. */
static Span first_characters(Span text, uint64_t count) {
    size_t size = 0;
    for (; size < text.size && count && text.data[size] != '=' && text.data[size] != '-'; size++)
        count -= text.data[size] > ' ';
    return span_first(text, size);
}

/* Reads the base64 of a value, whose own length says where it ends. Returns false if the text does
 * not start like a SEQUENCE with a SEQUENCE, an INTEGER or an OID in it. */
static bool read_base64(Parts *parts, Span text) {
    enum { CHARACTERS_OF_START = 12 };
    if (!span_starts_with(text, SPAN_LITERAL("M")))
        return false;
    Span start = base64_decode_secret(parts->arena, first_characters(text, CHARACTERS_OF_START));
    Header header;
    if (header_read(&header, start) || header.tag != TAG_SEQUENCE || header.size >= start.size)
        return false;
    uint8_t first = start.data[header.size];
    if (first != TAG_SEQUENCE && first != TAG_INTEGER && first != TAG_OID)
        return false;
    uint64_t size = smaller(header.length, text.size) + header.size;
    Span encoded = first_characters(text, (size + 2) / 3 * 4);
    Span values = base64_decode_secret(parts->arena, encoded);
    if (!take_value(parts, &values))
        add_damage(parts, "a part in base64 is cut short or damaged");
    parts->rest = span_after(text, encoded.size);
    return true;
}

static bool is_broken_marker(Span line) {
    return text_contains(line, "--BEGIN") || text_contains(line, "--END ") ||
           text_contains(line, "CERTIFICATE--") || text_contains(line, "KEY--") ||
           (line.size > strlen("-----") && span_starts_with(PEM_BEGIN, line));
}

/* Whether a line is binary, or has a word like a line of base64. */
static bool looks_like_data(Span line) {
    enum { LONG_WORD = 60 };
    size_t word = 0;
    for (size_t i = 0; i < line.size; i++) {
        uint8_t byte = line.data[i];
        bool is_letter = lower_case(byte) >= 'a' && lower_case(byte) <= 'z';
        word = is_letter || hex_value(byte) < 10 || byte == '+' || byte == '/' ? word + 1 : 0;
        if ((byte < ' ' && !is_filler(byte)) || (word >= LONG_WORD && hex_value(byte) >= 16))
            return true;
    }
    return false;
}

/* Returns whether the line was passed over as unknown data. */
static bool read_line(Parts *parts, bool follows_data) {
    enum { LONGEST_LINE = 1024 };
    Span text = parts->rest, ldif_mark = SPAN_LITERAL(":: ");
    Span line = span_first(text, line_size(span_first(text, LONGEST_LINE)));
    Span with_marker = span_first(text, line.size + PEM_BEGIN.size);
    line = span_first(line, text_find(with_marker, PEM_BEGIN));
    size_t value_at = text_find(line, ldif_mark) + ldif_mark.size;
    if (read_base64(parts, value_at < line.size ? span_after(text, value_at) : text))
        return false;
    span_take(&parts->rest, line.size);
    const char *foreign = foreign_key_line(line);
    bool is_data = looks_like_data(line);
    if (foreign)
        parts->file.obstacle = foreign;
    else if (is_broken_marker(line))
        add_damage(parts, "a BEGIN or END line of PEM is damaged or missing");
    else if (is_data && !follows_data && !parts->file.obstacle)
        key_file_remark(&parts->file, "it is encoded or binary data of an unknown kind");
    return is_data;
}

static void read_parts(Parts *parts) {
    Span *rest = &parts->rest;
    bool follows_data = false;
    while (rest->size && !parts->arena->failed && parts->damaged_count < MOST_DAMAGED_PARTS) {
        if (is_filler(rest->data[0]))
            span_take(rest, 1);
        else if (span_starts_with(*rest, UTF8_MARK))
            span_take(rest, UTF8_MARK.size);
        else if (rest->data[0] == TAG_SEQUENCE && sniff_ber(*rest))
            read_binary(parts);
        else if (span_starts_with(*rest, PEM_BEGIN))
            read_pem(parts);
        else
            follows_data |= read_line(parts, follows_data);
    }
}

/* Without the finder, a signed mail can only be told by the types that it names. */
static bool refuse_signed_mail(Buffer *signature, Span file, const Limits *limits, Error *error) {
    (void)signature, (void)limits;
    for (Span line; file.size;) {
        line = text_take_line(&file);
        for (Span type = text_starts_with(line, "Content-Type") ? line : NO_SPAN; type.size;
             span_take(&type, 1))
            if (text_starts_with(type, "multipart/") || text_starts_with(type, "pkcs7-"))
                return FAIL(error, CMSENV_UNSUPPORTED,
                            "this is a mail, which is read only with " OPTION "layers mail or all");
    }
    return true;
}

bool key_file_read(KeyFile *file, Arena *arena, Span bytes, const Limits *limits,
                   SignatureFinder *find_signature, Error *error) {
    Buffer text = {0}, signature = {0};
    if (bytes.size > limits->metadata)
        return FAIL(error, CMSENV_LIMIT,
                    "the file has more than %" PRIu64 " bytes; " OPTION
                    "max-metadata raises the limit",
                    limits->metadata);
    add_as_utf8(&text, bytes);
    bool ok = buffer_check(&text, error);

    Parts parts = {
        .file.obstacle = foreign_key_file(bytes), .arena = arena, .rest = buffer_span(&text)};
    parts.end = &parts.file.items;
    /* Of a signed mail only the signature is read, since its text may quote anybody's certificate.
     */
    if (ok && !(find_signature ? find_signature : refuse_signed_mail)(&signature, parts.rest,
                                                                      limits, error)) {
        ok = error->status != CMSENV_SYSTEM && error->status != CMSENV_LIMIT;
        parts.file.obstacle =
            (const char *)arena_copy(arena, span_of(error->text, strlen(error->text) + 1)).data;
    }
    parts.rest = signature.size ? buffer_span(&signature) : parts.rest;
    if (ok && !parts.file.obstacle)
        read_parts(&parts);
    buffer_free(&signature);
    buffer_free(&text);
    *file = parts.file;
    return ok && key_file_check_limits(file, limits, error);
}
