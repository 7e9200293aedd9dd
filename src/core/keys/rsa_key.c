/* RSA keys (RFC 8017, A.1). */
#include "core/keys/key.h"

static bool check_sizes(const RsaNumbers *numbers, bool is_private, Error *error) {
    enum { LEAST_SIZE = 64 };
    size_t size = numbers->modulus.size;
    const Span others[] = {numbers->public_exponent, numbers->private_exponent, numbers->prime1,
                           numbers->prime2};
    if (size < LEAST_SIZE || size > RSA_MAX_SIZE)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "an RSA key of %zu bits is not supported; 512 to 8192 are", size * 8);
    for (size_t i = 0; i < (is_private ? COUNT_OF(others) : 1); i++)
        if (others[i].size == 0 || others[i].size > size)
            return FAIL(error, CMSENV_MALFORMED, "a number in the RSA key is out of range");
    return true;
}

static bool read_public(KeyReader *reader, RsaNumbers *numbers, Span bytes) {
    const RSAPublicKey_t *value = key_reader_decode(reader, &asn_DEF_RSAPublicKey, bytes);
    if (value)
        *numbers =
            (RsaNumbers){integer_digits(&value->modulus), integer_digits(&value->publicExponent)};
    return value && check_sizes(numbers, false, &reader->problem);
}

static bool read_private(KeyReader *reader, RsaNumbers *numbers, Span bytes) {
    const RSAPrivateKey_t *value = key_reader_decode(reader, &asn_DEF_RSAPrivateKey, bytes);
    if (!value)
        return false;
    *numbers = (RsaNumbers){
        integer_digits(&value->modulus),         integer_digits(&value->publicExponent),
        integer_digits(&value->privateExponent), integer_digits(&value->prime1),
        integer_digits(&value->prime2),          integer_digits(&value->exponent1),
        integer_digits(&value->exponent2),       integer_digits(&value->coefficient)};
    bool ok = check_sizes(numbers, true, &reader->problem);
    if (value->otherPrimeInfos)
        numbers->prime1 = numbers->prime2 = NO_SPAN;
    return ok;
}

bool rsa_key_read(KeyReader *reader, Key *key, Span bytes, bool is_private) {
    Arena *arena = reader->checker.arena;
    RsaNumbers *numbers = &key->rsa;
    if (!(is_private ? read_private(reader, numbers, bytes) : read_public(reader, numbers, bytes)))
        return false;
    key->type = OID_RSA;
    key->secret = numbers->private_exponent;
    key->public_bytes =
        asn1_encode(arena, &asn_DEF_RSAPublicKey,
                    &(RSAPublicKey_t){integer_of_digits(arena, numbers->modulus),
                                      integer_of_digits(arena, numbers->public_exponent)});
    Rsa *rsa = rsa_new(numbers, &reader->problem);
    if (is_private)
        key->private_rsa = rsa;
    else
        rsa_release(rsa);
    return rsa != NULL;
}

bool key_rsa_decrypt(uint8_t *out, const Key *key, Span ciphertext, EngineChoice engine,
                     Error *error) {
    Span modulus = key->rsa.modulus;
    uint8_t value[RSA_MAX_SIZE] = {0};
    span_copy(value + modulus.size - ciphertext.size, ciphertext);
    if (memcmp(value, modulus.data, modulus.size) >= 0)
        return fail_unwrap(error);
    if (key->token)
        return key->token->decrypt_raw(key->token, out, span_of(value, modulus.size), error);
    return rsa_decrypt(key->private_rsa, out, value, engine, error);
}

unsigned rsa_strength(size_t size) {
    if (size >= 7680 / 8)
        return 192;
    return size >= 3072 / 8 ? 128 : 112;
}
