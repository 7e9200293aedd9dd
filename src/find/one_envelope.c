/* Reads the one envelope that a request names, and counts the others. */
#include "find/operations.h"

/* Whether reading on can still tell something. */
static bool goes_on(const EnvelopeRun *run) {
    cmsenv_status status = run->failure.error.status;
    return !status ||
           (status != CMSENV_SYSTEM && status != CMSENV_LIMIT &&
            !run->place.origin.is_whole_input) ||
           fail_with(&run->task->request->outcome.error, &run->failure.error);
}

static bool begin_envelope(void *owner, const Origin *origin) {
    return place_take(&((Input *)owner)->run.place, origin);
}

static bool write_envelope(void *owner, Span bytes) {
    EnvelopeRun *run = &((Input *)owner)->run;
    run_write(run, bytes);
    return goes_on(run);
}

static bool fail_envelope(void *owner, uint64_t first, const Error *fault) {
    EnvelopeRun *run = &((Input *)owner)->run;
    (void)first;
    run_offer_failure(run, FROM_LAYER_AROUND, fault);
    return goes_on(run);
}

static Finish conclude_one(Input *input, bool was_read) {
    const Request *request = input->task.request;
    Outcome *outcome = outcome_of_input(input);
    uint64_t count = input->reading.count;
    if (!was_read)
        run_offer_failure(&input->run, FROM_READING, &outcome->error);
    else if ((request->require_alone ||
              (request->replaces_input && input->task.on_envelope->kind == OPENING)) &&
             !verdict_on_replacing(&input->reading, input->run.place.surroundings.mail_header.size))
        run_offer_failure(&input->run, FROM_VERDICT, &outcome->error);
    Finish finish = run_finish_some(&input->run);
    if (count < 2 || request->envelope || finish == FINISH_PAUSED)
        return finish;
    bool ok = finish == FINISH_DONE;
    buffer_print(ok ? &outcome->notice : &outcome->details,
                 "%sthere are %s%" PRIu64 " envelopes, and the first was read; " OPTION
                 "envelope N picks another envelope%s",
                 ok ? "" : "\n  ", was_read ? "" : "at least ", count, ok ? "\n" : "");
    return finish;
}

const InputMode one_envelope_mode = {{begin_envelope, write_envelope, fail_envelope}, conclude_one};
