/* Runs the generated codecs. Decoded structures and encodings live in an arena. */
#include "core/schema/schema.h"

#include "core/schema/allocation.h"

static void prepare_every_type(void) {
    /* A type that only renames another copies that one's descriptor on first use. */
    for (Type *const *type = all_types; *type; type++)
        (*type)->free_struct(*type, NULL, 0);
    for (Type *const *type = all_types; *type; type++)
        decode_in_place(*type);
}

void asn1_prepare(void) {
    static Once once = ONCE_INITIALIZER;
    run_once(&once, prepare_every_type);
}

void *asn1_decode(Arena *arena, Type *type, Span bytes, bool retagged) {
    /* No type is recursive, so the stack needs no guard. */
    Decoding decoding = {{.max_stack_size = 0}, arena};
    void *value = NULL;
    Arena **current = asn1_arena_of_thread();
    *current = arena;
    asn_dec_rval_t result = type->ber_decoder(&decoding.context, type, &value, bytes.data,
                                              bytes.size, retagged ? -1 : 0);
    *current = NULL;
    return result.code == RC_OK && result.consumed == bytes.size && !arena->failed ? value : NULL;
}

static int collect(const void *bytes, size_t size, void *buffer) {
    buffer_add(buffer, span_of(bytes, size));
    return 0;
}

Span asn1_encode_member(Arena *arena, Type *type, const void *value, const Member *member) {
    /* A value that was built in a failed arena has holes. */
    if (arena->failed)
        return NO_SPAN;
    Buffer out = {0};
    Arena **current = asn1_arena_of_thread();
    *current = arena;
    if (type->der_encoder(type, (void *)value, member->tag_mode, member->tag, collect, &out)
            .encoded < 0)
        out.failed = true;
    *current = NULL;
    return arena_adopt(arena, &out);
}

Span asn1_encode(Arena *arena, Type *type, const void *value) {
    return asn1_encode_member(arena, type, value, &(Member){.tag_mode = 0});
}

int64_t integer_value(const INTEGER_t *integer) {
    Span bytes = BYTES_OF(*integer);
    int64_t value = bytes.size && bytes.data[0] >= 0x80 ? -1 : 0;
    for (size_t i = 0; i < bytes.size; i++) {
        if (value > INT64_MAX / 256 || value < INT64_MIN / 256)
            return value < 0 ? INT64_MIN : INT64_MAX;
        value = value * 256 + bytes.data[i];
    }
    return value;
}

INTEGER_t integer_of(Arena *arena, int64_t value) {
    /* The encoder drops the leading octets that are not needed. */
    uint8_t *bytes = arena_new(arena, sizeof value);
    for (size_t i = 0; bytes && i < sizeof value; i++)
        bytes[sizeof value - 1 - i] = (uint8_t)((uint64_t)value >> 8 * i);
    return (INTEGER_t){.buf = bytes, .size = sizeof value};
}

Span integer_digits(const INTEGER_t *integer) {
    Span bytes = BYTES_OF(*integer);
    while (bytes.size && bytes.data[0] == 0)
        span_take(&bytes, 1);
    return bytes;
}

INTEGER_t integer_of_digits(Arena *arena, Span digits) {
    uint8_t *bytes = arena_new(arena, 1 + digits.size);
    if (bytes)
        span_copy(bytes + 1, digits);
    return AS(INTEGER_t, span_of(bytes, 1 + digits.size));
}
