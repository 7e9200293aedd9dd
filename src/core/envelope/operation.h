/* An operation is a filter that does one job on the bytes that are pushed into it. */
#pragma once

#include "core/envelope/request.h"

typedef struct Operation Operation;

/* What the head of a message says of its content. */
typedef struct {
    ObjectId type;
    const char *new_smime_type; /* is set before a reencrypted envelope is written */
} ContentFacts;

/* How a message is written, if not as the request says. */
typedef struct {
    Format format;
    Span headers;
    Span content_type; /* an OID's contents; empty for data */
    /* Content of unknown size is held back, encrypted, up to this many bytes. If it ends by then,
     * the message is DER. */
    uint64_t most_held;
    NewRecipients recipients; /* zeroed for the request's */
    bool derives_cek;
} SealForm;

/* Where the finder met an envelope. Each text is empty if it is not known, and may be cut. */
typedef struct {
    char path[176];
    char mail_subject[512]; /* as it was sent, on one line */
    bool is_in_text;        /* such as PEM or a mail */
    bool is_in_binary;      /* of an unknown format */
    bool has_offset;
    uint64_t offset; /* in the input, which was searched */
} Whereabouts;

/* One run of an operation. */
typedef struct {
    Request *request;
    Sink out;
    Sink report;          /* gets what a dry run of rewriting has to say */
    uint64_t size;        /* of the content to seal, or CMSENV_UNKNOWN */
    const SealForm *form; /* for sealing; may be NULL */
    cmsenv_release release;
    void *context; /* for an operation that leaves a result there */
    Watcher watcher;

    /* These are for an operation on a whole input, which runs another on its envelopes. */
    const Operation *on_envelope;
    const cmsenv_outputs *outputs; /* gets each envelope's output in place of out; may be NULL */

    /* It tells that other operation these. */
    uint64_t number;                /* of the envelope if every one is read, and else 0 */
    bool is_inner;                  /* the envelope was in the plaintext of another */
    ContentFacts *facts;            /* is filled in before any plaintext is written; may be NULL */
    Buffer *work_left;              /* of each credential, over the whole input */
    const Whereabouts *whereabouts; /* is filled in before the first byte; may be NULL */
    const struct Surroundings *surroundings; /* is for the finder's own operations; may be NULL */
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
    REENCRYPTING = 1 << 12,
    MAKING_VECTORS = 1 << 13,
} OperationKind;

/* These write a new envelope in place of the old. */
enum { REWRITING = REWRAPPING | REENCRYPTING };

/* An operation that has held its output back writes one piece of it, and pauses. Its finish is then
 * called again. */
typedef enum { FINISH_FAILED, FINISH_PAUSED, FINISH_DONE } Finish;

static inline Finish finished_if(bool ok) {
    return ok ? FINISH_DONE : FINISH_FAILED;
}

/* The state starts out zeroed and must not move. After a failure, which is in the request's
 * outcome, only report_failure and free may be called. */
struct Operation {
    OperationKind kind;
    size_t state_size;
    bool (*begin)(void *state, const Task *task);
    bool (*write)(void *state, Span bytes, Error *error);
    Finish (*finish)(void *state);
    void (*free)(void *state); /* may be NULL */
    /* May be NULL. A report gets this in place of finish if write failed, or the input did, so that
     * it can tell of the request's error. It may change that error. */
    void (*report_failure)(void *state, bool has_envelope);
};

/* Takes content. */
extern const Operation seal_operation;

/* Each takes one binary message. Unwrapping writes the CEK of a message or of a bare RecipientInfo.
 */
extern const Operation open_operation, unwrap_operation, rewrap_operation, reencrypt_operation;

/* Runs the task's on_envelope on an input that is one binary message, and refuses any other. */
extern const Operation binary_input_operation;

/* An operation with its state. Zeroed, there is none. */
typedef struct {
    const Operation *operation;
    void *state;
} Running;

/* The caller frees the result, even on failure. */
MUST_USE bool running_begin(Running *running, const Operation *operation, const Task *task);

static inline Sink running_sink(const Running *running) {
    return (Sink){running->operation->write, running->state};
}

MUST_USE static inline Finish running_finish_some(const Running *running) {
    return running->operation->finish(running->state);
}

/* Goes on after each pause. */
MUST_USE bool running_finish(const Running *running);
void running_report_failure(const Running *running, bool has_envelope);
void running_free(Running *running);

static inline CekRequest cek_request_for(const Task *task) {
    Request *request = task->request;
    return (CekRequest){.credentials = &request->credentials,
                        .password_source = &request->password_source,
                        .allow_pkcs1 = request->allow_pkcs1,
                        .work_left = task->work_left,
                        .details = &request->outcome.details,
                        .notice = &request->outcome.notice,
                        .watcher = task->watcher,
                        .error = &request->outcome.error};
}

static inline Printer printer_for(const Task *task) {
    Request *request = task->request;
    return (Printer){.out = task->out,
                     .json = request->json,
                     .option_names = request->settings.option_names,
                     .envelope = task->number,
                     .file = request->file.size ? (const char *)request->file.data : NULL};
}

/* For content with no tag, which would not show framing in its midst. */
MUST_USE bool check_whereabouts(const Task *task);

/* ---- For a task that reads every envelope ---- */

static inline bool reads_every_envelope(const Task *task) {
    uint64_t wanted = task->request->envelope;
    return task->outputs || wanted == EVERY_ENVELOPE ||
           (!wanted && task->on_envelope->kind & REWRITING);
}

/* These go before and after the output of one envelope. The second gives the request's error to the
 * outputs, or as a record to a report that has written nothing of the envelope. */
MUST_USE bool envelope_output_begin(const Task *task, uint64_t number);
MUST_USE bool envelope_output_write(const Task *task, Span bytes, Error *error);
bool envelope_output_end(const Task *task, uint64_t number, bool ok, bool has_output);
