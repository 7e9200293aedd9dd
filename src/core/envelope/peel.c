/* Decrypts a message, and goes on through the layers of CMS and S/MIME in its plaintext. An
 * envelope among them is peeled in turn.
 *
 * What an inner layer says about plaintext that has not been checked could reveal that plaintext.
 * So its error waits until the outer tag or padding has proved right. */
#include "base/memory.h"
#include "core/envelope/request.h"

typedef struct Peeling {
    Task task;
    void *opening;
    size_t credential, recipient; /* that opened it */
    Reading reading;              /* of the plaintext; it has no limits until it starts */
    Buffer mail_header;
    Error failure;
    Buffer details;
    struct Peeling *inner;
    Surroundings around_inner;
} Peeling;

static Outcome *outcome_of(const Peeling *peeling) {
    return &peeling->task.request->outcome;
}

/* ---- An inner envelope ---- */

static bool begin_inner(void *context, const Origin *origin) {
    Peeling *peeling = context;
    Surroundings *around = &peeling->around_inner;
    Error *error = &outcome_of(peeling)->error;
    if (peeling->inner)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "the plaintext has several envelopes; decrypt it without --peel");
    surroundings_take(around, origin);
    around->is_inner = true;
    around->is_mail_body = peeling->reading.is_mail_body;
    around->costs = peeling->reading.costs;
    around->containers++;
    around->mail_header = peeling->mail_header;
    peeling->mail_header = (Buffer){0};
    Task task = peeling->task;
    task.surroundings = around;
    peeling->inner = memory_new_zeroed(sizeof *peeling->inner);
    return peeling->inner ? peel_operation.begin(peeling->inner, &task) : fail_memory(error);
}

static bool fail_within(const Peeling *peeling) {
    if (!peeling->task.surroundings->is_inner)
        buffer_add_text(&outcome_of(peeling)->details,
                        "\n  that is within the plaintext, which decrypt writes without --peel");
    return false;
}

static bool write_inner(void *context, Span bytes) {
    Peeling *peeling = context;
    return peel_operation.write(peeling->inner, bytes, &outcome_of(peeling)->error);
}

static bool fail_inner(void *context, const Error *fault) {
    return fail_with(&outcome_of(context)->error, fault);
}

/* ---- The plaintext ---- */

static void start_reading(Peeling *peeling) {
    static const EnvelopeVisitor visitor = {begin_inner, write_inner, fail_inner};
    const Surroundings *surroundings = peeling->task.surroundings;
    Request *request = peeling->task.request;
    Reading *reading = &peeling->reading;
    if (reading->limits)
        return;
    peeling->mail_header.failed = surroundings->mail_header.failed;
    buffer_add(&peeling->mail_header, buffer_span(&surroundings->mail_header));
    reading->purpose = PEEL;
    reading->limits = &request->settings.limits;
    reading->costs = surroundings->costs;
    reading->error = &request->outcome.error;
    reading->notice = &request->outcome.notice;
    reading->visitor = &visitor;
    reading->context = peeling;
    reading->wanted = EVERY_ENVELOPE;
    reading->content = peeling->task.out;
    reading->mail_header = &peeling->mail_header;
    reading->is_mail_body = surroundings->is_mail_body;
    reading_start(reading, surroundings->containers);
}

static bool take_plaintext(void *context, Span bytes, Error *error) {
    Peeling *peeling = context;
    Outcome *outcome = outcome_of(peeling);
    start_reading(peeling);
    if (peeling->failure.status || reading_write(&peeling->reading, bytes))
        return true;
    peeling->failure = *error;
    peeling->details = outcome->details;
    outcome->details = (Buffer){0};
    return error->status != CMSENV_SYSTEM;
}

/* ---- The operation ---- */

static bool peel_begin(void *state, const Task *task) {
    Peeling *peeling = state;
    Task opening = peeling->task = *task;
    opening.out = (Sink){take_plaintext, peeling};
    peeling->opening = memory_new_zeroed(open_operation.state_size);
    return peeling->opening ? open_operation.begin(peeling->opening, &opening)
                            : fail_memory(&outcome_of(peeling)->error);
}

static bool peel_write(void *state, Span bytes, Error *error) {
    return open_operation.write(((Peeling *)state)->opening, bytes, error);
}

static void free_opening(Peeling *peeling) {
    if (peeling->opening)
        open_operation.free(peeling->opening);
    memory_free(peeling->opening);
    peeling->opening = NULL;
}

static bool finish_reading(Peeling *peeling) {
    start_reading(peeling);
    if (!peeling->failure.status)
        return reading_finish(&peeling->reading);
    buffer_add(&outcome_of(peeling)->details, buffer_span(&peeling->details));
    return fail_with(&outcome_of(peeling)->error, &peeling->failure);
}

/* Each envelope gives up its memory before the next one is finished. */
static bool peel_finish(void *state) {
    Peeling *peeling = state;
    Outcome *outcome = outcome_of(peeling);
    if (peeling->opening) {
        if (!open_operation.finish(peeling->opening))
            return false;
        if (peeling->task.request->is_paused)
            return true;
        free_opening(peeling);
        peeling->credential = outcome->opened_credential;
        peeling->recipient = outcome->opened_recipient;
        if (!finish_reading(peeling))
            return fail_within(peeling);
    }
    if (peeling->inner && !peel_finish(peeling->inner))
        return fail_within(peeling);
    outcome->opened_credential = peeling->credential;
    outcome->opened_recipient = peeling->recipient;
    return true;
}

static void peel_free(void *state) {
    Peeling *peeling = state;
    free_opening(peeling);
    reading_free(&peeling->reading);
    if (peeling->inner)
        peel_free(peeling->inner);
    memory_free(peeling->inner);
    buffer_free(&peeling->mail_header);
    buffer_free(&peeling->around_inner.mail_header);
    buffer_free(&peeling->details);
}

const Operation peel_operation = {OPENING,    sizeof(Peeling), peel_begin,
                                  peel_write, peel_finish,     peel_free};
