/* The cases that each break one rule. */
#include "conformance/case.h"

#define GCM .cipher = OID_AES256_GCM
#define CCM .cipher = OID_AES128_CCM
#define CHACHA .cipher = OID_CHACHA20_POLY1305
#define RC5 .cipher = OID_RC5_CBC
#define FOR_RSA_KEM FOR_RSA, .options = "rsa=kem"
#define FOR_KEMRI FOR_RSA, .options = "rsa=kemri"
#define EDIT(...) .edit = {__VA_ARGS__}
#define SET_NULL SET_ENCODING, .bytes = NULL_BYTES
#define KARI_KEY KARI "recipientEncryptedKeys.1.encryptedKey"

/* Those that lint can see. */
static const struct {
    RuleId rule;
    const char *name;
    Case recipe;
} visible[] = {
    {RULE_ENCODING, "last-byte-missing", {.variation = MESSAGE_CUT, 1}},
    {RULE_ENCODING, "cut-in-recipient", {.variation = MESSAGE_CUT, 120}},
    {RULE_ENCODING, "tag-missing", {GCM, .variation = MESSAGE_CUT, 18}},
    {RULE_ENCODING, "trailing-data", {.variation = TRAILING_DATA}},
    {RULE_CONTENT_INFO_MISSING, "enveloped", {.variation = NO_CONTENT_INFO}},
    {RULE_CONTENT_INFO_MISSING, "auth-enveloped", {GCM, .variation = NO_CONTENT_INFO}},
    {RULE_ENVELOPE_VERSION, "0-with-password", {EDIT("version", SET_INTEGER, 0)}},
    {RULE_ENVELOPE_VERSION, "0-with-kek", {FOR_NAMED_KEK, EDIT("version", SET_INTEGER, 0)}},
    {RULE_ENVELOPE_VERSION, "2-with-rsa", {FOR_RSA, EDIT("version", SET_INTEGER, 2)}},
    {RULE_ENVELOPE_VERSION, "3-in-auth-enveloped", {GCM, EDIT("version", SET_INTEGER, 3)}},
    {RULE_NO_RECIPIENTS, "empty-set", {GCM, EDIT("recipientInfos", CUT_TO, 0)}},
    {RULE_RECIPIENT_TAG, "explicit-password", {EDIT("recipientInfos.1", MAKE_EXPLICIT)}},
    {RULE_RECIPIENT_TAG, "explicit-kek", {FOR_NAMED_KEK, EDIT("recipientInfos.1", MAKE_EXPLICIT)}},
    {RULE_RECIPIENT_VERSION, "password", {EDIT(PWRI "version", SET_INTEGER, 1)}},
    {RULE_RECIPIENT_VERSION, "kek", {FOR_NAMED_KEK, EDIT(KEKRI "version", SET_INTEGER, 0)}},
    {RULE_RECIPIENT_VERSION, "rsa", {FOR_RSA, GCM, EDIT(KTRI "version", SET_INTEGER, 2)}},
    {RULE_RECIPIENT_VERSION, "ecdh", {FOR_P256, EDIT(KARI "version", SET_INTEGER, 2)}},
    {RULE_RECIPIENT_VERSION, "kemri", {FOR_KEMRI, EDIT(KEMRI "version", SET_INTEGER, 1)}},
    {RULE_ALGORITHM_ROLE, "hash-as-prf", {EDIT(PWRI_KDF ".prf", SET_ALGORITHM, OID_SHA256)}},
    {RULE_ALGORITHM_ROLE,
     "key-wrap-in-pwri-kek",
     {EDIT(PWRI_CIPHER, SET_ALGORITHM, OID_AES256_WRAP)}},
    {RULE_PARAMETER_TYPE, "pbkdf2", {EDIT(PWRI_KDF, SET_NULL)}},
    {RULE_PARAMETER_TYPE, "kdf3", {FOR_RSA_KEM, EDIT(RSA_KEM_KDF "parameters", SET_NULL)}},
    {RULE_PARAMETER_TYPE, "kek-cipher", {EDIT(PWRI_CIPHER ".parameters", SET_NULL)}},
    {RULE_PARAMETER_TYPE, "cbc", {EDIT(CONTENT_CIPHER, SET_NULL)}},
    {RULE_PARAMETER_TYPE, "gcm", {GCM, EDIT(CONTENT_CIPHER, SET_NULL)}},
    {RULE_PARAMETER_PRESENT, "kek", {FOR_NAMED_KEK, .variation = WRAP_WITH_NULL}},
    {RULE_PARAMETER_PRESENT, "ecdh", {FOR_P256, .variation = WRAP_WITH_NULL}},
    {RULE_PARAMETER_VALUE,
     "rc2-no-effective-bits",
     {.cipher = OID_RC2_CBC, .variation = CONTENT_RC2_SIZED, 240}},
    {RULE_IV_SIZE, "kek-8-bytes", {EDIT(PWRI_CIPHER ".parameters", CUT_TO, 8)}},
    {RULE_IV_SIZE, "kek-empty", {EDIT(PWRI_CIPHER ".parameters", CUT_TO, 0)}},
    {RULE_IV_SIZE, "content-15-bytes", {EDIT(CONTENT_CIPHER, CUT_TO, 15)}},
    {RULE_IV_SIZE, "nonce-empty", {GCM, EDIT(CONTENT_CIPHER ".aes-nonce", CUT_TO, 0)}},
    {RULE_ITERATION_COUNT, "zero", {EDIT(PWRI_KDF ".iterationCount", SET_INTEGER, 0)}},
    {RULE_ITERATION_COUNT, "negative", {EDIT(PWRI_KDF ".iterationCount", SET_INTEGER, -1000)}},
    {RULE_SCRYPT_PARAMETERS,
     "no-power-of-two",
     {.options = "kdf=scrypt", EDIT(PWRI_KDF ".costParameter", SET_INTEGER, 1000)}},
    {RULE_KEY_LENGTH, "short", {EDIT(PWRI_KDF ".keyLength", SET_INTEGER, 16)}},
    {RULE_KEY_LENGTH, "zero", {EDIT(PWRI_KDF ".keyLength", SET_INTEGER, 0)}},
    {RULE_KEY_LENGTH, "huge", {EDIT(PWRI_KDF ".keyLength", SET_INTEGER, INT32_MAX)}},
    {RULE_KEY_LENGTH,
     "rsa-kem",
     {FOR_RSA_KEM, EDIT(RSA_KEM "kem.parameters.keyLength", SET_INTEGER, 16)}},
    {RULE_KEY_LENGTH, "kemri", {FOR_KEMRI, EDIT(KEMRI "kekLength", SET_INTEGER, 16)}},
    {RULE_PWRI_KEK_MISSING, "draft-form", {.options = "pwri=draft"}},
    {RULE_RC2_KEY_SIZE, "key-length", {.variation = KEK_RC2_LONG_KEY}},
    {RULE_PARAMETER_VALUE, "rc5-rounds", {RC5, EDIT(CONTENT_CIPHER ".rounds", SET_INTEGER, 0)}},
    {RULE_PARAMETER_VALUE,
     "rc5-block",
     {RC5, EDIT(CONTENT_CIPHER ".blockSizeInBits", SET_INTEGER, 32)}},
    {RULE_PARAMETER_VALUE, "rc5-version", {RC5, EDIT(CONTENT_CIPHER ".version", SET_INTEGER, 1)}},
    {RULE_IV_SIZE, "ccm-nonce-6", {CCM, EDIT(CONTENT_CIPHER ".aes-nonce", CUT_TO, 6)}},
    {RULE_IV_SIZE, "chacha-nonce-8", {CHACHA, EDIT(CONTENT_CIPHER, CUT_TO, 8)}},
    {RULE_TAG_LENGTH, "ccm-odd", {CCM, EDIT(CONTENT_CIPHER ".aes-ICVlen", SET_INTEGER, 13)}},
    {RULE_TAG_SHORT, "chacha", {CHACHA, EDIT("mac", CUT_TO, 12)}},
    {RULE_TAG_SHORT, "auth-enc", {.variation = AUTH_ENC, OID_HMAC_SHA256, EDIT("mac", CUT_TO, 16)}},
    {RULE_KEM_CIPHERTEXT_SIZE, "short", {FOR_ML_KEM, EDIT(KEMRI "kemct", CUT_TO, 1087)}},
    {RULE_ORIGINATOR_KEY,
     "short",
     {FOR_X25519, EDIT(KARI "originator.originatorKey.publicKey", CUT_TO, 32)}},
    {RULE_WRAPPED_KEY_SIZE, "empty", {EDIT(PWRI "encryptedKey", CUT_TO, 0)}},
    {RULE_WRAPPED_KEY_SIZE, "one-block", {EDIT(PWRI "encryptedKey", CUT_TO, 16)}},
    {RULE_WRAPPED_KEY_SIZE, "shorter-than-the-cek", {EDIT(PWRI "encryptedKey", CUT_TO, 32)}},
    {RULE_WRAPPED_KEY_SIZE, "part-of-a-block", {EDIT(PWRI "encryptedKey", CUT_TO, 47)}},
    {RULE_WRAPPED_KEY_SIZE, "kek", {FOR_NAMED_KEK, EDIT(KEKRI "encryptedKey", CUT_TO, 32)}},
    {RULE_WRAPPED_KEY_SIZE, "ecdh", {FOR_P256, EDIT(KARI_KEY, CUT_TO, 39)}},
    {RULE_RSA_KEM_SIZE, "ktri", {FOR_RSA_KEM, EDIT(KTRI "encryptedKey", CUT_TO, 40)}},
    {RULE_RSA_KEM_SIZE, "kemri", {FOR_KEMRI, EDIT(KEMRI "encryptedKey", CUT_TO, 16)}},
    {RULE_CIPHER_NOT_AUTHENTICATED, "cbc", {.variation = OTHER_CONTAINER}},
    {RULE_GCM_IN_ENVELOPED_DATA,
     "tag-in-content",
     {GCM, .variation = TAG_IN_CONTENT, EDIT(CONTENT_CIPHER, KEEP_FIRST)}},
    {RULE_TAG_LENGTH, "4", {GCM, EDIT(CONTENT_CIPHER ".aes-ICVlen", SET_INTEGER, 4)}},
    {RULE_TAG_LENGTH, "17", {GCM, EDIT(CONTENT_CIPHER ".aes-ICVlen", SET_INTEGER, 17)}},
    {RULE_TAG_SHORT, "12-of-16", {GCM, EDIT("mac", CUT_TO, 12)}},
    {RULE_TAG_SHORT, "empty", {GCM, EDIT("mac", CUT_TO, 0)}},
    {RULE_TAG_SHORT, "8-unstated", {GCM, .variation = TAG_UNSTATED, 8}},
    {RULE_TAG_LONG, "16-unstated", {GCM, .variation = TAG_UNSTATED, 16}},
    {RULE_CONTENT_SIZE, "empty", {EDIT(CIPHERTEXT, CUT_TO, 0)}},
    {RULE_CONTENT_SIZE, "part-of-a-block", {EDIT(CIPHERTEXT, CUT_TO, 47)}},
    {RULE_ATTRIBUTES_EMPTY, "unprotected", {.variation = EMPTY_ATTRIBUTES}},
    {RULE_AUTH_ATTRS_MISSING, "inner-type", {GCM, .variation = INNER_TYPE_ALONE}},
    {RULE_AUTH_ATTRS_NOT_DER, "unsorted", {GCM, .variation = UNSORTED_AUTH_ATTRIBUTES}},
    {RULE_KEK_MODE, "ecb", {EDIT(PWRI_CIPHER, SET_ALGORITHM, OID_AES256_ECB)}},
    {RULE_KEK_MODE, "ofb", {EDIT(PWRI_CIPHER, SET_ALGORITHM, OID_AES256_OFB)}},
};

/* Those that only the key shows. */
static const struct {
    const char *rule, *section, *name;
    Case recipe;
} hidden[] = {
    {"key-check", "RFC 3211 2.3.2", "first-block", {EDIT(PWRI "encryptedKey", FLIP_BIT, 0)}},
    {"key-check", "RFC 3211 2.3.2", "last-block", {EDIT(PWRI "encryptedKey", FLIP_BIT, -1)}},
    {"key-check",
     "RFC 3394 2.2.3",
     "aes-wrap",
     {FOR_NAMED_KEK, EDIT(KEKRI "encryptedKey", FLIP_BIT, 0)}},
    {"key-check",
     "RFC 3217 3.2",
     "des3-wrap",
     {FOR_NAMED_KEK, OID_DES3_CBC, "wrap=des3", EDIT(KEKRI "encryptedKey", FLIP_BIT, 0)}},
    {"key-check", "RFC 3394 2.2.3", "ecdh", {FOR_P256, EDIT(KARI_KEY, FLIP_BIT, -1)}},
    {"key-check", "RFC 8017 7.1.2", "oaep", {FOR_RSA, EDIT(KTRI "encryptedKey", FLIP_BIT, -1)}},
    {"key-check",
     "RFC 5990 A.3",
     "rsa-kem-value",
     {FOR_RSA_KEM, EDIT(KTRI "encryptedKey", FLIP_BIT, 100)}},
    {"key-check",
     "RFC 5990 A.3",
     "rsa-kem-wrap",
     {FOR_RSA_KEM, EDIT(KTRI "encryptedKey", FLIP_BIT, -1)}},
    {"key-check",
     "RFC 5649 4.2",
     "wrap-pad",
     {FOR_NAMED_KEK, .variation = WRAP_IS, OID_AES256_WRAP_PAD,
      EDIT(KEKRI "encryptedKey", FLIP_BIT, 0)}},
    {"key-check", "RFC 3394 2.2.3", "ml-kem", {FOR_ML_KEM, EDIT(KEMRI "kemct", FLIP_BIT, 0)}},
    {"authentication", "RFC 8103 3", "chacha-content", {CHACHA, EDIT(CIPHERTEXT, FLIP_BIT, 0)}},
    {"authentication",
     "RFC 8103 3",
     "chacha-attributes",
     {CHACHA, .variation = AUTH_ATTRIBUTES, EDIT("authAttrs", FLIP_BIT, -1)}},
    {"authentication", "RFC 5084 3.1", "ccm-content", {CCM, EDIT(CIPHERTEXT, FLIP_BIT, 0)}},
    {"authentication",
     "RFC 6476 4.1",
     "auth-enc-iv",
     {.variation = AUTH_ENC, OID_HMAC_SHA256, EDIT(CONTENT_CIPHER ".encAlgorithm", FLIP_BIT, -1)}},
    {"padding", "RFC 5652 6.3", "count-too-large", {EDIT(CIPHERTEXT, FLIP_BIT, -17)}},
    {"padding", "RFC 5652 6.3", "bytes-differ", {EDIT(CIPHERTEXT, FLIP_BIT, -19)}},
    {"authentication", "RFC 5083 2", "content", {GCM, EDIT(CIPHERTEXT, FLIP_BIT, 0)}},
    {"authentication", "RFC 5083 2", "content-cut", {GCM, EDIT(CIPHERTEXT, CUT_TO, 32)}},
    {"authentication", "RFC 5083 2", "tag", {GCM, EDIT("mac", FLIP_BIT, -1)}},
    {"authentication",
     "RFC 5083 2",
     "attributes",
     {GCM, .variation = AUTH_ATTRIBUTES, EDIT("authAttrs", FLIP_BIT, -1)}},
};

void add_invalid_cases(CaseList *list) {
    for (size_t i = 0; i < COUNT_OF(visible); i++) {
        Case recipe = visible[i].recipe;
        recipe.breaks_rule = true;
        recipe.rule = visible[i].rule;
        add_case(list, &recipe, "invalid-%s-%s", rule(recipe.rule)->name, visible[i].name);
    }
    for (size_t i = 0; i < COUNT_OF(hidden); i++) {
        Case recipe = hidden[i].recipe;
        recipe.secret_rule = hidden[i].rule;
        recipe.secret_section = hidden[i].section;
        add_case(list, &recipe, "invalid-%s-%s", hidden[i].rule, hidden[i].name);
    }
}
