/* What the finder's operations share. */
#pragma once

#include "find/find.h"
#include "find/state.h"

/* ---- reading.c ---- */

/* The reading must not move afterwards. containers counts the layers around its input. rewritten
 * gets the input, with what replacement is given in place of each wanted envelope; it may be
 * zeroed. */
void reading_start(Reading *reading, PartKind kind, unsigned containers, Sink rewritten);
MUST_USE bool reading_write(Reading *reading, Span bytes);
MUST_USE bool reading_finish(Reading *reading);

/* After that, fails and says what the input is instead if the wanted envelope was not there. */
MUST_USE bool reading_require_envelope(Reading *reading);
void reading_free(Reading *reading);

/* Returns the number of the first envelope that is within a checksum which is still to come. */
uint64_t reading_first_unchecked(const Reading *reading);

/* ---- lists.c ---- */

/* Finds the envelopes of an input. */
Policy policy_for_envelopes(LayersAllowed allowed, bool may_guess);

/* Finds the SignedData of a mail, which takes the place of envelopes. */
Policy policy_for_signer(void);

/* Reads only the layers of CMS and S/MIME in a plaintext, and writes what they hold. */
Policy policy_for_peeling(void);

/* ---- verifying.c ---- */

enum { SIGNED_START_SIZE = 32 };

/* What a signed message is written in. */
typedef enum { ENCODING_NONE, ENCODING_BASE64, ENCODING_PEM, ENCODING_MAIL } Encoding;

/* That of the file that holds this part. */
Encoding encoding_around(const Part *part);

/* start is that of the signed message, which was found in that encoding, or else was a plaintext.
 */
void note_verifying(Buffer *notice, Span start, Encoding around, bool is_plaintext);

/* ---- place.c ---- */

/* What peeling is told of the input around its envelope, before the first byte. */
typedef struct Surroundings {
    Buffer mail_header; /* the fields of the mail whose body it is, or nothing */
    unsigned containers;
    Costs *costs;
    Encoding encoding;
} Surroundings;

typedef struct {
    Origin origin; /* its number is 0 until the envelope is found; its part is not kept */
    Buffer path;   /* empty if it would say little */
    Surroundings surroundings;
    Whereabouts whereabouts;
} Place;

/* The caller frees the place, even on failure. */
MUST_USE bool place_take(Place *place, const Origin *origin);
void place_free(Place *place);

/* ---- queue.c ---- */

/* Zeroed, it is empty. */
typedef struct {
    Spool records;
    Buffer faults; /* that each harm several envelopes, in the order of these */
    uint64_t last; /* the number of the newest envelope, or 0 */
} Queue;

/* Gets what was queued. begin() takes over the place's memory. */
typedef struct {
    bool (*begin)(void *owner, Place *place);
    bool (*write)(void *owner, Span bytes);
    bool (*fail)(void *owner, const Error *fault);
    void *owner;
} QueueReader;

MUST_USE bool queue_add_envelope(Queue *queue, const Place *place, Error *error);
MUST_USE bool queue_add_bytes(Queue *queue, Span bytes, Error *error);

/* The fault harms the envelopes so far, from this number on. */
MUST_USE bool queue_add_fault(Queue *queue, uint64_t first, const Error *fault, Error *error);

/* Gives all that it holds to a reader, and is then empty. */
MUST_USE bool queue_replay(Queue *queue, const QueueReader *reader, Error *error);
void queue_free(Queue *queue);

/* ---- envelope_run.c ---- */

/* Zeroed, it has not begun. */
typedef struct {
    const Task *task; /* of the input */
    const Reading *reading;
    Running running;
    Place place;
    ContentFacts facts;
    uint64_t size;
    bool has_output;
    Failure failure;
} EnvelopeRun;

/* The operation may begin before its envelope is found. number is that of its record, or 0. */
MUST_USE bool run_begin(EnvelopeRun *run, const Task *task, const Reading *reading,
                        uint64_t number);

/* Neither fails. They leave an error in the run's failure. */
void run_write(EnvelopeRun *run, Span bytes);
void run_offer_failure(EnvelopeRun *run, ErrorSource source, const Error *error);

/* Leaves any failure in the request's outcome. */
MUST_USE Finish run_finish_some(EnvelopeRun *run);
void run_free(EnvelopeRun *run);

/* ---- input.c ---- */

typedef struct Input Input;

typedef struct {
    EnvelopeVisitor visitor; /* its owner is the Input */
    /* Ends the operation. If the reading stopped, the request has its error. */
    Finish (*conclude)(Input *input, bool was_read);
} InputMode;

extern const InputMode one_envelope_mode, every_envelope_mode;

struct Input {
    Task task;
    const InputMode *mode;
    enum { READING, CONCLUDING } phase;
    Reading reading;
    Costs costs;
    Buffer work_left;
    /* An envelope is settled only when the next begins or the input ends, because a layer around it
     * may still find a fault, such as a wrong CRC. */
    EnvelopeRun run;

    /* These are for every envelope. */
    Queue queue;
    Error first_failure;
    Buffer first_details;
    uint64_t settled, failure_count;
};

static inline Outcome *outcome_of_input(const Input *input) {
    return &input->task.request->outcome;
}

/* ---- peel.c ---- */

/* Takes SignedData or the like, or a signed mail, and goes on through its layers. */
extern const Operation peel_unsealed_operation;
