/* Writes the header fields of a mail (RFC 5322), with text outside ASCII encoded (RFC 2047). */
#include "core/armor/armor.h"

/* An encoded word holds so many bytes that it fits a line even after a field's name. */
enum { LINE_WIDTH = 76, LONGEST_WORD = 900, WORD_BYTES = 36 };

typedef struct {
    Buffer *out;
    size_t column;
    bool has_word;
} Field;

/* Adds a word after its white space. A line can be folded only before such space. */
static void add_word(Field *field, Span space, Span word) {
    if (field->has_word && space.size && word.size &&
        field->column + space.size + word.size > LINE_WIDTH) {
        buffer_add_byte(field->out, '\n');
        field->column = 0;
    }
    buffer_add(field->out, space);
    buffer_add(field->out, word);
    field->column += space.size + word.size;
    field->has_word = true;
}

static void add_encoded(Field *field, Span text) {
    while (text.size) {
        uint8_t word[LINE_WIDTH] = "=?UTF-8?B?";
        size_t size = smaller(text.size, WORD_BYTES), used = strlen((char *)word);
        while (size < text.size && (text.data[size] & 0xc0) == 0x80)
            size--;
        used += base64_encode(word + used, span_take(&text, size));
        span_copy(word + used, SPAN_LITERAL("?="));
        add_word(field, SPAN_LITERAL(" "), span_of(word, used + 2));
    }
}

static bool is_ascii(Span text) {
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] >= 0x80)
            return false;
    return true;
}

/* Text that only looks encoded must be encoded too, or a reader would decode it. */
static bool needs_encoding(Span text) {
    bool needs = !is_ascii(text) || text_contains(text, "=?");
    while (text.size && !needs) {
        size_t space = text_take_while(&text, " \t").size;
        needs = space + text_take_until(&text, " \t").size > LONGEST_WORD;
    }
    return needs;
}

/* It follows a space, unless it has one of its own. */
static void add_plain(Field *field, Span text) {
    for (bool is_first = true; text.size; is_first = false) {
        Span space = text_take_while(&text, " \t");
        add_word(field, is_first ? SPAN_LITERAL(" ") : space, text_take_until(&text, " \t"));
    }
}

/* Takes a person's name, or a bare address, up to what ends one. Adds it to name without quotes. */
static Span take_phrase(Span *rest, Buffer *name) {
    size_t size = 0;
    for (bool quoted = false; size < rest->size && (quoted || !strchr("<,:;", rest->data[size]));
         size++) {
        quoted ^= rest->data[size] == '"';
        if (rest->data[size] == '"')
            continue;
        size += quoted && rest->data[size] == '\\' && size + 1 < rest->size;
        buffer_add_byte(name, rest->data[size]);
    }
    while (name->size && name->data[name->size - 1] == ' ')
        buffer_truncate(name, name->size - 1);
    return span_take(rest, size);
}

/* In a list of addresses, only the names may be encoded (RFC 2047, 5). */
static bool add_addresses(Field *field, Span rest) {
    bool ok = true;
    while (ok && rest.size) {
        Buffer name = {0};
        text_take_while(&rest, " \t");
        Span item = rest, phrase = take_phrase(&rest, &name);
        bool is_name = rest.size && (rest.data[0] == '<' || rest.data[0] == ':');
        text_take_until(&rest, ",:;");
        span_take(&rest, 1);
        item.size -= rest.size;
        if (is_name && needs_encoding(phrase)) {
            add_encoded(field, buffer_span(&name));
            span_take(&item, phrase.size);
        }
        ok = !needs_encoding(item);
        add_plain(field, item);
        field->out->failed |= name.failed;
        buffer_free(&name);
    }
    return ok;
}

/* New fields of addresses are named like the old ones, as Mail-Followup-To is. */
static bool holds_addresses(Span name) {
    static const char *const names[] = {
        "From",        "To",      "Cc",         "Bcc",       "Sender",          "Author",
        "Return-Path", "List-Id", "List-Owner", "List-Post", "List-Unsubscribe"};
    Span last_word = name;
    while (text_contains(last_word, "-"))
        span_take(&last_word, text_find(last_word, SPAN_LITERAL("-")) + 1);
    bool holds = false;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        holds |= text_is(name, names[i]) || text_is(last_word, names[i]);
    return holds;
}

static bool is_one_line_of_text(Span text) {
    while (text.size) {
        Span before = text;
        uint32_t character = utf8_take(&text);
        if ((character < ' ' && character != '\t') || character == 0x7f ||
            (character == 0xfffd && !span_starts_with(before, SPAN_LITERAL("\xef\xbf\xbd"))))
            return false;
    }
    return true;
}

bool mail_header_add(Buffer *out, const Option *option) {
    Span value = span_of_text(option->value);
    if (!is_one_line_of_text(value))
        return fail_option(option, "one line of UTF-8, with no CR, LF or other control character");
    Span name = text_take_until(&value, ": \t");
    if (name.size == 0 || name.size > LINE_WIDTH || !is_ascii(name) ||
        !span_equal(span_take(&value, 1), SPAN_LITERAL(":")))
        return fail_option(option, "a name, a colon and a value, as in \"Subject: Q3\"");
    if (text_is(name, "Content-Type") || text_is(name, "Content-Transfer-Encoding") ||
        text_is(name, "Content-Disposition") || text_is(name, "MIME-Version"))
        return fail_option(option, "any header but those that describe the envelope");
    Field field = {out, name.size + 1};
    text_take_while(&value, " \t");
    buffer_print(out, "%.*s:", (int)name.size, (const char *)name.data);
    if (!needs_encoding(value))
        add_plain(&field, value);
    else if (!holds_addresses(name))
        add_encoded(&field, value);
    else if (!add_addresses(&field, value))
        return fail_option(option, "addresses in ASCII; only the names before them can be encoded");
    buffer_add_byte(out, '\n');
    return buffer_check(out, option->error);
}
