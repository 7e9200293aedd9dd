#include "core/envelope/roster.h"

#include "core/envelope/recipients.h"
#include "core/envelope/rewriting.h"
#include "core/recipient/addressees.h"
#include "core/recipient/holders.h"

typedef struct {
    Roster *roster;
    Request *request;
    Buffer *notice;
    Buffer is_removed; /* a byte for each old recipient */
    Buffer has_left;   /* a byte for each leaver */
    Buffer words, kept_keys;
    Recipient recipient;
} Keeping;

static uint8_t *start_flags(Buffer *flags, size_t count) {
    buffer_truncate(flags, 0);
    uint8_t *bytes = buffer_extend(flags, count);
    return bytes ? memset(bytes, false, count) : NULL;
}

static bool mark_removals(Keeping *keeping, size_t count) {
    Request *request = keeping->request;
    size_t number;
    if (!start_flags(&keeping->is_removed, count) ||
        !start_flags(&keeping->has_left, leaver_count(request)) ||
        !start_flags(&keeping->roster->is_present, request->recipients.count))
        return fail_memory(&request->outcome.error);
    for (Span rest = buffer_span(&request->removals); rest.size;) {
        span_copy(&number, span_take(&rest, sizeof number));
        if (number > count)
            return FAIL(&request->outcome.error, CMSENV_USAGE,
                        "there is no recipient %zu to remove; the message has %zu", number, count);
        keeping->is_removed.data[number - 1] = true;
    }
    return true;
}

static void note_dropped(Keeping *keeping) {
    keeping->roster->has_dropped = true;
    notice_add(keeping->notice, "this recipient was dropped: %s", buffer_text(&keeping->words));
    notice_add(
        keeping->notice,
        "whoever kept the content's key can still read the content; reencrypt draws a new key");
    keeping->notice->failed |= keeping->words.failed;
    buffer_truncate(&keeping->words, 0);
}

static bool drop_if_leaving(Keeping *keeping, const Holders *holders) {
    const Key *found = NULL;
    for (size_t i = 0; i < leaver_count(keeping->request); i++) {
        const Key *key = holder_among(holders, leavers_of(keeping->request)[i].keys);
        keeping->has_left.data[i] |= key != NULL;
        found = key ? key : found;
    }
    if (found) {
        add_holder(&keeping->words, holders, found);
        note_dropped(keeping);
    }
    return found != NULL;
}

/* Key agreement keeps the keys of those who stay. */
static void keep_unless_leaving(Keeping *keeping) {
    Recipient *recipient = &keeping->recipient;
    Buffer *out = &keeping->roster->recipients, *kept = &keeping->kept_keys;
    bool loses_holder = false;
    buffer_truncate(kept, 0);
    for (Holders holders = holders_open(recipient); holders_next(&holders);) {
        if (drop_if_leaving(keeping, &holders))
            loses_holder = true;
        else
            buffer_add(kept, holders.item);
    }
    if (!loses_holder)
        buffer_add(out, recipient->item.bytes);
    else if (kept->size)
        add_with_keys(out, recipient, buffer_span(kept));
    out->failed |= kept->failed;
    if (loses_holder)
        recipient->facts = (RecipientFacts){.keys = buffer_span(kept)};
    mark_requested_holders(keeping->roster->is_present.data, recipient, keeping->request);
}

static bool names_keys(const Request *request) {
    const RecipientKey *key = request->recipients.first;
    while (key && !key->material.keys)
        key = key->next;
    return key || leaver_count(request);
}

static bool keep_each(Keeping *keeping, const RecipientList *old, size_t replaced) {
    Recipient *recipient = &keeping->recipient;
    Error *error = &keeping->request->outcome.error;
    bool must_read = names_keys(keeping->request);
    while (recipient_next_item(&recipient->item, old)) {
        bool is_removed = keeping->is_removed.data[recipient->item.number - 1];
        if ((must_read || is_removed) && !recipient_read(recipient, old, error))
            return false;
        if (is_removed) {
            add_addressee(&keeping->words, recipient, keeping->request->known);
            note_dropped(keeping);
        } else if (recipient->item.number == replaced) {
            keeping->roster->has_dropped = true;
        } else if (must_read) {
            keep_unless_leaving(keeping);
        } else {
            buffer_add(&keeping->roster->recipients, recipient->item.bytes);
        }
        if (!arena_check(&recipient->arena, error))
            return false;
    }
    return buffer_check(keeping->notice, error) &&
           buffer_check(&keeping->roster->recipients, error);
}

bool roster_keep(Roster *roster, Request *request, const RecipientList *old, size_t replaced,
                 bool is_trial) {
    Buffer unused = {0};
    Keeping keeping = {roster, request, is_trial ? &unused : &request->outcome.notice};
    buffer_truncate(&roster->recipients, 0);
    /* Growing step by step would take the memory twice. */
    buffer_reserve(&roster->recipients, old->place.bytes.size + (1 << 16));
    bool ok = mark_removals(&keeping, old->count) && keep_each(&keeping, old, replaced);
    for (size_t i = 0; ok && !is_trial && i < leaver_count(request); i++)
        leavers_of(request)[i].envelopes += keeping.has_left.data[i];
    Buffer *const buffers[] = {&unused, &keeping.is_removed, &keeping.has_left, &keeping.words,
                               &keeping.kept_keys};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    arena_free(&keeping.recipient.arena);
    return ok;
}

bool roster_changes(const Roster *roster) {
    return roster->has_dropped || memchr(roster->is_present.data, false, roster->is_present.size);
}

bool roster_complete(Roster *roster, Request *request, Span cek, const CipherSpec *content) {
    Error *error = &request->outcome.error;
    Buffer added = {0};
    bool ok = add_recipients(&added, request, cek, content);
    Span rest = buffer_span(&added);
    Value each;
    for (size_t i = 0; ok && value_take(&each, &rest); i++) {
        if (roster->is_present.data[i])
            notice_add(&request->outcome.notice,
                       "a key that is a recipient already is not added again");
        else
            buffer_add(&roster->recipients, each.whole);
    }
    buffer_free(&added);
    return ok && buffer_check(&roster->recipients, error) &&
           (roster->recipients.size ||
            FAIL(error, CMSENV_USAGE,
                 "that would leave no recipient, and nobody could open the message"));
}

void roster_free(Roster *roster) {
    buffer_free(&roster->recipients);
    buffer_free(&roster->is_present);
}
