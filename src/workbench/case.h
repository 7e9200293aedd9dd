/* One message of the conformance suite, as a recipe. */
#pragma once

#include "core/algorithm/names.h"
#include "core/schema/rule.h"
#include "workbench/edit.h"
#include "workbench/restyle.h"
#include "workbench/test_keys.h"

/* From FOR_RSA on, these are in the order of test_keys. */
typedef enum {
    FOR_PASSWORD,
    FOR_RAW_KEK,
    FOR_NAMED_KEK,
    FOR_RSA,
    FOR_P256,
    FOR_P384,
    FOR_P521,
    FOR_X25519,
    FOR_X448,
    FOR_DH,
    FOR_ML_KEM
} Holder;

/* What sets a message apart from one that cmsenv would write, where an edit of the finished message
 * cannot do it. Many take an amount. */
typedef enum {
    NO_VARIATION,
    /* Of the recipient. */
    KEK_CIPHER_IS,
    KEK_RC2_BITS,
    KEK_RC2_SIZED,
    KEK_RC2_LONG_KEY,
    KEK_TWO_KEY,
    WRAP_IS,
    WRAP_WITH_NULL,
    KEM_PARAMETERS,
    PKCS1_PADDING,
    AFTER_OTHERS,   /* recipients for someone else come first */
    OTHER_PASSWORD, /* has a recipient too, with the size of salt in the amount */
    /* Of the envelope. */
    CONTENT_RC2_BITS,
    CONTENT_RC2_SIZED,
    CONTENT_RC5_ROUNDS,
    CEK_HKDF,
    AUTH_ENC, /* with the HMAC in the amount */
    NONCE_SIZE,
    TAG_SIZE,
    TAG_UNSTATED,
    TAG_IN_CONTENT,
    OTHER_CONTAINER,
    ATTRIBUTES,
    UNPROTECTED_CONTENT_TYPE,
    AUTH_ATTRIBUTES,
    UNSORTED_AUTH_ATTRIBUTES,
    EMPTY_ATTRIBUTES,
    INNER_TYPE,
    INNER_TYPE_ALONE,
    /* Of the file. */
    DETACHED,
    NO_CONTENT_INFO,
    MESSAGE_CUT,
    TRAILING_DATA,
} Variation;

/* Bits to flip in a formatted key before it is encrypted, for a message that fails one check and no
 * other. */
typedef struct {
    size_t at;
    uint8_t bits;
} Flaw;

/* The starts of edits' paths. */
#define PWRI "recipientInfos.1.pwri."
#define KEKRI "recipientInfos.1.kekri."
#define KTRI "recipientInfos.1.ktri."
#define KARI "recipientInfos.1.kari."
#define KEMRI "recipientInfos.1.ori.oriValue."
#define PWRI_KDF PWRI "keyDerivationAlgorithm.parameters"
#define PWRI_CIPHER PWRI "keyEncryptionAlgorithm.parameters"
#define RSA_KEM KTRI "keyEncryptionAlgorithm.parameters."
#define RSA_KEM_KDF RSA_KEM "kem.parameters.keyDerivationFunction."
#define CONTENT_CIPHER "encryptedContentInfo.contentEncryptionAlgorithm.parameters"
#define CIPHERTEXT "encryptedContentInfo.encryptedContent"

#define NULL_BYTES "\x05\x00"

typedef struct {
    Holder holder;
    ObjectId cipher;     /* OID_UNKNOWN for AES-256-CBC, which most peers read */
    const char *options; /* of the recipient, such as "prf=sha1 iterations=5" */
    Variation variation;
    int64_t amount;
    Edit edit;
    Flaw flaw;
    unsigned style;
    const char *required_by; /* the specification, if readers must support the case */
    const char *password;    /* NULL for the usual one */
    bool has_size;
    size_t size; /* of the plaintext */
    /* For an invalid case: a rule of lint's, or one that only a key can show. */
    bool breaks_rule;
    RuleId rule;
    const char *secret_rule, *secret_section;
} Case;

/* Takes each case with its name. */
typedef struct CaseList CaseList;
struct CaseList {
    void (*add)(CaseList *list, const Case *recipe, const char *name);
};

/* The rest of the arguments name the case. */
PRINTF_LIKE(3) void add_case(CaseList *list, const Case *recipe, const char *name, ...);

void add_valid_cases(CaseList *list);
void add_required_cases(CaseList *list);
void add_invalid_cases(CaseList *list);

/* A few valid cases that are not in it. No name is the start of another. */
void add_cases_to_mutate(CaseList *list);

/* Adds a case in each form that an envelope can have, under names that start with a prefix. */
void add_envelope_forms(CaseList *list, Case usual, const char *prefix);
