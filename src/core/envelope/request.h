/* What an operation is asked to do, and what it has to say afterwards. */
#pragma once

#include "core/armor/encoder.h"
#include "core/envelope/outcome.h"
#include "core/recipient/options.h"
#include "find/identify.h"
#include "find/reading.h"

typedef struct {
    Settings settings;
    const Profile *profile;
    CipherSpec cipher; /* zeroed for the profile's */
    Format format;
    Span headers;      /* of a mail, as they are written */
    uint64_t envelope; /* which of several to read, from 1; or EVERY_ENVELOPE; or 0 for the first */
    Secret cek;        /* of size 0 for a new one each time */
    cmsenv_reader content;
    bool require_auth, allow_pkcs1, allow_legacy, derive_cek, replace, strict, json;
    bool search, peel, require_alone, require_whole_files;
    OptionNames option_names;
    enum { ONLY_ANY, ONLY_PASSWORD, ONLY_KEK, ONLY_KEY } only; /* the cases to grade a decoder on */
    bool only_required;
    Span baseline; /* from baseline_read(), or empty */
    RecipientKeys recipients;
    Credentials credentials;
    PasswordSource password_source;
    RecipientOption *options; /* every recipient's option that is in force */
    Buffer removals;          /* the size_t numbers of recipients */
    /* The first asks an operation's finish to return early, once it has written something. If it
     * does so, it sets the second, and is called again. */
    bool wants_pause, is_paused;
    Outcome outcome;
} Request;

/* What an operation on an envelope is told of the input around it, before the envelope's first
 * byte. */
typedef struct {
    uint64_t number; /* if every envelope is read, and else 0 */
    bool has_begun;
    uint8_t start[ENVELOPE_START_SIZE];
    size_t start_size;
    bool is_whole_input, is_in_unknown_data, is_mail_body; /* as in an Origin */
    bool is_inner;                                         /* it was peeled out of another */
    Buffer mail_header;
    unsigned containers;
    Costs *costs;
} Surroundings;

/* The owner checks and frees the buffer. */
static inline void surroundings_take(Surroundings *surroundings, const Origin *origin) {
    Span start = span_first(origin->start, sizeof surroundings->start);
    surroundings->has_begun = true;
    span_copy(surroundings->start, start);
    surroundings->start_size = start.size;
    surroundings->is_whole_input = origin->is_whole_input;
    surroundings->is_in_unknown_data = origin->is_in_unknown_data;
    surroundings->is_mail_body = origin->is_mail_body;
    surroundings->containers = origin->part->containers;
    if (origin->mail_header.size)
        buffer_add(&surroundings->mail_header, origin->mail_header);
}

typedef struct Operation Operation;

/* One run of an operation. */
typedef struct {
    Request *request;
    Sink out;
    uint64_t size; /* of the content to seal, or CMSENV_UNKNOWN */
    cmsenv_release release;
    const Operation *on_envelope;     /* what input_operation runs, */
    const cmsenv_outputs *outputs;    /* and where each envelope's output goes, if not to out */
    const Surroundings *surroundings; /* what it tells that operation */
    void *context;                    /* for an operation that leaves a result there */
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
    PARSING = 1 << 11,
} OperationKind;

/* A filter that does one job on the bytes that are pushed into it. Its state starts out zeroed and
 * must not move. After a failure, which is in the request's outcome, only report_failure and free
 * may be called. */
struct Operation {
    OperationKind kind;
    size_t state_size;
    bool (*begin)(void *state, const Task *task);
    bool (*write)(void *state, Span bytes, Error *error);
    bool (*finish)(void *state);
    void (*free)(void *state);
    /* May be NULL. A report gets this in place of finish if write failed, or the input did, so that
     * it can tell of the request's error. It may change that error. */
    void (*report_failure)(void *state);
};

/* Takes content. */
extern const Operation seal_operation;

/* Each takes one binary message, which input_operation finds for it. Unwrapping writes the CEK of a
 * message or of a bare RecipientInfo. */
extern const Operation open_operation, peel_operation, unwrap_operation, rewrap_operation;

/* Takes any input, and runs the task's on_envelope on the envelope that the request names, or on
 * each.
 */
extern const Operation input_operation;
