/* Decrypts a message, and goes on through the layers of CMS and S/MIME in its plaintext. An
 * envelope among them is peeled in turn.
 *
 * What an inner layer says about plaintext that has not been checked could reveal that plaintext.
 * So its error waits until the outer tag or padding has proved right. */
#include "find/operations.h"

#include "find/layers/layers.h"

typedef struct {
    PeeledOutput output; /* first, since the layers that write it know no more of their owner */
    Task task;
    Running opening;    /* it has no state once it has finished */
    ContentFacts facts; /* for a task that wants none */
    bool is_unsealed;   /* the input is no envelope, and is read as if it were a plaintext */
    bool was_read;
    Buffer start;                 /* of what is read */
    size_t credential, recipient; /* that opened it */
    Reading reading;              /* of the plaintext; it has no limits until it starts */
    Costs costs;                  /* for a task that has no surroundings */
    Error failure;
    Buffer details;
    Running inner;
    Surroundings around_inner;
} Peeling;

static Outcome *outcome_of(const Peeling *peeling) {
    return &peeling->task.request->outcome;
}

/* ---- An inner envelope ---- */

static bool begin_inner(void *owner, const Origin *origin) {
    Peeling *peeling = owner;
    if (peeling->inner.state)
        return FAIL(&outcome_of(peeling)->error, CMSENV_UNSUPPORTED,
                    "the plaintext has several envelopes; decrypt it without " OPTION "peel");
    peeling->around_inner = (Surroundings){peeling->output.mail_header,
                                           origin->part->containers + 1, peeling->reading.costs};
    peeling->output.mail_header = (Buffer){0};
    Task task = peeling->task;
    task.is_inner = true;
    task.facts = NULL;
    task.whereabouts = NULL;
    task.surroundings = &peeling->around_inner;
    return running_begin(&peeling->inner, &peel_operation, &task);
}

static bool write_inner(void *owner, Span bytes) {
    Peeling *peeling = owner;
    return sink_write(running_sink(&peeling->inner), bytes, &outcome_of(peeling)->error);
}

static bool fail_inner(void *owner, uint64_t first, const Error *fault) {
    (void)first;
    return fail_with(&outcome_of(owner)->error, fault);
}

/* ---- The plaintext ---- */

static void start_reading(Peeling *peeling) {
    static const EnvelopeVisitor visitor = {begin_inner, write_inner, fail_inner};
    const Surroundings *given = peeling->task.surroundings;
    Surroundings around = given ? *given : (Surroundings){.costs = &peeling->costs};
    Request *request = peeling->task.request;
    Reading *reading = &peeling->reading;
    if (reading->limits)
        return;
    peeling->output = (PeeledOutput){
        peeling->task.out, &request->outcome.notice, {.failed = around.mail_header.failed}};
    buffer_add(&peeling->output.mail_header, buffer_span(&around.mail_header));
    reading->policy = policy_for_peeling();
    reading->limits = &request->settings.limits;
    reading->costs = around.costs;
    reading->error = &request->outcome.error;
    reading->notice = &request->outcome.notice;
    reading->visitor = &visitor;
    reading->owner = peeling;
    reading->wanted = EVERY_ENVELOPE;
    reading_start(reading, (PartKind){.holds = form_of_type(peeling->task.facts->type)},
                  around.containers, (Sink){0});
}

/* What would be lost came before any fault that stopped the reading. */
static bool judge(const Peeling *peeling, bool was_read) {
    return (was_read || outcome_of(peeling)->error.status != CMSENV_SYSTEM) &&
           verdict_on_peeling(&peeling->reading, !peeling->is_unsealed) && was_read;
}

static bool take_plaintext(void *context, Span bytes, Error *error) {
    Peeling *peeling = context;
    Outcome *outcome = outcome_of(peeling);
    start_reading(peeling);
    buffer_add(&peeling->start, span_first(bytes, SIGNED_START_SIZE - peeling->start.size));
    if (!buffer_check(&peeling->start, error))
        return false;
    if (peeling->failure.status || judge(peeling, reading_write(&peeling->reading, bytes)))
        return true;
    peeling->failure = *error;
    peeling->details = outcome->details;
    outcome->details = (Buffer){0};
    return error->status != CMSENV_SYSTEM && !peeling->is_unsealed;
}

static bool finish_reading(Peeling *peeling) {
    start_reading(peeling);
    if (!peeling->failure.status)
        return judge(peeling, reading_finish(&peeling->reading));
    buffer_add(&outcome_of(peeling)->details, buffer_span(&peeling->details));
    return fail_with(&outcome_of(peeling)->error, &peeling->failure);
}

/* ---- The operation ---- */

static bool peel_begin(void *state, const Task *task) {
    Peeling *peeling = state;
    peeling->task = *task;
    peeling->task.facts = task->facts ? task->facts : &peeling->facts;
    Task opening = peeling->task;
    opening.out = (Sink){take_plaintext, peeling};
    return running_begin(&peeling->opening, &open_operation, &opening);
}

static bool peel_write(void *state, Span bytes, Error *error) {
    return sink_write(running_sink(&((Peeling *)state)->opening), bytes, error);
}

static bool unsealed_begin(void *state, const Task *task) {
    Peeling *peeling = state;
    peeling->task = *task;
    peeling->task.facts = &peeling->facts;
    peeling->facts.type = OID_SIGNED_DATA; /* if it has no ContentInfo to say otherwise */
    peeling->is_unsealed = true;
    return check_whereabouts(task);
}

static void note_signature(const Peeling *peeling) {
    const Surroundings *around = peeling->is_unsealed ? peeling->task.surroundings : NULL;
    if (!peeling->task.request->require_envelope && peeling->reading.account.has[BYTES_SIGNATURE])
        note_verifying(&outcome_of(peeling)->notice, buffer_span(&peeling->start),
                       around ? around->encoding : ENCODING_NONE, !peeling->is_unsealed);
}

static Finish fail_within(const Peeling *peeling) {
    if (!peeling->task.is_inner && !peeling->is_unsealed)
        buffer_add_text(&outcome_of(peeling)->details,
                        "\n  that is within the plaintext, which decrypt writes without " OPTION
                        "peel");
    return FINISH_FAILED;
}

/* Each envelope gives up its memory before the next one is finished. */
static Finish peel_finish(void *state) {
    Peeling *peeling = state;
    Outcome *outcome = outcome_of(peeling);
    if (peeling->opening.state) {
        Finish finish = running_finish_some(&peeling->opening);
        if (finish != FINISH_DONE)
            return finish;
        running_free(&peeling->opening);
        peeling->credential = outcome->opened_credential;
        peeling->recipient = outcome->opened_recipient;
    }
    if (!peeling->was_read && !finish_reading(peeling))
        return fail_within(peeling);
    peeling->was_read = true;
    note_signature(peeling);
    note_preamble(&peeling->reading, &outcome->notice);
    Finish finish = peeling->inner.state ? running_finish_some(&peeling->inner) : FINISH_DONE;
    if (!peeling->is_unsealed) {
        outcome->opened_credential = peeling->credential;
        outcome->opened_recipient = peeling->recipient;
    }
    return finish == FINISH_FAILED ? fail_within(peeling) : finish;
}

static void peel_free(void *state) {
    Peeling *peeling = state;
    running_free(&peeling->opening);
    reading_free(&peeling->reading);
    running_free(&peeling->inner);
    buffer_free(&peeling->output.mail_header);
    buffer_free(&peeling->around_inner.mail_header);
    buffer_free(&peeling->details);
    buffer_free(&peeling->start);
}

const Operation peel_operation = {OPENING,    sizeof(Peeling), peel_begin,
                                  peel_write, peel_finish,     peel_free};
const Operation peel_unsealed_operation = {OPENING,        sizeof(Peeling), unsealed_begin,
                                           take_plaintext, peel_finish,     peel_free};
