#include "core/crypto/hogweed_numbers.h"

/* ---- Wiping ----
 * hogweed frees its working memory through GMP, unwiped, and GMP's way to free is one setting for
 * the whole process. So a function is put in front of it once, and is never taken away. It passes
 * every block on, and wipes only those of a thread that has asked for it. */

static _Thread_local bool is_wiping;
static void (*next_free)(void *block, size_t size);

static void wipe_and_free(void *block, size_t size) {
    if (is_wiping)
        wipe(block, size);
    next_free(block, size);
}

static void install_wiping(void) {
    void *(*allocate)(size_t), *(*reallocate)(void *, size_t, size_t);
    loader_keep_self();
    HOGWEED(mp_get_memory_functions)(&allocate, &reallocate, &next_free);
    HOGWEED(mp_set_memory_functions)(allocate, reallocate, wipe_and_free);
}

void numbers_set_wiping(bool begins) {
    static Once once = ONCE_INITIALIZER;
    run_once(&once, install_wiping);
    is_wiping = begins;
}

/* ---- Conversions ----
 * GMP's own skip leading zeros, which takes a time that depends on them. */

mpz_srcptr number_view(mpz_ptr number, Limbs room, Span bytes) {
    size_t count = (bytes.size + sizeof *room - 1) / sizeof *room;
    memset(room, 0, count * sizeof *room);
    for (size_t i = 0; i < bytes.size; i++)
        room[i / sizeof *room] |= (mp_limb_t)bytes.data[bytes.size - 1 - i] << i % sizeof *room * 8;
    return HOGWEED(mpz_roinit_n)(number, room, (mp_size_t)count);
}

void limbs_store(Output out, const mp_limb_t *limbs, size_t count) {
    for (size_t i = 0; i < out.size; i++) {
        size_t limb = i / sizeof *limbs;
        out.data[out.size - 1 - i] =
            (uint8_t)(limb < count ? limbs[limb] >> i % sizeof *limbs * 8 : 0);
    }
}

void number_store(Output out, mpz_srcptr number) {
    limbs_store(out, HOGWEED(mpz_limbs_read)(number), (size_t)number->_mp_size);
}

void number_start(mpz_ptr number) {
    HOGWEED(mpz_init2)(number, 8 * (2 * RSA_MAX_SIZE + 64));
}

bool hogweed_power(uint8_t *out, Span base, Span exponent, Span modulus) {
    mpz_t b, e, m, result;
    Limbs room[3];
    while (base.size && base.data[0] == 0 && base.size > modulus.size)
        span_take(&base, 1);
    if (base.size > sizeof(Limbs) || exponent.size > sizeof(Limbs) || modulus.size > sizeof(Limbs))
        return false;
    numbers_set_wiping(true);
    number_start(result);
    bool ok =
        HOGWEED(mpz_cmp)(number_view(b, room[0], base), number_view(m, room[1], modulus)) < 0 &&
        mpz_odd_p(m) && number_view(e, room[2], exponent)->_mp_size;
    if (ok) {
        HOGWEED(mpz_powm_sec)(result, b, e, m);
        number_store((Output){out, modulus.size}, result);
    }
    HOGWEED(mpz_clear)(result);
    numbers_set_wiping(false);
    wipe(room, sizeof room);
    return ok;
}
