/* Copies a message with recipients added and removed. */
#include "base/spool.h"
#include "core/ber/set_of.h"
#include "core/envelope/outline.h"
#include "core/envelope/recipients.h"
#include "core/envelope/rewriting.h"
#include "core/envelope/roster.h"

typedef struct {
    Rewriting rewriting;
    Roster roster;
    Buffer bytes;
    Outline outline;
    bool writes_head_last; /* so the content and the tail go to the spool */
    Spool spool;
} Rewrapping;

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
    Request *request = rewrapping->rewriting.decryption.task.request;
    const Message *message = &rewrapping->rewriting.decryption.message;
    const FoundCek *found = &rewrapping->rewriting.decryption.found;
    if (request->replace && !found->recipient)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "--cek opens no recipient, so --replace has none to drop");
    if (request->replace && found->is_shared)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "recipient %zu also holds the keys of others; --remove %zu drops them all",
                    found->recipient, found->recipient);
    note_idle_profile(request);
    return roster_keep(&rewrapping->roster, request, &message->recipients,
                       request->replace ? found->recipient : 0, false) &&
           note_newer_rsa(request, &message->recipients) &&
           roster_complete(&rewrapping->roster, request, secret_span(&found->candidate.cek),
                           &message->cipher);
}

static void settle_outline(Rewrapping *rewrapping) {
    const Message *message = &rewrapping->rewriting.decryption.message;
    const Framer *framer = &message->framer;
    uint64_t content_info_at = framer_field(framer, "encryptedContentInfo").offset;
    rewrapping->outline = (Outline){
        .is_authenticated = message->container == AUTH_ENVELOPED,
        .bare = framer->shape == SHAPE_BARE_ENVELOPE,
        .originator = message->originator.bytes,
        .recipients = buffer_span(&rewrapping->roster.recipients),
        .rest = framer->body.indefinite ? INDEFINITE : framer->body.end - content_info_at,
    };
    /* If every recipient has version 0, the envelope's depends on whether attributes follow the
     * content, and an indefinite length hides that until the end. */
    bool version_is_unknown = message->container == ENVELOPED &&
                              (framer->body.indefinite || framer->content_info.indefinite) &&
                              outline_version(&rewrapping->outline) == 0;
    /* Under a verified release, the whole output is held back already. */
    bool is_early = rewrapping->rewriting.decryption.task.release == CMSENV_RELEASE_EARLY;
    rewrapping->writes_head_last =
        version_is_unknown || (is_early && rewrapping->rewriting.decryption.found.is_unconfirmed);
}

static bool write_head(Rewrapping *rewrapping, bool has_attributes) {
    Error *error = &rewrapping->rewriting.decryption.task.request->outcome.error;
    const Framer *framer = &rewrapping->rewriting.decryption.message.framer;
    rewrapping->outline.has_attributes = has_attributes;
    Sink out = rewrapping->rewriting.decryption.task.out;
    Buffer *recipients = &rewrapping->roster.recipients;
    add_up_to_recipients(&rewrapping->bytes, &rewrapping->outline);
    return (values_sort(recipients->data, recipients->size) || fail_memory(error)) &&
           sink_flush(out, &rewrapping->bytes, error) &&
           sink_write(out, buffer_span(recipients), error) &&
           sink_write(out, framer_field(framer, "encryptedContentInfo").bytes, error);
}

/* Asked when no credential has opened a message that has all the recipients to add. A password or
 * KEK that is still there may only have been mistyped. */
static bool was_replaced_before(Request *request, const RecipientList *recipients) {
    Error *error = &request->outcome.error;
    unsigned given = 0;
    for (const Credential *each = request->credentials.first; each; each = each->next)
        given |= each->material.kind == MATERIAL_KEYS ? 0 : 1U << each->material.kind;
    bool was =
        request->recipients.count && request->credentials.count && error->status == CMSENV_DENIED;
    Recipient each = {0};
    while (was && recipient_next_item(&each.item, recipients))
        was = recipient_read(&each, recipients, error) && !(given >> each.needs & 1);
    arena_free(&each.arena);
    if (was)
        buffer_truncate(&request->outcome.details, 0);
    return was;
}

/* The content and the tail are copied as they were sent, and prove the CEK as they go by. */
static bool on_head(void *context) {
    Rewrapping *rewrapping = context;
    Decryption *decryption = &rewrapping->rewriting.decryption;
    Message *message = &decryption->message;
    Request *request = decryption->task.request;
    bool is_done = false;
    if (!rewriting_check_head(context))
        return false;
    if (message->container == ENCRYPTED)
        return FAIL(&request->outcome.error, CMSENV_UNSUPPORTED,
                    "this is EncryptedData, which has no recipients");
    if (!roster_keep(&rewrapping->roster, request, &message->recipients, 0, true) ||
        (request->replace && !rewriting_is_done(context, &is_done)))
        return false;
    bool changes = roster_changes(&rewrapping->roster);
    if (!changes && (!request->replace || is_done))
        return rewriting_copy(context);
    if (decryption_lacks_content(decryption))
        return true;
    if (!decryption_find_cek(decryption))
        return !changes && was_replaced_before(request, &message->recipients) &&
               rewriting_copy(context);
    if (!gather_recipients(rewrapping))
        return false;
    settle_outline(rewrapping);
    message->framer.scanner.copy = rewrapping->writes_head_last
                                       ? spool_sink(&rewrapping->spool)
                                       : rewrapping->rewriting.decryption.task.out;
    return decryption_begin(decryption, (Sink){0}, false) &&
           (rewrapping->writes_head_last ||
            write_head(rewrapping, message->framer.body.end > message->framer.content_info.end));
}

static bool on_end(void *context) {
    Rewrapping *rewrapping = context;
    Decryption *decryption = &rewrapping->rewriting.decryption;
    Error *error = &rewrapping->rewriting.decryption.task.request->outcome.error;
    Sink out = rewrapping->rewriting.decryption.task.out;
    if (rewrapping->rewriting.is_copied)
        return rewriting_end(context);
    if (!decryption_check_tail(decryption) || !decryption_verify(decryption))
        return false;
    if (rewrapping->writes_head_last &&
        !(write_head(rewrapping, decryption->message.attributes.bytes.size > 0) &&
          spool_replay(&rewrapping->spool, out, error)))
        return false;
    add_closing(&rewrapping->bytes, &rewrapping->outline);
    return sink_flush(out, &rewrapping->bytes, error) && rewriting_end(context);
}

static bool rewrap_begin(void *state, const Task *task) {
    Request *request = task->request;
    if (!request->recipients.count && !request->removals.size && !request->leavers.size &&
        !request->replace)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "there is nothing to change; add or remove a recipient");
    return rewriting_start(state, task, on_head, on_end);
}

static Finish rewrap_finish(void *state) {
    return finished_if(message_finish(state));
}

static void rewrap_free(void *state) {
    Rewrapping *rewrapping = state;
    decryption_free(&rewrapping->rewriting.decryption);
    spool_free(&rewrapping->spool);
    roster_free(&rewrapping->roster);
    buffer_free(&rewrapping->bytes);
}

const Operation rewrap_operation = {REWRAPPING,   sizeof(Rewrapping), rewrap_begin,
                                    message_take, rewrap_finish,      rewrap_free};
