/* How a recipient names a key: by its certificate's issuer and serial number, or by an identifier.
 */
#include "core/keys/certificate.h"

#include "core/algorithm/table.h"

enum { LONGEST_SHOWN = 1 << 14 };
enum { UTF8_STRING = 12, UNIVERSAL_STRING = 28, BMP_STRING = 30 };

KeyName name_of_certificate(const IssuerAndSerialNumber_t *value) {
    return (KeyName){ITEMS_OF(value->issuer), BYTES_OF(value->serialNumber)};
}

KeyName name_of_rid(const RecipientIdentifier_t *rid) {
    if (rid->present == RecipientIdentifier_PR_issuerAndSerialNumber)
        return name_of_certificate(&rid->choice.issuerAndSerialNumber);
    return (KeyName){.key_id = BYTES_OF(rid->choice.subjectKeyIdentifier)};
}

IssuerAndSerialNumber_t certificate_of_name(Arena *arena, const KeyName *name) {
    /* The encoder edits an INTEGER in place. */
    Span serial = arena_copy(arena, name->serial);
    return (IssuerAndSerialNumber_t){AS_LIST(Name_t, name->issuer), AS(INTEGER_t, serial)};
}

RecipientIdentifier_t rid_of_name(Arena *arena, const KeyName *name) {
    if (name->issuer.data)
        return (RecipientIdentifier_t){RecipientIdentifier_PR_issuerAndSerialNumber,
                                       {.issuerAndSerialNumber = certificate_of_name(arena, name)}};
    return (RecipientIdentifier_t){RecipientIdentifier_PR_subjectKeyIdentifier,
                                   {.subjectKeyIdentifier = AS(OCTET_STRING_t, name->key_id)}};
}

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

void add_name_text(Buffer *out, Span name) {
    if (name.size > LONGEST_SHOWN) {
        buffer_print(out, "(a name of %zu bytes)", (size_t)framed_size(name.size));
        return;
    }
    Arena status = {0};
    List groups = list_open(&asn_DEF_RelativeDistinguishedName, name);
    const char *separator = "";
    for (const RelativeDistinguishedName_t *group; (group = list_next(&groups)); separator = ", ") {
        List parts = list_open(&asn_DEF_AttributeTypeAndValue, ITEMS_OF(*group));
        for (const AttributeTypeAndValue_t *part; (part = list_next(&parts)); separator = "+") {
            AlgorithmId type = algorithm_of_oid(BYTES_OF(part->type));
            buffer_print(out, "%s%s=", separator, algorithm_label(&type).text);
            add_value_text(out, BYTES_OF(part->value));
        }
        list_close(&parts, &status);
    }
    list_close(&groups, &status);
    out->failed |= status.failed;
}

Span comparable_name(Arena *arena, Span name) {
    Buffer text = {0};
    add_name_text(&text, name);
    for (size_t i = 0; i < text.size; i++)
        text.data[i] |= text.data[i] >= 'A' && text.data[i] <= 'Z' ? 0x20 : 0;
    return arena_adopt(arena, &text);
}

/* A zero keeps an INTEGER positive. Some senders add one that is not needed, or drop one that is.
 */
Span serial_digits(Span serial) {
    while (serial.size > 1 && serial.data[0] == 0)
        span_take(&serial, 1);
    return serial;
}

bool name_matches(const KeyName *ours, const KeyName *stated, Arena *arena) {
    if (!stated->issuer.data)
        return ours->key_id.data && span_equal(ours->key_id, stated->key_id);
    if (!ours->issuer.data ||
        !span_equal(serial_digits(ours->serial), serial_digits(stated->serial)))
        return false;
    Arena scratch = {0};
    bool matches = span_equal(ours->issuer, stated->issuer) ||
                   span_equal(comparable_name(&scratch, ours->issuer),
                              comparable_name(&scratch, stated->issuer));
    arena->failed |= scratch.failed;
    arena_free(&scratch);
    return matches;
}

void describe_key_name(Printer *printer, const KeyName *name) {
    if (name->issuer.data && printer_wants(printer, "issuer")) {
        Buffer text = {0};
        add_name_text(&text, name->issuer);
        print_buffer(printer, "issuer", &text);
    }
    print_hex(printer, "serial", serial_digits(name->serial));
    print_hex(printer, "key_id", name->key_id);
}
