/* Diffie-Hellman on elliptic curves. Those before CURVE_X25519 have a cofactor of 1, so the
 * cofactor scheme is the same for them. */

#include "core/crypto/hogweed.h"
#include "core/crypto/reference.h"

static bool check_key_size(Curve curve, Span key, Error *error) {
    return key.size == coordinate_size(curve) ||
           FAIL(error, CMSENV_MALFORMED, "the key has %zu bytes, and its curve needs %zu", key.size,
                coordinate_size(curve));
}

bool ec_read_point(Point *point, Curve curve, Span encoded, Error *error) {
    size_t size = coordinate_size(curve);
    if (is_montgomery(curve)) {
        point->size = size;
        span_copy(point->bytes, span_first(encoded, size));
        return check_key_size(curve, encoded, error);
    }
    bool compressed = encoded.size == 1 + size && (encoded.data[0] | 1) == 3;
    if (compressed && curve == CURVE_P224)
        return FAIL(error, CMSENV_UNSUPPORTED, "a compressed point on P-224 is not supported");
    if (!compressed && (encoded.size != 1 + 2 * size || encoded.data[0] != 4))
        return fail_ec_key(error);
    point->size = 1 + 2 * size;
    return reference_read_point(point, curve, encoded, error);
}

/* A base of NULL is the generator. */
static bool multiply(Point *product, Curve curve, Span scalar, const Point *base,
                     EngineChoice engine, Error *error) {
    product->size = scalar.size;
    if (is_montgomery(curve))
        return check_key_size(curve, scalar, error) &&
               montgomery_multiply(product->bytes, scalar, base ? base->bytes : NULL, error);
    bool has_hogweed = false;
    if (!prepare_sodium(error) ||
        (engine == ENGINE_AUTO && !library_look_for(&has_hogweed, LIBRARY_HOGWEED, error)))
        return false;
    if (has_hogweed && hogweed_multiply(product, curve, scalar, base))
        return true;
    return reference_multiply(product, curve, scalar, base, error);
}

static bool suits_host(Curve curve, EngineChoice engine) {
    return curve <= CURVE_P521 && engine == ENGINE_AUTO;
}

bool ec_public_point(Point *point, Curve curve, Span scalar, EngineChoice engine, Error *error) {
    point->size = 1 + 2 * coordinate_size(curve);
    return (suits_host(curve, engine) &&
            HOST("ecPublic", point->bytes, point->size, host_number(curve), scalar) >= 0) ||
           multiply(point, curve, scalar, NULL, engine, error);
}

bool ec_random_scalar(Secret *scalar, Curve curve, const Random *random, Error *error) {
    scalar->size = coordinate_size(curve);
    if (is_montgomery(curve))
        return random_fill(random, scalar->bytes, scalar->size, error);
    return reference_random_scalar(scalar, curve, random, error);
}

bool ec_agree(uint8_t *shared, Curve curve, Span scalar, const Point *peer, EngineChoice engine,
              Error *error) {
    if (suits_host(curve, engine) &&
        HOST("ecAgree", shared, coordinate_size(curve), host_number(curve), scalar,
             span_of(peer->bytes, peer->size)) >= 0)
        return true;
    Point product;
    bool ok = multiply(&product, curve, scalar, peer, engine, error);
    if (ok)
        memcpy(shared, product.bytes + !is_montgomery(curve), coordinate_size(curve));
    wipe(&product, sizeof product);
    return ok;
}
