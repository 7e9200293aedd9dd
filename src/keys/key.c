#include "keys/key.h"

#include "codec/recipient.h"
#include "keys/derive.h"
#include "keys/key_file.h"
#include "keywrap/padding.h"

#include <strings.h>

static bool check_rsa(Key *key, bool is_private, Error *error) {
    enum { LEAST_SIZE = 64 };
    const RsaNumbers *numbers = &key->item.rsa;
    size_t size = numbers->modulus.size;
    if (size < LEAST_SIZE || size > RSA_MAX_SIZE)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "an RSA key of %zu bits is not supported; 512 to 8192 are", size * 8);
    if (numbers->public_exponent.size == 0 || numbers->public_exponent.size > size ||
        numbers->private_exponent.size > size || numbers->prime1.size > size ||
        numbers->prime2.size > size ||
        (is_private &&
         !(numbers->private_exponent.size && numbers->prime1.size && numbers->prime2.size)))
        return FAIL(error, CMSENV_MALFORMED, "a number in the RSA key is out of range");
    Rsa *rsa = rsa_new(numbers, error);
    if (is_private)
        key->rsa = rsa;
    else
        rsa_free(rsa);
    return rsa != NULL;
}

/* RFC 5280, 4.2.1.2, method 1. */
static bool compute_key_id(Key *key, Arena *arena, Error *error) {
    Span bits = key->item.type == OID_EC ? span_of(key->point.bytes, key->point.size)
                                         : rsa_public_key_write(arena, &key->item.rsa);
    uint8_t *digest = arena_new(arena, hash_size(HASH_SHA1));
    key->item.name.key_id = span_of(digest, hash_size(HASH_SHA1));
    return arena_check(arena, error) && hash_parts(digest, HASH_SHA1, &bits, 1, error);
}

static bool load(Key *key, Span der, Arena *arena, Error *error) {
    KeyItem *item = &key->item;
    KeyItemKind kind = key_item_kind(der);
    *key = (Key){.has_certificate = kind == CERTIFICATE};
    if (!key_item_read(item, der, arena, error))
        return false;
    key->has_stated_id = item->name.key_id.data != NULL;
    bool ok;
    if (item->type != OID_EC)
        ok = check_rsa(key, kind == PRIVATE_KEY, error);
    else if (kind == PRIVATE_KEY)
        ok = ec_public_point(&key->point, item->curve, item->scalar, error);
    else
        ok = ec_read_point(&key->point, item->curve, item->point, error);
    return ok && (key->has_stated_id || compute_key_id(key, arena, error));
}

static bool fail_missing(const KeyFile *file, const char *wanted, const char *found, Error *error) {
    if (!arena_check(file->arena, error))
        return false;
    if (file->obstacle)
        return FAIL(error, CMSENV_UNSUPPORTED, "%s", file->obstacle);
    if (found)
        return FAIL(error, CMSENV_USAGE, "this holds %s, where %s is needed", found, wanted);
    return FAIL(error, CMSENV_MALFORMED, "this is not %s in PEM or DER", wanted);
}

bool key_load_public(Key *key, Span file, Arena *arena, Error *error) {
    KeyFile items = key_file_open(arena, file);
    Span der, bare = NO_SPAN;
    const char *found = NULL;
    for (KeyItemKind kind; (kind = key_file_next(&items, &der));) {
        if (kind == CERTIFICATE)
            return load(key, der, arena, error);
        if (kind == PUBLIC_KEY && bare.size == 0)
            bare = der;
        found = "a private key";
    }
    return bare.size ? load(key, bare, arena, error)
                     : fail_missing(&items, "a certificate or public key", found, error);
}

/* RFC 8018, 6.2.2. */
static bool decrypt_key(Span *der, Passphrase passphrase, Arena *arena, Error *error) {
    KeyItem item;
    if (!key_item_read(&item, *der, arena, error))
        return false;
    if (!passphrase.bytes.data)
        return FAIL(error, CMSENV_DENIED,
                    "the key is encrypted; give its passphrase with --key-pass");
    size_t block = cipher_spec_block_size(&item.cipher), size = item.encrypted.size, last;
    if (size == 0 || size % block)
        return FAIL(error, CMSENV_MALFORMED, "the encrypted key is not a whole number of blocks");
    uint8_t *plain = arena_new(arena, size), iv[BLOCK_MAX];
    span_copy(iv, item.cipher.iv);
    Secret kek = {.size = item.cipher.key_size};
    CipherKey key = cipher_spec_key(&item.cipher, secret_span(&kek));
    Budget budget = budget_of(passphrase.limits);
    Cbc *cbc = NULL;
    bool ok = arena_check(arena, error) && budget_spend(&budget, &item.kdf, error) &&
              derive_from_password(&kek, &item.kdf, passphrase.bytes, error);
    if (ok)
        cbc = cbc_new(&key, DECRYPT, error);
    ok = cbc && cbc_run(cbc, iv, plain, item.encrypted, error);
    memory_free(cbc);
    secret_wipe(&kek);
    if (!ok)
        return false;
    Mask padded = cbc_unpad(&last, span_of(plain + size - block, block));
    *der = span_of(plain, size - block + last);
    return (padded && key_item_kind(*der) == PRIVATE_KEY) ||
           FAIL(error, CMSENV_DENIED, "the passphrase does not open the key");
}

/* Other certificates, which may be of kinds that cannot be read, are the rest of its chain. */
static bool adopt_certificate(Key *key, KeyFile items, Error *error) {
    Span der;
    for (KeyItemKind kind; (kind = key_file_next(&items, &der));) {
        Key other;
        Error problem;
        if (kind != CERTIFICATE)
            continue;
        if (!load(&other, der, items.arena, &problem)) {
            if (problem.status == CMSENV_SYSTEM)
                return fail_with(error, &problem);
        } else if (keys_are_a_pair(key, &other)) {
            key->item.name = other.item.name;
            break;
        }
    }
    return arena_check(items.arena, error);
}

bool key_load_private(Key *key, Span file, Passphrase passphrase, Arena *arena, Error *error) {
    const KeyFile start = key_file_open(arena, file);
    KeyFile items = start;
    Span der;
    const char *found = NULL;
    for (KeyItemKind kind; (kind = key_file_next(&items, &der));) {
        if (kind == PRIVATE_KEY || kind == ENCRYPTED_KEY)
            return (kind == PRIVATE_KEY || decrypt_key(&der, passphrase, arena, error)) &&
                   load(key, der, arena, error) && adopt_certificate(key, start, error);
        found = kind == CERTIFICATE ? "a certificate" : "a public key";
    }
    return fail_missing(&items, "a private key", found, error);
}

void key_free(Key *key) {
    rsa_free(key->rsa);
    key->rsa = NULL;
}

bool keys_are_a_pair(const Key *a, const Key *b) {
    return span_equal(a->item.rsa.modulus, b->item.rsa.modulus) &&
           span_equal(span_of(a->point.bytes, a->point.size),
                      span_of(b->point.bytes, b->point.size));
}

bool key_is_named(const Key *key, const KeyName *name, bool *matches, Error *error) {
    const KeyName *own = &key->item.name;
    if (name->issuer.size == 0) {
        *matches = span_equal(own->key_id, name->key_id);
        return true;
    }
    *matches = own->issuer.size && span_equal(own->serial, name->serial);
    if (!*matches || span_equal(own->issuer, name->issuer))
        return true;
    /* RFC 5280, 7.1: neither a string's type nor its case tells names apart. */
    Arena arena = {0};
    Buffer left = {0}, right = {0};
    add_name_text(&left, &arena, own->issuer);
    add_name_text(&right, &arena, name->issuer);
    *matches = strcasecmp(buffer_text(&left), buffer_text(&right)) == 0;
    bool ok = buffer_check(&left, error) && buffer_check(&right, error);
    buffer_free(&left);
    buffer_free(&right);
    arena_free(&arena);
    return ok;
}

Key *key_move(const Key *key, Arena *arena) {
    Key moved = *key;
    KeyItem *item = &moved.item;
    Span *const spans[] = {
        &item->rsa.modulus, &item->rsa.public_exponent, &item->rsa.private_exponent,
        &item->rsa.prime1,  &item->rsa.prime2,          &item->point,
        &item->scalar,      &item->name.issuer,         &item->name.serial,
        &item->name.key_id};
    for (size_t i = 0; i < COUNT_OF(spans); i++)
        if (spans[i]->data)
            *spans[i] = arena_copy(arena, *spans[i]);
    return (Key *)arena_copy(arena, span_of(&moved, sizeof moved)).data;
}
