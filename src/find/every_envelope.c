/* Reads every envelope of an input, and goes on after one that fails. Rewrapping stops at it
 * instead, since it changes all of them or none. */
#include "find/input.h"

#include <inttypes.h>

static bool is_rewrapping(const Input *input) {
    return input->task.on_envelope->kind == REWRAPPING;
}

static bool goes_on(const Input *input) {
    const Error *failure = &input->run.failure.error;
    return !failure->status || (failure->status != CMSENV_SYSTEM && !is_rewrapping(input)) ||
           fail_with(&outcome_of(input)->error, failure);
}

/* Ends the envelope at hand, and returns whether to go on with the next. */
static bool settle(Input *input) {
    EnvelopeRun *run = &input->run;
    Outcome *outcome = outcome_of(input);
    Finish finish = FINISH_PAUSED;
    while (finish == FINISH_PAUSED)
        finish = run_finish_some(run);
    bool ok = finish == FINISH_DONE;
    run_free(run);
    if (!envelope_output_end(&input->task, run->origin.number, ok, run->has_output))
        return false;
    if (ok)
        return true;
    if (outcome->error.status == CMSENV_SYSTEM)
        return false;
    if (input->failure_count++ == 0) {
        input->first_failure = outcome->error;
        buffer_add(&input->first_details, buffer_span(&outcome->details));
        buffer_print(&input->first_details, "\n  that is envelope %" PRIu64, run->origin.number);
    }
    buffer_truncate(&outcome->details, 0);
    return !is_rewrapping(input);
}

static bool begin_envelope(void *owner, const Origin *origin) {
    Input *input = owner;
    EnvelopeRun *run = &input->run;
    if (run->origin.number &&
        !(settle(input) && run_begin(run, &input->task, &input->reading, origin->number)))
        return false;
    if (run_locate(run, origin) && envelope_output_begin(&input->task, origin->number))
        return true;
    run_free(run);
    return false;
}

static bool write_envelope(void *owner, Span bytes) {
    run_write(&((Input *)owner)->run, bytes);
    return goes_on(owner);
}

static bool fail_envelope(void *owner, uint64_t first, const Error *fault) {
    (void)first;
    run_offer_failure(&((Input *)owner)->run, FROM_LAYER_AROUND, fault);
    return goes_on(owner);
}

static Finish conclude_every(Input *input, bool was_read) {
    Outcome *outcome = outcome_of(input);
    Error stop = outcome->error;
    bool system_failed = !was_read && stop.status == CMSENV_SYSTEM;
    /* The envelope at hand would otherwise seem to be cut short. */
    if (system_failed || (!was_read && is_rewrapping(input)))
        run_offer_failure(&input->run, FROM_READING, &stop);
    if (input->run.running.state && !settle(input) && outcome->error.status == CMSENV_SYSTEM)
        return FINISH_FAILED;
    if (input->failure_count == 0 || system_failed)
        return finished_if(was_read || fail_with(&outcome->error, &stop));
    outcome->error = input->first_failure;
    outcome->details.failed |= input->first_details.failed;
    buffer_add(&outcome->details, buffer_span(&input->first_details));
    if (is_rewrapping(input)) {
        buffer_add_text(&outcome->details, ", and so none is changed");
        return FINISH_FAILED;
    }
    buffer_print(&outcome->details, "; %" PRIu64 " of %" PRIu64 " failed", input->failure_count,
                 input->reading.count);
    if (was_read)
        outcome->error.reason = REASON_ENVELOPES_FAILED;
    else
        buffer_print(&outcome->details, "\n  and the input was not read to its end: %s", stop.text);
    return FINISH_FAILED;
}

const InputMode every_envelope_mode = {{begin_envelope, write_envelope, fail_envelope},
                                       conclude_every};
