#include "vectors/case.h"

typedef struct {
    const char *name;
    Twist twist;
    int amount;
    Holder holder;
    ObjectId cipher;
    const char *options;
} Fault;

static const struct {
    RuleId rule;
    Fault fault;
} visible[] = {
    {RULE_ENCODING, {"last-byte-missing", MESSAGE_CUT, 1}},
    {RULE_ENCODING, {"cut-in-recipient", MESSAGE_CUT, 120}},
    {RULE_ENCODING, {"tag-missing", MESSAGE_CUT, 18, .cipher = OID_AES256_GCM}},
    {RULE_ENCODING, {"trailing-data", TRAILING_DATA}},
    {RULE_CONTENT_INFO_MISSING, {"enveloped", NO_CONTENT_INFO}},
    {RULE_CONTENT_INFO_MISSING, {"auth-enveloped", NO_CONTENT_INFO, .cipher = OID_AES256_GCM}},
    {RULE_ENVELOPE_VERSION, {"0-with-password", ENVELOPE_VERSION, 0}},
    {RULE_ENVELOPE_VERSION, {"0-with-kek", ENVELOPE_VERSION, 0, FOR_NAMED_KEK}},
    {RULE_ENVELOPE_VERSION, {"2-with-rsa", ENVELOPE_VERSION, 2, FOR_RSA}},
    {RULE_ENVELOPE_VERSION, {"3-in-auth-enveloped", ENVELOPE_VERSION, 3, .cipher = OID_AES256_GCM}},
    {RULE_NO_RECIPIENTS, {"empty-set", NO_RECIPIENT}},
    {RULE_RECIPIENT_TAG, {"explicit-password", EXPLICIT_TAG}},
    {RULE_RECIPIENT_TAG, {"explicit-kek", EXPLICIT_TAG, .holder = FOR_NAMED_KEK}},
    {RULE_RECIPIENT_VERSION, {"password", RECIPIENT_VERSION, 1}},
    {RULE_RECIPIENT_VERSION, {"kek", RECIPIENT_VERSION, 0, FOR_NAMED_KEK}},
    {RULE_RECIPIENT_VERSION, {"rsa", RECIPIENT_VERSION, 2, FOR_RSA, OID_AES256_GCM}},
    {RULE_RECIPIENT_VERSION, {"ecdh", RECIPIENT_VERSION, 2, FOR_P256}},
    {RULE_RECIPIENT_VERSION, {"kemri", RECIPIENT_VERSION, 1, FOR_RSA, .options = "rsa=kemri"}},
    {RULE_ALGORITHM_ROLE, {"hash-as-prf", STATED_PRF, OID_SHA256}},
    {RULE_ALGORITHM_ROLE, {"key-wrap-in-pwri-kek", STATED_KEK_CIPHER, OID_AES256_WRAP}},
    {RULE_PARAMETER_TYPE, {"pbkdf2", KDF_PARAMETERS_NULL}},
    {RULE_PARAMETER_TYPE, {"kdf3", KDF_PARAMETERS_NULL, 0, FOR_RSA, .options = "rsa=kem"}},
    {RULE_PARAMETER_TYPE, {"kek-cipher", KEK_PARAMETERS_NULL}},
    {RULE_PARAMETER_TYPE, {"cbc", CIPHER_PARAMETERS_NULL}},
    {RULE_PARAMETER_TYPE, {"gcm", CIPHER_PARAMETERS_NULL, .cipher = OID_AES256_GCM}},
    {RULE_PARAMETER_PRESENT, {"kek", WRAP_WITH_NULL, 0, FOR_NAMED_KEK}},
    {RULE_PARAMETER_PRESENT, {"ecdh", WRAP_WITH_NULL, 0, FOR_P256}},
    {RULE_PARAMETER_VALUE,
     {"rc2-no-effective-bits", CONTENT_RC2_SIZED, 240, .cipher = OID_RC2_CBC}},
    {RULE_IV_SIZE, {"kek-8-bytes", KEK_IV_CUT, 8}},
    {RULE_IV_SIZE, {"kek-empty", KEK_IV_CUT, 0}},
    {RULE_IV_SIZE, {"content-15-bytes", IV_CUT, 15}},
    {RULE_IV_SIZE, {"nonce-empty", IV_CUT, 0, .cipher = OID_AES256_GCM}},
    {RULE_ITERATION_COUNT, {"zero", STATED_ITERATIONS, 0}},
    {RULE_ITERATION_COUNT, {"negative", STATED_ITERATIONS, -1000}},
    {RULE_SCRYPT_PARAMETERS, {"no-power-of-two", STATED_ITERATIONS, 1000, .options = "kdf=scrypt"}},
    {RULE_KEY_LENGTH, {"short", STATED_KEY_LENGTH, 16}},
    {RULE_KEY_LENGTH, {"zero", STATED_KEY_LENGTH, 0}},
    {RULE_KEY_LENGTH, {"huge", STATED_KEY_LENGTH, INT32_MAX}},
    {RULE_KEY_LENGTH, {"rsa-kem", STATED_KEY_LENGTH, 32, FOR_RSA, .options = "rsa=kem"}},
    {RULE_KEY_LENGTH, {"kemri", STATED_KEY_LENGTH, 32, FOR_RSA, .options = "rsa=kemri"}},
    {RULE_PWRI_KEK_MISSING, {"draft-form", WITHOUT_PWRI_KEK}},
    {RULE_PWRI_KEK_MISSING, {"aes-key-wrap", DIRECT_KEY_WRAP}},
    {RULE_WRAPPED_KEY_SIZE, {"empty", KEY_CUT, 0}},
    {RULE_WRAPPED_KEY_SIZE, {"one-block", KEY_CUT, 16}},
    {RULE_WRAPPED_KEY_SIZE, {"shorter-than-the-cek", KEY_CUT, 32}},
    {RULE_WRAPPED_KEY_SIZE, {"part-of-a-block", KEY_CUT, 47}},
    {RULE_WRAPPED_KEY_SIZE, {"kek", KEY_CUT, 32, FOR_NAMED_KEK}},
    {RULE_WRAPPED_KEY_SIZE, {"ecdh", KEY_CUT, 39, FOR_P256}},
    {RULE_RSA_KEM_SIZE, {"ktri", KEY_CUT, 40, FOR_RSA, .options = "rsa=kem"}},
    {RULE_RSA_KEM_SIZE, {"kemri", KEY_CUT, 16, FOR_RSA, .options = "rsa=kemri"}},
    {RULE_CIPHER_NOT_AUTHENTICATED, {"cbc", OTHER_CONTAINER}},
    {RULE_GCM_IN_ENVELOPED_DATA, {"tag-in-content", TAG_IN_CONTENT, .cipher = OID_AES256_GCM}},
    {RULE_TAG_LENGTH, {"4", STATED_TAG_SIZE, 4, .cipher = OID_AES256_GCM}},
    {RULE_TAG_LENGTH, {"17", STATED_TAG_SIZE, 17, .cipher = OID_AES256_GCM}},
    {RULE_TAG_SHORT, {"12-of-16", MAC_CUT, 12, .cipher = OID_AES256_GCM}},
    {RULE_TAG_SHORT, {"empty", MAC_CUT, 0, .cipher = OID_AES256_GCM}},
    {RULE_TAG_SHORT, {"8-unstated", TAG_UNSTATED, 8, .cipher = OID_AES256_GCM}},
    {RULE_TAG_LONG, {"16-unstated", TAG_UNSTATED, 16, .cipher = OID_AES256_GCM}},
    {RULE_CONTENT_SIZE, {"empty", CONTENT_CUT, 0}},
    {RULE_CONTENT_SIZE, {"part-of-a-block", CONTENT_CUT, 47}},
    {RULE_ATTRIBUTES_EMPTY, {"unprotected", EMPTY_ATTRIBUTES}},
    {RULE_AUTH_ATTRS_MISSING, {"inner-type", INNER_TYPE_ALONE, .cipher = OID_AES256_GCM}},
    {RULE_AUTH_ATTRS_NOT_DER, {"unsorted", UNSORTED_AUTH_ATTRIBUTES, .cipher = OID_AES256_GCM}},
    {RULE_KEK_MODE, {"ecb", STATED_KEK_CIPHER, OID_AES256_ECB}},
    {RULE_KEK_MODE, {"ofb", STATED_KEK_CIPHER, OID_AES256_OFB}},
};

static const struct {
    const char *rule, *section;
    Fault fault;
} hidden[] = {
    {"key-check", "RFC 3211 2.3.2", {"first-block", KEY_CHANGED, 0}},
    {"key-check", "RFC 3211 2.3.2", {"last-block", KEY_CHANGED, -1}},
    {"key-check", "RFC 3394 2.2.3", {"aes-wrap", KEY_CHANGED, 0, FOR_NAMED_KEK}},
    {"key-check",
     "RFC 3217 3.2",
     {"des3-wrap", KEY_CHANGED, 0, FOR_NAMED_KEK, OID_DES3_CBC, "wrap=des3"}},
    {"key-check", "RFC 3394 2.2.3", {"ecdh", KEY_CHANGED, -1, FOR_P256}},
    {"key-check", "RFC 8017 7.1.2", {"oaep", KEY_CHANGED, -1, FOR_RSA}},
    {"key-check",
     "RFC 5990 A.3",
     {"rsa-kem-value", KEY_CHANGED, 100, FOR_RSA, .options = "rsa=kem"}},
    {"key-check", "RFC 5990 A.3", {"rsa-kem-wrap", KEY_CHANGED, -1, FOR_RSA, .options = "rsa=kem"}},
    {"padding", "RFC 5652 6.3", {"count-too-large", CONTENT_CHANGED, -17}},
    {"padding", "RFC 5652 6.3", {"bytes-differ", CONTENT_CHANGED, -19}},
    {"authentication", "RFC 5083 2", {"content", CONTENT_CHANGED, 0, .cipher = OID_AES256_GCM}},
    {"authentication", "RFC 5083 2", {"content-cut", CONTENT_CUT, 32, .cipher = OID_AES256_GCM}},
    {"authentication", "RFC 5083 2", {"tag", MAC_CHANGED, -1, .cipher = OID_AES256_GCM}},
    {"authentication",
     "RFC 5083 2",
     {"attributes", AUTH_ATTRIBUTES_CHANGED, .cipher = OID_AES256_GCM}},
};

static Case case_of(const Fault *fault) {
    return (Case){fault->holder, fault->cipher, fault->options, fault->twist, fault->amount};
}

void add_invalid_cases(Suite *suite) {
    for (size_t i = 0; i < COUNT_OF(visible); i++) {
        Case recipe = case_of(&visible[i].fault);
        recipe.breaks_rule = true;
        recipe.rule = visible[i].rule;
        suite_add(suite, &recipe, "invalid-%s-%s", rule(recipe.rule)->name, visible[i].fault.name);
    }
    for (size_t i = 0; i < COUNT_OF(hidden); i++) {
        Case recipe = case_of(&hidden[i].fault);
        recipe.secret_rule = hidden[i].rule;
        recipe.secret_section = hidden[i].section;
        suite_add(suite, &recipe, "invalid-%s-%s", hidden[i].rule, hidden[i].fault.name);
    }
}
