/* The cases that conform. */
#include "workbench/case.h"

static const char *const hashes[] = {"sha1", "sha224", "sha256", "sha384", "sha512"};
static const ObjectId cbc_ciphers[] = {
    OID_AES128_CBC,      OID_AES192_CBC,      OID_AES256_CBC, OID_CAMELLIA128_CBC,
    OID_CAMELLIA192_CBC, OID_CAMELLIA256_CBC, OID_DES3_CBC};
static const ObjectId other_ciphers[] = {
    OID_AES128_GCM,   OID_AES192_GCM, OID_AES256_GCM,       OID_DES_CBC,     OID_CAST5_CBC,
    OID_BLOWFISH_CBC, OID_IDEA_CBC,   OID_RC5_CBC,          OID_RC5_CBC_PAD, OID_SKIPJACK_CBC,
    OID_AES128_CCM,   OID_AES256_CCM, OID_CHACHA20_POLY1305};
static const char *const wraps[] = {"aes-128",      "aes-192",      "aes-256", "camellia-128",
                                    "camellia-192", "camellia-256", "des3"};

/* Adds a case whose options end in a value that varies, and names it after that value. */
static void add_varied(CaseList *list, Case recipe, const char *name, const char *value) {
    char options[100];
    (void)snprintf(options, sizeof options, "%s%s", recipe.options, value);
    recipe.options = options;
    if (strncmp(value, "des", 3) == 0)
        recipe.cipher = OID_DES3_CBC;
    /* RFC 3565, 2.3.2, and RFC 3657, 3: a key wrap's KEK is no shorter than the CEK. */
    else if (strstr(options, "wrap=") && (strstr(value, "-128") || strstr(value, "-192")))
        recipe.cipher = OID_AES128_CBC;
    add_case(list, &recipe, "%s-%s", name, value);
}

static void add_derivations(CaseList *list) {
    const Edit stated_length = {PWRI_KDF ".keyLength", SET_INTEGER, 32};
    for (size_t i = 0; i < COUNT_OF(hashes); i++) {
        ObjectId prf = algorithm_named(hashes[i], SET_PRFS, WRITTEN);
        add_varied(list, (Case){.options = "prf="}, "pbkdf2", hashes[i]);
        add_varied(list, (Case){.options = "prf=", .edit = stated_length}, "pbkdf2-key-length",
                   hashes[i]);
        if (prf != OID_HMAC_SHA1)
            add_varied(list,
                       (Case){.options = "prf=", .edit = {PWRI_KDF ".prf", SET_ALGORITHM, prf}},
                       "pbkdf2-no-null", hashes[i]);
    }
    add_case(list,
             &(Case){.options = "prf=sha1",
                     .edit = {PWRI_KDF ".prf", SET_ALGORITHM, OID_HMAC_SHA1, NULL_BYTES}},
             "pbkdf2-explicit-default");
    add_case(list,
             &(Case){.options = "prf=sha1",
                     .edit = {PWRI_KDF ".prf", SET_ALGORITHM, OID_HMAC_SHA1_IPSEC}},
             "pbkdf2-ipsec-oid");
    add_case(list, &(Case){.options = "iterations=1"}, "pbkdf2-one-iteration");
    add_varied(list, (Case){.options = "salt-size="}, "pbkdf2-salt", "8");
    add_varied(list, (Case){.options = "salt-size="}, "pbkdf2-salt", "200");
    add_case(list, &(Case){.options = "kdf=scrypt"}, "scrypt");
    add_case(list, &(Case){.options = "kdf=scrypt", .edit = stated_length}, "scrypt-key-length");
    add_case(list, &(Case){.password = ""}, "password-empty");
    add_case(list, &(Case){.password = "p\xc3\xa4ss \xe2\x82\xac"}, "password-utf8");
    add_case(
        list,
        &(Case){.password = "a password that is longer than the 64 bytes in one block of SHA-256"},
        "password-long");
}

static void add_content_sizes(CaseList *list, ObjectId cipher) {
    size_t block = cipher_block_size(algorithm(cipher)->cipher);
    const size_t sizes[] = {0, block - 1, block, 1000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        add_case(list, &(Case){.cipher = cipher, .has_size = true, .size = sizes[i]},
                 "content-%s-%zu-bytes", algorithm(cipher)->name, sizes[i]);
}

static void add_ciphers(CaseList *list) {
    for (size_t i = 0; i < COUNT_OF(cbc_ciphers); i++) {
        const char *name = algorithm(cbc_ciphers[i])->name;
        add_content_sizes(list, cbc_ciphers[i]);
        add_varied(list, (Case){.cipher = cbc_ciphers[i], .options = "kek-cipher="}, "kek", name);
        add_varied(list, (Case){FOR_RAW_KEK, .options = "kek-cipher="}, "raw-kek", name);
        add_varied(list, (Case){FOR_NAMED_KEK, .options = "wrap="}, "kekri", wraps[i]);
    }
    for (size_t i = 0; i < COUNT_OF(other_ciphers); i++) {
        add_content_sizes(list, other_ciphers[i]);
        if (object_in(other_ciphers[i], SET_CBC_CIPHERS))
            add_case(list, &(Case){.variation = KEK_CIPHER_IS, .amount = other_ciphers[i]},
                     "kek-%s", algorithm(other_ciphers[i])->name);
    }
    /* The count and check bytes, with an 8-byte CEK, fill less than the two blocks that are due. */
    add_case(list, &(Case){.cipher = OID_DES_CBC, .options = "kek-cipher=aes-128"},
             "kek-padded-to-two-blocks");
    for (ObjectId wrap = OID_AES128_WRAP_PAD; wrap <= OID_AES256_WRAP_PAD; wrap++)
        add_case(list, &(Case){FOR_RSA, OID_CAST5_CBC, "rsa=kemri", WRAP_IS, wrap}, "kemri-%s",
                 algorithm(wrap)->name);
    add_case(list, &(Case){FOR_NAMED_KEK, OID_DES_CBC, NULL, WRAP_IS, OID_AES256_WRAP_PAD},
             "kekri-wrap-pad-one-word");
    add_case(list,
             &(Case){FOR_NAMED_KEK, OID_AES128_CBC, .variation = WRAP_IS, OID_AES128_WRAP_PAD},
             "kekri-wrap-pad");
    add_case(list, &(Case){.options = "pwri=aes-wrap"}, "pwri-aes-key-wrap");
    add_case(list, &(Case){.cipher = OID_RC5_CBC, .variation = CONTENT_RC5_ROUNDS, 12},
             "content-rc5-12-rounds");
    static const int rc2_bits[] = {40, 64, 128, 200};
    for (size_t i = 0; i < COUNT_OF(rc2_bits); i++) {
        int bits = rc2_bits[i];
        add_case(list,
                 &(Case){.cipher = OID_RC2_CBC, .variation = CONTENT_RC2_BITS, .amount = bits},
                 "content-rc2-%d", bits);
        add_case(list,
                 &(Case){.cipher = OID_RC2_CBC, .variation = CONTENT_RC2_SIZED, .amount = bits},
                 "content-rc2-sized-%d", bits);
        add_case(list, &(Case){.variation = KEK_RC2_BITS, .amount = bits}, "kek-rc2-%d", bits);
        add_case(list, &(Case){.variation = KEK_RC2_SIZED, .amount = bits}, "kek-rc2-sized-%d",
                 bits);
    }
}

void add_envelope_forms(CaseList *list, Case usual, const char *prefix) {
    static const struct {
        const char *name;
        Variation variation;
        unsigned style;
        Edit edit;
    } forms[] = {
        {"attributes", ATTRIBUTES},
        {"inner-type", INNER_TYPE},
        {"after-other-recipients", AFTER_OTHERS},
        {"detached", DETACHED},
        {"originator-info", .edit = {"originatorInfo", SET_ENCODING, .bytes = "\xa0\x02\xa0\x00"}},
        {"unknown-recipient-too", .edit = {"recipientInfos.2", SET_ENCODING,
                                           .bytes = "\xa4\x07\x06\x03\x88\x37\x02\x05\x00"}},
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
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        Case recipe = usual;
        recipe.variation = forms[i].variation;
        recipe.edit = forms[i].edit;
        recipe.style = forms[i].style;
        if (!usual.required_by || (recipe.variation != DETACHED && recipe.variation != INNER_TYPE))
            add_case(list, &recipe, "%s-%s", prefix, forms[i].name);
    }
}

static void add_gcm_forms(CaseList *list) {
    static const int nonce_sizes[] = {1, 8, 16, 64};
    for (size_t i = 0; i < COUNT_OF(nonce_sizes); i++)
        add_case(
            list,
            &(Case){.cipher = OID_AES256_GCM, .variation = NONCE_SIZE, .amount = nonce_sizes[i]},
            "gcm-nonce-%d", nonce_sizes[i]);
    for (int size = GCM_TAG_MIN; size < AEAD_TAG_MAX; size++)
        add_case(list, &(Case){.cipher = OID_AES256_GCM, .variation = TAG_SIZE, .amount = size},
                 "gcm-tag-%d", size);
    add_case(list,
             &(Case){.cipher = OID_AES256_GCM, .variation = TAG_UNSTATED, .amount = GCM_TAG_MIN},
             "gcm-tag-default");
    add_case(list, &(Case){.cipher = OID_AES256_GCM, .variation = AUTH_ATTRIBUTES},
             "gcm-auth-attrs");
    add_case(list,
             &(Case){.cipher = OID_AES128_GCM, .variation = AUTH_ATTRIBUTES, .has_size = true},
             "gcm-auth-attrs-no-content");
    add_case(list,
             &(Case){.cipher = OID_AES256_GCM,
                     .style = STYLE_INDEFINITE | STYLE_CHUNKS,
                     .has_size = true},
             "gcm-ber-no-chunks");
}

static void add_other_authentication(CaseList *list) {
    add_case(list, &(Case){.cipher = OID_CHACHA20_POLY1305, .variation = AUTH_ATTRIBUTES},
             "chacha-auth-attrs");
    add_case(list,
             &(Case){.cipher = OID_CHACHA20_POLY1305, .style = STYLE_INDEFINITE | STYLE_CHUNKS},
             "chacha-ber");
    add_case(list, &(Case){.cipher = OID_AES192_CCM, .variation = AUTH_ATTRIBUTES},
             "ccm-auth-attrs");
    add_case(list, &(Case){.cipher = OID_AES128_CCM, .variation = TAG_SIZE, 8}, "ccm-tag-8");
    add_case(list, &(Case){.cipher = OID_AES128_CCM, .variation = TAG_UNSTATED, 12},
             "ccm-tag-default");
    for (int size = 7; size <= 13; size += 6)
        add_case(list, &(Case){.cipher = OID_AES128_CCM, .variation = NONCE_SIZE, size},
                 "ccm-nonce-%d", size);
    add_case(list, &(Case){.cipher = OID_AES128_CBC, .variation = AUTH_ENC, OID_HMAC_SHA1},
             "auth-enc-128");
    add_case(list, &(Case){.variation = AUTH_ENC, OID_HMAC_SHA256}, "auth-enc-256");
    static const ObjectId derived[] = {OID_AES128_CBC, OID_AES256_GCM, OID_CHACHA20_POLY1305};
    for (size_t i = 0; i < COUNT_OF(derived); i++)
        add_case(list, &(Case){.cipher = derived[i], .variation = CEK_HKDF}, "cek-hkdf-%s",
                 algorithm(derived[i])->name);
}

static void add_rsa(CaseList *list) {
    for (size_t i = 0; i < COUNT_OF(hashes); i++) {
        add_varied(list, (Case){FOR_RSA, .options = "oaep-hash="}, "oaep", hashes[i]);
        add_varied(list, (Case){FOR_RSA, .options = "rsa=kem kem-kdf=kdf2-"}, "rsa-kem-kdf2",
                   hashes[i]);
        add_varied(list, (Case){FOR_RSA, .options = "rsa=kem kem-kdf=kdf3-"}, "rsa-kem-kdf3",
                   hashes[i]);
        if (i >= 2) {
            add_varied(list, (Case){FOR_RSA, .options = "rsa=kemri kem-kdf=kdf3-"}, "kemri-kdf3",
                       hashes[i]);
            add_varied(list, (Case){FOR_RSA, .options = "rsa=kemri kem-kdf=hkdf-"}, "kemri-hkdf",
                       hashes[i]);
        }
    }
    for (size_t i = 0; i < COUNT_OF(wraps); i++)
        add_varied(list, (Case){FOR_RSA, .options = "rsa=kem wrap="}, "rsa-kem", wraps[i]);
    add_varied(list, (Case){FOR_RSA, .options = "rsa=kem wrap="}, "rsa-kem", "des-ede");
    add_varied(list,
               (Case){FOR_RSA,
                      .options = "rsa=kem wrap=", .edit = {RSA_KEM "dem.parameters", SET_ENCODING}},
               "rsa-kem-no-null", "des3");
    add_varied(list, (Case){FOR_RSA, .options = "rsa=kemri wrap="}, "kemri", "aes-256");
    add_case(list,
             &(Case){FOR_RSA, .options = "rsa=kem",
                     .edit = {RSA_KEM_KDF "parameters", SET_ALGORITHM, OID_SHA256, NULL_BYTES}},
             "rsa-kem-hash-with-null");
    add_case(list, &(Case){FOR_RSA, .options = "rsa=kemri ukm=756b6d"}, "kemri-ukm");
    add_case(list, &(Case){FOR_RSA, .options = "rsa=kemri", .variation = KEM_PARAMETERS},
             "kemri-kem-parameters");
    add_case(list, &(Case){FOR_RSA, .options = "oaep-mask-hash=sha1"}, "oaep-sha256-mask-sha1");
    add_case(list, &(Case){FOR_RSA, .options = "oaep-hash=sha1 oaep-mask-hash=sha512"},
             "oaep-sha1-mask-sha512");
    add_case(list, &(Case){FOR_RSA, .options = "oaep-label=6c6162656c"}, "oaep-label");
    add_case(list, &(Case){FOR_RSA, .variation = PKCS1_PADDING}, "rsa-pkcs1");
    add_case(list, &(Case){FOR_RSA, OID_AES128_GCM, .variation = PKCS1_PADDING}, "rsa-pkcs1-gcm");
    static const char *const schemes[] = {"oaep", "kem", "kemri"};
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        add_varied(list, (Case){FOR_RSA, OID_AES256_GCM, "keyid=yes rsa="}, "key-id-rsa",
                   schemes[i]);
        add_varied(
            list,
            (Case){FOR_RSA, .options = "rsa=", .style = STYLE_INDEFINITE | STYLE_SPLIT_STRINGS},
            "ber-rsa", schemes[i]);
    }
}

static void add_ecdh(CaseList *list) {
    static const char *const curves[] = {"ecdh-p256", "ecdh-p384", "ecdh-p521"};
    for (Holder holder = FOR_P256; holder <= FOR_P521; holder++) {
        const char *curve = curves[holder - FOR_P256];
        for (size_t i = 0; i < COUNT_OF(hashes); i++)
            add_varied(list, (Case){holder, .options = "ecdh="}, curve, hashes[i]);
        add_case(
            list,
            &(Case){holder, .edit = {KARI "originator.originatorKey.publicKey", COMPRESS_POINT}},
            "%s-compressed", curve);
    }
    for (size_t i = 0; i < COUNT_OF(hashes); i++)
        add_varied(list, (Case){FOR_P256, .options = "ecdh=cofactor-"}, "ecdh-cofactor", hashes[i]);
    add_varied(list, (Case){FOR_P256, .options = "wrap="}, "ecdh", "aes-128");
    add_varied(list, (Case){FOR_P256, .options = "wrap="}, "ecdh", "des3");
    add_case(list, &(Case){FOR_P256, .options = "ukm=756b6d"}, "ecdh-ukm");
    add_case(list, &(Case){FOR_P256, OID_AES256_GCM, "keyid=yes"}, "key-id-ecdh");
    add_case(
        list,
        &(Case){FOR_P256, .options = "ukm=756b6d", .style = STYLE_INDEFINITE | STYLE_SPLIT_STRINGS},
        "ber-ecdh");
    add_case(list, &(Case){FOR_NAMED_KEK, .style = STYLE_INDEFINITE | STYLE_SPLIT_STRINGS},
             "ber-kekri");
}

static void add_other_keys(CaseList *list) {
    for (Holder holder = FOR_X25519; holder <= FOR_X448; holder++) {
        const char *curve = holder == FOR_X448 ? "x448" : "x25519";
        for (size_t i = 2; i < COUNT_OF(hashes); i++) {
            char name[20];
            (void)snprintf(name, sizeof name, "%s-hkdf", curve);
            add_varied(list, (Case){holder, .options = "ecdh="}, curve, hashes[i]);
            add_varied(list, (Case){holder, .options = "ecdh=hkdf-"}, name, hashes[i]);
        }
        add_case(list, &(Case){holder, .options = "ecdh=hkdf-sha256 ukm=756b6d"}, "%s-hkdf-ukm",
                 curve);
    }
    add_varied(list, (Case){FOR_DH, .options = "wrap="}, "esdh", "aes-256");
    add_varied(list, (Case){FOR_DH, .options = "wrap="}, "esdh", "des3");
    add_varied(list, (Case){FOR_ML_KEM, .options = "kem-kdf="}, "ml-kem", "hkdf-sha256");
    add_case(list, &(Case){FOR_ML_KEM, OID_AES256_GCM, "ukm=756b6d"}, "ml-kem-ukm");
}

void add_valid_cases(CaseList *list) {
    add_derivations(list);
    add_ciphers(list);
    add_envelope_forms(list, (Case){0}, "enveloped");
    add_envelope_forms(list, (Case){.cipher = OID_AES256_GCM}, "auth-enveloped");
    add_gcm_forms(list);
    add_other_authentication(list);
    add_rsa(list);
    add_ecdh(list);
    add_other_keys(list);
    add_case(list, &(Case){FOR_NAMED_KEK, .variation = AFTER_OTHERS},
             "kekri-after-other-recipients");
    add_case(list, &(Case){FOR_RSA, .variation = AFTER_OTHERS}, "oaep-after-other-recipients");
    add_case(list, &(Case){FOR_P256, .variation = AFTER_OTHERS}, "ecdh-after-other-recipients");
}

void add_cases_to_mutate(CaseList *list) {
    const char *required = "prf=sha1 kek-cipher=des3";
    add_case(list, &(Case){FOR_PASSWORD, OID_AES128_CBC, required}, "mutant-password-rfc3211");
    add_case(list, &(Case){FOR_PASSWORD, OID_DES3_CBC, required}, "mutant-password-des3");
    add_case(list, &(Case){FOR_PASSWORD}, "mutant-password-cbc");
    add_case(list, &(Case){FOR_PASSWORD, OID_AES256_GCM}, "mutant-password-gcm");
    add_case(list, &(Case){FOR_NAMED_KEK}, "mutant-kek-cbc");
    add_case(list, &(Case){FOR_NAMED_KEK, OID_AES128_GCM}, "mutant-kek-gcm");
    add_case(list, &(Case){FOR_RSA, .options = "rsa=kem"}, "mutant-rsa-kem");
    add_case(list, &(Case){FOR_RSA, OID_AES128_GCM}, "mutant-oaep-gcm");
    add_case(list, &(Case){FOR_P256, OID_AES128_CBC}, "mutant-ecdh-cbc");
}
