#include "keys/encrypted_key.h"

#include "algorithm/cipher_parameters.h"
#include "keywrap/padding.h"

typedef struct {
    PasswordKdf kdf;
    CipherSpec cipher;
} Scheme;

static void read_scheme(KeyReader *reader, Scheme *scheme, const Identifier *from) {
    Checker *checker = &reader->checker;
    AlgorithmId id = identifier_id(from->value);
    Parameters parameters;
    if (id.id != OID_PBES2) {
        error_set(&reader->problem, CMSENV_UNSUPPORTED,
                  "the key is encrypted with %s, not PBES2; convert it with: openssl pkcs8 -topk8 "
                  "-v2 aes-256-cbc -in FILE -out key.pem",
                  algorithm_label(&id).text);
    } else if (read_identifier(checker, &id, &parameters, from, SET_KEY_FILE_ENCRYPTIONS)) {
        const PBES2_params_t *pbes2 = parameters.value;
        Identifier kdf =
            identifier_in(&parameters.place, "keyDerivationFunc", &pbes2->keyDerivationFunc);
        Identifier cipher =
            identifier_in(&parameters.place, "encryptionScheme", &pbes2->encryptionScheme);
        read_cipher(checker, &scheme->cipher, &cipher, SET_CBC_CIPHERS);
        read_password_kdf(checker, &scheme->kdf, &kdf, &scheme->cipher);
    }
}

/* RFC 8018, 6.2.2. Leaves bytes empty if the padding is wrong. */
static bool decrypt(Span *bytes, const Scheme *scheme, Passphrase *passphrase, Arena *arena,
                    Error *error) {
    size_t block = cipher_spec_block_size(&scheme->cipher), size = bytes->size, last;
    if (size == 0 || size % block)
        return FAIL(error, CMSENV_MALFORMED, "the encrypted key is not a whole number of blocks");
    uint8_t *plain = arena_new(arena, size), iv[BLOCK_MAX];
    span_copy(iv, scheme->cipher.iv);
    Secret kek = {.size = scheme->cipher.key_size};
    CipherKey key =
        cipher_spec_key(&scheme->cipher, secret_span(&kek), passphrase->settings->engine);
    bool ok =
        arena_check(arena, error) && work_take(&passphrase->work, &scheme->kdf, error) &&
        derive_from_password(&kek, &scheme->kdf, passphrase->bytes, passphrase->settings, error);
    Cbc *cbc = ok ? cbc_new(&key, DECRYPT, error) : NULL;
    ok = cbc && cbc_run(cbc, iv, plain, *bytes, error);
    cbc_free(cbc);
    secret_wipe(&kek);
    if (ok)
        *bytes = cbc_unpad(&last, span_of(plain + size - block, block))
                     ? span_of(plain, size - block + last)
                     : NO_SPAN;
    return ok;
}

bool decrypt_key_item(KeyItem *item, Passphrase *passphrase, Arena *arena, Error *error) {
    KeyReader reader;
    Scheme scheme = {0};
    key_reader_start(&reader, arena, passphrase->settings);
    const EncryptedPrivateKeyInfo_t *info = key_reader_decode(&reader, item->type, item->bytes);
    Place place = {.type = item->type, .bytes = item->bytes};
    if (info) {
        Identifier from = identifier_in(&place, "encryptionAlgorithm", &info->encryptionAlgorithm);
        read_scheme(&reader, &scheme, &from);
    }
    if (!key_reader_finish(&reader, error) || !info)
        return false;
    if (!passphrase->bytes.data)
        return FAIL(error, CMSENV_DENIED,
                    "the key is encrypted; give its passphrase with --key-pass");
    Span bytes = BYTES_OF(info->encryptedData);
    if (!decrypt(&bytes, &scheme, passphrase, arena, error))
        return false;
    *item = key_item_of(bytes);
    return item->kind == PRIVATE_KEY ||
           FAIL(error, CMSENV_DENIED, "the passphrase does not open the key");
}
