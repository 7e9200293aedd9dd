/* The generated codecs. DER of every type encodes again to the same bytes, and the 1997 codec
 * agrees with the 1988 one. */
#include "core/ber/scanner.h"
#include "core/schema/schema.h"
#include "target.h"

/* For regular BER. Where the answer needs the type, it is no. */
static bool is_surely_der(Span values) {
    for (Value value; value_take(&value, &values);) {
        uint8_t tag = value.header.tag;
        Span in = value.contents;
        bool padded = in.size > 1 && (in.data[0] == 0 || in.data[0] == 0xff) &&
                      in.data[0] >> 7 == in.data[1] >> 7;
        bool may_be_integer = tag == TAG_INTEGER || (tag >= TAG_CONTEXT && tag < TAG_FIELD);
        if (tag == TAG_BOOLEAN || tag == (TAG_BIT_STRING | TAG_CONSTRUCTED) ||
            (may_be_integer && padded) || (tag == TAG_BIT_STRING && in.data[0]) ||
            (tag >= TAG_FIELD && (!in.size || in.data[0] == TAG_OCTET_STRING)))
            return false;
        bool may_be_set = tag == TAG_SET || (tag >= TAG_FIELD && tag <= TAG_FIELD + 2);
        if (is_constructed(tag) && ((may_be_set && !values_are_sorted(in)) || !is_surely_der(in)))
            return false;
    }
    return true;
}

static void check_type(Type *type, Span bytes) {
    Arena arena = {0};
    /* The encoder edits integers in place, so it gets a copy. */
    const void *value =
        conforms(type, bytes) ? asn1_decode(&arena, type, arena_copy(&arena, bytes), false) : NULL;
    if (value) {
        Span der = asn1_encode(&arena, type, value);
        REQUIRE(der.size && (span_equal(der, bytes) || !is_surely_der(bytes)));
        const void *again = asn1_decode(&arena, type, der, false);
        REQUIRE(again && span_equal(asn1_encode(&arena, type, again), der));
    }
    arena_free(&arena);
}

static void check_values(Span values, int depth) {
    for (Value value; value_take(&value, &values);) {
        bool decoded;
        REQUIRE(codecs_agree(value.whole, &decoded));
        for (Type *const *type = all_types; *type; type++)
            check_type(*type, value.whole);
        if (is_constructed(value.header.tag) && depth < 6)
            check_values(value.contents, depth + 1);
    }
}

void fuzz(Span input) {
    Span value;
    Error error;
    if (!scan_span(&value, span_first(input, 1500), &DEFAULT_LIMITS, &error))
        return;
    Buffer regular = {0};
    value_add_regular(&regular, value);
    check_values(buffer_span(&regular), 0);
    buffer_free(&regular);
}
