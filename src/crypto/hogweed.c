#include "crypto/hogweed.h"

#include "base/memory.h"
#include "crypto/libraries.h"
#include "crypto/random.h"
#include "platform/threads.h"

#include <nettle/ecc-curve.h>
#include <nettle/ecc.h>
#include <nettle/rsa.h>

/* This also finds the functions of GMP, which hogweed uses for large numbers. */
#define HOGWEED(name) LIBRARY_FUNCTION(LIBRARY_HOGWEED, name)

/* ---- Wiping ----
 * hogweed frees its working memory through GMP, unwiped, and GMP's way to free is one setting for
 * the whole process. So a function is put in front of it once, and is never taken away. It passes
 * every block on, and wipes only those of a thread that is within this file. */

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

static void set_wiping(bool begins) {
    static Once once = ONCE_INITIALIZER;
    run_once(&once, install_wiping);
    is_wiping = begins;
}

/* ---- Numbers ----
 * GMP's own conversions skip leading zeros, which takes a time that depends on them. */

typedef mp_limb_t Limbs[RSA_MAX_SIZE / sizeof(mp_limb_t)];

/* Makes number a read-only view of bytes, which are converted into room. */
static mpz_srcptr view(mpz_ptr number, Limbs room, Span bytes) {
    size_t count = (bytes.size + sizeof *room - 1) / sizeof *room;
    memset(room, 0, count * sizeof *room);
    for (size_t i = 0; i < bytes.size; i++)
        room[i / sizeof *room] |= (mp_limb_t)bytes.data[bytes.size - 1 - i] << i % sizeof *room * 8;
    return HOGWEED(mpz_roinit_n)(number, room, (mp_size_t)count);
}

/* hogweed writes all the limbs of a result, even those that are zero. */
static void store_and_clear(Output out, mpz_ptr number, bool is_set) {
    const mp_limb_t *limbs = HOGWEED(mpz_limbs_read)(number);
    for (size_t i = 0; is_set && i < out.size; i++)
        out.data[out.size - 1 - i] = (uint8_t)(limbs[i / sizeof *limbs] >> i % sizeof *limbs * 8);
    HOGWEED(mpz_clear)(number);
}

/* Unlike hogweed's, GMP's results end at their last limb that is not zero. */
static void store(Output out, mpz_srcptr number) {
    const mp_limb_t *limbs = HOGWEED(mpz_limbs_read)(number);
    size_t size = (size_t)number->_mp_size * sizeof *limbs;
    for (size_t i = 0; i < out.size; i++)
        out.data[out.size - 1 - i] =
            (uint8_t)(i < size ? limbs[i / sizeof *limbs] >> i % sizeof *limbs * 8 : 0);
}

/* With room for any product, GMP never moves a number, which would leave a copy unwiped. */
static void start_number(mpz_ptr number) {
    HOGWEED(mpz_init2)(number, 8 * (2 * RSA_MAX_SIZE + 64));
}

bool hogweed_power(uint8_t *out, Span base, Span exponent, Span modulus) {
    mpz_t b, e, m, result;
    Limbs room[3];
    while (base.size && base.data[0] == 0 && base.size > modulus.size)
        span_take(&base, 1);
    if (base.size > sizeof(Limbs) || exponent.size > sizeof(Limbs) || modulus.size > sizeof(Limbs))
        return false;
    set_wiping(true);
    start_number(result);
    bool ok = HOGWEED(mpz_cmp)(view(b, room[0], base), view(m, room[1], modulus)) < 0 &&
              mpz_odd_p(m) && view(e, room[2], exponent)->_mp_size;
    if (ok) {
        HOGWEED(mpz_powm_sec)(result, b, e, m);
        store((Output){out, modulus.size}, result);
    }
    HOGWEED(mpz_clear)(result);
    set_wiping(false);
    wipe(room, sizeof room);
    return ok;
}

/* ---- RSA ---- */

static bool are_inverse(mpz_ptr product, mpz_srcptr a, mpz_srcptr b, mpz_srcptr modulus) {
    HOGWEED(mpz_mul)(product, a, b);
    HOGWEED(mpz_mod)(product, product, modulus);
    return HOGWEED(__gmpz_cmp_ui)(product, 1) == 0;
}

bool hogweed_rsa_complete(RsaNumbers *key, uint8_t room[3][RSA_MAX_SIZE]) {
    mpz_t n, e, d, primes[2], inverse, less, power, product;
    const mpz_ptr numbers[] = {n, e, d, primes[0], primes[1], inverse},
                  results[] = {less, power, product};
    const Span given[] = {key->modulus,          key->public_exponent,
                          key->private_exponent, key->prime1,
                          key->prime2,           span_first(key->coefficient, key->prime1.size)};
    Span *const exponents[] = {&key->exponent1, &key->exponent2};
    Limbs limbs[COUNT_OF(given)];
    bool fit = true;
    for (size_t i = 0; i < COUNT_OF(given); i++) {
        fit &= given[i].size <= RSA_MAX_SIZE;
        view(numbers[i], limbs[i], span_first(given[i], RSA_MAX_SIZE));
    }
    set_wiping(true);
    for (size_t i = 0; i < COUNT_OF(results); i++)
        start_number(results[i]);
    HOGWEED(mpz_mul)(product, primes[0], primes[1]);
    fit = fit && HOGWEED(mpz_cmp)(product, n) == 0 && HOGWEED(mpz_cmp)(d, n) < 0;
    for (size_t i = 0; fit && i < COUNT_OF(primes); i++) {
        HOGWEED(mpz_sub_ui)(less, primes[i], 1);
        fit = mpz_sgn(less) > 0 && are_inverse(product, d, e, less);
        if (fit) {
            HOGWEED(mpz_mod)(power, d, less);
            store((Output){room[i], given[3 + i].size}, power);
            *exponents[i] = span_of(room[i], given[3 + i].size);
        }
    }
    if (fit && are_inverse(product, inverse, primes[1], primes[0]))
        HOGWEED(mpz_mod)(power, inverse, primes[0]);
    else
        fit = fit && HOGWEED(mpz_invert)(power, primes[1], primes[0]);
    if (fit) {
        store((Output){room[2], key->prime1.size}, power);
        key->coefficient = span_of(room[2], key->prime1.size);
    }
    for (size_t i = 0; i < COUNT_OF(results); i++)
        HOGWEED(mpz_clear)(results[i]);
    set_wiping(false);
    wipe(limbs, sizeof limbs);
    return fit;
}

static void draw(void *context, size_t size, uint8_t *out) {
    random_for_blinding(context, out, size);
}

/* hogweed needs each prime to have fewer limbs than the modulus. */
static bool is_balanced(const RsaNumbers *key) {
    return smaller(key->prime1.size, key->prime2.size) > 2 * sizeof(mp_limb_t);
}

bool hogweed_rsa_decrypt(uint8_t *out, bool *is_right, const RsaNumbers *key, const uint8_t *in) {
    if (!is_balanced(key))
        return false;
    struct rsa_public_key public_key;
    struct rsa_private_key private_key = {0};
    mpz_t input, result;
    const mpz_ptr numbers[] = {public_key.n,  public_key.e,  private_key.p, private_key.q,
                               private_key.a, private_key.b, private_key.c, input};
    const Span values[] = {key->modulus,     key->public_exponent,   key->prime1,
                           key->prime2,      key->exponent1,         key->exponent2,
                           key->coefficient, {in, key->modulus.size}};
    Limbs room[COUNT_OF(values)];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        view(numbers[i], room[i], values[i]);
    set_wiping(true);
    bool takes_it = HOGWEED(rsa_public_key_prepare)(&public_key) &&
                    HOGWEED(rsa_private_key_prepare)(&private_key);
    HOGWEED(mpz_init)(result);
    *is_right = takes_it &&
                HOGWEED(rsa_compute_root_tr)(&public_key, &private_key, NULL, draw, result, input);
    store_and_clear((Output){out, key->modulus.size}, result, *is_right);
    set_wiping(false);
    wipe(room, sizeof room);
    return takes_it;
}

/* ---- Curves ---- */

static const struct ecc_curve *group_of(Curve curve) {
    if (curve == CURVE_P224)
        return HOGWEED(nettle_get_secp_224r1)();
    if (curve == CURVE_P256)
        return HOGWEED(nettle_get_secp_256r1)();
    return curve == CURVE_P384 ? HOGWEED(nettle_get_secp_384r1)()
                               : HOGWEED(nettle_get_secp_521r1)();
}

static bool set_point(struct ecc_point *point, const Point *encoded) {
    size_t size = encoded->size / 2;
    mpz_t x, y;
    Limbs room[2];
    return HOGWEED(ecc_point_set)(point, view(x, room[0], span_of(encoded->bytes + 1, size)),
                                  view(y, room[1], span_of(encoded->bytes + 1 + size, size)));
}

static void get_point(Point *encoded, const struct ecc_point *point, size_t size) {
    mpz_t x, y;
    HOGWEED(mpz_init)(x);
    HOGWEED(mpz_init)(y);
    HOGWEED(ecc_point_get)(point, x, y);
    *encoded = (Point){{4}, 1 + 2 * size};
    store_and_clear((Output){encoded->bytes + 1, size}, x, true);
    store_and_clear((Output){encoded->bytes + 1 + size, size}, y, true);
}

bool hogweed_multiply(Point *product, Curve curve, Span scalar, const Point *base) {
    if ((curve > CURVE_P521 && curve != CURVE_P224) || scalar.size > sizeof(Limbs))
        return false;
    struct ecc_point given, result;
    struct ecc_scalar factor;
    mpz_t number;
    Limbs room;
    set_wiping(true);
    HOGWEED(ecc_point_init)(&given, group_of(curve));
    HOGWEED(ecc_point_init)(&result, given.ecc);
    HOGWEED(ecc_scalar_init)(&factor, given.ecc);
    bool takes_it = HOGWEED(ecc_scalar_set)(&factor, view(number, room, scalar)) &&
                    (!base || set_point(&given, base));
    if (takes_it && base)
        HOGWEED(ecc_point_mul)(&result, &factor, &given);
    else if (takes_it)
        HOGWEED(ecc_point_mul_g)(&result, &factor);
    if (takes_it)
        get_point(product, &result, coordinate_size(curve));
    HOGWEED(ecc_point_clear)(&given);
    HOGWEED(ecc_point_clear)(&result);
    HOGWEED(ecc_scalar_clear)(&factor);
    set_wiping(false);
    wipe(room, sizeof room);
    return takes_it;
}
