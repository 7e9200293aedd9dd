/* Randomness, from the system or from the caller. */
#include "core/crypto/crypto.h"

#include <sodium.h>

bool prepare_sodium(Error *error) {
    return sodium_init() >= 0 || FAIL(error, CMSENV_SYSTEM, "libsodium cannot start");
}

bool random_fill(const Random *random, uint8_t *out, size_t size, Error *error) {
    if (size == 0)
        return true;
    if (random->fill)
        return random->fill(random->context, out, size) == 0 ||
               FAIL(error, CMSENV_SYSTEM, "the random source failed");
    if (!prepare_sodium(error))
        return false;
    randombytes_buf(out, size);
    return true;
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

int random_for_blinding(void *unused, unsigned char *out, size_t size) {
    (void)unused;
    randombytes_buf(out, size);
    return 0;
}

static int fill_seeded(void *context, void *data, size_t size) {
    Seeded *state = context;
    uint8_t key[randombytes_SEEDBYTES] = {0};
    for (size_t i = 0; i < 8; i++) {
        key[i] = (uint8_t)(state->seed >> 8 * i);
        key[8 + i] = (uint8_t)(state->calls >> 8 * i);
    }
    state->calls++;
    if (sodium_init() < 0)
        return -1;
    randombytes_buf_deterministic(data, size, key);
    return 0;
}

Random random_seeded(Seeded *state) {
    return (Random){fill_seeded, state};
}
