#include "base/unicode.h"
#include "codec/place.h"
#include "codec/recipient.h"

enum { LONGEST_SHOWN = 1 << 14 };
enum { UTF8_STRING = 12, UNIVERSAL_STRING = 28, BMP_STRING = 30 };

static uint32_t take_character(Span *rest, uint8_t type) {
    if (type == UTF8_STRING)
        return utf8_take(rest);
    if (type == BMP_STRING)
        return utf16_take(rest, true);
    Span unit = span_take(rest, type == UNIVERSAL_STRING ? 4 : 1);
    uint32_t character = 0;
    for (size_t i = 0; i < unit.size; i++)
        character = character << 8 | unit.data[i];
    return character;
}

/* RFC 4514, 2.4: what is not a string is shown in hex, and separators are escaped. */
static void add_value_text(Buffer *out, Span encoded) {
    uint8_t type = encoded.data[0];
    if (!is_string(type) || type == TAG_OCTET_STRING) {
        buffer_add_byte(out, '#');
        buffer_add_hex(out, encoded);
        return;
    }
    for (Span rest = value_contents(encoded); rest.size;) {
        uint32_t character = take_character(&rest, type);
        if (character == ',' || character == '+' || character == '\\')
            buffer_add_byte(out, '\\');
        add_visible_character(out, character);
    }
}

void add_name_text(Buffer *out, Arena *arena, Span name) {
    if (name.size > LONGEST_SHOWN) {
        buffer_print(out, "(a name of %zu bytes)", name.size);
        return;
    }
    const Name_t *value = asn1_decode(arena, &asn_DEF_Name, name, false);
    if (!value) {
        out->failed = true;
        return;
    }
    for (int i = 0; i < value->list.count; i++) {
        const RelativeDistinguishedName_t *parts = value->list.array[i];
        for (int k = 0; k < parts->list.count; k++) {
            const AttributeTypeAndValue_t *part = parts->list.array[k];
            AlgorithmId type = algorithm_of_oid(BYTES_OF(part->type));
            if (i || k)
                buffer_add_text(out, k ? "+" : ", ");
            buffer_print(out, "%s=", algorithm_label(&type).text);
            add_value_text(out, BYTES_OF(part->value));
        }
    }
}
