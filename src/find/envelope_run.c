/* Runs the operation on one envelope of an input, and keeps the error that is to be told of it. */
#include "find/operations.h"

static Outcome *outcome_of(const EnvelopeRun *run) {
    return &run->task->request->outcome;
}

static bool write_output(void *context, Span bytes, Error *error) {
    EnvelopeRun *run = context;
    run->has_output = true;
    if (run->task->on_envelope->kind & REWRITING)
        return sink_write(run->reading->replacement, bytes, error);
    return envelope_output_write(run->task, bytes, error);
}

bool run_begin(EnvelopeRun *run, const Task *task, const Reading *reading, uint64_t number) {
    *run = (EnvelopeRun){task, reading};
    Task own = *task;
    own.out = (Sink){write_output, run};
    own.number = number;
    own.facts = &run->facts;
    own.whereabouts = &run->place.whereabouts;
    own.surroundings = &run->place.surroundings;
    return running_begin(&run->running, task->on_envelope, &own);
}

void run_offer_failure(EnvelopeRun *run, ErrorSource source, const Error *error) {
    if (failure_offer(&run->failure, source, error) && source != FROM_ENVELOPE)
        buffer_truncate(&outcome_of(run)->details, 0);
}

void run_write(EnvelopeRun *run, Span bytes) {
    Error *error = &outcome_of(run)->error;
    run->size += bytes.size;
    if (!run->failure.error.status && !sink_write(running_sink(&run->running), bytes, error))
        run_offer_failure(run, FROM_ENVELOPE, error);
}

/* In a container that is not read, an envelope that looks damaged is more likely cut in pieces. */
static void blame_container(const EnvelopeRun *run, Error *error) {
    const char *refusal = run->place.origin.refusal;
    if (refusal &&
        (error->status == CMSENV_MALFORMED || has_reason(error, CMSENV_REASON_CONTENT_CHANGED)))
        error_set(error, CMSENV_UNSUPPORTED, "%s", refusal);
    else if (refusal && has_reason(error, CMSENV_REASON_SEARCH_NEEDED))
        buffer_print(&outcome_of(run)->details, "\n  %s", refusal);
}

Finish run_finish_some(EnvelopeRun *run) {
    Outcome *outcome = outcome_of(run);
    const Failure *failure = &run->failure;
    Finish finish = failure->error.status ? FINISH_FAILED : running_finish_some(&run->running);
    if (finish != FINISH_FAILED)
        return finish;
    if (failure->error.status) {
        outcome->error = failure->error;
        blame_container(run, &outcome->error);
        running_report_failure(&run->running, run->place.origin.number);
    } else if (!run->task->on_envelope->report_failure) {
        blame_container(run, &outcome->error);
    }
    /* The fault of a layer has its own path, unless it is all that there is of the envelope. */
    bool has_own_path = failure->error.status && failure->source != FROM_ENVELOPE && run->size;
    if (run->place.path.size && !has_own_path)
        buffer_print(&outcome->details, "\n  the envelope is in %s", buffer_text(&run->place.path));
    return FINISH_FAILED;
}

void run_free(EnvelopeRun *run) {
    running_free(&run->running);
    place_free(&run->place);
}
