/* Recovers a message's CEK. Under a trace, it says which mistake of a writer's may have kept a
 * password from doing that. */
#include "core/envelope/decryption.h"

static bool unwrap_begin(void *state, const Task *task) {
    Decryption *decryption = state;
    if (task->request->settings.trace.write)
        decryption->message.content = spool_sink(&decryption->spool);
    return decryption_start(decryption, task);
}

static bool tell_guess(Decryption *decryption, const Guess *guess) {
    const Message *message = &decryption->message;
    const CipherSpec *cipher = &message->cipher;
    bool can_confirm = guess->cek.size && message->content_size && !message->problem.status &&
                       (cipher_is_authenticated(cipher) || cipher_is_padded(cipher));
    bool fits = true;
    if (can_confirm && !decryption_try_cek(decryption, &fits, secret_span(&guess->cek)))
        return false;
    Buffer line = {0};
    buffer_print(&line, "%s%s%s; %s", guess->what, guess->detail,
                 can_confirm ? " (the content confirms this)" : "", guess->cure);
    if (guess->option)
        buffer_print(&line, "; %s %s opens it", guess->option, guess->detail);
    if (fits)
        trace_sentence(&decryption->task.request->settings, "likely", buffer_text(&line));
    buffer_free(&line);
    return true;
}

/* The failure to open stays the error, unless the system fails. */
static void diagnose(Decryption *decryption) {
    Buffer guesses = {0};
    CekRequest request = cek_request_for(&decryption->task);
    request.guesses = &guesses;
    bool ok = find_guesses(&decryption->message.recipients, request);
    for (size_t i = 0; ok && i < guesses.size / sizeof(Guess); i++)
        ok = tell_guess(decryption, (const Guess *)guesses.data + i);
    buffer_free(&guesses);
}

/* A CEK is of use even if its cipher is not supported here. */
static Finish unwrap_finish(void *state) {
    Decryption *decryption = state;
    Request *request = decryption->task.request;
    const Error *problem = &decryption->message.problem;
    Error *error = &request->outcome.error;
    if (!message_finish(&decryption->message) ||
        (problem->status == CMSENV_MALFORMED && !fail_with(error, problem)))
        return FINISH_FAILED;
    if (decryption_find_cek(decryption))
        return finished_if(
            decryption_check_result(decryption, MASK_TRUE) &&
            sink_write(decryption->task.out, secret_span(&decryption->found.candidate.cek), error));
    if (error->status == CMSENV_DENIED && request->settings.trace.write)
        diagnose(decryption);
    return FINISH_FAILED;
}

const Operation unwrap_operation = {UNWRAPPING,   sizeof(Decryption), unwrap_begin,
                                    message_take, unwrap_finish,      decryption_free};
