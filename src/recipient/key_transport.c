#include "ber/header.h"
#include "recipient/kinds.h"

/* RFC 4055, 2.1: DER omits SHA-1, and the others carry a NULL here. */
static AlgorithmId oaep_hash(ObjectId id) {
    AlgorithmId hash = algorithm_id(id);
    hash.parameters = ENCODED_NULL;
    return id == OID_SHA1 ? (AlgorithmId){0} : hash;
}

static void plan_oaep(Recipient *recipient, const Party *party) {
    ObjectId hash = chosen_id(party, CHOICE_OAEP_HASH, OID_SHA256);
    recipient->oaep =
        (OaepSpec){oaep_hash(hash), oaep_hash(chosen_id(party, CHOICE_OAEP_MASK_HASH, hash)),
                   chosen_bytes(party, CHOICE_OAEP_LABEL)};
}

static bool check_rsa_key(const KeyItem *key, ObjectId scheme, const Locking *locking) {
    bool allowed = !key->has_usage || (key->usage & USAGE_KEY_ENCIPHERMENT);
    if (key->rsa.modulus.size < 1024 / 8)
        return FAIL(locking->error, CMSENV_USAGE,
                    "an RSA key under 1024 bits is too weak to encrypt to");
    if (key->type == OID_RSA_KEM && scheme == OID_RSA_OAEP)
        return FAIL(locking->error, CMSENV_USAGE,
                    "an id-rsa-kem key is for RSA-KEM only (RFC 5990, 2.3)");
    if (!allowed && scheme != OID_RSA_OAEP)
        return FAIL(locking->error, CMSENV_USAGE,
                    "the certificate's keyUsage lacks keyEncipherment (RFC 5990, 2.3)");
    if (!allowed)
        notice_add(locking->notice, "a certificate's keyUsage lacks keyEncipherment");
    if (key->rsa.modulus.size < 2048 / 8)
        notice_add(locking->notice, "an RSA key under 2048 bits is weak");
    return true;
}

bool plan_rsa(Recipient *recipient, const Locking *locking) {
    const Party *party = locking->party;
    const KeyItem *key = &party->key->item;
    ObjectId scheme =
        chosen_id(party, CHOICE_RSA, key->type == OID_RSA_KEM ? OID_RSA_KEM : OID_RSA_OAEP);
    recipient->kind = scheme == OID_KEM_RSA ? KEMRI : KTRI;
    recipient->scheme = algorithm_id(scheme);
    if (scheme == OID_RSA_OAEP)
        plan_oaep(recipient, party);
    else
        plan_rsa_kem_algorithms(recipient, party_choice(party, CHOICE_KEM_KDF),
                                party_choice(party, CHOICE_WRAP));
    if (recipient->kind == KEMRI)
        recipient->ukm = chosen_bytes(party, CHOICE_UKM);
    else if (algorithm(recipient->kdf.algorithm.id)->kdf == KDF_HKDF)
        return FAIL(locking->error, CMSENV_USAGE, "RFC 5990 has no HKDF; use it with --rsa kemri");
    return check_rsa_key(key, scheme, locking);
}

static Oaep oaep_of(const OaepSpec *spec) {
    return (Oaep){hash_or_sha1(&spec->hash), hash_or_sha1(&spec->mask_hash), spec->label};
}

bool lock_oaep(Recipient *recipient, const Locking *locking) {
    const RsaNumbers *key = &locking->party->key->item.rsa;
    uint8_t encoded[RSA_MAX_SIZE], *out = arena_new(locking->arena, key->modulus.size);
    Oaep oaep = oaep_of(&recipient->oaep);
    recipient->slots[0].encrypted_key = span_of(out, key->modulus.size);
    bool ok = arena_check(locking->arena, locking->error) &&
              oaep_pad((Output){encoded, key->modulus.size}, &oaep, locking->cek, locking->random,
                       locking->error) &&
              rsa_encrypt(key, out, encoded, locking->error);
    wipe(encoded, sizeof encoded);
    return ok;
}

bool rsa_open(uint8_t *out, const Key *key, Span ciphertext, Error *error) {
    Span modulus = key->item.rsa.modulus;
    /* Some writers drop leading zeros. */
    uint8_t value[RSA_MAX_SIZE] = {0};
    span_copy(value + modulus.size - ciphertext.size, ciphertext);
    if (memcmp(value, modulus.data, modulus.size) >= 0)
        return fail_unwrap(error);
    return rsa_decrypt(key->rsa, out, value, error);
}

bool unlock_oaep(Secret *cek, const Attempt *attempt) {
    const Key *key = attempt->credential->key;
    uint8_t encoded[RSA_MAX_SIZE];
    Oaep oaep = oaep_of(&attempt->recipient->oaep);
    Candidate candidate = {0};
    bool ok = rsa_open(encoded, key, attempt->recipient->slots[0].encrypted_key, attempt->error) &&
              oaep_unpad(&candidate, (Output){encoded, key->item.rsa.modulus.size}, &oaep,
                         cek_sizes(attempt->content), attempt->error) &&
              (candidate.good || fail_unwrap(attempt->error));
    if (ok)
        *cek = candidate.cek;
    wipe(&candidate, sizeof candidate);
    wipe(encoded, sizeof encoded);
    return ok;
}

/* RFC 3218, 2.3.2. The stand-in depends on the key and the ciphertext alone, because one that
 * changed between two tries of the same message would give itself away. */
bool unlock_pkcs1(Candidate *candidate, const Attempt *attempt) {
    const Key *key = attempt->credential->key;
    Span ciphertext = attempt->recipient->slots[0].encrypted_key;
    uint8_t encoded[RSA_MAX_SIZE] = {0};
    Secret stand_in = {.size = attempt->content ? attempt->content->key_size : CEK_MIN};
    bool ok = (rsa_open(encoded, key, ciphertext, attempt->error) ||
               attempt->error->status == CMSENV_DENIED) &&
              kdf_derive((Output){stand_in.bytes, stand_in.size}, (Kdf){KDF_3, HASH_SHA256},
                         key->item.rsa.private_exponent, ciphertext, attempt->error);
    if (ok) {
        mask_copy(~candidate->good, candidate->cek.bytes, stand_in.bytes, stand_in.size);
        candidate->cek.size = mask_select(candidate->good, candidate->cek.size, stand_in.size);
        pkcs1_unpad(candidate, span_of(encoded, key->item.rsa.modulus.size),
                    cek_sizes(attempt->content));
    }
    secret_wipe(&stand_in);
    wipe(encoded, sizeof encoded);
    return ok;
}
