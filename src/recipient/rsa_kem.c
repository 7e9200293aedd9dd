/* RSA-KEM in a KeyTransRecipientInfo (RFC 5990) and in a KEMRecipientInfo (RFC 9690). */
#include "codec/recipient.h"
#include "recipient/kinds.h"

void plan_rsa_kem_algorithms(Recipient *recipient, const Choice *kdf, const Choice *wrap) {
    ObjectId hash = kdf ? kdf->hash : OID_SHA256;
    recipient->wrap = wrap_spec(wrap, OID_AES128_WRAP);
    recipient->kdf = (KdfSpec){.algorithm = algorithm_id(kdf ? kdf->id : OID_KDF3),
                               .hash = hash ? algorithm_id(hash) : (AlgorithmId){0},
                               .has_key_length = true,
                               .key_length = (int64_t)recipient->wrap.key_size};
}

/* RFC 5990 derives the KEK from z. RFC 9690 derives a shared secret from z, and the KEK from that.
 */
static bool derive_kek(Secret *kek, const Recipient *recipient, Span z, Error *error) {
    kek->size = recipient->wrap.key_size;
    Output out = {kek->bytes, kek->size};
    if (recipient->kind == KTRI)
        return kdf_derive(out, kdf_of_spec(&recipient->kdf), z, NO_SPAN, error);
    const KdfSpec *stated = &recipient->secret_kdf;
    Kdf first = stated->has_key_length ? kdf_of_spec(stated) : (Kdf){KDF_3, HASH_SHA256};
    Secret shared = {.size = stated->has_key_length ? (size_t)stated->key_length : kek->size};
    Arena arena = {0};
    Span info = recipient_kdf_info(&arena, recipient);
    bool ok = arena_check(&arena, error) &&
              kdf_derive((Output){shared.bytes, shared.size}, first, z, NO_SPAN, error) &&
              kdf_derive(out, kdf_of_spec(&recipient->kdf), secret_span(&shared), info, error);
    arena_free(&arena);
    secret_wipe(&shared);
    return ok;
}

/* RFC 5990, A.2. */
bool lock_rsa_kem(Recipient *recipient, const Locking *locking) {
    const RsaNumbers *key = &locking->party->key->item.rsa;
    uint8_t z[RSA_MAX_SIZE], *encrypted = arena_new(locking->arena, key->modulus.size);
    Span c = span_of(encrypted, key->modulus.size);
    Secret kek;
    if (recipient->kind == KEMRI)
        recipient->kem_ciphertext = c;
    bool ok =
        arena_check(locking->arena, locking->error) &&
        random_below(locking->random, z, key->modulus, locking->error) &&
        rsa_encrypt(key, encrypted, z, locking->error) &&
        derive_kek(&kek, recipient, span_of(z, c.size), locking->error) &&
        lock_with_kek(recipient, locking, secret_span(&kek), recipient->kind == KTRI ? c : NO_SPAN);
    secret_wipe(&kek);
    wipe(z, sizeof z);
    return ok;
}

/* RFC 5990, A.3. */
bool unlock_rsa_kem(Secret *cek, const Attempt *attempt) {
    const Recipient *recipient = attempt->recipient;
    const Key *key = attempt->credential->key;
    size_t size = key->item.rsa.modulus.size;
    Span wrapped = recipient->slots[0].encrypted_key;
    Span c = recipient->kind == KTRI ? span_take(&wrapped, size) : recipient->kem_ciphertext;
    if (c.size != size)
        return fail_unwrap(attempt->error);
    uint8_t z[RSA_MAX_SIZE];
    Secret kek;
    bool ok = rsa_open(z, key, c, attempt->error) &&
              derive_kek(&kek, recipient, span_of(z, size), attempt->error) &&
              unlock_with_kek(cek, attempt, secret_span(&kek), wrapped);
    secret_wipe(&kek);
    wipe(z, sizeof z);
    return ok;
}
