/* Turns the account of an input into each operation's verdict. No layer decides what may be lost.
 */
#include "find/state.h"

bool verdict_on_replacing(const Reading *reading, bool keeps_header) {
    const bool *has = reading->account.has;
    if (has[BYTES_CONTENT] || has[BYTES_UNREAD] || has[BYTES_OTHER_HEADER])
        return FAIL_FOR(CMSENV_REASON_WOULD_LOSE_DATA, reading->error, CMSENV_USAGE,
                        "the input holds more than this envelope, and all of that would be "
                        "replaced by its plaintext; write to another file");
    return !has[BYTES_MAIL_HEADER] || keeps_header ||
           FAIL_FOR(CMSENV_REASON_WOULD_LOSE_DATA, reading->error, CMSENV_USAGE,
                    "the input holds more than this envelope: the mail's header would be lost; "
                    "write to another file or, if the envelope is the mail's body, add " OPTION
                    "peel");
}

static Span first_place(const Places *places) {
    return text_take_line(&(Span){places->lines.data, places->lines.size});
}

bool verdict_on_peeling(const Reading *reading, bool is_plaintext) {
    const Account *account = &reading->account;
    if (!account->has[BYTES_CONTENT])
        return true;
    Span place = first_place(&account->content);
    return buffer_check(&account->content.lines, reading->error) &&
           FAIL_FOR(CMSENV_REASON_WOULD_LOSE_DATA, reading->error, CMSENV_UNSUPPORTED,
                    "peeling would lose a part of the %s (%.*s)%s",
                    is_plaintext ? "plaintext" : "input", (int)place.size, place.data,
                    is_plaintext ? "; decrypt it without " OPTION "peel" : "");
}

bool verdict_on_rewriting(const Part *part) {
    const char *obstacle = part->obstacle;
    bool can_write =
        part->layer->passes_through || (part->is_replaced && part->layer->is_rewritable);
    if (part->is_signed)
        obstacle = "which is signed";
    else if (!can_write && !obstacle)
        obstacle = "which is not written back";
    return !obstacle ||
           FAIL_FOR(CMSENV_REASON_NOT_REWRITABLE, part->error, CMSENV_UNSUPPORTED,
                    "the file might not stay valid, since the envelope is inside %s, %s",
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

/* A user who asks for every envelope must learn of each place where one may have been missed. */
static void note_each(const Places *places, Buffer *notice) {
    for (Span rest = buffer_span(&places->lines); rest.size;) {
        Span place = text_take_line(&rest);
        buffer_print(notice, "a part of the input was not read: %.*s\n", (int)place.size,
                     place.data);
    }
    if (places->count > places->listed)
        buffer_print(notice, "%" PRIu64 " more parts were not read\n",
                     places->count - places->listed);
}

void note_unread(const Reading *reading, Buffer *notice) {
    (reading->wanted == EVERY_ENVELOPE ? note_each : note_first)(&reading->account.unread, notice);
    note_first(&reading->account.remarks, notice);
}

void note_preamble(const Reading *reading, Buffer *notice) {
    if (reading->account.has[BYTES_PREAMBLE])
        notice_add(notice, "the preamble of a multipart was left out");
}

void note_left_out(const Reading *reading, Buffer *notice) {
    enum { MOST_NAMED = 12 };
    const Account *account = &reading->account;
    uint64_t named = 0;
    note_preamble(reading, notice);
    if (!account->has[BYTES_CONTENT] && !account->has[BYTES_UNREAD])
        return;
    buffer_add_text(notice, "what is beside the envelope was left out");
    for (Span rest = buffer_span(&account->content.lines); rest.size && named < MOST_NAMED;
         named++) {
        buffer_add_text(notice, named ? "; " : ": ");
        buffer_add(notice, text_take_line(&rest));
    }
    if (account->content.count > named)
        buffer_print(notice, "; and %" PRIu64 " more", account->content.count - named);
    buffer_add_byte(notice, '\n');
}
