/* Decrypts a message, or recovers its CEK. */
#include "core/envelope/decryption.h"
#include "find/peeled.h"

typedef struct {
    Decryption decryption;
    Buffer start; /* of the plaintext */
} Opening;

static bool write_plaintext(void *context, Span bytes, Error *error) {
    Opening *opening = context;
    if (opening->start.size < PART_START_SIZE)
        buffer_add(&opening->start, span_first(bytes, PART_START_SIZE - opening->start.size));
    return buffer_check(&opening->start, error) &&
           sink_write(opening->decryption.task.out, bytes, error);
}

static bool on_head(void *context) {
    Opening *opening = context;
    Decryption *decryption = &opening->decryption;
    Message *message = &decryption->message;
    if (!decryption_check_head(decryption))
        return false;
    if (decryption_lacks_content(decryption))
        return true;
    if (!decryption_find_cek(decryption))
        return false;
    bool has_verdict =
        cipher_is_authenticated(&message->cipher) || decryption->found.is_unconfirmed;
    return decryption_begin(decryption, (Sink){write_plaintext, opening},
                            has_verdict && decryption->task.release != CMSENV_RELEASE_EARLY);
}

static bool on_end(void *context) {
    return decryption_check_tail(&((Opening *)context)->decryption);
}

static bool unwrap_begin(void *state, const Task *task) {
    return decryption_start(state, task);
}

static bool open_begin(void *state, const Task *task) {
    Message *message = &((Opening *)state)->decryption.message;
    message->on_head = on_head;
    message->on_end = on_end;
    message->context = state;
    return unwrap_begin(state, task);
}

static bool open_finish(void *state) {
    Opening *opening = state;
    Decryption *decryption = &opening->decryption;
    Request *request = decryption->task.request;
    if (decryption->phase != RELEASING &&
        !(message_finish(&decryption->message) && decryption_verify(decryption)))
        return false;
    if (!decryption_release(decryption))
        return false;
    if (decryption->phase == RELEASED && !request->peel &&
        can_be_peeled(buffer_span(&opening->start)))
        notice_add(&request->outcome.notice, "the plaintext is signed, compressed or encrypted in "
                                             "turn; --peel goes on to what it holds");
    return true;
}

static void open_free(void *state) {
    decryption_free(state);
    buffer_free(&((Opening *)state)->start);
}

static bool unwrap_finish(void *state) {
    Decryption *decryption = state;
    const Error *problem = &decryption->message.problem;
    Error *error = &decryption->task.request->outcome.error;
    /* A CEK is of use even if its cipher is not supported here. */
    return message_finish(&decryption->message) &&
           (problem->status != CMSENV_MALFORMED || fail_with(error, problem)) &&
           decryption_find_cek(decryption) && decryption_check_result(decryption, MASK_TRUE) &&
           sink_write(decryption->task.out, secret_span(&decryption->found.candidate.cek), error);
}

const Operation open_operation = {OPENING,      sizeof(Opening), open_begin,
                                  message_take, open_finish,     open_free};
const Operation unwrap_operation = {UNWRAPPING,   sizeof(Decryption), unwrap_begin,
                                    message_take, unwrap_finish,      decryption_free};
