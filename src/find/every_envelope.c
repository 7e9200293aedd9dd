/* Reads every envelope of an input, and goes on after one that fails. Rewrapping stops at it
 * instead, since it changes all of them or none. */
#include "find/operations.h"

static bool is_rewrapping(const Input *input) {
    return input->task.on_envelope->kind & REWRITING;
}

static bool goes_on(const Input *input) {
    const Error *failure = &input->run.failure.error;
    return !failure->status || (failure->status != CMSENV_SYSTEM && !is_rewrapping(input)) ||
           fail_with(&outcome_of_input(input)->error, failure);
}

/* Ends the envelope at hand, and returns whether to go on with the next. */
static bool settle(Input *input) {
    EnvelopeRun *run = &input->run;
    Outcome *outcome = outcome_of_input(input);
    Finish finish = FINISH_PAUSED;
    while (finish == FINISH_PAUSED)
        finish = run_finish_some(run);
    bool ok = finish == FINISH_DONE;
    run_free(run);
    if (!envelope_output_end(&input->task, run->place.origin.number, ok, run->has_output))
        return false;
    if (!ok && outcome->error.status == CMSENV_SYSTEM)
        return false;
    input->settled++;
    if (ok)
        return true;
    if (input->failure_count++ == 0) {
        input->first_failure = outcome->error;
        buffer_add(&input->first_details, buffer_span(&outcome->details));
        if (input->reading.count > 1 || !is_rewrapping(input))
            buffer_print(&input->first_details, "\n  that is envelope %" PRIu64 "%s",
                         run->place.origin.number,
                         is_rewrapping(input) ? ", and so none is changed" : "");
    }
    buffer_truncate(&outcome->details, 0);
    return !is_rewrapping(input);
}

/* ---- The envelope at hand ---- */

static bool begin_run(void *owner, Place *place) {
    Input *input = owner;
    EnvelopeRun *run = &input->run;
    uint64_t number = place->origin.number;
    bool ok = !run->place.origin.number ||
              (settle(input) && run_begin(run, &input->task, &input->reading, number));
    run->place = *place;
    if (ok && envelope_output_begin(&input->task, number))
        return true;
    run_free(run);
    return false;
}

static bool write_run(void *owner, Span bytes) {
    run_write(&((Input *)owner)->run, bytes);
    return goes_on(owner);
}

static bool fail_run(void *owner, const Error *fault) {
    run_offer_failure(&((Input *)owner)->run, FROM_LAYER_AROUND, fault);
    return goes_on(owner);
}

/* ---- What the layers find ----
 * An output is kept or dropped before the next begins. So while the envelope at hand waits for a
 * checksum, those after it wait in the queue. */

static bool run_queue(Input *input) {
    return queue_replay(&input->queue, &(QueueReader){begin_run, write_run, fail_run, input},
                        &outcome_of_input(input)->error);
}

static bool begin_envelope(void *owner, const Origin *origin) {
    Input *input = owner;
    Place place;
    bool must_wait =
        input->task.outputs && reading_first_unchecked(&input->reading) < origin->number;
    bool ok =
        place_take(&place, origin) &&
        (must_wait ? queue_add_envelope(&input->queue, &place, &outcome_of_input(input)->error)
                   : run_queue(input));
    if (ok && !must_wait)
        return begin_run(input, &place);
    place_free(&place);
    return ok;
}

static bool write_envelope(void *owner, Span bytes) {
    Input *input = owner;
    return input->queue.last
               ? queue_add_bytes(&input->queue, bytes, &outcome_of_input(input)->error)
               : write_run(input, bytes);
}

static bool fail_envelopes(void *owner, uint64_t first, const Error *fault) {
    Input *input = owner;
    if (input->queue.last &&
        !queue_add_fault(&input->queue, first, fault, &outcome_of_input(input)->error))
        return false;
    return first > input->run.place.origin.number || fail_run(input, fault);
}

static Finish conclude_every(Input *input, bool was_read) {
    Outcome *outcome = outcome_of_input(input);
    Error stop = outcome->error;
    bool system_failed = !was_read && stop.status == CMSENV_SYSTEM;
    uint64_t unchecked = reading_first_unchecked(&input->reading);
    /* The envelope at hand would otherwise seem to be cut short, or be kept with no checksum. */
    if (system_failed || (!was_read && is_rewrapping(input)))
        run_offer_failure(&input->run, FROM_READING, &stop);
    else if (!was_read && input->task.outputs && unchecked <= input->reading.count &&
             !fail_envelopes(input, unchecked, &stop))
        run_offer_failure(&input->run, FROM_READING, &outcome->error);
    if (!system_failed && input->run.failure.error.status != CMSENV_SYSTEM && !run_queue(input)) {
        stop = outcome->error;
        system_failed = true;
        run_offer_failure(&input->run, FROM_READING, &stop);
    }
    if (input->run.running.state && !settle(input) && outcome->error.status == CMSENV_SYSTEM) {
        stop = outcome->error;
        system_failed = true;
    }
    if (system_failed)
        buffer_print(&outcome->details, "\n  nothing was done from envelope %" PRIu64 " on",
                     input->settled + 1);
    if (system_failed || input->failure_count == 0)
        return finished_if((was_read && !system_failed) || fail_with(&outcome->error, &stop));
    outcome->error = input->first_failure;
    outcome->details.failed |= input->first_details.failed;
    buffer_add(&outcome->details, buffer_span(&input->first_details));
    if (is_rewrapping(input))
        return FINISH_FAILED;
    buffer_print(&outcome->details, "; %" PRIu64 " of %" PRIu64 " failed", input->failure_count,
                 input->reading.count);
    if (was_read)
        outcome->error.reason = CMSENV_REASON_ENVELOPES_FAILED;
    else
        buffer_print(&outcome->details, "\n  and the input was not read to its end: %s", stop.text);
    return FINISH_FAILED;
}

const InputMode every_envelope_mode = {{begin_envelope, write_envelope, fail_envelopes},
                                       conclude_every};
