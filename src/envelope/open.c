#include "base/spool.h"
#include "envelope/decryption.h"

typedef struct {
    Sink first, second;
} Tee;

static bool write_both(void *context, Span bytes, Error *error) {
    const Tee *tee = context;
    return sink_write(tee->first, bytes, error) && sink_write(tee->second, bytes, error);
}

static bool open_early(Decryption *decryption, Sink out) {
    return decryption_begin(decryption, out) &&
           decryption_read_rest(decryption, content_sink(&decryption->content)) &&
           input_finish(&decryption->input, decryption->job) && decryption_end(decryption);
}

/* Decrypts twice: once for the verdict while the ciphertext is put aside, and once for output. */
static bool open_verified(Decryption *decryption, Sink out) {
    Spool spool = {0};
    Tee tee = {content_sink(&decryption->content), spool_sink(&spool)};
    bool ok = decryption_begin(decryption, (Sink){0}) &&
              decryption_read_rest(decryption, (Sink){write_both, &tee}) &&
              input_finish(&decryption->input, decryption->job) && decryption_end(decryption) &&
              decryption_begin(decryption, out) &&
              spool_replay(&spool, content_sink(&decryption->content), &decryption->job->error) &&
              decryption_end(decryption);
    spool_free(&spool);
    return ok;
}

bool envelope_open(Job *job, const Transfer *transfer) {
    Decryption decryption;
    decryption_start(&decryption, job, transfer->in);
    bool ok = decryption_read_head(&decryption) && decryption_unlock(&decryption);
    if (ok) {
        bool has_verdict = cipher_is_authenticated(&decryption.input.message.cipher) ||
                           decryption.unlocked.uncertain;
        bool waits = has_verdict && transfer->release != CMSENV_RELEASE_EARLY;
        ok = (waits ? open_verified : open_early)(&decryption, transfer->out);
    }
    decryption_free(&decryption);
    return ok;
}

bool envelope_unwrap(Job *job, const Transfer *transfer) {
    Decryption decryption;
    decryption_start(&decryption, job, transfer->in);
    const Message *message = &decryption.input.message;
    /* A CEK is of use even if its cipher is not supported here. */
    bool ok =
        input_read_all(&decryption.input, job) &&
        (message->problem.status != CMSENV_MALFORMED ||
         fail_with(&job->error, &message->problem)) &&
        decryption_unlock(&decryption) && decryption_judge(&decryption, MASK_TRUE) &&
        sink_write(transfer->out, secret_span(&decryption.unlocked.candidate.cek), &job->error);
    decryption_free(&decryption);
    return ok;
}
