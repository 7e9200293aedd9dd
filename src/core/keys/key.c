#include "core/keys/key.h"

static KeyTypeReader *reader_for(ObjectId label) {
    if (label == OID_RSA || label == OID_RSA_OAEP || label == OID_RSA_KEM)
        return rsa_key_read;
    if (label == OID_EC || label == OID_EC_DH_ONLY || label == OID_X25519 || label == OID_X448)
        return ec_key_read;
    if (label == OID_DH)
        return dh_key_read;
    return object_in(label, SET_ML_KEMS) ? ml_kem_key_read : NULL;
}

/* Reads the key that bytes hold under its label, and moves it into the arena. */
static Key *complete(KeyReader *reader, Key *key, Span bytes, bool is_private, Error *error) {
    Arena *arena = reader->checker.arena;
    KeyTypeReader *read = reader_for(key->label.id);
    if (!key_reader_finish(reader, error))
        return NULL;
    if (key->label.id == OID_RSA_PSS) {
        error_set(error, CMSENV_UNSUPPORTED,
                  "a key of type rsa-pss is for signatures only (RFC 4055, 1.2)%s",
                  is_private
                      ? "; if a sender encrypted to it all the same, convert it with: openssl "
                        "rsa -in FILE -traditional -outform DER -out NEW"
                      : "");
        error->reason = CMSENV_REASON_KEY_UNSUPPORTED;
        return NULL;
    }
    if (!read) {
        error_set(error, CMSENV_UNSUPPORTED,
                  "a key of type %s is not supported; use RSA, EC, X25519, X448 or ML-KEM",
                  algorithm_label(&key->label).text);
        error->reason = CMSENV_REASON_KEY_UNSUPPORTED;
        return NULL;
    }
    bool ok = read(reader, key, bytes, is_private);
    uint8_t *id = arena_new(arena, hash_size(HASH_SHA1));
    Key *kept = arena_new(arena, sizeof *kept);
    key->id = span_of(id, hash_size(HASH_SHA1));
    if (key_reader_finish(reader, error) && ok &&
        hash_parts(id, HASH_SHA1, &key->public_bytes, 1, error))
        return memcpy(kept, key, sizeof *key);
    keys_free(key);
    return NULL;
}

Key *key_read(const KeyItem *item, Arena *arena, Error *error) {
    KeyReader reader;
    Key key = {.label = algorithm_id(item->type == &asn_DEF_ECPrivateKey ? OID_EC : OID_RSA)};
    Span bytes = key.encoded = item->bytes;
    key_reader_start(&reader, arena, NULL);
    if (item->type == &asn_DEF_SubjectPublicKeyInfo) {
        const SubjectPublicKeyInfo_t *info = key_reader_decode(&reader, item->type, bytes);
        key.label = info ? identifier_id(&info->algorithm) : key.label;
        bytes = info ? BYTES_OF(info->subjectPublicKey) : NO_SPAN;
    } else if (item->type == &asn_DEF_PrivateKeyInfo) {
        const PrivateKeyInfo_t *info = key_reader_decode(&reader, item->type, bytes);
        key.label = info ? identifier_id(&info->privateKeyAlgorithm) : key.label;
        bytes = info ? BYTES_OF(info->privateKey) : NO_SPAN;
    }
    return complete(&reader, &key, bytes, item->kind == PRIVATE_KEY, error);
}

Key *key_of_certificate(X509 *certificate, Arena *arena, Error *error) {
    const SubjectPublicKeyInfo_t *info = certificate->public_key;
    KeyReader reader;
    Key key = {.label = identifier_id(&info->algorithm), .certificates = certificate};
    key_reader_start(&reader, arena, NULL);
    return complete(&reader, &key, BYTES_OF(info->subjectPublicKey), false, error);
}

void keys_free(Key *key) {
    for (; key; key = key->next) {
        rsa_release(key->private_rsa);
        key->private_rsa = NULL;
    }
}

bool key_is_named(const Key *key, const KeyName *name, Arena *arena) {
    for (const X509 *each = key->certificates; each; each = each->next)
        if (name_matches(&each->name, name, arena))
            return true;
    return name_matches(&(KeyName){.key_id = key->id}, name, arena);
}
