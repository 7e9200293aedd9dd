/* RSA private keys and operations, from hogweed and GMP. */
#include "core/crypto/crypto.h"
#include "core/crypto/hogweed_numbers.h"

#include <nettle/rsa.h>

/* ---- Checking a key ---- */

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
        number_view(numbers[i], limbs[i], span_first(given[i], RSA_MAX_SIZE));
    }
    numbers_set_wiping(true);
    for (size_t i = 0; i < COUNT_OF(results); i++)
        number_start(results[i]);
    HOGWEED(mpz_mul)(product, primes[0], primes[1]);
    fit = fit && HOGWEED(mpz_cmp)(product, n) == 0 && HOGWEED(mpz_cmp)(d, n) < 0;
    for (size_t i = 0; fit && i < COUNT_OF(primes); i++) {
        HOGWEED(mpz_sub_ui)(less, primes[i], 1);
        fit = mpz_sgn(less) > 0 && are_inverse(product, d, e, less);
        if (fit) {
            HOGWEED(mpz_mod)(power, d, less);
            number_store((Output){room[i], given[3 + i].size}, power);
            *exponents[i] = span_of(room[i], given[3 + i].size);
        }
    }
    if (fit && are_inverse(product, inverse, primes[1], primes[0]))
        HOGWEED(mpz_mod)(power, inverse, primes[0]);
    else
        fit = fit && HOGWEED(mpz_invert)(power, primes[1], primes[0]);
    if (fit) {
        number_store((Output){room[2], key->prime1.size}, power);
        key->coefficient = span_of(room[2], key->prime1.size);
    }
    for (size_t i = 0; i < COUNT_OF(results); i++)
        HOGWEED(mpz_clear)(results[i]);
    numbers_set_wiping(false);
    wipe(limbs, sizeof limbs);
    return fit;
}

/* ---- Preparing a key ---- */

enum { KEY_NUMBERS = 8 };

struct HogweedRsa {
    struct rsa_public_key public_key;
    struct rsa_private_key private_key;
    bool has_primes;     /* that hogweed takes: two, each with fewer limbs than the modulus */
    size_t size, d_size; /* in bytes */
    Limbs room[KEY_NUMBERS];
};

HogweedRsa *hogweed_rsa_new(const RsaNumbers *numbers) {
    HogweedRsa *key = memory_new_zeroed(sizeof *key);
    if (!key)
        return NULL;
    struct rsa_private_key *own = &key->private_key;
    const mpz_ptr views[KEY_NUMBERS] = {
        key->public_key.n, key->public_key.e, own->d, own->p, own->q, own->a, own->b, own->c};
    const Span values[KEY_NUMBERS] = {numbers->modulus,          numbers->public_exponent,
                                      numbers->private_exponent, numbers->prime1,
                                      numbers->prime2,           numbers->exponent1,
                                      numbers->exponent2,        numbers->coefficient};
    for (size_t i = 0; i < KEY_NUMBERS; i++)
        number_view(views[i], key->room[i], span_first(values[i], RSA_MAX_SIZE));
    key->size = numbers->modulus.size;
    key->d_size = numbers->private_exponent.size;
    numbers_set_wiping(true);
    key->has_primes = smaller(numbers->prime1.size, numbers->prime2.size) > 2 * sizeof(mp_limb_t) &&
                      HOGWEED(rsa_private_key_prepare)(own);
    numbers_set_wiping(false);
    return key;
}

/* ---- Arithmetic modulo n ----
 * The time and memory accesses of GMP's mpn_sec functions depend on sizes alone. */

typedef struct {
    const mp_limb_t *n, *e;
    mp_size_t size; /* in limbs, of n and of each operand */
    mp_bitcnt_t e_bits;
    mp_limb_t *wide, *scratch; /* wide has twice the size */
    mpz_t memory;              /* holds those two */
} Ring;

static mp_size_t longer(mp_size_t a, mp_size_t b) {
    return a > b ? a : b;
}

static void ring_start(Ring *ring, const struct rsa_public_key *key, mp_bitcnt_t d_bits) {
    mp_size_t size = key->n->_mp_size;
    *ring = (Ring){.n = HOGWEED(mpz_limbs_read)(key->n),
                   .e = HOGWEED(mpz_limbs_read)(key->e),
                   .size = size,
                   .e_bits = HOGWEED(mpz_sizeinbase)(key->e, 2)};
    mp_size_t scratch = longer(
        longer(HOGWEED(mpn_sec_mul_itch)(size, size), HOGWEED(mpn_sec_div_r_itch)(2 * size, size)),
        HOGWEED(mpn_sec_powm_itch)(size, ring->e_bits > d_bits ? ring->e_bits : d_bits, size));
    HOGWEED(mpz_init2)(ring->memory, (mp_bitcnt_t)(2 * size + scratch) * GMP_NUMB_BITS);
    ring->wide = HOGWEED(mpz_limbs_write)(ring->memory, 2 * size + scratch);
    ring->scratch = ring->wide + 2 * size;
}

static size_t operand_bytes(const Ring *ring) {
    return (size_t)ring->size * sizeof(mp_limb_t);
}

static void reduce_wide(const Ring *ring, Limbs out) {
    HOGWEED(mpn_sec_div_r)(ring->wide, 2 * ring->size, ring->n, ring->size, ring->scratch);
    memcpy(out, ring->wide, operand_bytes(ring));
}

static void draw(const Ring *ring, Limbs out) {
    random_for_blinding(NULL, (uint8_t *)ring->wide, 2 * operand_bytes(ring));
    reduce_wide(ring, out);
}

static void multiply(const Ring *ring, Limbs out, const mp_limb_t *a, const mp_limb_t *b) {
    HOGWEED(mpn_sec_mul)(ring->wide, a, ring->size, b, ring->size, ring->scratch);
    reduce_wide(ring, out);
}

static void raise_to_e(const Ring *ring, Limbs out, const mp_limb_t *base) {
    HOGWEED(mpn_sec_powm)
    (out, base, ring->size, ring->e, ring->e_bits, ring->n, ring->size, ring->scratch);
}

void hogweed_rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in) {
    struct rsa_public_key public_key;
    Limbs n, e, value, power;
    Ring ring;
    mpz_t view;
    number_view(public_key.n, n, key->modulus);
    number_view(public_key.e, e, key->public_exponent);
    number_view(view, value, span_of(in, key->modulus.size));
    numbers_set_wiping(true);
    ring_start(&ring, &public_key, 0);
    raise_to_e(&ring, power, value);
    limbs_store((Output){out, key->modulus.size}, power, (size_t)ring.size);
    HOGWEED(mpz_clear)(ring.memory);
    numbers_set_wiping(false);
    wipe(value, sizeof value);
}

/* ---- Decrypting ----
 * hogweed's rsa_compute_root_tr() takes the same steps: blind, take the root, check it, unblind.
 * But it inverts its blinding factor in constant time, which costs nearly as much as the root. */

/* Draws r and finds its inverse. GMP's fast inversion does not take constant time, so it is given
 * r * s for a random s, which says nothing of r. */
static void draw_blinding(const Ring *ring, Limbs r, Limbs inverse, mpz_srcptr modulus) {
    Limbs s;
    mpz_t masked, inverted;
    number_start(inverted);
    do {
        draw(ring, r);
        draw(ring, s);
        multiply(ring, inverse, r, s);
    } while (!HOGWEED(mpz_invert)(inverted, HOGWEED(mpz_roinit_n)(masked, inverse, ring->size),
                                  modulus));
    memset(inverse, 0, operand_bytes(ring));
    memcpy(inverse, HOGWEED(mpz_limbs_read)(inverted),
           (size_t)inverted->_mp_size * sizeof *inverse);
    multiply(ring, inverse, inverse, s);
    HOGWEED(mpz_clear)(inverted);
    wipe(s, sizeof s);
}

/* Stores as many limbs as n has. Without primes, it goes by n and d alone. */
static void take_root(Limbs root, const Ring *ring, const HogweedRsa *key, const mp_limb_t *value) {
    mpz_t view, result;
    if (!key->has_primes) {
        HOGWEED(mpn_sec_powm)
        (root, value, ring->size, HOGWEED(mpz_limbs_read)(key->private_key.d), 8 * key->d_size,
         ring->n, ring->size, ring->scratch);
        return;
    }
    number_start(result);
    HOGWEED(rsa_compute_root)
    (&key->private_key, result, HOGWEED(mpz_roinit_n)(view, value, ring->size));
    /* hogweed writes all the limbs of the root, even those that are zero. */
    memcpy(root, HOGWEED(mpz_limbs_read)(result), operand_bytes(ring));
    HOGWEED(mpz_clear)(result);
}

/* A wrong root would give away a prime, so it is not stored. */
bool hogweed_rsa_decrypt(const HogweedRsa *key, uint8_t *out, const uint8_t *in) {
    struct {
        Limbs value, r, inverse, power, root;
    } work;
    Ring ring;
    mpz_t view;
    number_view(view, work.value, span_of(in, key->size));
    numbers_set_wiping(true);
    ring_start(&ring, &key->public_key, key->has_primes ? 0 : 8 * key->d_size);
    draw_blinding(&ring, work.r, work.inverse, key->public_key.n);
    raise_to_e(&ring, work.power, work.r);
    multiply(&ring, work.value, work.value, work.power);
    take_root(work.root, &ring, key, work.value);
    raise_to_e(&ring, work.power, work.root);
    bool is_right =
        mask_same_bytes((uint8_t *)work.power, (uint8_t *)work.value, operand_bytes(&ring)) != 0;
    if (is_right) {
        multiply(&ring, work.value, work.root, work.inverse);
        limbs_store((Output){out, key->size}, work.value, (size_t)ring.size);
    }
    HOGWEED(mpz_clear)(ring.memory);
    numbers_set_wiping(false);
    wipe(&work, sizeof work);
    return is_right;
}
