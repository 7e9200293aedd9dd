/* What an operation is asked to do, and what it has to say afterwards. */
#pragma once

#include "armor/encoder.h"
#include "recipient/options.h"

typedef struct {
    Error error;
    Buffer details; /* further lines of the error */
    Buffer notice;
    size_t opened_credential, opened_recipient;
} Outcome;

typedef struct {
    Settings settings;
    const Profile *profile;
    CipherSpec cipher; /* zeroed for the profile's */
    Format format;
    Span headers;      /* of a mail, as they are written */
    uint64_t envelope; /* which of several to read, from 1; or 0 */
    Secret cek;        /* of size 0 for a new one each time */
    cmsenv_reader content;
    bool require_auth, allow_pkcs1, allow_legacy, derive_cek, replace, strict, json;
    enum { ONLY_ANY, ONLY_PASSWORD, ONLY_KEK, ONLY_KEY } only; /* the cases to grade a decoder on */
    RecipientKeys recipients;
    Credentials credentials;
    PasswordSource password_source;
    RecipientOption *options; /* every recipient's option that is in force */
    Buffer removals;          /* the size_t numbers of recipients */
    Outcome outcome;
} Job;

/* One run of an operation. */
typedef struct {
    Job *job;
    Sink out;
    uint64_t size; /* of the content to seal, or CMSENV_UNKNOWN */
    cmsenv_release release;
} Task;

/* Each is a bit, so that an option can list those that it has an effect on. */
typedef enum {
    SEALING = 1 << 0,
    WRAPPING = 1 << 1,
    REWRAPPING = 1 << 2,
    OPENING = 1 << 3,
    UNWRAPPING = 1 << 4,
    INSPECTING = 1 << 5,
    LINTING = 1 << 6,
    DUMPING = 1 << 7,
    MUTATING = 1 << 8,
    BUILDING = 1 << 9,
    GRADING = 1 << 10,
} OperationKind;

/* A filter that does one job on the bytes that are pushed into it. Its state starts out zeroed and
 * must not move. After a failure, which is in the job's outcome, only free may be called. */
typedef struct {
    OperationKind kind;
    size_t state_size;
    bool (*begin)(void *state, const Task *task);
    bool (*write)(void *state, Span bytes, Error *error);
    bool (*finish)(void *state);
    void (*free)(void *state);
} Operation;

/* Unwrapping writes the CEK of a message or of a bare RecipientInfo. */
extern const Operation seal_operation, open_operation, unwrap_operation, rewrap_operation;
