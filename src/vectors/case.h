/* One message of the conformance suite, as a recipe. */
#pragma once

#include "codec/model.h"
#include "codec/rule.h"

typedef enum {
    FOR_PASSWORD,
    FOR_RAW_KEK,
    FOR_NAMED_KEK,
    FOR_RSA,
    FOR_P256,
    FOR_P384,
    FOR_P521
} Holder;

#define TEST_PASSWORD "correct horse"

/* Shorter KEKs are its first bytes. */
#define TEST_KEK SPAN_LITERAL("the KEK of cmsenv's test vectors")

enum { TEST_KEY_COUNT = 4 };

/* A private key and its certificate, for each holder from FOR_RSA on. */
typedef struct {
    const char *file, *pem;
} TestKey;

extern const TestKey test_keys[TEST_KEY_COUNT];

/* What sets a message apart from one that cmsenv would write. Many take an amount. */
typedef enum {
    NO_TWIST,
    /* Before anything is encrypted. */
    PRF_IS,
    PRF_WITH_NULL,
    KDF_HASH_WITH_NULL,
    KEY_LENGTH_STATED,
    KEK_CIPHER_IS,
    KEK_RC2_BITS,
    KEK_RC2_SIZED,
    KEK_TWO_KEY,
    CONTENT_RC2_BITS,
    CONTENT_RC2_SIZED,
    WITHOUT_PWRI_KEK,
    DIRECT_KEY_WRAP,
    WRAP_WITH_NULL,
    WRAP_WITHOUT_NULL,
    KEM_PARAMETERS,
    PKCS1_PADDING,
    NONCE_SIZE,
    TAG_SIZE,
    TAG_UNSTATED,
    TAG_IN_CONTENT,
    ATTRIBUTES,
    AUTH_ATTRIBUTES,
    UNSORTED_AUTH_ATTRIBUTES,
    EMPTY_ATTRIBUTES,
    INNER_TYPE,
    INNER_TYPE_ALONE,
    /* Afterwards. */
    DETACHED,
    ORIGINATOR_INFO,
    UNKNOWN_RECIPIENT_TOO,
    COMPRESSED_POINT,
    ENVELOPE_VERSION,
    RECIPIENT_VERSION,
    NO_RECIPIENT,
    OTHER_CONTAINER,
    NO_CONTENT_INFO,
    STATED_ITERATIONS,
    STATED_KEY_LENGTH,
    STATED_KEK_CIPHER,
    STATED_PRF,
    STATED_TAG_SIZE,
    KDF_PARAMETERS_NULL,
    KEK_PARAMETERS_NULL,
    CIPHER_PARAMETERS_NULL,
    KEK_IV_CUT,
    IV_CUT,
    KEY_CUT,
    KEY_CHANGED,
    CONTENT_CUT,
    CONTENT_CHANGED,
    MAC_CUT,
    MAC_CHANGED,
    AUTH_ATTRIBUTES_CHANGED,
    EXPLICIT_TAG,
    MESSAGE_CUT,
    TRAILING_DATA,
} Twist;

/* Forms of BER, which combine. */
enum {
    STYLE_INDEFINITE = 1,
    STYLE_LONG_LENGTHS = 2,
    STYLE_SPLIT_STRINGS = 4,
    STYLE_CHUNKS = 8,
    STYLE_NESTED_CHUNKS = 16
};

typedef struct {
    Holder holder;
    ObjectId cipher;     /* OID_UNKNOWN for AES-256-CBC, which most peers read */
    const char *options; /* of the recipient, such as "prf=sha1 iterations=5" */
    Twist twist;
    int64_t amount;
    unsigned style;
    const char *password; /* NULL for the usual one */
    bool has_size;
    size_t size; /* of the plaintext */
    /* For an invalid case: a rule of lint's, or one that only a key can show. */
    bool breaks_rule;
    RuleId rule;
    const char *secret_rule, *secret_section;
} Case;

typedef struct Suite Suite;

/* Builds a case and saves it, unless the build lacks its cipher or the suite has failed.
 * The rest of the arguments name it. */
PRINTF_LIKE(3) void suite_add(Suite *suite, const Case *recipe, const char *name, ...);

void add_valid_cases(Suite *suite);
void add_invalid_cases(Suite *suite);
