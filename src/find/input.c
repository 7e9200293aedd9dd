/* Reads an input through its layers, and runs an operation on the envelopes that are wanted. */
#include "find/operations.h"

static bool peels(const Task *task) {
    return task->request->peel && task->on_envelope->kind == OPENING;
}

static Policy policy_of(const Task *task) {
    const Request *request = task->request;
    Policy policy = policy_for_envelopes(request->layers, request->search != SEARCH_NO);
    policy.edits_text = request->edit_text;
    policy.keeps_headers = peels(task);
    policy.tells_whereabouts = task->on_envelope->kind == INSPECTING && reads_every_envelope(task);
    if (peels(task) && !request->require_envelope)
        policy.shows_wrappers = WRAPPERS_ALWAYS;
    if (task->on_envelope->kind & (DUMPING | MUTATING))
        policy.shows_wrappers =
            request->envelope ? WRAPPERS_WITHOUT_ENVELOPE : WRAPPERS_ALSO_AS_INPUT;
    return policy;
}

static bool input_begin(void *state, const Task *task) {
    Input *input = state;
    Request *request = task->request;
    Reading *reading = &input->reading;
    bool reads_every = reads_every_envelope(task);
    input->task = *task;
    input->task.work_left = &input->work_left;
    input->mode = reads_every ? &every_envelope_mode : &one_envelope_mode;
    reading->policy = policy_of(task);
    reading->limits = &request->settings.limits;
    reading->costs = &input->costs;
    reading->error = &request->outcome.error;
    reading->notice = &request->outcome.notice;
    reading->visitor = &input->mode->visitor;
    reading->owner = input;
    if (task->on_envelope->kind == REENCRYPTING)
        reading->new_smime_type = &input->run.facts.new_smime_type;
    reading->wanted = request->envelope ? request->envelope : 1;
    if (reads_every)
        reading->wanted = EVERY_ENVELOPE;
    Declared declared = request->is_named_as_message ? DECLARED_MESSAGE : DECLARED_NOTHING;
    reading_start(reading, (PartKind){.declared = declared, .is_input = true}, 0,
                  task->on_envelope->kind & REWRITING ? task->out : (Sink){0});
    return run_begin(&input->run, &input->task, reading, reads_every);
}

/* Without an envelope, there is only the one run that began before any was found. */
static Finish conclude(Input *input, bool was_read) {
    input->phase = CONCLUDING;
    return (input->run.place.origin.number ? input->mode : &one_envelope_mode)
        ->conclude(input, was_read);
}

/* After the one wanted envelope has failed, the others are counted only so far. */
static bool input_write(void *state, Span bytes, Error *error) {
    enum { COUNTED_AFTER_FAILURE = 256 << 20 };
    Input *input = state;
    const Error *failure = &input->run.failure.error;
    bool goes_on = reading_write(&input->reading, bytes);
    if (goes_on && failure->status && input->mode == &one_envelope_mode &&
        input->reading.size >= COUNTED_AFTER_FAILURE)
        goes_on = fail_with(error, failure);
    if (!goes_on)
        (void)conclude(input, false);
    return goes_on;
}

static Finish input_finish(void *state) {
    Input *input = state;
    Reading *reading = &input->reading;
    if (input->phase == CONCLUDING)
        return conclude(input, true);
    bool was_read = reading_finish(reading) && reading_require_envelope(reading);
    note_unread(reading, reading->notice);
    if (peels(&input->task))
        note_left_out(reading, reading->notice);
    return conclude(input, was_read);
}

static void input_free(void *state) {
    Input *input = state;
    bool reader_has_failed = input->phase == READING && input->run.place.origin.number;
    if (reader_has_failed && input->task.outputs)
        (void)envelope_output_end(&input->task, input->run.place.origin.number, false, true);
    run_free(&input->run);
    reading_free(&input->reading);
    queue_free(&input->queue);
    buffer_free(&input->work_left);
    buffer_free(&input->first_details);
}

const Operation input_operation = {.state_size = sizeof(Input),
                                   .begin = input_begin,
                                   .write = input_write,
                                   .finish = input_finish,
                                   .free = input_free};
