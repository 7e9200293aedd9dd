#include "vectors/case.h"

#include <stdio.h>

static const char *const hashes[] = {"sha1", "sha224", "sha256", "sha384", "sha512"};
static const ObjectId cbc_ciphers[] = {
    OID_AES128_CBC,      OID_AES192_CBC,      OID_AES256_CBC, OID_CAMELLIA128_CBC,
    OID_CAMELLIA192_CBC, OID_CAMELLIA256_CBC, OID_DES3_CBC};
static const ObjectId other_ciphers[] = {OID_AES128_GCM, OID_AES192_GCM, OID_AES256_GCM,
                                         OID_DES_CBC,    OID_CAST5_CBC,  OID_BLOWFISH_CBC};
static const char *const wraps[] = {"aes-128",      "aes-192",      "aes-256", "camellia-128",
                                    "camellia-192", "camellia-256", "des3"};

/* Adds a case whose options end in a value that varies, and names it after that value. */
static void add_varied(Suite *suite, Case recipe, const char *name, const char *value) {
    char options[100];
    (void)snprintf(options, sizeof options, "%s%s", recipe.options, value);
    recipe.options = options;
    if (strncmp(value, "des", 3) == 0)
        recipe.cipher = OID_DES3_CBC;
    suite_add(suite, &recipe, "%s-%s", name, value);
}

static void add_derivations(Suite *suite) {
    for (size_t i = 0; i < COUNT_OF(hashes); i++) {
        ObjectId prf = algorithm_named(hashes[i], SET_PRFS, WRITTEN);
        add_varied(suite, (Case){.options = "prf="}, "pbkdf2", hashes[i]);
        add_varied(suite, (Case){.options = "prf=", .twist = KEY_LENGTH_STATED},
                   "pbkdf2-key-length", hashes[i]);
        suite_add(suite, &(Case){.twist = PRF_IS, .amount = prf}, "pbkdf2-no-null-%s", hashes[i]);
    }
    suite_add(suite, &(Case){.twist = PRF_WITH_NULL, .amount = OID_HMAC_SHA1},
              "pbkdf2-explicit-default");
    suite_add(suite, &(Case){.twist = PRF_IS, .amount = OID_HMAC_SHA1_IPSEC}, "pbkdf2-ipsec-oid");
    suite_add(suite, &(Case){.options = "iterations=1"}, "pbkdf2-one-iteration");
    add_varied(suite, (Case){.options = "salt-size="}, "pbkdf2-salt", "8");
    add_varied(suite, (Case){.options = "salt-size="}, "pbkdf2-salt", "200");
    suite_add(suite, &(Case){.options = "kdf=scrypt"}, "scrypt");
    suite_add(suite, &(Case){.options = "kdf=scrypt", .twist = KEY_LENGTH_STATED},
              "scrypt-key-length");
    suite_add(suite, &(Case){.password = ""}, "password-empty");
    suite_add(suite, &(Case){.password = "p\xc3\xa4ss \xe2\x82\xac"}, "password-utf8");
    suite_add(
        suite,
        &(Case){.password = "a password that is longer than the 64 bytes in one block of SHA-256"},
        "password-long");
}

static void add_content_sizes(Suite *suite, ObjectId cipher) {
    size_t block = cipher_block_size(algorithm(cipher)->cipher);
    const size_t sizes[] = {0, block - 1, block, 1000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        suite_add(suite, &(Case){.cipher = cipher, .has_size = true, .size = sizes[i]},
                  "content-%s-%zu-bytes", algorithm(cipher)->name, sizes[i]);
}

static void add_ciphers(Suite *suite) {
    for (size_t i = 0; i < COUNT_OF(cbc_ciphers); i++) {
        const char *name = algorithm(cbc_ciphers[i])->name;
        add_content_sizes(suite, cbc_ciphers[i]);
        add_varied(suite, (Case){.cipher = cbc_ciphers[i], .options = "kek-cipher="}, "kek", name);
        add_varied(suite, (Case){FOR_RAW_KEK, .options = "kek-cipher="}, "raw-kek", name);
        add_varied(suite, (Case){FOR_NAMED_KEK, .options = "wrap="}, "kekri", wraps[i]);
    }
    for (size_t i = 0; i < COUNT_OF(other_ciphers); i++) {
        add_content_sizes(suite, other_ciphers[i]);
        if (object_in(other_ciphers[i], SET_CBC_CIPHERS))
            suite_add(suite, &(Case){.twist = KEK_CIPHER_IS, .amount = other_ciphers[i]}, "kek-%s",
                      algorithm(other_ciphers[i])->name);
    }
    /* The count and check bytes, with an 8-byte CEK, fill less than the two blocks that are due. */
    suite_add(suite, &(Case){.cipher = OID_DES_CBC, .options = "kek-cipher=aes-128"},
              "kek-padded-to-two-blocks");
    suite_add(suite, &(Case){.options = "kek-cipher=des3", .twist = KEK_TWO_KEY},
              "kek-two-key-des3");
    static const int rc2_bits[] = {40, 64, 128, 200};
    for (size_t i = 0; i < COUNT_OF(rc2_bits); i++) {
        int bits = rc2_bits[i];
        suite_add(suite, &(Case){.cipher = OID_RC2_CBC, .twist = CONTENT_RC2_BITS, .amount = bits},
                  "content-rc2-%d", bits);
        suite_add(suite, &(Case){.cipher = OID_RC2_CBC, .twist = CONTENT_RC2_SIZED, .amount = bits},
                  "content-rc2-sized-%d", bits);
        suite_add(suite, &(Case){.twist = KEK_RC2_BITS, .amount = bits}, "kek-rc2-%d", bits);
        suite_add(suite, &(Case){.twist = KEK_RC2_SIZED, .amount = bits}, "kek-rc2-sized-%d", bits);
    }
}

static void add_envelope_forms(Suite *suite, ObjectId cipher, const char *container) {
    static const struct {
        const char *name;
        Twist twist;
        unsigned style;
    } forms[] = {
        {"attributes", ATTRIBUTES},
        {"inner-type", INNER_TYPE},
        {"detached", DETACHED},
        {"originator-info", ORIGINATOR_INFO},
        {"unknown-recipient-too", UNKNOWN_RECIPIENT_TOO},
        {"ber-indefinite", .style = STYLE_INDEFINITE},
        {"ber-long-lengths", .style = STYLE_LONG_LENGTHS},
        {"ber-split-strings", .style = STYLE_SPLIT_STRINGS},
        {"ber-chunks", .style = STYLE_CHUNKS},
        {"ber-nested-chunks", .style = STYLE_NESTED_CHUNKS},
        {"ber-indefinite-chunks", .style = STYLE_INDEFINITE | STYLE_CHUNKS},
        {"ber-indefinite-attributes", ATTRIBUTES, STYLE_INDEFINITE},
        {"ber-everything", .style = STYLE_INDEFINITE | STYLE_LONG_LENGTHS | STYLE_SPLIT_STRINGS |
                                    STYLE_NESTED_CHUNKS},
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        suite_add(suite,
                  &(Case){.cipher = cipher, .twist = forms[i].twist, .style = forms[i].style},
                  "%s-%s", container, forms[i].name);
}

static void add_gcm_forms(Suite *suite) {
    static const int nonce_sizes[] = {1, 8, 16, 64};
    for (size_t i = 0; i < COUNT_OF(nonce_sizes); i++)
        suite_add(suite,
                  &(Case){.cipher = OID_AES256_GCM, .twist = NONCE_SIZE, .amount = nonce_sizes[i]},
                  "gcm-nonce-%d", nonce_sizes[i]);
    for (int size = GCM_TAG_MIN; size < GCM_TAG_MAX; size++)
        suite_add(suite, &(Case){.cipher = OID_AES256_GCM, .twist = TAG_SIZE, .amount = size},
                  "gcm-tag-%d", size);
    suite_add(suite,
              &(Case){.cipher = OID_AES256_GCM, .twist = TAG_UNSTATED, .amount = GCM_TAG_MIN},
              "gcm-tag-default");
    suite_add(suite, &(Case){.cipher = OID_AES256_GCM, .twist = AUTH_ATTRIBUTES}, "gcm-auth-attrs");
    suite_add(suite, &(Case){.cipher = OID_AES128_GCM, .twist = AUTH_ATTRIBUTES, .has_size = true},
              "gcm-auth-attrs-no-content");
    suite_add(suite,
              &(Case){.cipher = OID_AES256_GCM,
                      .style = STYLE_INDEFINITE | STYLE_CHUNKS,
                      .has_size = true},
              "gcm-ber-no-chunks");
}

static void add_rsa(Suite *suite) {
    for (size_t i = 0; i < COUNT_OF(hashes); i++) {
        add_varied(suite, (Case){FOR_RSA, .options = "oaep-hash="}, "oaep", hashes[i]);
        add_varied(suite, (Case){FOR_RSA, .options = "rsa=kem kem-kdf=kdf2-"}, "rsa-kem-kdf2",
                   hashes[i]);
        add_varied(suite, (Case){FOR_RSA, .options = "rsa=kem kem-kdf=kdf3-"}, "rsa-kem-kdf3",
                   hashes[i]);
        if (i >= 2) {
            add_varied(suite, (Case){FOR_RSA, .options = "rsa=kemri kem-kdf=kdf3-"}, "kemri-kdf3",
                       hashes[i]);
            add_varied(suite, (Case){FOR_RSA, .options = "rsa=kemri kem-kdf=hkdf-"}, "kemri-hkdf",
                       hashes[i]);
        }
    }
    for (size_t i = 0; i < COUNT_OF(wraps); i++)
        add_varied(suite, (Case){FOR_RSA, .options = "rsa=kem wrap="}, "rsa-kem", wraps[i]);
    add_varied(suite, (Case){FOR_RSA, .options = "rsa=kem wrap="}, "rsa-kem", "des-ede");
    add_varied(suite, (Case){FOR_RSA, .options = "rsa=kem wrap=", .twist = WRAP_WITHOUT_NULL},
               "rsa-kem-no-null", "des3");
    add_varied(suite, (Case){FOR_RSA, .options = "rsa=kemri wrap="}, "kemri", "aes-256");
    suite_add(suite, &(Case){FOR_RSA, .options = "rsa=kem", .twist = KDF_HASH_WITH_NULL},
              "rsa-kem-hash-with-null");
    suite_add(suite, &(Case){FOR_RSA, .options = "rsa=kemri ukm=756b6d"}, "kemri-ukm");
    suite_add(suite, &(Case){FOR_RSA, .options = "rsa=kemri", .twist = KEM_PARAMETERS},
              "kemri-kem-parameters");
    suite_add(suite, &(Case){FOR_RSA, .options = "oaep-mask-hash=sha1"}, "oaep-sha256-mask-sha1");
    suite_add(suite, &(Case){FOR_RSA, .options = "oaep-hash=sha1 oaep-mask-hash=sha512"},
              "oaep-sha1-mask-sha512");
    suite_add(suite, &(Case){FOR_RSA, .options = "oaep-label=6c6162656c"}, "oaep-label");
    suite_add(suite, &(Case){FOR_RSA, .twist = PKCS1_PADDING}, "rsa-pkcs1");
    suite_add(suite, &(Case){FOR_RSA, OID_AES128_GCM, .twist = PKCS1_PADDING}, "rsa-pkcs1-gcm");
    static const char *const schemes[] = {"oaep", "kem", "kemri"};
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        add_varied(suite, (Case){FOR_RSA, OID_AES256_GCM, "keyid=yes rsa="}, "key-id-rsa",
                   schemes[i]);
        add_varied(
            suite,
            (Case){FOR_RSA, .options = "rsa=", .style = STYLE_INDEFINITE | STYLE_SPLIT_STRINGS},
            "ber-rsa", schemes[i]);
    }
}

static void add_ecdh(Suite *suite) {
    static const char *const curves[] = {"ecdh-p256", "ecdh-p384", "ecdh-p521"};
    for (Holder holder = FOR_P256; holder <= FOR_P521; holder++) {
        const char *curve = curves[holder - FOR_P256];
        for (size_t i = 0; i < COUNT_OF(hashes); i++)
            add_varied(suite, (Case){holder, .options = "ecdh="}, curve, hashes[i]);
        suite_add(suite, &(Case){holder, .twist = COMPRESSED_POINT}, "%s-compressed", curve);
    }
    for (size_t i = 0; i < COUNT_OF(hashes); i++)
        add_varied(suite, (Case){FOR_P256, .options = "ecdh=cofactor-"}, "ecdh-cofactor",
                   hashes[i]);
    add_varied(suite, (Case){FOR_P256, .options = "wrap="}, "ecdh", "aes-128");
    add_varied(suite, (Case){FOR_P256, .options = "wrap="}, "ecdh", "des3");
    suite_add(suite, &(Case){FOR_P256, .options = "ukm=756b6d"}, "ecdh-ukm");
    suite_add(suite, &(Case){FOR_P256, OID_AES256_GCM, "keyid=yes"}, "key-id-ecdh");
    suite_add(
        suite,
        &(Case){FOR_P256, .options = "ukm=756b6d", .style = STYLE_INDEFINITE | STYLE_SPLIT_STRINGS},
        "ber-ecdh");
    suite_add(suite, &(Case){FOR_NAMED_KEK, .style = STYLE_INDEFINITE | STYLE_SPLIT_STRINGS},
              "ber-kekri");
}

void add_valid_cases(Suite *suite) {
    add_derivations(suite);
    add_ciphers(suite);
    add_envelope_forms(suite, OID_AES256_CBC, "enveloped");
    add_envelope_forms(suite, OID_AES256_GCM, "auth-enveloped");
    add_gcm_forms(suite);
    add_rsa(suite);
    add_ecdh(suite);
}
