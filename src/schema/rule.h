/* The rules that one validation pass applies for decrypt, inspect and lint alike. */
#pragma once

#include "cmsenv.h"

typedef enum {
    RULE_ENCODING,
    RULE_STRUCTURE,
    RULE_CONTENT_INFO_MISSING,
    RULE_ENVELOPE_VERSION,
    RULE_NO_RECIPIENTS,
    RULE_RECIPIENT_TAG,
    RULE_RECIPIENT_VERSION,
    RULE_ALGORITHM_ROLE,
    RULE_PARAMETER_TYPE,
    RULE_PARAMETER_PRESENT,
    RULE_PARAMETER_VALUE,
    RULE_IV_SIZE,
    RULE_ITERATION_COUNT,
    RULE_SCRYPT_PARAMETERS,
    RULE_KEY_LENGTH,
    RULE_PWRI_KEK_MISSING,
    RULE_WRAPPED_KEY_SIZE,
    RULE_RSA_KEM_SIZE,
    RULE_CIPHER_NOT_AUTHENTICATED,
    RULE_GCM_IN_ENVELOPED_DATA,
    RULE_TAG_LENGTH,
    RULE_TAG_SHORT,
    RULE_TAG_LONG,
    RULE_CONTENT_SIZE,
    RULE_ATTRIBUTES_EMPTY,
    RULE_AUTH_ATTRS_MISSING,
    RULE_AUTH_ATTRS_NOT_DER,
    RULE_FEW_ITERATIONS,
    RULE_SHORT_SALT,
    RULE_WEAK_CIPHER,
    RULE_WEAK_KEK,
    RULE_KEK_MODE,
    RULE_RSA_PKCS1,
    RULE_NOT_DER,
    RULE_UNAUTHENTICATED,
    RULE_UNSUPPORTED,
    RULE_COSTLY,
    RULE_GPGSM_PRF,
    RULE_GPGSM_KEY_LENGTH,
    RULE_CRYPTLIB_ITERATIONS,
    RULE_COUNT
} RuleId;

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE } Severity;

typedef struct {
    const char *name;
    Severity severity;
    cmsenv_status blocks; /* CMSENV_OK if what breaks the rule can still be opened */
    const char *section;
} Rule;

const Rule *rule(RuleId id);
