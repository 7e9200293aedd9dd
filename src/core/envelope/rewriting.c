/* What rewrap and reencrypt share. Each opens an envelope, decides who can read it afterwards, and
 * proves its key against the content. */
#include "core/envelope/envelope.h"

static Error *error_of(const Rewriting *rewriting) {
    return &rewriting->decryption.task.request->outcome.error;
}

/* ---- Copying ---- */

static bool write_copy(void *context, Span bytes, Error *error) {
    Rewriting *rewriting = context;
    rewriting->copied += bytes.size;
    return sink_write(rewriting->decryption.task.out, bytes, error);
}

static bool begin_copy(Rewriting *rewriting) {
    Framer *framer = &rewriting->decryption.message.framer;
    framer->scanner.copy = (Sink){write_copy, rewriting};
    return write_copy(rewriting, buffer_span(&framer->head), error_of(rewriting));
}

/* The framer copies all but the end-of-contents around the envelope's fields. */
static bool end_copy(Rewriting *rewriting) {
    bool ok = true;
    while (ok && rewriting->copied < rewriting->decryption.message.framer.scanner.offset)
        ok = write_copy(rewriting, END_OF_CONTENTS, error_of(rewriting));
    return ok;
}

static bool skip_unopened(Rewriting *rewriting) {
    Outcome *outcome = &rewriting->decryption.task.request->outcome;
    rewriting->course = COPIED_UNOPENED;
    outcome->unopened_envelopes++;
    buffer_truncate(&outcome->details, 0);
    access_begin_line(&rewriting->access, &rewriting->decryption.task);
    buffer_add_text(&rewriting->access.report, "no credential opens it, so it is copied\n");
    return buffer_check(&outcome->details, &outcome->error) && begin_copy(rewriting);
}

/* ---- The steps ---- */

static bool check_container(Rewriting *rewriting) {
    Container container = rewriting->decryption.message.container;
    if (container == SIGNED_AND_ENVELOPED)
        return FAIL(error_of(rewriting), CMSENV_UNSUPPORTED,
                    "this is SignedAndEnvelopedData, which is only read");
    return container != ENCRYPTED || rewriting->rewriter->is_anew ||
           rewriting->decryption.task.request->skip_unopened ||
           FAIL(error_of(rewriting), CMSENV_UNSUPPORTED,
                "this is EncryptedData, which has no recipients");
}

static bool is_for_others(const Error *error) {
    return has_reason(error, CMSENV_REASON_WRONG_CREDENTIAL) ||
           has_reason(error, CMSENV_REASON_KEY_NEEDED) ||
           has_reason(error, CMSENV_REASON_CEK_NEEDED);
}

static bool on_head(void *context) {
    Rewriting *rewriting = context;
    Decryption *decryption = &rewriting->decryption;
    const Access *access = &rewriting->access;
    bool may_skip = decryption->task.request->skip_unopened;
    if (!decryption_check_head(decryption) || !check_container(rewriting))
        return false;
    if (decryption->message.container == ENCRYPTED && !rewriting->rewriter->is_anew)
        return skip_unopened(rewriting);
    if (decryption_lacks_content(decryption))
        return true;
    if (!decryption_find_cek(decryption))
        return may_skip && is_for_others(error_of(rewriting)) && skip_unopened(rewriting);
    if (may_skip && !decryption->found.candidate.good)
        return skip_unopened(rewriting);
    /* A refusal depends on whether RSA's padding was right, so it waits for the content's verdict.
     */
    if (!access_decide(&rewriting->access, decryption, rewriting->rewriter->is_anew)) {
        rewriting->course = DECLINED;
        rewriting->refusal = *error_of(rewriting);
        return decryption->found.is_unconfirmed && rewriting->refusal.status != CMSENV_SYSTEM &&
               decryption_begin(decryption, (Sink){0}, false);
    }
    if (access->has_dropped || access->added.count || rewriting->rewriter->is_anew)
        return rewriting->rewriter->begin(rewriting);
    rewriting->course = COPIED;
    return decryption_begin(decryption, (Sink){0}, false) && begin_copy(rewriting);
}

static bool on_end(void *context) {
    Rewriting *rewriting = context;
    Decryption *decryption = &rewriting->decryption;
    if (rewriting->course != COPIED_UNOPENED &&
        !(decryption_check_tail(decryption) && decryption_verify(decryption)))
        return false;
    if (rewriting->course == DECLINED)
        return fail_with(error_of(rewriting), &rewriting->refusal);
    decryption->task.request->outcome.changed_envelopes += rewriting->course == CHANGED;
    return (rewriting->course == CHANGED ? rewriting->rewriter->end(rewriting)
                                         : end_copy(rewriting)) &&
           sink_flush(decryption->task.report, &rewriting->access.report, error_of(rewriting));
}

static bool refuse_content_after(void *rewriting) {
    return FAIL(error_of(rewriting), CMSENV_UNSUPPORTED,
                "the content follows the envelope, and that form is only read");
}

bool rewriting_start(Rewriting *rewriting, const Task *task, const Rewriter *rewriter) {
    Message *message = &rewriting->decryption.message;
    rewriting->rewriter = rewriter;
    message->on_head = on_head;
    message->on_end = on_end;
    message->on_content_after = refuse_content_after;
    message->context = rewriting;
    return decryption_start(&rewriting->decryption, task);
}

Finish rewriting_finish(void *state) {
    return finished_if(message_finish(state));
}

void rewriting_free(void *state) {
    decryption_free(state);
    access_free(&((Rewriting *)state)->access);
}
