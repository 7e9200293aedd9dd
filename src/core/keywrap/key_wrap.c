/* Picks the key wrap that an algorithm stands for. Any cipher in CBC mode stands for RFC 3211's. */
#include "core/keywrap/keywrap.h"

ObjectId aes_wrap_for(size_t key_size) {
    if (key_size <= 16)
        return OID_AES128_WRAP;
    return key_size <= 24 ? OID_AES192_WRAP : OID_AES256_WRAP;
}

ObjectId aes_cbc_for(size_t key_size) {
    if (key_size <= 16)
        return OID_AES128_CBC;
    return key_size <= 24 ? OID_AES192_CBC : OID_AES256_CBC;
}

const WrapSteps *steps_of_wrap(ObjectId wrap) {
    if (wrap == OID_TDES_WRAP || wrap == OID_RC2_WRAP)
        return &rfc3217;
    if (object_in(wrap, SET_PADDED_KEY_WRAPS))
        return &rfc5649;
    if (object_in(wrap, SET_KEY_WRAPS))
        return &rfc3394;
    return &rfc3211;
}

bool key_wrap(Buffer *out, ObjectId wrap, const Wrapping *with, Span cek, Error *error) {
    const WrapSteps *steps = steps_of_wrap(wrap);
    FormattedKey key;
    bool ok = steps->format(&key, with, cek, error) && steps->encrypt(&key, with, error);
    if (ok)
        buffer_add(out, span_of(key.bytes, key.size));
    wipe(&key, sizeof key);
    return ok && buffer_check(out, error);
}

bool key_unwrap(Secret *cek, ObjectId wrap, const Wrapping *with, Span wrapped, Error *error) {
    return steps_of_wrap(wrap)->unwrap(cek, with, wrapped, error);
}

const char *wrapped_size_problem(const CipherSpec *wrap, KeySizes cek, size_t size) {
    size_t block = cipher_spec_block_size(wrap);
    if (!object_in(wrap->algorithm.id, SET_KEY_WRAPS)) {
        if (size % block || size < 2 * block)
            return "it must be two or more whole blocks";
        return size < 4U + cek.min ? "it is too short for the content cipher's key" : NULL;
    }
    if (object_in(wrap->algorithm.id, SET_PADDED_KEY_WRAPS)) {
        if (size % 8 || size < 16)
            return "it must be two or more words of 8 bytes";
        return size - 8 < cek.min || size - 16 >= cek.max ? "that fits no key of the content cipher"
                                                          : NULL;
    }
    if (size % 8 || size < 24)
        return "it must be three or more words of 8 bytes";
    if (wrap->algorithm.id == OID_RC2_WRAP)
        return NULL;
    size_t overhead = block == 8 ? 16 : 8;
    return mask_size_fits(cek, size - overhead) ? NULL : "that fits no key of the content cipher";
}
