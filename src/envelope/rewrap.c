/* Copies a message with recipients added and removed. */
#include "base/spool.h"
#include "envelope/decryption.h"
#include "envelope/outline.h"
#include "envelope/recipients.h"
#include <stdio.h>

typedef struct {
    Decryption decryption;
    Task task;
    Spool text_before;
    char separator[2 + INDENTATION_MAX + 1];
    Buffer dropped; /* a flag for each old recipient */
    Buffer recipients, bytes;
    Outline outline;
    Encoder encoder;
    bool waits; /* the content and the tail go to the spool, and the head is written last */
    Spool spool;
} Rewrapping;

static bool mark_removals(Rewrapping *rewrapping) {
    Job *job = rewrapping->task.job;
    size_t count = rewrapping->decryption.input.message.recipients.count, number;
    uint8_t *dropped = buffer_extend(&rewrapping->dropped, count);
    if (!dropped)
        return fail_memory(&job->outcome.error);
    memset(dropped, false, count);
    for (Span rest = buffer_span(&job->removals); rest.size;) {
        span_copy(&number, span_take(&rest, sizeof number));
        if (number > count)
            return FAIL(&job->outcome.error, CMSENV_USAGE,
                        "there is no recipient %zu to remove; the message has %zu", number, count);
        dropped[number - 1] = true;
    }
    return true;
}

/* A message whose RSA recipients all have PKCS #1 v1.5 may be meant for readers that know no other.
 */
static bool note_newer_rsa(Job *job, const RecipientList *old) {
    bool adds_newer = false, has_pkcs1 = false, has_newer = false, ok = true;
    for (const RecipientKey *key = job->recipients.first; key; key = key->next) {
        ObjectId scheme = chosen_rsa_scheme(key, job->profile);
        adds_newer |= scheme && scheme != OID_RSA;
    }
    Recipient each = {0};
    while (ok && adds_newer && !has_newer && recipient_next_item(&each.item, old)) {
        ok = recipient_read(&each, old, &job->outcome.error);
        has_pkcs1 |= each.is_uncertain;
        has_newer = (each.kind == &ktri_kind && !each.is_uncertain) || each.kind == &rsa_kem_kind;
    }
    arena_free(&each.arena);
    if (has_pkcs1 && !has_newer)
        notice_add(
            &job->outcome.notice,
            "the message's RSA recipients all use PKCS #1 v1.5, and its readers may not follow "
            "to OAEP or RSA-KEM; --profile pkcs7 keeps to what they read");
    return ok;
}

static bool gather_recipients(Rewrapping *rewrapping) {
    Job *job = rewrapping->task.job;
    const Message *message = &rewrapping->decryption.input.message;
    const FoundCek *found = &rewrapping->decryption.found;
    if (job->replace && !found->recipient)
        return FAIL(&job->outcome.error, CMSENV_USAGE,
                    "--cek opens no recipient, so --replace has none to drop");
    if (job->replace && found->is_shared)
        return FAIL(&job->outcome.error, CMSENV_USAGE,
                    "recipient %zu also holds the keys of others; --remove %zu drops them all",
                    found->recipient, found->recipient);
    for (Place item = {0}; recipient_next_item(&item, &message->recipients);)
        if (!rewrapping->dropped.data[item.number - 1] &&
            !(job->replace && item.number == found->recipient))
            buffer_add(&rewrapping->recipients, item.bytes);
    note_idle_profile(job);
    if (!note_newer_rsa(job, &message->recipients) ||
        !add_recipients(&rewrapping->recipients, job, secret_span(&found->candidate.cek),
                        &message->cipher))
        return false;
    return rewrapping->recipients.size ||
           FAIL(&job->outcome.error, CMSENV_USAGE,
                "that would leave no recipient, and nobody could open the message");
}

static void settle_outline(Rewrapping *rewrapping) {
    const Message *message = &rewrapping->decryption.input.message;
    const Framer *framer = &message->framer;
    uint64_t content_info_at = framer_field(framer, "encryptedContentInfo").offset;
    rewrapping->outline = (Outline){
        .is_authenticated = message->container == AUTH_ENVELOPED,
        .bare = framer->shape == SHAPE_BARE_ENVELOPE,
        .originator = message->originator.bytes,
        .recipients = buffer_span(&rewrapping->recipients),
        .rest = framer->body.indefinite ? INDEFINITE : framer->body.end - content_info_at,
    };
    /* If every recipient has version 0, the envelope's depends on whether attributes follow the
     * content, and an indefinite length hides that until the end. */
    bool version_is_unknown = message->container == ENVELOPED &&
                              (framer->body.indefinite || framer->content_info.indefinite) &&
                              outline_version(&rewrapping->outline) == 0;
    rewrapping->waits = rewrapping->task.release != CMSENV_RELEASE_EARLY ||
                        rewrapping->decryption.found.uncertain || version_is_unknown;
}

static bool write_head(Rewrapping *rewrapping, bool has_attributes) {
    Error *error = &rewrapping->task.job->outcome.error;
    const Framer *framer = &rewrapping->decryption.input.message.framer;
    rewrapping->outline.has_attributes = has_attributes;
    add_opening(&rewrapping->bytes, &rewrapping->outline);
    buffer_add(&rewrapping->bytes, framer_field(framer, "encryptedContentInfo").bytes);
    return spool_replay(&rewrapping->text_before, rewrapping->task.out, error) &&
           sink_flush(encoder_sink(&rewrapping->encoder), &rewrapping->bytes, error);
}

/* A message with other recipients has another size, and only some files can take that. */
static bool check_surroundings(const Input *input) {
    const Armor *armor = &input->file.armor;
    const char *reason = NULL;
    if (input->held_by)
        return FAIL(&input->job->outcome.error, CMSENV_UNSUPPORTED,
                    "the envelope is inside %s, which would not stay valid if it were changed",
                    input->held_by);
    if (input->message.container == ENCRYPTED)
        return FAIL(&input->job->outcome.error, CMSENV_UNSUPPORTED,
                    "this is EncryptedData, which has no recipients");
    if (armor->kind > ARMOR_INLINE_BASE64 || (armor->kind && armor->is_data))
        reason = "that may state its size or the offsets of what follows";
    else if (armor->kind == ARMOR_INLINE_BASE64 && armor->utf16.form)
        reason = "in UTF-16, which is not written";
    else if (armor->kind == ARMOR_INLINE_BASE64 ? armor->decoder.saw_percent
                                                : armor->decoder.saw_escape)
        reason = "whose escapes are not written";
    return !reason ||
           FAIL(&input->job->outcome.error, CMSENV_UNSUPPORTED,
                "the envelope is inside other data %s, so the file would not stay valid", reason);
}

/* Base64 within a line stays on it. Otherwise its lines are indented as the first one was. */
static void start_encoder(Rewrapping *rewrapping) {
    const Armor *armor = &rewrapping->decryption.input.file.armor;
    bool has_lines = armor->kind == ARMOR_PEM || armor->kind == ARMOR_BASE64;
    if (has_lines)
        (void)snprintf(rewrapping->separator, sizeof rewrapping->separator, "%s%s",
                       armor->crlf ? "\r\n" : "\n", armor->indentation);
    rewrapping->encoder =
        (Encoder){rewrapping->task.out,
                  has_lines || armor->kind == ARMOR_INLINE_BASE64 ? FORMAT_BARE_BASE64 : FORMAT_DER,
                  .separator = rewrapping->separator};
}

/* The content and the tail are copied as they were sent, and prove the CEK as they go by. */
static bool on_head(void *context) {
    Rewrapping *rewrapping = context;
    Decryption *decryption = &rewrapping->decryption;
    Message *message = &decryption->input.message;
    if (!decryption_check_head(decryption) || !check_surroundings(&decryption->input))
        return false;
    if (decryption_lacks_content(decryption))
        return true;
    if (!mark_removals(rewrapping) || !decryption_find_cek(decryption) ||
        !gather_recipients(rewrapping))
        return false;
    settle_outline(rewrapping);
    start_encoder(rewrapping);
    message->framer.scanner.copy =
        rewrapping->waits ? spool_sink(&rewrapping->spool) : encoder_sink(&rewrapping->encoder);
    return decryption_begin(decryption, (Sink){0}, false) &&
           (rewrapping->waits ||
            write_head(rewrapping, message->framer.body.end > message->framer.content_info.end));
}

static bool on_end(void *context) {
    Rewrapping *rewrapping = context;
    Decryption *decryption = &rewrapping->decryption;
    Error *error = &rewrapping->task.job->outcome.error;
    Sink out = encoder_sink(&rewrapping->encoder);
    if (!check_surroundings(&decryption->input) || !decryption_check_tail(decryption) ||
        !decryption_end(decryption))
        return false;
    if (rewrapping->waits &&
        !(write_head(rewrapping, decryption->input.message.attributes.bytes.size > 0) &&
          spool_replay(&rewrapping->spool, out, error)))
        return false;
    add_closing(&rewrapping->bytes, &rewrapping->outline);
    decryption->input.file.armor.around = rewrapping->task.out;
    return sink_flush(out, &rewrapping->bytes, error) && encoder_end(&rewrapping->encoder, error);
}

static bool rewrap_begin(void *state, const Task *task) {
    Rewrapping *rewrapping = state;
    Input *input = &rewrapping->decryption.input;
    Job *job = task->job;
    if (job->recipients.count == 0 && job->removals.size == 0 && !job->replace)
        return FAIL(&job->outcome.error, CMSENV_USAGE,
                    "there is nothing to change; add or remove a recipient");
    rewrapping->task = *task;
    input->message.on_head = on_head;
    input->message.on_end = on_end;
    input->message.context = state;
    bool ok = input_start(input, job, NULL);
    input->file.armor.around = spool_sink(&rewrapping->text_before);
    return ok;
}

static bool rewrap_finish(void *state) {
    return input_finish(&((Rewrapping *)state)->decryption.input);
}

static void rewrap_free(void *state) {
    Rewrapping *rewrapping = state;
    decryption_free(&rewrapping->decryption);
    encoder_free(&rewrapping->encoder);
    spool_free(&rewrapping->spool);
    spool_free(&rewrapping->text_before);
    Buffer *const buffers[] = {&rewrapping->dropped, &rewrapping->recipients, &rewrapping->bytes};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}

const Operation rewrap_operation = {REWRAPPING,  sizeof(Rewrapping), rewrap_begin,
                                    input_write, rewrap_finish,      rewrap_free};
