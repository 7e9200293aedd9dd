/* The conformance suite, and how its cases are made. */
#pragma once

#include "core/envelope/envelope.h"
#include "workbench/case.h"

/* ---- Sample ----
 * A case while it is built: the parts of its message. */

typedef struct {
    /* The caller sets these, and for a key's holder the key's material. It zeroes the rest. */
    const Case *recipe;
    const Settings *settings;
    RecipientKey key;

    /* Results. */
    Span plaintext, ciphertext;
    Secret cek;
    UsedWrap used;
    Buffer message;

    Arena arena;
    CipherSpec cipher;
    size_t nonce_size, mac_size;
    ObjectId content_type;
    Outline outline;
    Span mac;
    Buffer recipients;
    Buffer auth_attributes, attributes; /* the contents of each set */
} Sample;

/* ---- builder.c ---- */

/* A cipher that this build lacks is CMSENV_UNSUPPORTED. */
MUST_USE bool sample_build(Sample *sample, Error *error);
void sample_free(Sample *sample);

/* Two of its steps. The first makes the ciphertext and the tag, and the second adds the DER. */
MUST_USE bool sample_encrypt(Sample *sample, Span cek, Error *error);
void sample_assemble(Buffer *der, Sample *sample);

/* ---- flaw.c ---- */

/* Replaces the encrypted key of the sample's last recipient by one with the recipe's flaw. */
MUST_USE bool put_flaw_in(Sample *sample, Span cek, Error *error);

/* ---- variation.c ---- */

void apply_variation(Sample *sample);

/* ---- suite.c ---- */

enum { CASE_ALGORITHMS = 5, LONGEST_CASE_NAME = 80 };

typedef struct {
    const char *name;
    size_t number, count; /* among the chosen ones, from 1 */
    Span message, plaintext;
    Span content;   /* data is NULL unless it is detached */
    Span recipient; /* data is NULL unless that alone shows what the case is about */

    /* One of these three opens it. What it lacks is NULL. */
    const char *password;
    const TestKey *key;
    Span kek, kek_id;
    const KeyMaterial *material; /* is the same, as a credential */

    Span cek, derived_key;   /* the second has no data without a password */
    const char *required_by; /* or NULL */
    const char
        *algorithms[CASE_ALGORITHMS]; /* what a reader needs, from the recipient to the content */

    const char *rule;     /* the one that it breaks, or NULL */
    const char *section;  /* of that rule, or of what a valid case shows */
    bool needs_secret;    /* to see that it is broken */
    cmsenv_status status; /* of opening it here */
} SuiteCase;

typedef struct {
    void (*add_cases)(CaseList *list);
    const CaseChoice *choice;
    uint64_t seed;
    const Settings *settings;
    /* Each returns false after filling the error. */
    bool (*on_key)(void *context, const TestKey *key); /* may be NULL */
    bool (*on_case)(void *context, const SuiteCase *each);
    void *context;
} SuiteWalk;

#define NO_CASE_IS_CHOSEN OPTION "case, " OPTION "skip and " OPTION "spec leave none of these cases"

void add_suite_cases(CaseList *list);

/* Leaves out the keys and cases whose library is absent. */
MUST_USE bool suite_walk(const SuiteWalk *walk, Error *error);

bool is_chosen(const CaseChoice *choice, const char *name, CaseKind kind, const char *section);

/* Stores a test key, which the caller frees with keys_free(). */
MUST_USE bool test_key_load(Key **key, const char *pem, Arena *arena, Error *error);
