/* Elliptic curves, from mbedTLS 4. It has dropped P-224, which hogweed has. */
#include "core/crypto/hogweed.h"
#include "core/crypto/psa.h"
#include "core/crypto/reference.h"

#include <mbedtls/pk.h>

static psa_ecc_family_t family_of(Curve curve) {
    if (curve == CURVE_X448 || curve == CURVE_SECP256K1)
        return curve == CURVE_X448 ? PSA_ECC_FAMILY_MONTGOMERY : PSA_ECC_FAMILY_SECP_K1;
    return curve >= CURVE_BRAINPOOL256 ? PSA_ECC_FAMILY_BRAINPOOL_P_R1 : PSA_ECC_FAMILY_SECP_R1;
}

static bool check(psa_status_t status, Error *error) {
    return !status ||
           (status == PSA_ERROR_INSUFFICIENT_MEMORY ? fail_memory(error) : fail_ec_key(error));
}

/* With a base, only the product's x is stored, which is all that its callers use. */
static psa_status_t multiply(Point *product, Curve curve, Span scalar, Span base) {
    psa_key_id_t key = 0;
    psa_status_t status = psa_enter();
    if (!status)
        status =
            psa_take_key(&key, PSA_KEY_TYPE_ECC_KEY_PAIR(family_of(curve)), PSA_ALG_ECDH, scalar);
    if (!status && base.size)
        status = psa_raw_key_agreement(PSA_ALG_ECDH, key, base.data, base.size, product->bytes + 1,
                                       COORDINATE_MAX, &product->size);
    else if (!status)
        status = psa_export_public_key(key, product->bytes, sizeof product->bytes, &product->size);
    psa_destroy_key(key);
    psa_leave();
    return status;
}

bool reference_multiply(Point *product, Curve curve, Span scalar, const Point *base, Error *error) {
    uint8_t padded[COORDINATE_MAX] = {0};
    size_t size = coordinate_size(curve);
    if (curve == CURVE_P224)
        return library_require(LIBRARY_HOGWEED, "P-224 with mbedTLS 4", error) &&
               (hogweed_has_curve(curve) ||
                FAIL(error, CMSENV_UNSUPPORTED,
                     "neither mbedTLS 4 nor this system's hogweed has P-224")) &&
               (hogweed_multiply(product, curve, scalar, base) || fail_ec_key(error));
    while (scalar.size > size && scalar.data[0] == 0)
        span_take(&scalar, 1);
    if (scalar.size > size)
        return fail_ec_key(error);
    span_copy(padded + size - scalar.size, scalar);
    psa_status_t status = multiply(product, curve, span_of(padded, size),
                                   base ? span_of(base->bytes, base->size) : NO_SPAN);
    wipe(padded, sizeof padded);
    return check(status, error);
}

bool reference_x448(uint8_t *out, const uint8_t *scalar, const uint8_t *base, Error *error) {
    Point product = {0};
    psa_status_t status =
        multiply(&product, CURVE_X448, span_of(scalar, X448_SIZE), span_of(base, X448_SIZE));
    memcpy(out, product.bytes + 1, X448_SIZE);
    wipe(&product, sizeof product);
    return !status ||
           (status == PSA_ERROR_INSUFFICIENT_MEMORY ? fail_memory(error) : fail_small_order(error));
}

/* Only the reader of SubjectPublicKeyInfo takes a compressed point, so one is made around it. Every
 * length in it is below 128. */
static bool decompress(Point *point, Curve curve, Span encoded, Error *error) {
#define BRAINPOOL "\x2b\x24\x03\x03\x02\x08\x01\x01"
    const Span oids[] = {[CURVE_P256] = SPAN_LITERAL("\x2a\x86\x48\xce\x3d\x03\x01\x07"),
                         [CURVE_P384] = SPAN_LITERAL("\x2b\x81\x04\x00\x22"),
                         [CURVE_P521] = SPAN_LITERAL("\x2b\x81\x04\x00\x23"),
                         [CURVE_BRAINPOOL256] = SPAN_LITERAL(BRAINPOOL "\x07"),
                         [CURVE_BRAINPOOL384] = SPAN_LITERAL(BRAINPOOL "\x0b"),
                         [CURVE_BRAINPOOL512] = SPAN_LITERAL(BRAINPOOL "\x0d"),
                         [CURVE_SECP256K1] = SPAN_LITERAL("\x2b\x81\x04\x00\x0a")};
    Span oid = oids[curve];
    size_t size = 18 + oid.size + encoded.size;
    uint8_t info[256] = {0x30,
                         (uint8_t)(size - 2),
                         0x30,
                         (uint8_t)(11 + oid.size),
                         6,
                         7,
                         0x2a,
                         0x86,
                         0x48,
                         0xce,
                         0x3d,
                         2,
                         1,
                         6,
                         (uint8_t)oid.size};
    span_copy(info + 15, oid);
    span_copy(info + 15 + oid.size,
              span_of((const uint8_t[]){3, (uint8_t)(encoded.size + 1), 0}, 3));
    span_copy(info + size - encoded.size, encoded);
    mbedtls_pk_context key;
    mbedtls_pk_init(&key);
    bool ok = !psa_enter() && !mbedtls_pk_parse_public_key(&key, info, size) &&
              mbedtls_pk_write_pubkey_der(&key, info, sizeof info) > 0;
    mbedtls_pk_free(&key);
    psa_leave();
    memcpy(point->bytes, info + sizeof info - point->size, point->size);
    return ok || fail_ec_key(error);
}

bool reference_read_point(Point *point, Curve curve, Span encoded, Error *error) {
    if (encoded.size < point->size)
        return decompress(point, curve, encoded, error);
    span_copy(point->bytes, encoded);
    if (curve == CURVE_P224)
        return reference_multiply(&(Point){0}, curve, SPAN_LITERAL("\1"), point, error);
    psa_key_id_t key = 0;
    psa_status_t status = psa_enter();
    if (!status)
        status = psa_take_key(&key, PSA_KEY_TYPE_ECC_PUBLIC_KEY(family_of(curve)), PSA_ALG_ECDH,
                              encoded);
    psa_destroy_key(key);
    psa_leave();
    return check(status, error);
}

/* PSA does not tell a curve's order, but refuses a scalar beyond it. */
bool reference_random_scalar(Secret *scalar, Curve curve, const Random *random, Error *error) {
    Error misfit;
    for (int draws = 0; draws < 128; draws++) {
        if (!random_fill(random, scalar->bytes, scalar->size, error))
            return false;
        scalar->bytes[0] &= curve == CURVE_P521 ? 1 : 0xff;
        if (reference_multiply(&(Point){0}, curve, secret_span(scalar), NULL, &misfit))
            return true;
        if (misfit.status != CMSENV_MALFORMED)
            return fail_with(error, &misfit);
    }
    return FAIL(error, CMSENV_SYSTEM, "the random source gives no number in range");
}

/* PSA does not tell a curve's numbers either. The curve is known by its generator, and by an order
 * that is right for that: one less than it gives the generator's negative, which has the same x. */
static bool has_generator(Curve curve, const CurveNumbers *numbers, Error *error) {
    Point given, generator, negative;
    uint8_t less[COORDINATE_MAX];
    Span order = span_first(numbers->order, sizeof less);
    span_copy(less, order);
    if (order.size == 0 || less[order.size - 1] % 2 == 0)
        return fail_ec_key(error);
    less[order.size - 1]--;
    return ec_read_point(&given, curve, numbers->generator, error) &&
           reference_multiply(&generator, curve, SPAN_LITERAL("\1"), NULL, error) &&
           reference_multiply(&negative, curve, span_of(less, order.size), NULL, error) &&
           ((memcmp(given.bytes, generator.bytes, given.size) == 0 &&
             memcmp(given.bytes, negative.bytes, 1 + coordinate_size(curve)) == 0) ||
            fail_ec_key(error));
}

bool ec_find_curve(Curve *curve, const CurveNumbers *numbers, Error *error) {
    Error misfit;
    for (*curve = CURVE_X25519 - 1; *curve && !has_generator(*curve, numbers, &misfit); --*curve)
        if (misfit.status == CMSENV_SYSTEM)
            return fail_with(error, &misfit);
    return true;
}
