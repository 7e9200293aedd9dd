/* The handle behind cmsenv.h, and how every call begins and ends. */
#pragma once

#include "core/envelope/operation.h"
#include "core/keys/keys.h"
#include "core/keys/pkcs11.h"

/* ---- finder.c ---- */

typedef struct {
    LayersAllowed layers; /* the most that can be read */
    const Operation *input, *open, *peel, *peel_any, *peel_input, *seal_mail;
    SignatureFinder *find_signature;
} Finder;

extern const Finder finder;

/* ---- handle.c ---- */

struct cmsenv {
    Request request;
    Arena arena; /* recipients, credentials and options */
    RecipientOption *defaults[OPTION_COUNT];
    RecipientKey *group;  /* the last of the recipients that an option would now apply to */
    bool group_is_closed; /* an option came after the last recipient */
    Buffer passphrase;    /* data is NULL if there is none */
    bool passphrase_was_needed;
    bool has_rewritten;    /* since an output was opened */
    uint64_t idle_options; /* a bit for each that is set, and that no operation has used yet */
    Pkcs11Session *sessions;
    Buffer error_text;
    size_t users; /* the caller until it frees the handle, each stream and each output */
};

/* Forgets the last call. Returns false if there is no handle. */
MUST_USE bool call_begin(cmsenv *env);

/* Turns the request's error into the handle's text, and returns its status. */
cmsenv_status call_end(cmsenv *env, bool ok);

/* A whole call of a function that the build leaves out. */
cmsenv_status refuse_call(cmsenv *env);

static inline Error *error_of(cmsenv *env) {
    return &env->request.outcome.error;
}

/* Fails for a pointer that must not be NULL. */
MUST_USE static inline bool require(cmsenv *env, bool present, const char *what) {
    return present || FAIL(error_of(env), CMSENV_USAGE, "%s is NULL", what);
}

MUST_USE static inline bool require_cek(cmsenv *env, Span cek) {
    return require(env, cek.data, "the CEK") &&
           ((cek.size >= CEK_MIN && cek.size <= CEK_MAX) ||
            FAIL(error_of(env), CMSENV_USAGE, "a CEK has 5 to 255 bytes, not %zu", cek.size));
}

/* Readies the handle's request, or a copy of it, for an operation. It notes each option that is
 * set, has no effect on this kind of operation, and had none on an earlier one. */
void settle_options(cmsenv *env, OperationKind kind, Request *request);

/* Gives a buffer's contents to the caller. */
MUST_USE bool hand_over(cmsenv *env, cmsenv_buffer *out, Buffer *buffer);

/* An input as callers give it: a reader, or else bytes. */
typedef struct {
    const cmsenv_reader *reader;
    Span bytes;
    bool is_valid;
} Source;

static inline Source source_of_reader(const cmsenv_reader *reader) {
    return (Source){reader, NO_SPAN, reader && reader->read};
}

static inline Source source_of_bytes(const void *data, size_t size) {
    return (Source){NULL, span_of(data, size), data || !size};
}

/* Pushes all of a source into a sink. */
MUST_USE static inline bool source_drain(Source source, Sink sink, Error *error) {
    return source.reader ? sink_fill(sink, source.reader, error)
                         : sink_write(sink, source.bytes, error);
}

/* Begins an operation. One on a message is run by the operation that takes the input for it. The
 * caller frees the result, even on failure. */
MUST_USE bool begin_on_input(Running *running, const Operation *operation, Task task);

/* Runs an operation on all of an input. */
MUST_USE bool run_operation(cmsenv *env, const Operation *operation, Task task, Source in);

/* ---- recipients.c ---- */

typedef enum { RECIPIENT, CREDENTIAL } Role;

/* Makes room for more parties and one removal, so that the next two cannot fail. */
MUST_USE bool reserve_parties(cmsenv *env, size_t count);

/* Takes someone who is in the handle's arena to be added or kept, with the options in force. */
void link_recipient(cmsenv *env, RecipientKey *key, PartyRole role);

/* Ends a call that has given parties to remove. */
void link_removal(cmsenv *env, const char *option);

/* Copies material, and the bytes that it points at, into the handle. */
MUST_USE bool add_material(cmsenv *env, Role role, KeyMaterial material);
