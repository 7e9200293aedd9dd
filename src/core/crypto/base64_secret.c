/* Base64 decoding in constant time, for key files. Messages use the faster one in src/core/armor.
 */
#include "core/crypto/crypto.h"

#include <sodium.h>

Span base64_decode_secret(Arena *arena, Span text) {
    size_t capacity = text.size / 4 * 3 + 3, size = 0;
    uint8_t *out = arena_new(arena, capacity);
    if (!out || text.size == 0 ||
        sodium_base642bin(out, capacity, (const char *)text.data, text.size, " \t\r\n=", &size,
                          NULL, sodium_base64_VARIANT_ORIGINAL_NO_PADDING) != 0)
        return NO_SPAN;
    return span_of(out, size);
}
