/* Decrypts a message. */
#include "core/envelope/decryption.h"

static bool on_head(void *context) {
    Decryption *decryption = context;
    Message *message = &decryption->message;
    if (!decryption_check_head(decryption))
        return false;
    if (decryption_lacks_content(decryption))
        return true;
    if (!decryption_find_cek(decryption))
        return false;
    bool has_verdict =
        cipher_is_authenticated(&message->cipher) || decryption->found.is_unconfirmed;
    return decryption_begin(decryption, decryption->task.out,
                            has_verdict && decryption->task.release != CMSENV_RELEASE_EARLY);
}

static bool on_end(void *context) {
    return decryption_check_tail(context);
}

static bool open_begin(void *state, const Task *task) {
    Message *message = &((Decryption *)state)->message;
    message->on_head = message->on_content_after = on_head;
    message->on_end = on_end;
    message->context = state;
    return decryption_start(state, task);
}

static Finish open_finish(void *state) {
    Decryption *decryption = state;
    bool is_verified = decryption->phase == RELEASING ||
                       (message_finish(&decryption->message) && decryption_verify(decryption));
    return is_verified ? decryption_release(decryption) : FINISH_FAILED;
}

const Operation open_operation = {OPENING,      sizeof(Decryption), open_begin,
                                  message_take, open_finish,        decryption_free};
