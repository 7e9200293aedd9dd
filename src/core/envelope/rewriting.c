#include "core/envelope/rewriting.h"

#include "base/memory.h"
#include "core/recipient/holders.h"

static Error *error_of(const Rewriting *rewriting) {
    return &rewriting->decryption.task.request->outcome.error;
}

static bool refuse_content_after(void *rewriting) {
    return FAIL(error_of(rewriting), CMSENV_UNSUPPORTED,
                "the content follows the envelope, and that form is only read");
}

bool rewriting_start(Rewriting *rewriting, const Task *task, bool (*on_head)(void *),
                     bool (*on_end)(void *)) {
    Message *message = &rewriting->decryption.message;
    message->on_head = on_head;
    message->on_end = on_end;
    message->on_content_after = refuse_content_after;
    message->context = rewriting;
    return decryption_start(&rewriting->decryption, task);
}

bool rewriting_check_head(Rewriting *rewriting) {
    return decryption_check_head(&rewriting->decryption) &&
           (rewriting->decryption.message.container != SIGNED_AND_ENVELOPED ||
            FAIL(error_of(rewriting), CMSENV_UNSUPPORTED,
                 "this is SignedAndEnvelopedData, which is only read"));
}

/* ---- Whether there is work ---- */

bool mark_requested_holder(uint8_t *marks, const Holders *holders, const Request *request) {
    bool is_requested = false;
    size_t index = 0;
    for (const RecipientKey *key = request->recipients.first; key; key = key->next, index++) {
        if (!key->material.keys ||
            !key_is_named(key->material.keys, &holders->name, &holders->recipient->arena))
            continue;
        is_requested = true;
        if (marks)
            marks[index] = true;
    }
    return is_requested;
}

size_t mark_requested_holders(uint8_t *marks, Recipient *recipient, const Request *request) {
    size_t others = 0, count = 0;
    for (Holders holders = holders_open(recipient); holders_next(&holders); count++)
        others += !mark_requested_holder(marks, &holders, request);
    return count ? others : 1;
}

static bool may_open_requested(const Request *request) {
    for (const Credential *each = request->credentials.first; each; each = each->next) {
        if (each->material.kind == MATERIAL_CEK)
            return true;
        for (const Key *own = each->material.keys; own; own = own->next)
            for (const RecipientKey *key = request->recipients.first; key; key = key->next)
                if (key->material.keys && keys_are_a_pair(own, key->material.keys))
                    return true;
    }
    return false;
}

bool rewriting_is_done(const Rewriting *rewriting, bool *is_done) {
    const Request *request = rewriting->decryption.task.request;
    const RecipientList *list = &rewriting->decryption.message.recipients;
    size_t count = request->recipients.count;
    uint8_t *marks = memory_new_zeroed(count + 1);
    Recipient each = {0};
    bool ok = marks || fail_memory(error_of(rewriting));
    *is_done = count && request->credentials.count && !may_open_requested(request);
    while (ok && *is_done && recipient_next_item(&each.item, list)) {
        ok = recipient_read(&each, list, error_of(rewriting));
        *is_done = ok && mark_requested_holders(marks, &each, request) == 0;
        ok = ok && arena_check(&each.arena, error_of(rewriting));
    }
    *is_done = ok && *is_done && !memchr(marks, false, count);
    arena_free(&each.arena);
    memory_free(marks);
    return ok;
}

/* ---- Copying ---- */

static bool write_copy(void *context, Span bytes, Error *error) {
    Rewriting *rewriting = context;
    rewriting->copied += bytes.size;
    return sink_write(rewriting->decryption.task.out, bytes, error);
}

bool rewriting_copy(Rewriting *rewriting) {
    Framer *framer = &rewriting->decryption.message.framer;
    rewriting->is_copied = true;
    framer->scanner.copy = (Sink){write_copy, rewriting};
    return write_copy(rewriting, buffer_span(&framer->head), error_of(rewriting));
}

/* The framer copies all but the end-of-contents around the envelope's fields. */
bool rewriting_end(Rewriting *rewriting) {
    bool ok = true;
    rewriting->decryption.task.request->outcome.changed_envelopes += !rewriting->is_copied;
    while (ok && rewriting->is_copied &&
           rewriting->copied < rewriting->decryption.message.framer.scanner.offset)
        ok = write_copy(rewriting, END_OF_CONTENTS, error_of(rewriting));
    return ok;
}
