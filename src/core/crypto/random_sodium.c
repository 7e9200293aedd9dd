/* Randomness from libsodium. */
#include "core/crypto/crypto.h"

#include <sodium.h>

bool prepare_sodium(Error *error) {
    return sodium_init() >= 0 || FAIL(error, CMSENV_SYSTEM, "libsodium cannot start");
}

bool random_of_system(uint8_t *out, size_t size, Error *error) {
    if (!prepare_sodium(error))
        return false;
    randombytes_buf(out, size);
    return true;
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
