#include "base/spool.h"
#include "codec/write_envelope.h"
#include "envelope/decryption.h"

typedef struct {
    Decryption decryption;
    Buffer text_before;
    Buffer dropped; /* a flag for each old recipient */
    Buffer recipients, bytes;
    Opening opening;
    Encoder encoder;
    Spool spool;
} Rewrapping;

static bool mark_removals(Rewrapping *rewrapping) {
    Job *job = rewrapping->decryption.job;
    size_t count = rewrapping->decryption.input.message.framer.recipient_count, number;
    uint8_t *dropped = buffer_extend(&rewrapping->dropped, count);
    if (!dropped)
        return fail_memory(&job->error);
    memset(dropped, false, count);
    for (Span rest = buffer_span(&job->removals); rest.size;) {
        span_copy(&number, span_take(&rest, sizeof number));
        if (number > count)
            return FAIL(&job->error, CMSENV_USAGE,
                        "there is no recipient %zu to remove; the message has %zu", number, count);
        dropped[number - 1] = true;
    }
    return true;
}

static bool gather_recipients(Rewrapping *rewrapping) {
    Job *job = rewrapping->decryption.job;
    const Message *message = &rewrapping->decryption.input.message;
    const Unlocked *unlocked = &rewrapping->decryption.unlocked;
    if (job->replace && unlocked->slot_count > 1)
        return FAIL(&job->error, CMSENV_USAGE,
                    "recipient %zu also holds the keys of others; --remove %zu drops them all",
                    unlocked->recipient, unlocked->recipient);
    for (Item item = {0}; next_item(&item, &message->recipients);)
        if (!rewrapping->dropped.data[item.number - 1] &&
            !(job->replace && item.number == unlocked->recipient))
            buffer_add(&rewrapping->recipients, item.bytes);
    if (!add_recipients(&rewrapping->recipients, job, secret_span(&unlocked->candidate.cek),
                        &message->cipher))
        return false;
    return rewrapping->recipients.size ||
           FAIL(&job->error, CMSENV_USAGE,
                "that would leave no recipient, and nobody could open the message");
}

static void plan_opening(Rewrapping *rewrapping, bool has_attributes) {
    const Message *message = &rewrapping->decryption.input.message;
    const Framer *framer = &message->framer;
    Span recipients = buffer_span(&rewrapping->recipients);
    rewrapping->opening = (Opening){
        .container = message->container,
        .bare = framer->shape == SHAPE_BARE_ENVELOPE,
        .version = message->container == ENVELOPED
                       ? enveloped_version(message->originator, recipients, has_attributes)
                       : 0,
        .originator = message->originator,
        .recipients = recipients,
        .rest = framer->body.indefinite ? INDEFINITE : framer->body.end - framer->content_info_at,
    };
}

static bool write_head(Rewrapping *rewrapping, bool has_attributes) {
    Error *error = &rewrapping->decryption.job->error;
    const Framer *framer = &rewrapping->decryption.input.message.framer;
    plan_opening(rewrapping, has_attributes);
    add_opening(&rewrapping->bytes, &rewrapping->opening);
    buffer_add(&rewrapping->bytes, span_after(buffer_span(&framer->head), framer->content_info_at));
    return sink_flush(rewrapping->encoder.out, &rewrapping->text_before, error) &&
           sink_flush(encoder_sink(&rewrapping->encoder), &rewrapping->bytes, error);
}

/* Copies the content and the tail as they were sent, and proves the CEK against them. */
static bool copy_rest(Rewrapping *rewrapping, Sink copy) {
    Decryption *decryption = &rewrapping->decryption;
    decryption->input.message.framer.scanner.copy = copy;
    return decryption_begin(decryption, (Sink){0}) &&
           decryption_read_rest(decryption, content_sink(&decryption->content)) &&
           decryption_end(decryption);
}

/* If every recipient has version 0, the envelope's depends on whether attributes follow the
 * content, and an indefinite length hides that until the end. */
static bool version_must_wait(const Rewrapping *rewrapping) {
    const Message *message = &rewrapping->decryption.input.message;
    return message->container == ENVELOPED &&
           (message->framer.body.indefinite || message->framer.content_info.indefinite) &&
           enveloped_version(message->originator, buffer_span(&rewrapping->recipients), false) == 0;
}

static bool write_message(Rewrapping *rewrapping, cmsenv_release release) {
    Decryption *decryption = &rewrapping->decryption;
    Error *error = &decryption->job->error;
    const Message *message = &decryption->input.message;
    const Framer *framer = &message->framer;
    const Armor *armor = &decryption->input.armor;
    rewrapping->encoder.format =
        armor->kind == ARMOR_PEM || armor->kind == ARMOR_BASE64 ? FORMAT_BARE_BASE64 : FORMAT_DER;
    rewrapping->encoder.crlf = armor->crlf;
    Sink out = encoder_sink(&rewrapping->encoder);
    bool ok;
    if (release == CMSENV_RELEASE_EARLY && !decryption->unlocked.uncertain &&
        !version_must_wait(rewrapping))
        ok = write_head(rewrapping, framer->body.end > framer->content_info.end) &&
             copy_rest(rewrapping, out);
    else
        ok = copy_rest(rewrapping, spool_sink(&rewrapping->spool)) &&
             write_head(rewrapping, message->attributes.whole.size > 0) &&
             spool_replay(&rewrapping->spool, out, error);
    add_closing(&rewrapping->bytes, &rewrapping->opening);
    return ok && sink_flush(out, &rewrapping->bytes, error) &&
           encoder_end(&rewrapping->encoder, error);
}

bool envelope_rewrap(Job *job, const Transfer *transfer) {
    if (job->recipients.count == 0 && job->removals.size == 0 && !job->replace)
        return FAIL(&job->error, CMSENV_USAGE,
                    "there is nothing to change; add or remove a recipient");
    Rewrapping rewrapping = {.encoder = {.out = transfer->out}};
    Decryption *decryption = &rewrapping.decryption;
    decryption_start(decryption, job, transfer->in);
    decryption->input.armor.around = sink_of_buffer(&rewrapping.text_before);
    bool ok = decryption_read_head(decryption) && mark_removals(&rewrapping) &&
              decryption_unlock(decryption) && gather_recipients(&rewrapping) &&
              write_message(&rewrapping, transfer->release);
    decryption->input.armor.around = transfer->out;
    ok = ok && input_finish(&decryption->input, job);
    decryption_free(decryption);
    encoder_free(&rewrapping.encoder);
    spool_free(&rewrapping.spool);
    Buffer *const buffers[] = {&rewrapping.text_before, &rewrapping.dropped, &rewrapping.recipients,
                               &rewrapping.bytes};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    return ok;
}
