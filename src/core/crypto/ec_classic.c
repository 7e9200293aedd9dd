/* Elliptic curves, from mbedTLS 2.28 and 3.6. */
#include "core/crypto/classic.h"
#include "core/crypto/reference.h"

typedef struct {
    mbedtls_ecp_group group;
    mbedtls_ecp_point point, product;
    mbedtls_mpi scalar;
} Work;

static int start(Work *work, Curve curve) {
    static const mbedtls_ecp_group_id groups[] = {
        MBEDTLS_ECP_DP_NONE,      MBEDTLS_ECP_DP_SECP256R1,
        MBEDTLS_ECP_DP_SECP384R1, MBEDTLS_ECP_DP_SECP521R1,
        MBEDTLS_ECP_DP_BP256R1,   MBEDTLS_ECP_DP_BP384R1,
        MBEDTLS_ECP_DP_BP512R1,   MBEDTLS_ECP_DP_SECP224R1,
        MBEDTLS_ECP_DP_SECP256K1, [CURVE_X448] = MBEDTLS_ECP_DP_CURVE448};
    mbedtls_ecp_group_init(&work->group);
    mbedtls_ecp_point_init(&work->point);
    mbedtls_ecp_point_init(&work->product);
    mbedtls_mpi_init(&work->scalar);
    return mbedtls_ecp_group_load(&work->group, groups[curve]);
}

static bool finish(Work *work, int code, Error *error) {
    mbedtls_ecp_group_free(&work->group);
    mbedtls_ecp_point_free(&work->point);
    mbedtls_ecp_point_free(&work->product);
    mbedtls_mpi_free(&work->scalar);
    if (code == MBEDTLS_ERR_ECP_INVALID_KEY || code == MBEDTLS_ERR_ECP_BAD_INPUT_DATA)
        return fail_ec_key(error);
    return check_mbedtls(code, "EC arithmetic", error);
}

/* mbedTLS leaves a unset where it is -3. */
static int get_a(mbedtls_mpi *a, const mbedtls_ecp_group *group) {
    return mbedtls_mpi_size(&group->A) || group->id == MBEDTLS_ECP_DP_SECP256K1
               ? mbedtls_mpi_copy(a, &group->A)
               : mbedtls_mpi_sub_int(a, &group->P, 3);
}

/* mbedTLS 2.28 reads no compressed points. Each curve has y^2 = x^3 + ax + b. All but P-224 have p
 * = 3 mod 4, so y is that to the power (p + 1) / 4. The caller checks the result against the curve.
 */
static int recover_y(uint8_t *out, const mbedtls_ecp_group *group, Span x_bytes, bool odd) {
    const mbedtls_mpi *p = &group->P;
    mbedtls_mpi x, square, power, y;
    mbedtls_mpi *const numbers[] = {&x, &square, &power, &y};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_init(numbers[i]);
    /* mbedtls_mpi_exp_mod() of 2.28.3 ignores a failure to enlarge its result, so y starts at p. */
    int failed =
        mbedtls_mpi_copy(&y, p) || mbedtls_mpi_read_binary(&x, x_bytes.data, x_bytes.size) ||
        mbedtls_mpi_mul_mpi(&square, &x, &x) || get_a(&power, group) ||
        mbedtls_mpi_add_mpi(&square, &square, &power) ||
        mbedtls_mpi_mul_mpi(&square, &square, &x) ||
        mbedtls_mpi_add_mpi(&square, &square, &group->B) ||
        mbedtls_mpi_mod_mpi(&square, &square, p) || mbedtls_mpi_add_int(&power, p, 1) ||
        mbedtls_mpi_shift_r(&power, 2) || mbedtls_mpi_exp_mod(&y, &square, &power, p, NULL) ||
        (mbedtls_mpi_get_bit(&y, 0) != odd && mbedtls_mpi_sub_mpi(&y, p, &y)) ||
        mbedtls_mpi_write_binary(&y, out, x_bytes.size);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_free(numbers[i]);
    return failed;
}

bool reference_read_point(Point *point, Curve curve, Span encoded, Error *error) {
    size_t size = coordinate_size(curve);
    bool compressed = encoded.size < point->size;
    Work work;
    int code = start(&work, curve);
    span_copy(point->bytes, encoded);
    point->bytes[0] = 4;
    if (!code && compressed)
        code = recover_y(point->bytes + 1 + size, &work.group, span_after(encoded, 1),
                         encoded.data[0] & 1);
    if (!code)
        code = mbedtls_ecp_point_read_binary(&work.group, &work.point, point->bytes, point->size);
    if (!code)
        code = mbedtls_ecp_check_pubkey(&work.group, &work.point);
    return finish(&work, code, error);
}

static bool has_numbers(bool *same, Curve curve, const CurveNumbers *numbers, Error *error) {
    Work work;
    mbedtls_mpi a;
    Point generator;
    mbedtls_mpi_init(&a);
    int code = start(&work, curve) || get_a(&a, &work.group);
    const mbedtls_mpi *const known[] = {&work.group.P, &a, &work.group.B, &work.group.N};
    const Span given[] = {numbers->p, numbers->a, numbers->b, numbers->order};
    *same = true;
    for (size_t i = 0; !code && *same && i < COUNT_OF(known); i++) {
        *same = given[i].size <= COORDINATE_MAX;
        code = *same && mbedtls_mpi_read_binary(&work.scalar, given[i].data, given[i].size);
        *same = *same && mbedtls_mpi_cmp_mpi(&work.scalar, known[i]) == 0;
    }
    bool compressed = numbers->generator.size == 1 + coordinate_size(curve);
    code = code || mbedtls_ecp_point_write_binary(
                       &work.group, &work.group.G,
                       compressed ? MBEDTLS_ECP_PF_COMPRESSED : MBEDTLS_ECP_PF_UNCOMPRESSED,
                       &generator.size, generator.bytes, sizeof generator.bytes);
    *same =
        *same && !code && span_equal(numbers->generator, span_of(generator.bytes, generator.size));
    mbedtls_mpi_free(&a);
    return finish(&work, code, error);
}

bool ec_find_curve(Curve *curve, const CurveNumbers *numbers, Error *error) {
    bool same = false;
    for (*curve = CURVE_X25519 - 1; *curve; --*curve)
        if (!has_numbers(&same, *curve, numbers, error) || same)
            return same;
    return true;
}

bool reference_multiply(Point *product, Curve curve, Span scalar, const Point *base, Error *error) {
    Work work;
    int code = start(&work, curve);
    if (!code && base)
        code = mbedtls_ecp_point_read_binary(&work.group, &work.point, base->bytes, base->size);
    if (!code)
        code = mbedtls_mpi_read_binary(&work.scalar, scalar.data, scalar.size);
    if (!code)
        code = mbedtls_ecp_mul(&work.group, &work.product, &work.scalar,
                               base ? &work.point : &work.group.G, random_for_blinding, NULL);
    if (!code)
        code =
            mbedtls_ecp_point_write_binary(&work.group, &work.product, MBEDTLS_ECP_PF_UNCOMPRESSED,
                                           &product->size, product->bytes, sizeof product->bytes);
    return finish(&work, code, error);
}

bool reference_random_scalar(Secret *scalar, Curve curve, const Random *random, Error *error) {
    uint8_t order[COORDINATE_MAX];
    Work work;
    int code = start(&work, curve);
    if (!code)
        code = mbedtls_mpi_write_binary(&work.group.N, order, scalar->size);
    return finish(&work, code, error) &&
           random_below(random, scalar->bytes, span_of(order, scalar->size), error);
}

bool reference_x448(uint8_t *out, const uint8_t *scalar, const uint8_t *base, Error *error) {
    uint8_t clamped[X448_SIZE];
    memcpy(clamped, scalar, sizeof clamped);
    clamped[0] &= 0xfc;
    clamped[X448_SIZE - 1] |= 0x80;
    Work work;
    size_t size;
    int code = start(&work, CURVE_X448);
    if (!code)
        code = mbedtls_ecp_point_read_binary(&work.group, &work.point, base, X448_SIZE);
    if (!code)
        code = mbedtls_mpi_read_binary_le(&work.scalar, clamped, sizeof clamped);
    if (!code)
        code = mbedtls_ecp_mul(&work.group, &work.product, &work.scalar, &work.point,
                               random_for_blinding, NULL);
    if (!code)
        code = mbedtls_ecp_point_write_binary(&work.group, &work.product,
                                              MBEDTLS_ECP_PF_UNCOMPRESSED, &size, out, X448_SIZE);
    wipe(clamped, sizeof clamped);
    return finish(&work, code, error) || (!is_lack_of_memory(code) && fail_small_order(error));
}
