/* The NIST curves, from hogweed. */
#include "core/crypto/hogweed_numbers.h"

#include <nettle/ecc-curve.h>
#include <nettle/ecc.h>

typedef const struct ecc_curve *GetCurve(void);

/* NULL for a curve that this hogweed was built without. */
static GetCurve *getter_of(Curve curve) {
    switch (curve) {
#if HOGWEED_HAS_P224 || !LIBRARIES_ARE_LINKED
    case CURVE_P224:
        return HOGWEED(nettle_get_secp_224r1);
#endif
    case CURVE_P256:
        return HOGWEED(nettle_get_secp_256r1);
    case CURVE_P384:
        return HOGWEED(nettle_get_secp_384r1);
    case CURVE_P521:
        return HOGWEED(nettle_get_secp_521r1);
    default:
        return NULL;
    }
}

bool hogweed_has_curve(Curve curve) {
    return getter_of(curve) != NULL;
}

static bool set_point(struct ecc_point *point, const Point *encoded) {
    size_t size = encoded->size / 2;
    mpz_t x, y;
    Limbs room[2];
    return HOGWEED(ecc_point_set)(
        point, number_view(x, room[0], span_of(encoded->bytes + 1, size)),
        number_view(y, room[1], span_of(encoded->bytes + 1 + size, size)));
}

/* hogweed writes all the limbs of a coordinate, even those that are zero. */
static void store_and_clear(Output out, mpz_ptr number) {
    limbs_store(out, HOGWEED(mpz_limbs_read)(number),
                (out.size + sizeof(mp_limb_t) - 1) / sizeof(mp_limb_t));
    HOGWEED(mpz_clear)(number);
}

static void get_point(Point *encoded, const struct ecc_point *point, size_t size) {
    mpz_t x, y;
    HOGWEED(mpz_init)(x);
    HOGWEED(mpz_init)(y);
    HOGWEED(ecc_point_get)(point, x, y);
    *encoded = (Point){{4}, 1 + 2 * size};
    store_and_clear((Output){encoded->bytes + 1, size}, x);
    store_and_clear((Output){encoded->bytes + 1 + size, size}, y);
}

bool hogweed_multiply(Point *product, Curve curve, Span scalar, const Point *base) {
    GetCurve *get_curve = getter_of(curve);
    if (!get_curve || scalar.size > sizeof(Limbs))
        return false;
    struct ecc_point given, result;
    struct ecc_scalar factor;
    mpz_t number;
    Limbs room;
    numbers_set_wiping(true);
    HOGWEED(ecc_point_init)(&given, get_curve());
    HOGWEED(ecc_point_init)(&result, given.ecc);
    HOGWEED(ecc_scalar_init)(&factor, given.ecc);
    bool takes_it = HOGWEED(ecc_scalar_set)(&factor, number_view(number, room, scalar)) &&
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
    numbers_set_wiping(false);
    wipe(room, sizeof room);
    return takes_it;
}
