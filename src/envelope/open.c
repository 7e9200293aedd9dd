/* Decrypts a message, or recovers its CEK. */
#include "envelope/decryption.h"

typedef struct {
    Decryption decryption;
    Task task;
} Opening;

static bool on_head(void *context) {
    Opening *opening = context;
    Decryption *decryption = &opening->decryption;
    Message *message = &decryption->input.message;
    if (!decryption_check_head(decryption))
        return false;
    if (decryption_lacks_content(decryption))
        return true;
    if (!decryption_find_cek(decryption))
        return false;
    bool has_verdict = cipher_is_authenticated(&message->cipher) || decryption->found.uncertain;
    return decryption_begin(decryption, opening->task.out,
                            has_verdict && opening->task.release != CMSENV_RELEASE_EARLY);
}

static bool on_end(void *context) {
    return decryption_check_tail(&((Opening *)context)->decryption);
}

static bool unwrap_begin(void *state, const Task *task) {
    Opening *opening = state;
    opening->task = *task;
    return input_start(&opening->decryption.input, task->job, NULL);
}

static bool open_begin(void *state, const Task *task) {
    Message *message = &((Opening *)state)->decryption.input.message;
    message->on_head = on_head;
    message->on_end = on_end;
    message->context = state;
    return unwrap_begin(state, task);
}

static bool open_finish(void *state) {
    Decryption *decryption = &((Opening *)state)->decryption;
    return input_finish(&decryption->input) && decryption_end(decryption);
}

static bool unwrap_finish(void *state) {
    Opening *opening = state;
    Decryption *decryption = &opening->decryption;
    const Error *problem = &decryption->input.message.problem;
    Error *error = &opening->task.job->outcome.error;
    /* A CEK is of use even if its cipher is not supported here. */
    return input_finish(&decryption->input) &&
           (problem->status != CMSENV_MALFORMED || fail_with(error, problem)) &&
           decryption_find_cek(decryption) && decryption_judge(decryption, MASK_TRUE) &&
           sink_write(opening->task.out, secret_span(&decryption->found.candidate.cek), error);
}

const Operation open_operation = {OPENING,     sizeof(Opening), open_begin,
                                  input_write, open_finish,     decryption_free};
const Operation unwrap_operation = {UNWRAPPING,  sizeof(Opening), unwrap_begin,
                                    input_write, unwrap_finish,   decryption_free};
