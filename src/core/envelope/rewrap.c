/* Copies a message with recipients added and removed. */
#include "core/envelope/envelope.h"

typedef struct {
    Rewriting rewriting;
    Buffer bytes;
    Outline outline;
    bool writes_head_last; /* so the content and the tail go to the spool */
    Spool spool;
} Rewrapping;

static void settle_outline(Rewrapping *rewrapping) {
    const Decryption *decryption = &rewrapping->rewriting.decryption;
    const Message *message = &decryption->message;
    const Framer *framer = &message->framer;
    uint64_t content_info_at = framer_field(framer, "encryptedContentInfo").offset;
    rewrapping->outline = (Outline){
        .is_authenticated = message->container == AUTH_ENVELOPED,
        .bare = framer->shape == SHAPE_BARE_ENVELOPE,
        .originator = message->originator.bytes,
        .recipients = buffer_span(&rewrapping->rewriting.access.kept),
        .rest = framer->body.indefinite ? INDEFINITE : framer->body.end - content_info_at,
    };
    /* If every recipient has version 0, the envelope's depends on whether attributes follow the
     * content, and an indefinite length hides that until the end. */
    bool version_is_unknown = message->container == ENVELOPED &&
                              (framer->body.indefinite || framer->content_info.indefinite) &&
                              outline_version(&rewrapping->outline) == 0;
    /* Under a verified release, the whole output is held back already. */
    bool is_early = decryption->task.release == CMSENV_RELEASE_EARLY;
    rewrapping->writes_head_last =
        version_is_unknown || (is_early && decryption->found.is_unconfirmed);
}

static bool write_head(Rewrapping *rewrapping, bool has_attributes) {
    const Decryption *decryption = &rewrapping->rewriting.decryption;
    Error *error = &decryption->task.request->outcome.error;
    Sink out = decryption->task.out;
    Buffer *recipients = &rewrapping->rewriting.access.kept;
    rewrapping->outline.has_attributes = has_attributes;
    add_up_to_recipients(&rewrapping->bytes, &rewrapping->outline);
    return (values_sort(recipients->data, recipients->size) || fail_memory(error)) &&
           sink_flush(out, &rewrapping->bytes, error) &&
           sink_write(out, buffer_span(recipients), error) &&
           sink_write(out, framer_field(&decryption->message.framer, "encryptedContentInfo").bytes,
                      error);
}

/* The content and the tail are copied as they were sent, and prove the CEK as they go by. */
static bool begin_message(Rewriting *rewriting) {
    Rewrapping *rewrapping = (Rewrapping *)rewriting;
    Decryption *decryption = &rewriting->decryption;
    Access *access = &rewriting->access;
    Framer *framer = &decryption->message.framer;
    note_idle_profile(decryption->task.request);
    if (!add_recipients(&access->kept, decryption->task.request,
                        &(NewRecipients){&access->added, &access->profile},
                        secret_span(&decryption->found.candidate.cek), &decryption->message.cipher))
        return false;
    settle_outline(rewrapping);
    framer->scanner.copy =
        rewrapping->writes_head_last ? spool_sink(&rewrapping->spool) : decryption->task.out;
    return decryption_begin(decryption, (Sink){0}, false) &&
           (rewrapping->writes_head_last ||
            write_head(rewrapping, framer->body.end > framer->content_info.end));
}

static bool end_message(Rewriting *rewriting) {
    Rewrapping *rewrapping = (Rewrapping *)rewriting;
    const Decryption *decryption = &rewriting->decryption;
    Error *error = &decryption->task.request->outcome.error;
    if (rewrapping->writes_head_last &&
        !(write_head(rewrapping, decryption->message.attributes.bytes.size > 0) &&
          spool_replay(&rewrapping->spool, decryption->task.out, error)))
        return false;
    add_closing(&rewrapping->bytes, &rewrapping->outline);
    return sink_flush(decryption->task.out, &rewrapping->bytes, error);
}

static bool rewrap_begin(void *state, const Task *task) {
    static const Rewriter rewriter = {false, begin_message, end_message};
    Request *request = task->request;
    if (!request->recipients.count && !request->numbers.size && !request->removals.size &&
        !request->replace && !request->drop_others)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "there is nothing to change; add or remove a recipient");
    return rewriting_start(state, task, &rewriter);
}

static void rewrap_free(void *state) {
    Rewrapping *rewrapping = state;
    rewriting_free(state);
    spool_free(&rewrapping->spool);
    buffer_free(&rewrapping->bytes);
}

const Operation rewrap_operation = {REWRAPPING,   sizeof(Rewrapping), rewrap_begin,
                                    message_take, rewriting_finish,   rewrap_free};
