/* One message of the conformance suite, as a recipe. */
#pragma once

#include "core/algorithm/table.h"
#include "core/schema/rule.h"
#include "test_keys.h"

/* ---- edit.c ---- */

typedef enum {
    NO_EDIT,
    /* These also add a field that is absent. */
    SET_INTEGER,   /* to the amount */
    SET_ENCODING,  /* to the bytes, or remove it if there are none */
    SET_ALGORITHM, /* to the ObjectId in the amount, with the bytes as its parameters */
    /* These change what is there. */
    CUT_TO,         /* amount bytes of contents */
    FLIP_BIT,       /* in the byte at amount; a negative one counts from the end */
    KEEP_FIRST,     /* replace it by the first value in it */
    MAKE_EXPLICIT,  /* its implicit tag */
    COMPRESS_POINT, /* in a BIT STRING */
} EditKind;

typedef struct {
    /* Names of fields and numbers of items, from the envelope on, such as
     * "recipientInfos.1.pwri.version". It leads through ANY by the OID before that. */
    const char *path;
    EditKind kind;
    int64_t amount;
    const char *bytes; /* one encoded value, or NULL */
} Edit;

/* message is a ContentInfo. */
void apply_edit(Buffer *message, const Edit *edit);

/* Where the field at a path is, or would be. */
size_t offset_of_field(Span message, const char *path);

/* Returns a DER value with new in place of old, which lies in the contents of a primitive value. */
Span replace_within(Arena *arena, Span whole, Span old, Span new);

/* ---- restyle.c ---- */

/* A style is any combination of these. */
enum {
    STYLE_INDEFINITE = 1,
    STYLE_LONG_LENGTHS = 2,
    STYLE_SPLIT_STRINGS = 4,
    STYLE_CHUNKS = 8,
    STYLE_NESTED_CHUNKS = 16
};

void add_restyled(Buffer *out, Span der, unsigned style);

/* ---- Secrets ---- */

#define TEST_PASSWORD "correct horse"
#define PASSWORD_WITH_ACCENTS "p\xc3\xa4ssw\xc3\xb6rd"
#define PASSWORD_BEYOND_LATIN_1 "p\xc3\xa4ss \xe2\x82\xac \xf0\x9f\x94\x91"

/* Shorter KEKs are its first bytes. */
#define TEST_KEK SPAN_LITERAL("the KEK of cmsenv's test vectors")

enum { TEST_KEY_COUNT = 8 };

/* A private key and, for RSA and the NIST curves, its certificate. */
typedef struct {
    const char *file, *pem;
} TestKey;

/* They are public, and fixed because making RSA keys from a seed would depend on mbedTLS's version.
 */
extern const TestKey test_keys[TEST_KEY_COUNT];

/* ---- case.c ---- */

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
    bool needs_content; /* its recipient is wrong only for the content's cipher */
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
