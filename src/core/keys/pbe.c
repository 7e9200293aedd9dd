/* The password-based encryption of key files: PBES1 and PBES2 (RFC 8018), the schemes of PKCS #12
 * (RFC 7292, Appendix C), and that of PEM with a DEK-Info line. */
#include "core/keys/keys.h"

/* A cipher, and how its key comes from the passphrase. */
typedef struct {
    ObjectId id; /* OID_UNKNOWN for DEK-Info */
    CipherSpec cipher;
    PasswordKdf kdf; /* outside PBES2, only its salt and cost */
} Scheme;

bool fail_passphrase(const Passphrase *passphrase, const char *what, Error *error) {
    if (passphrase->bytes.data)
        return FAIL_FOR(CMSENV_REASON_PASSPHRASE_WRONG, error, CMSENV_DENIED,
                        "wrong password: the passphrase does not open the %s", what);
    return FAIL_FOR(CMSENV_REASON_PASSPHRASE_NEEDED, error, CMSENV_DENIED,
                    "the %s is encrypted, and no passphrase was given", what);
}

bool take_iterations(uint32_t *count, int64_t stated, Passphrase *passphrase, Error *error) {
    *count = (uint32_t)stated;
    return stated > 0 ? work_take(&passphrase->work, &(PasswordKdf){.cost = stated}, 0, error)
                      : FAIL(error, CMSENV_MALFORMED, "the iteration count must be 1 or more");
}

/* The usual spelling is UTF-16 with a zero at the end. An empty passphrase may also be no bytes at
 * all, and OpenSSL 1.0 took each byte of UTF-8 for a character. */
bool spell_as_bmp(Span *out, unsigned spelling, const Passphrase *passphrase, Arena *arena) {
    Buffer text = {0};
    bool is_ascii = true;
    for (Span rest = passphrase->bytes; rest.size;) {
        is_ascii &= rest.data[0] < 0x80;
        add_utf16(&text, spelling ? span_take(&rest, 1).data[0] : utf8_take(&rest));
    }
    if (spelling == 0 || passphrase->bytes.size)
        add_utf16(&text, 0);
    *out = arena_adopt(arena, &text);
    return spelling == 0 || (spelling == 1 && (!is_ascii || passphrase->bytes.size == 0));
}

/* ---- Reading a scheme ---- */

static bool read_scheme(Checker *checker, Scheme *scheme, const Identifier *from) {
    AlgorithmId id;
    Parameters parameters;
    if (!read_identifier(checker, &id, &parameters, from, SET_KEY_FILE_ENCRYPTIONS))
        return false;
    scheme->id = id.id;
    if (id.id != OID_PBES2) {
        const PBEParameter_t *value = parameters.value;
        scheme->cipher = cipher_spec(id.id);
        scheme->kdf =
            (PasswordKdf){.salt = BYTES_OF(value->salt), integer_value(&value->iterationCount)};
        return true;
    }
    const PBES2_params_t *value = parameters.value;
    Identifier kdf =
        identifier_in(&parameters.place, "keyDerivationFunc", &value->keyDerivationFunc);
    Identifier cipher =
        identifier_in(&parameters.place, "encryptionScheme", &value->encryptionScheme);
    return read_cipher(checker, &scheme->cipher, &cipher, SET_CBC_CIPHERS) &&
           read_password_kdf(checker, &scheme->kdf, &kdf, &scheme->cipher);
}

/* The line holds a cipher's name, a comma, and an IV in hex (RFC 1421, 4.6.1.3). */
static bool read_dek_info(Scheme *scheme, Span line, Arena *arena, Error *error) {
    char name[80] = "";
    span_copy(name, span_first(line, sizeof name - 1));
    char *comma = strchr(name, ',');
    if (comma)
        *comma = '\0';
    ObjectId id = algorithm_named(name, SET_CBC_CIPHERS, NAMED);
    if (!id || algorithm(id)->support == NAMED) {
        Buffer shown = {0};
        add_visible_utf8(&shown, span_of_text(name));
        error_set(error, CMSENV_UNSUPPORTED, "the key's cipher, %s, is not supported",
                  buffer_text(&shown));
        buffer_free(&shown);
        return false;
    }
    CipherSpec *cipher = &scheme->cipher;
    *cipher = cipher_spec(id);
    if (!comma || !parse_hex(&cipher->iv, &(Option){"", comma + 1, error}, arena) ||
        cipher->iv.size != cipher_iv_size(cipher))
        return FAIL(error, CMSENV_MALFORMED, "the key's DEK-Info line has no valid IV");
    return library_require(algorithm_library(id), algorithm(id)->name, error);
}

/* ---- Deriving ---- */

typedef struct {
    Secret key;
    uint8_t iv[BLOCK_MAX];
} Derived;

/* OpenSSL's: MD5 of the passphrase and the IV's first half, and then again with that in front. */
static bool derive_for_dek_info(Derived *out, const Scheme *scheme, Span password, Error *error) {
    size_t step = hash_size(HASH_MD5);
    Span parts[] = {NO_SPAN, password, span_first(scheme->cipher.iv, 8)};
    for (size_t done = 0; done < out->key.size; done += step) {
        if (!hash_parts(out->key.bytes + done, HASH_MD5, parts, COUNT_OF(parts), error))
            return false;
        parts[0] = span_of(out->key.bytes + done, step);
    }
    return true;
}

static bool derive(Derived *out, const Scheme *scheme, Span password, Passphrase *passphrase,
                   Error *error) {
    const Settings *settings = passphrase->settings;
    out->key.size = scheme->cipher.key_size;
    span_copy(out->iv, scheme->cipher.iv);
    if (!scheme->id)
        return derive_for_dek_info(out, scheme, password, error);
    if (scheme->id == OID_PBES2)
        return work_take(&passphrase->work, &scheme->kdf, out->key.size, error) &&
               derive_from_password(&out->key, &scheme->kdf, password, settings, error);
    Pbkdf2 kdf = {algorithm(scheme->id)->hash, scheme->kdf.salt, .engine = settings->engine,
                  .progress = settings->progress};
    if (!take_iterations(&kdf.iterations, scheme->kdf.cost, passphrase, error))
        return false;
    if (object_in(scheme->id, SET_PKCS12_ENCRYPTIONS))
        return pkcs12_derive((Output){out->key.bytes, out->key.size}, PKCS12_KEY, &kdf, password,
                             error) &&
               pkcs12_derive((Output){out->iv, 8}, PKCS12_IV, &kdf, password, error);
    /* RFC 8018, 6.1.2: the key, and then the IV. */
    bool ok = pbkdf1_derive(out->key.bytes, &kdf, password, error);
    memcpy(out->iv, out->key.bytes + 8, 8);
    return ok;
}

/* ---- Decrypting ---- */

/* Leaves plain empty if the padding is wrong. */
static bool decrypt(Span *plain, const Scheme *scheme, Span ciphertext, Span password,
                    Passphrase *passphrase, Arena *arena, Error *error) {
    size_t block = cipher_spec_block_size(&scheme->cipher), size = ciphertext.size, last = block;
    if (size == 0 || size % block)
        return FAIL(error, CMSENV_MALFORMED, "the encrypted key is not a whole number of blocks");
    uint8_t *out = arena_new(arena, size);
    Derived derived;
    bool ok = arena_check(arena, error) && derive(&derived, scheme, password, passphrase, error);
    CipherKey key =
        cipher_spec_key(&scheme->cipher, span_of(derived.key.bytes, scheme->cipher.key_size),
                        passphrase->settings->engine);
    Cipher *cbc = ok ? cipher_new(&key, DECRYPT, error) : NULL;
    ok = cbc && cipher_run(cbc, derived.iv, out, ciphertext, error);
    cipher_free(cbc);
    wipe(&derived, sizeof derived);
    *plain = ok && (block == 1 || cbc_unpad(&last, span_of(out + size - block, block)))
                 ? span_of(out, size - block + last)
                 : NO_SPAN;
    return ok;
}

/* With no type, the plaintext must be a private key in any form. */
static bool decrypt_value(KeyReader *reader, Span *bytes, Type *type, const Scheme *scheme,
                          Passphrase *passphrase) {
    Arena *arena = reader->checker.arena;
    bool takes_bmp = object_in(scheme->id, SET_PKCS12_ENCRYPTIONS);
    Span password = passphrase->bytes, plain;
    for (unsigned spelling = 0;
         takes_bmp ? spell_as_bmp(&password, spelling, passphrase, arena) : spelling == 0;
         spelling++) {
        if (!decrypt(&plain, scheme, *bytes, password, passphrase, arena, &reader->problem))
            return false;
        if (type ? conforms(type, framed_value(plain)) : key_item_of(plain).kind == PRIVATE_KEY) {
            *bytes = plain;
            return true;
        }
    }
    return fail_passphrase(passphrase, type ? "PKCS #12 file" : "key", &reader->problem);
}

bool pbe_decrypt(KeyReader *reader, Span *bytes, Type *type, const Identifier *scheme,
                 Passphrase *passphrase) {
    Scheme read = {0};
    return read_scheme(&reader->checker, &read, scheme) &&
           decrypt_value(reader, bytes, type, &read, passphrase);
}

bool decrypt_key_item(KeyItem *item, Passphrase *passphrase, Arena *arena, Error *error) {
    KeyReader reader;
    Span bytes = item->bytes;
    bool ok;
    passphrase->was_needed = true;
    key_reader_start(&reader, arena, passphrase->settings);
    if (item->dek_info.data) {
        Scheme scheme = {0};
        ok = read_dek_info(&scheme, item->dek_info, arena, &reader.problem) &&
             decrypt_value(&reader, &bytes, NULL, &scheme, passphrase);
    } else {
        const EncryptedPrivateKeyInfo_t *info = key_reader_decode(&reader, item->type, bytes);
        Location place = {.type = item->type, .bytes = bytes};
        Identifier scheme =
            identifier_in(&place, "encryptionAlgorithm", info ? &info->encryptionAlgorithm : NULL);
        bytes = info ? BYTES_OF(info->encryptedData) : NO_SPAN;
        ok = info && pbe_decrypt(&reader, &bytes, NULL, &scheme, passphrase);
    }
    if (ok)
        *item = key_item_of(bytes);
    return key_reader_finish(&reader, error) && ok;
}
