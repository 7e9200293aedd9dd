/* Copies a message with recipients added and removed. */
#include "base/spool.h"
#include "core/ber/set_of.h"
#include "core/envelope/decryption.h"
#include "core/envelope/outline.h"
#include "core/envelope/recipients.h"

typedef struct {
    Decryption decryption;
    Buffer dropped; /* a flag for each old recipient */
    Buffer recipients, bytes;
    Outline outline;
    bool writes_head_last; /* so the content and the tail go to the spool */
    Spool spool;
} Rewrapping;

static bool mark_removals(Rewrapping *rewrapping) {
    Request *request = rewrapping->decryption.task.request;
    size_t count = rewrapping->decryption.message.recipients.count, number;
    uint8_t *dropped = buffer_extend(&rewrapping->dropped, count);
    if (!dropped)
        return fail_memory(&request->outcome.error);
    memset(dropped, false, count);
    for (Span rest = buffer_span(&request->removals); rest.size;) {
        span_copy(&number, span_take(&rest, sizeof number));
        if (number > count)
            return FAIL(&request->outcome.error, CMSENV_USAGE,
                        "there is no recipient %zu to remove; the message has %zu", number, count);
        dropped[number - 1] = true;
    }
    return true;
}

/* A message whose RSA recipients all have PKCS #1 v1.5 may be meant for readers that know no other.
 */
static bool note_newer_rsa(Request *request, const RecipientList *old) {
    bool adds_newer = false, has_pkcs1 = false, has_newer = false, ok = true;
    for (const RecipientKey *key = request->recipients.first; key; key = key->next) {
        ObjectId scheme = chosen_rsa_scheme(key, request->profile);
        adds_newer |= scheme && scheme != OID_RSA;
    }
    Recipient each = {0};
    while (ok && adds_newer && !has_newer && recipient_next_item(&each.item, old)) {
        ok = recipient_read(&each, old, &request->outcome.error);
        has_pkcs1 |= each.uses_implicit_rejection;
        has_newer = (each.kind == &ktri_kind && !each.uses_implicit_rejection) ||
                    each.kind == &rsa_kem_kind;
    }
    arena_free(&each.arena);
    if (has_pkcs1 && !has_newer)
        notice_add(
            &request->outcome.notice,
            "the message's RSA recipients all use PKCS #1 v1.5, and its readers may not follow "
            "to OAEP or RSA-KEM; --profile pkcs7 keeps to what they read");
    return ok;
}

static bool gather_recipients(Rewrapping *rewrapping) {
    Request *request = rewrapping->decryption.task.request;
    const Message *message = &rewrapping->decryption.message;
    const FoundCek *found = &rewrapping->decryption.found;
    if (request->replace && !found->recipient)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "--cek opens no recipient, so --replace has none to drop");
    if (request->replace && found->is_shared)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "recipient %zu also holds the keys of others; --remove %zu drops them all",
                    found->recipient, found->recipient);
    /* Growing step by step would take the memory twice. */
    buffer_reserve(&rewrapping->recipients, message->recipients.place.bytes.size + (1 << 16));
    for (Location item = {0}; recipient_next_item(&item, &message->recipients);)
        if (!rewrapping->dropped.data[item.number - 1] &&
            !(request->replace && item.number == found->recipient))
            buffer_add(&rewrapping->recipients, item.bytes);
    note_idle_profile(request);
    if (!note_newer_rsa(request, &message->recipients) ||
        !add_recipients(&rewrapping->recipients, request, secret_span(&found->candidate.cek),
                        &message->cipher))
        return false;
    return rewrapping->recipients.size ||
           FAIL(&request->outcome.error, CMSENV_USAGE,
                "that would leave no recipient, and nobody could open the message");
}

static void settle_outline(Rewrapping *rewrapping) {
    const Message *message = &rewrapping->decryption.message;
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
    /* Under a verified release, the whole output is held back already. */
    bool is_early = rewrapping->decryption.task.release == CMSENV_RELEASE_EARLY;
    rewrapping->writes_head_last =
        version_is_unknown || (is_early && rewrapping->decryption.found.is_unconfirmed);
}

static bool write_head(Rewrapping *rewrapping, bool has_attributes) {
    Error *error = &rewrapping->decryption.task.request->outcome.error;
    const Framer *framer = &rewrapping->decryption.message.framer;
    rewrapping->outline.has_attributes = has_attributes;
    Sink out = rewrapping->decryption.task.out;
    Buffer *recipients = &rewrapping->recipients;
    add_up_to_recipients(&rewrapping->bytes, &rewrapping->outline);
    return (values_sort(recipients->data, recipients->size) || fail_memory(error)) &&
           sink_flush(out, &rewrapping->bytes, error) &&
           sink_write(out, buffer_span(recipients), error) &&
           sink_write(out, framer_field(framer, "encryptedContentInfo").bytes, error);
}

/* The content and the tail are copied as they were sent, and prove the CEK as they go by. */
static bool on_head(void *context) {
    Rewrapping *rewrapping = context;
    Decryption *decryption = &rewrapping->decryption;
    Message *message = &decryption->message;
    if (!decryption_check_head(decryption))
        return false;
    if (message->container == ENCRYPTED)
        return FAIL(&decryption->task.request->outcome.error, CMSENV_UNSUPPORTED,
                    "this is EncryptedData, which has no recipients");
    if (message->container == SIGNED_AND_ENVELOPED)
        return FAIL(&decryption->task.request->outcome.error, CMSENV_UNSUPPORTED,
                    "this is SignedAndEnvelopedData, which is only read");
    if (decryption_lacks_content(decryption))
        return true;
    if (!mark_removals(rewrapping) || !decryption_find_cek(decryption) ||
        !gather_recipients(rewrapping))
        return false;
    settle_outline(rewrapping);
    message->framer.scanner.copy = rewrapping->writes_head_last ? spool_sink(&rewrapping->spool)
                                                                : rewrapping->decryption.task.out;
    return decryption_begin(decryption, (Sink){0}, false) &&
           (rewrapping->writes_head_last ||
            write_head(rewrapping, message->framer.body.end > message->framer.content_info.end));
}

static bool on_end(void *context) {
    Rewrapping *rewrapping = context;
    Decryption *decryption = &rewrapping->decryption;
    Error *error = &rewrapping->decryption.task.request->outcome.error;
    Sink out = rewrapping->decryption.task.out;
    if (!decryption_check_tail(decryption) || !decryption_verify(decryption))
        return false;
    if (rewrapping->writes_head_last &&
        !(write_head(rewrapping, decryption->message.attributes.bytes.size > 0) &&
          spool_replay(&rewrapping->spool, out, error)))
        return false;
    add_closing(&rewrapping->bytes, &rewrapping->outline);
    return sink_flush(out, &rewrapping->bytes, error);
}

static bool refuse_content_after(void *context) {
    return FAIL(&((Rewrapping *)context)->decryption.task.request->outcome.error,
                CMSENV_UNSUPPORTED, "the content follows the envelope, and that form is only read");
}

static bool rewrap_begin(void *state, const Task *task) {
    Message *message = &((Rewrapping *)state)->decryption.message;
    Request *request = task->request;
    if (request->recipients.count == 0 && request->removals.size == 0 && !request->replace)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "there is nothing to change; add or remove a recipient");
    message->on_head = on_head;
    message->on_end = on_end;
    message->on_content_after = refuse_content_after;
    message->context = state;
    return decryption_start(state, task);
}

static Finish rewrap_finish(void *state) {
    return finished_if(message_finish(state));
}

static void rewrap_free(void *state) {
    Rewrapping *rewrapping = state;
    decryption_free(&rewrapping->decryption);
    spool_free(&rewrapping->spool);
    Buffer *const buffers[] = {&rewrapping->dropped, &rewrapping->recipients, &rewrapping->bytes};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}

const Operation rewrap_operation = {REWRAPPING,   sizeof(Rewrapping), rewrap_begin,
                                    message_take, rewrap_finish,      rewrap_free};
