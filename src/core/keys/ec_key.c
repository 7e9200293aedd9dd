/* Keys on elliptic curves: RFC 5480 and RFC 5915, and for X25519 and X448 RFC 8410. */
#include "core/keys/key.h"

#define SUPPORTED_CURVES                                                                           \
    "P-224, P-256, P-384, P-521, secp256k1, brainpoolP256r1, brainpoolP384r1 and brainpoolP512r1"

static bool read_explicit_curve(KeyReader *reader, Key *key, Span parameters) {
    const ECParameters_t *value = conforms(&asn_DEF_ECParameters, parameters)
                                      ? key_reader_decode(reader, &asn_DEF_ECParameters, parameters)
                                      : NULL;
    Span prime = value ? BYTES_OF(value->fieldID.parameters) : NO_SPAN;
    if (value && conforms(&asn_DEF_INTEGER, prime) &&
        !ec_find_curve(&key->curve,
                       &(CurveNumbers){value_contents(prime), BYTES_OF(value->curve.a),
                                       BYTES_OF(value->curve.b), integer_digits(&value->order),
                                       BYTES_OF(value->base)},
                       &reader->problem))
        return false;
    return key->curve ||
           FAIL(&reader->problem, CMSENV_UNSUPPORTED,
                "the key has no named curve, and its numbers are none of " SUPPORTED_CURVES);
}

static bool read_curve(KeyReader *reader, Key *key, Span parameters) {
    if (!conforms(&asn_DEF_OBJECT_IDENTIFIER, parameters))
        return read_explicit_curve(reader, key, parameters);
    AlgorithmId curve = algorithm_of_oid(value_contents(parameters));
    key->curve = object_in(curve.id, SET_CURVES) ? algorithm(curve.id)->curve : CURVE_NONE;
    return key->curve || FAIL(&reader->problem, CMSENV_UNSUPPORTED,
                              "the curve %s is not supported; " SUPPORTED_CURVES " are",
                              algorithm_label(&curve).text);
}

static bool read_scalar(KeyReader *reader, Key *key, Span bytes) {
    if (is_montgomery(key->curve)) {
        const OCTET_STRING_t *scalar = key_reader_decode(reader, &asn_DEF_OCTET_STRING, bytes);
        key->secret = scalar ? BYTES_OF(*scalar) : NO_SPAN;
        return scalar != NULL;
    }
    const ECPrivateKey_t *value = key_reader_decode(reader, &asn_DEF_ECPrivateKey, bytes);
    if (!value)
        return false;
    key->secret = BYTES_OF(value->privateKey);
    return key->curve ||
           read_curve(reader, key, value->parameters ? BYTES_OF(*value->parameters) : NO_SPAN);
}

bool ec_key_read(KeyReader *reader, Key *key, Span bytes, bool is_private) {
    Point point;
    key->type = OID_EC;
    key->curve = algorithm(key->label.id)->curve;
    /* An ECPrivateKey alone states its curve itself. */
    if (!key->curve && (key->label.parameters.size || !is_private) &&
        !read_curve(reader, key, key->label.parameters))
        return false;
    if (is_private
            ? !read_scalar(reader, key, bytes) ||
                  !ec_public_point(&point, key->curve, key->secret, ENGINE_AUTO, &reader->problem)
            : !ec_read_point(&point, key->curve, bytes, &reader->problem))
        return false;
    key->public_bytes = arena_copy(reader->checker.arena, span_of(point.bytes, point.size));
    return true;
}

/* A sender need not name the curve. So a point on another of the same size is no fault: it was made
 * for another key. */
static bool fail_point(Curve own, Span peer, Error *error) {
    for (Curve other = CURVE_P256;
         error->status == CMSENV_MALFORMED && !is_montgomery(own) && !is_montgomery(other);
         other++) {
        Point point;
        Error problem;
        if (ec_read_point(&point, other, peer, &problem))
            return fail_unwrap(error);
        if (problem.status == CMSENV_SYSTEM)
            return fail_with(error, &problem);
    }
    return false;
}

bool ec_key_agree(SharedSecret *shared, const Key *own, Span peer, EngineChoice engine,
                  Error *error) {
    Point point;
    shared->size = coordinate_size(own->curve);
    if (!ec_read_point(&point, own->curve, peer, error))
        return fail_point(own->curve, peer, error);
    return own->token ? own->token->agree(own->token, (Output){shared->bytes, shared->size},
                                          span_of(point.bytes, point.size), error)
                      : ec_agree(shared->bytes, own->curve, own->secret, &point, engine, error);
}

bool ec_key_make(Key *key, const Key *peer, const Settings *settings, Arena *arena, Error *error) {
    Secret scalar;
    Point point;
    bool ok = ec_random_scalar(&scalar, peer->curve, &settings->random, error) &&
              ec_public_point(&point, peer->curve, secret_span(&scalar), settings->engine, error);
    if (ok)
        *key = (Key){.type = OID_EC,
                     .label = algorithm_id(is_montgomery(peer->curve) ? peer->label.id : OID_EC),
                     .curve = peer->curve,
                     .secret = arena_copy(arena, secret_span(&scalar)),
                     .public_bytes = arena_copy(arena, span_of(point.bytes, point.size))};
    secret_wipe(&scalar);
    return ok && arena_check(arena, error);
}
