#include "find/verdict.h"

#include "base/text.h"

#include <inttypes.h>

bool verdict_on_replacing(const Reading *reading) {
    const bool *has = reading->account.has;
    return !(has[BYTES_CONTENT] || has[BYTES_UNREAD] || has[BYTES_SIGNED_HEADER]) ||
           FAIL_FOR(REASON_WOULD_LOSE_DATA, reading->error, CMSENV_USAGE,
                    "the input holds more than this envelope, and all of that would be replaced by "
                    "its plaintext; write to another file");
}

static Span first_place(const Places *places) {
    return text_take_line(&(Span){places->lines.data, places->lines.size});
}

bool verdict_on_plaintext(const Reading *reading) {
    const Account *account = &reading->account;
    if (!account->has[BYTES_CONTENT])
        return true;
    Span place = first_place(&account->content);
    return buffer_check(&account->content.lines, reading->error) &&
           FAIL_FOR(REASON_WOULD_LOSE_DATA, reading->error, CMSENV_UNSUPPORTED,
                    "peeling would lose a part of the plaintext (%.*s); decrypt it without --peel",
                    (int)place.size, place.data);
}

bool verdict_on_rewriting(const Part *part) {
    const char *obstacle = part->obstacle;
    bool can_write =
        part->layer->passes_through || (part->is_replaced && part->layer->is_rewritable);
    if (part->is_signed)
        obstacle = "which is signed";
    else if (!can_write && !obstacle)
        obstacle = "which is not written back";
    return !obstacle || FAIL_FOR(REASON_NOT_REWRITABLE, part->error, CMSENV_UNSUPPORTED,
                                 "the envelope is inside %s, %s, so the file would not stay valid",
                                 part->layer->name, obstacle);
}

static void note_first(const Places *places, Buffer *notice) {
    Span place = first_place(places);
    if (places->count)
        notice_add(notice, "a part of the input could not be read: %.*s", (int)place.size,
                   place.data);
    if (places->count > 1)
        notice_add(notice, "%" PRIu64 " more could not be read either", places->count - 1);
}

void note_unread(const Reading *reading, Buffer *notice) {
    note_first(&reading->account.unread, notice);
    note_first(&reading->account.remarks, notice);
}
