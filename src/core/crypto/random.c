/* Randomness, from the system or from the caller. */
#include "core/crypto/crypto.h"

bool random_fill(const Random *random, uint8_t *out, size_t size, Error *error) {
    if (size == 0)
        return true;
    if (random->fill)
        return random->fill(random->context, out, size) == 0 ||
               FAIL(error, CMSENV_SYSTEM, "the random source failed");
#ifdef CMSENV_SODIUM
    return random_of_system(out, size, error);
#else
    return FAIL(error, CMSENV_SYSTEM, "there is no random source; cmsenv_set_random gives one");
#endif
}

bool random_span(const Random *random, Span *out, size_t size, Arena *arena, Error *error) {
    uint8_t *bytes = arena_new(arena, size);
    *out = span_of(bytes, size);
    return arena_check(arena, error) && random_fill(random, bytes, size, error);
}

bool random_below(const Random *random, uint8_t *out, Span bound, Error *error) {
    unsigned top = bound.data[0];
    top |= top >> 1;
    top |= top >> 2;
    top |= top >> 4;
    /* Each draw fits with a chance above a half, so only a broken source runs out of them. */
    for (int draws = 0; draws < 128; draws++) {
        if (!random_fill(random, out, bound.size, error))
            return false;
        out[0] &= (uint8_t)top;
        unsigned borrow = 0;
        for (size_t i = bound.size; i-- > 0;)
            borrow = ((unsigned)out[i] - bound.data[i] - borrow) >> 8 & 1;
        if (borrow)
            return true;
    }
    return FAIL(error, CMSENV_SYSTEM, "the random source gives no number in range");
}
