/* Opens a message, and seals its plaintext under a fresh key. The plaintext only streams by. */
#include "core/algorithm/names.h"
#include "core/envelope/rewriting.h"
#include "core/recipient/addressees.h"
#include "core/recipient/holders.h"

typedef struct {
    Rewriting rewriting;
    Running sealing;
} Reencrypting;

enum { MOST_NAMED = 20 };

/* ---- What does not carry over ---- */

static void note_lost(Buffer *notice, Buffer *words, size_t *count) {
    if (++*count <= MOST_NAMED)
        notice_add(notice, "the old recipient is not carried over: %s", buffer_text(words));
    notice->failed |= words->failed;
    buffer_truncate(words, 0);
}

static bool note_lost_recipients(Request *request, const RecipientList *list) {
    Outcome *outcome = &request->outcome;
    Recipient each = {0};
    Buffer words = {0};
    size_t count = 0;
    bool ok = true;
    while (ok && recipient_next_item(&each.item, list) &&
           (ok = recipient_read(&each, list, &outcome->error))) {
        if (!each.facts.name && !each.facts.keys.size) {
            add_addressee(&words, &each, NULL);
            note_lost(&outcome->notice, &words, &count);
        }
        for (Holders holders = holders_open(&each); holders_next(&holders);) {
            if (mark_requested_holder(NULL, &holders, request))
                continue;
            add_holder(&words, &holders, NULL);
            note_lost(&outcome->notice, &words, &count);
        }
        ok = arena_check(&each.arena, &outcome->error);
    }
    if (count > MOST_NAMED)
        notice_add(&outcome->notice, "%zu more old recipients are not carried over",
                   count - MOST_NAMED);
    arena_free(&each.arena);
    buffer_free(&words);
    return ok;
}

static void note_lost_fields(Buffer *notice, const Message *message) {
    const Location *const sets[] = {&message->auth_attributes, &message->attributes};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        for (Location item = {0}; place_next_item(&item, sets[i]);) {
            AlgorithmId type = algorithm_of_oid(value_contents(value_contents(item.bytes)));
            if (type.id != OID_CONTENT_TYPE && ++count <= MOST_NAMED)
                notice_add(notice, "the attribute %s is not carried over",
                           algorithm_label(&type).text);
        }
    }
    if (count > MOST_NAMED)
        notice_add(notice, "%zu more attributes are not carried over", count - MOST_NAMED);
    if (message->originator.bytes.size)
        notice_add(notice, "the originatorInfo is not carried over");
    if (message_is_detached(message))
        notice_add(notice, "the old content was detached, and the new message holds its own");
    if (!cipher_is_authenticated(&message->cipher))
        notice_add(notice,
                   "the old content was not authenticated, so a change to it would not have shown");
}

/* ---- The operation ---- */

/* Padding hides the plaintext's size until its end, so only a small message is sure to be DER. */
static bool on_head(void *context) {
    Reencrypting *reencrypting = context;
    Decryption *decryption = &reencrypting->rewriting.decryption;
    bool is_done;
    if (!rewriting_check_head(context) || !rewriting_is_done(context, &is_done))
        return false;
    if (is_done)
        return rewriting_copy(context);
    if (decryption_lacks_content(decryption))
        return true;
    Task task = decryption->task;
    task.size = CMSENV_UNKNOWN;
    task.form =
        &(SealForm){.content_type = decryption->message.content_type.oid, .most_held = 1 << 20};
    return decryption_find_cek(decryption) &&
           running_begin(&reencrypting->sealing, &seal_operation, &task) &&
           decryption_begin(decryption, running_sink(&reencrypting->sealing), false);
}

static bool on_end(void *context) {
    Reencrypting *reencrypting = context;
    Decryption *decryption = &reencrypting->rewriting.decryption;
    Request *request = decryption->task.request;
    if (reencrypting->rewriting.is_copied)
        return rewriting_end(context);
    Finish finish = decryption_check_tail(decryption) && decryption_verify(decryption)
                        ? FINISH_PAUSED
                        : FINISH_FAILED;
    while (finish == FINISH_PAUSED)
        finish = decryption_release(decryption);
    if (finish == FINISH_FAILED || !running_finish(&reencrypting->sealing) ||
        !note_lost_recipients(request, &decryption->message.recipients))
        return false;
    note_lost_fields(&request->outcome.notice, &decryption->message);
    return rewriting_end(context);
}

static bool reencrypt_begin(void *state, const Task *task) {
    Request *request = task->request;
    Error *error = &request->outcome.error;
    if (request->recipients.count == 0)
        return FAIL(error, CMSENV_USAGE, "there is no recipient to encrypt for; add one");
    if (request->cek.size || request->removals.size || request->leavers.size)
        return FAIL(error, CMSENV_USAGE,
                    "reencrypting takes no CEK to write and nobody to remove; it draws a fresh "
                    "key, and keeps no recipient");
    return rewriting_start(state, task, on_head, on_end);
}

static Finish reencrypt_finish(void *state) {
    return finished_if(message_finish(state));
}

static void reencrypt_free(void *state) {
    decryption_free(state);
    running_free(&((Reencrypting *)state)->sealing);
}

const Operation reencrypt_operation = {REENCRYPTING, sizeof(Reencrypting), reencrypt_begin,
                                       message_take, reencrypt_finish,     reencrypt_free};
