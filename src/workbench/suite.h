/* The conformance suite: its messages, what opens each, and what a reader should make of it. */
#pragma once

#include "base/error.h"
#include "base/settings.h"
#include "workbench/test_keys.h"

enum { CASE_ALGORITHMS = 5 };

typedef struct {
    const char *name;
    Span message, plaintext;
    Span content; /* data is NULL unless it is detached */

    /* One of these three opens it. What it lacks is NULL. */
    const char *password;
    const TestKey *key;
    Span kek, kek_id;

    Span cek, derived_key;   /* the second has no data without a password */
    const char *required_by; /* or NULL */
    const char
        *algorithms[CASE_ALGORITHMS]; /* what a reader needs, from the recipient to the content */

    const char *rule;     /* the one that it breaks, or NULL */
    const char *section;  /* of that rule, or of what a valid case shows */
    bool needs_secret;    /* to see that it is broken */
    cmsenv_status status; /* of opening it here */
} SuiteCase;

/* Each returns false after filling the error. */
typedef struct {
    bool (*on_key)(void *context, const TestKey *key); /* may be NULL */
    bool (*on_case)(void *context, const SuiteCase *each);
    void *context;
} SuiteVisitor;

/* Leaves out the keys and cases whose library is absent. */
MUST_USE bool suite_walk(uint64_t seed, const Settings *settings, const SuiteVisitor *visitor,
                         Error *error);
