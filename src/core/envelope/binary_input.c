/* Runs an operation on an input that is one binary message. It is all that a build without the
 * finder has, and all that "--layers none" uses. */
#include "core/envelope/envelope.h"

typedef struct {
    Task task;
    Running running;
    uint8_t start[ENVELOPE_START_SIZE];
    size_t start_size;
    enum { BEFORE_MESSAGE, IN_MESSAGE, ENDED } phase;
    bool has_output;
    Buffer work_left;
} BinaryInput;

static bool write_output(void *context, Span bytes, Error *error) {
    BinaryInput *input = context;
    input->has_output = true;
    return envelope_output_write(&input->task, bytes, error);
}

static bool end_input(BinaryInput *input, bool ok) {
    Error *error = &input->task.request->outcome.error;
    bool is_one_of_all = input->phase == IN_MESSAGE && reads_every_envelope(&input->task);
    input->phase = ENDED;
    if (is_one_of_all && !envelope_output_end(&input->task, 1, ok, input->has_output))
        return false;
    if (is_one_of_all && !ok && error->status != CMSENV_SYSTEM &&
        !(input->task.on_envelope->kind & REWRITING))
        error->reason = CMSENV_REASON_ENVELOPES_FAILED;
    return ok;
}

static bool fail_input(BinaryInput *input) {
    running_report_failure(&input->running, input->phase == IN_MESSAGE);
    return end_input(input, false);
}

/* Passes on the bytes of the start that came before the present write. */
static bool begin_message(BinaryInput *input, size_t earlier, Error *error) {
    Span start = span_of(input->start, input->start_size);
    uint64_t wanted = input->task.request->envelope;
    if (start.size == 0)
        return FAIL_FOR(CMSENV_REASON_NO_ENVELOPE, error, CMSENV_MALFORMED, "the input is empty");
    if (!BY_SIZE(sniff_ber(start), (start.data[0] == TAG_SEQUENCE || start.data[0] > 0x7f)) &&
        !starts_with_damaged_envelope(start))
        return FAIL_FOR(CMSENV_REASON_LAYERS_NEEDED, error, CMSENV_UNSUPPORTED,
                        "this is no binary message, and only that is read with " OPTION
                        "layers none");
    if (wanted > 1 && wanted != EVERY_ENVELOPE)
        return FAIL(error, CMSENV_USAGE, "there is no envelope %" PRIu64 "; the input has 1",
                    wanted);
    if (!envelope_output_begin(&input->task, 1))
        return false;
    input->phase = IN_MESSAGE;
    return sink_write(running_sink(&input->running), span_first(start, earlier), error);
}

static bool binary_input_begin(void *state, const Task *task) {
    BinaryInput *input = state;
    Task inner = input->task = *task;
    inner.out = (Sink){write_output, input};
    inner.work_left = &input->work_left;
    inner.number = reads_every_envelope(task);
    return running_begin(&input->running, task->on_envelope, &inner);
}

static bool binary_input_write(void *state, Span bytes, Error *error) {
    BinaryInput *input = state;
    if (input->phase == BEFORE_MESSAGE) {
        size_t earlier = input->start_size;
        Span piece = span_first(bytes, sizeof input->start - earlier);
        span_copy(input->start + earlier, piece);
        input->start_size += piece.size;
        if (input->start_size < sizeof input->start)
            return true;
        if (!begin_message(input, earlier, error))
            return fail_input(input);
    }
    return sink_write(running_sink(&input->running), bytes, error) || fail_input(input);
}

static Finish binary_input_finish(void *state) {
    BinaryInput *input = state;
    if (input->phase == BEFORE_MESSAGE &&
        !begin_message(input, input->start_size, &input->task.request->outcome.error))
        return finished_if(fail_input(input));
    Finish finish = running_finish_some(&input->running);
    return finish == FINISH_PAUSED ? finish : finished_if(end_input(input, finish == FINISH_DONE));
}

static void binary_input_free(void *state) {
    BinaryInput *input = state;
    if (input->phase == IN_MESSAGE && input->task.outputs) /* the reader has failed */
        (void)end_input(input, false);
    running_free(&input->running);
    buffer_free(&input->work_left);
}

const Operation binary_input_operation = {.state_size = sizeof(BinaryInput),
                                          .begin = binary_input_begin,
                                          .write = binary_input_write,
                                          .finish = binary_input_finish,
                                          .free = binary_input_free};
