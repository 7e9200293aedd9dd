#include "codec/rule.h"

static const Rule rules[RULE_COUNT] = {
    [RULE_ENCODING] = {"encoding", SEVERITY_ERROR, CMSENV_MALFORMED, "X.690 8.1"},
    [RULE_STRUCTURE] = {"structure", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 5652 12.1"},
    [RULE_CONTENT_INFO_MISSING] = {"content-info-missing", SEVERITY_ERROR, CMSENV_OK, "RFC 5652 3"},
    [RULE_ENVELOPE_VERSION] = {"envelope-version", SEVERITY_ERROR, CMSENV_OK,
                               "RFC 5652 6.1, RFC 5083 2.1"},
    [RULE_NO_RECIPIENTS] = {"no-recipients", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 5652 6.1"},
    [RULE_RECIPIENT_TAG] = {"recipient-tag", SEVERITY_ERROR, CMSENV_OK, "RFC 5652 6.2"},
    [RULE_RECIPIENT_VERSION] = {"recipient-version", SEVERITY_ERROR, CMSENV_OK,
                                "RFC 5652 6.2, RFC 3211 2.2"},
    [RULE_ALGORITHM_ROLE] = {"algorithm-role", SEVERITY_ERROR, CMSENV_UNSUPPORTED, "RFC 5652 10.1"},
    [RULE_PARAMETER_TYPE] = {"parameter-type", SEVERITY_ERROR, CMSENV_MALFORMED,
                             "RFC 3211 Appendix B"},
    [RULE_PARAMETER_PRESENT] = {"parameter-present", SEVERITY_ERROR, CMSENV_OK,
                                "RFC 3565 2.3.2, RFC 5990 B.2.2"},
    [RULE_PARAMETER_VALUE] = {"parameter-value", SEVERITY_ERROR, CMSENV_MALFORMED,
                              "RFC 2268 6, RFC 2984 3"},
    [RULE_IV_SIZE] = {"iv-size", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 8018 B.2, RFC 5084 3.2"},
    [RULE_ITERATION_COUNT] = {"iteration-count", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 8018 A.2"},
    [RULE_SCRYPT_PARAMETERS] = {"scrypt-parameters", SEVERITY_ERROR, CMSENV_MALFORMED,
                                "RFC 7914 2"},
    [RULE_KEY_LENGTH] = {"key-length", SEVERITY_ERROR, CMSENV_MALFORMED,
                         "RFC 8018 A.2, RFC 5990 B.2.1"},
    [RULE_PWRI_KEK_MISSING] = {"pwri-kek-missing", SEVERITY_ERROR, CMSENV_OK, "RFC 3211 2.3"},
    [RULE_WRAPPED_KEY_SIZE] = {"wrapped-key-size", SEVERITY_ERROR, CMSENV_MALFORMED,
                               "RFC 3211 2.3.1, RFC 3394 2, RFC 3217 3.2"},
    /* It does not block, because RFC 5990 wants one error for every way that opening fails. */
    [RULE_RSA_KEM_SIZE] = {"rsa-kem-size", SEVERITY_ERROR, CMSENV_OK, "RFC 5990 A.3"},
    [RULE_CIPHER_NOT_AUTHENTICATED] = {"cipher-not-authenticated", SEVERITY_ERROR, CMSENV_MALFORMED,
                                       "RFC 5083 2.1"},
    [RULE_GCM_IN_ENVELOPED_DATA] = {"gcm-in-enveloped-data", SEVERITY_ERROR, CMSENV_OK,
                                    "RFC 5084 3.2"},
    [RULE_TAG_LENGTH] = {"tag-length", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 5084 3.2"},
    [RULE_TAG_SHORT] = {"tag-short", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 5084 3.2"},
    [RULE_TAG_LONG] = {"tag-long", SEVERITY_ERROR, CMSENV_OK, "RFC 5084 3.2"},
    [RULE_CONTENT_SIZE] = {"content-size", SEVERITY_ERROR, CMSENV_MALFORMED, "RFC 5652 6.3"},
    [RULE_ATTRIBUTES_EMPTY] = {"attributes-empty", SEVERITY_ERROR, CMSENV_OK,
                               "RFC 5652 6.1, RFC 5083 2.1"},
    [RULE_AUTH_ATTRS_MISSING] = {"auth-attrs-missing", SEVERITY_ERROR, CMSENV_OK, "RFC 5083 2.1"},
    [RULE_AUTH_ATTRS_NOT_DER] = {"auth-attrs-not-der", SEVERITY_ERROR, CMSENV_OK, "RFC 5083 2.1"},
    [RULE_FEW_ITERATIONS] = {"few-iterations", SEVERITY_WARNING, CMSENV_OK, "RFC 8018 4.2"},
    [RULE_SHORT_SALT] = {"short-salt", SEVERITY_WARNING, CMSENV_OK, "RFC 8018 4.1"},
    [RULE_WEAK_CIPHER] = {"weak-cipher", SEVERITY_WARNING, CMSENV_OK, "RFC 8551 Appendix B.3"},
    [RULE_WEAK_KEK] = {"weak-kek", SEVERITY_WARNING, CMSENV_OK, "RFC 5652 14"},
    [RULE_KEK_MODE] = {"kek-mode", SEVERITY_WARNING, CMSENV_UNSUPPORTED, "RFC 3211 2.3"},
    [RULE_RSA_PKCS1] = {"rsa-pkcs1", SEVERITY_WARNING, CMSENV_OK, "RFC 3560 1"},
    [RULE_NOT_DER] = {"not-der", SEVERITY_NOTE, CMSENV_OK, "X.690 10"},
    [RULE_UNAUTHENTICATED] = {"unauthenticated", SEVERITY_NOTE, CMSENV_OK, "RFC 8551 6"},
    [RULE_UNSUPPORTED] = {"unsupported", SEVERITY_NOTE, CMSENV_UNSUPPORTED, "RFC 5652 6.2"},
    [RULE_COSTLY] = {"costly", SEVERITY_NOTE, CMSENV_LIMIT, "RFC 8018 4.2, RFC 7914 2"},
    [RULE_GPGSM_PRF] = {"gpgsm-prf", SEVERITY_NOTE, CMSENV_OK, "RFC 8018 A.2"},
    [RULE_GPGSM_KEY_LENGTH] = {"gpgsm-key-length", SEVERITY_NOTE, CMSENV_OK, "RFC 8018 A.2"},
    [RULE_CRYPTLIB_ITERATIONS] = {"cryptlib-iterations", SEVERITY_NOTE, CMSENV_OK, "RFC 8018 4.2"},
};

const Rule *rule(RuleId id) {
    return &rules[id];
}

static bool keeps(const Checker *checker, RuleId id) {
    return rules[id].blocks && !checker->problem->status;
}

bool checker_wants(const Checker *checker, RuleId id) {
    return !checker->arena->failure && (checker->listener.found || keeps(checker, id));
}

void checker_report(Checker *checker, RuleId id, Error *finding) {
    finding->status = rules[id].blocks;
    if (keeps(checker, id))
        *checker->problem = *finding;
    if (checker->listener.found)
        checker->listener.found(checker->listener.context, id, finding);
}
