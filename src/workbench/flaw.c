/* Encrypts a CEK again from the pieces of a real wrap, with a flaw between formatting and
 * encrypting. */
#include "workbench/suite.h"

#include "core/recipient/kinds.h"

/* Each kind of RecipientInfo ends with its encrypted key. */
static uint8_t *last_bytes(const Sample *sample, size_t size) {
    return sample->recipients.data + sample->recipients.size - size;
}

static bool wrap_with_flaw(const Sample *sample, Span cek, Error *error) {
    const UsedWrap *used = &sample->used;
    const WrapSteps *steps = steps_of_wrap(used->wrap.algorithm.id);
    Wrapping with =
        wrapping_for(&used->wrap, &sample->key.material, secret_span(&used->kek), sample->settings);
    FormattedKey key;
    if (!steps->format(&key, &with, cek, error))
        return false;
    key.bytes[sample->recipe->flaw.at] ^= sample->recipe->flaw.bits;
    if (!steps->encrypt(&key, &with, error))
        return false;
    memcpy(last_bytes(sample, key.size), key.bytes, key.size);
    return true;
}

/* The recipient has PKCS #1 v1.5, or OAEP with the usual parameters. */
static bool pad_with_flaw(const Sample *sample, Span cek, Error *error) {
    const RsaNumbers *key = &sample->key.material.keys->rsa;
    const Random *random = &sample->settings->random;
    uint8_t block[RSA_MAX_SIZE] = {0};
    Output padded = {block, key->modulus.size};
    bool ok = sample->recipe->variation == PKCS1_PADDING
                  ? pkcs1_pad(padded, cek, random, error)
                  : oaep_pad(padded, &(Oaep){HASH_SHA256, HASH_SHA256}, cek, random, error);
    block[sample->recipe->flaw.at] ^= sample->recipe->flaw.bits;
    return ok && rsa_encrypt(key, last_bytes(sample, padded.size), block, ENGINE_MBEDTLS, error);
}

bool put_flaw_in(Sample *sample, Span cek, Error *error) {
    if (!buffer_check(&sample->recipients, error))
        return false;
    return sample->used.kek.size ? wrap_with_flaw(sample, cek, error)
                                 : pad_with_flaw(sample, cek, error);
}
