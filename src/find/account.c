/* Keeps the account of what an input holds beside its envelopes, and of what could not be read. */
#include "find/state.h"

enum { MOST_LISTED = 100, LONGEST_KEPT_HEADER = 1 << 20 };

/* A line that repeats the last one is the same place. */
static void add_place(Places *places, const char *line) {
    Span lines = buffer_span(&places->lines), text = span_of_text(line);
    Span last = span_after(lines, lines.size > text.size ? lines.size - text.size - 1 : 0);
    bool is_whole_line = last.size == lines.size || last.data[-1] == '\n';
    if (last.size == text.size + 1 && span_starts_with(last, text) && is_whole_line)
        return;
    if (places->count++ < MOST_LISTED) {
        buffer_print(&places->lines, "%s\n", line);
        places->listed++;
    }
}

static void list_content(Part *part, const char *label) {
    Places *places = &part->reading->account.content;
    Buffer path = {0};
    if (places->listed < MOST_LISTED)
        add_part_path(&path, part, label);
    add_place(places, path.size ? buffer_text(&path) : "other text or data");
    places->lines.failed |= path.failed;
    buffer_free(&path);
}

void part_account(Part *part, ByteKind kind, uint64_t size, const char *label) {
    part->explained += size;
    if (part->kind.role == ROLE_EXPLAINED)
        return;
    part->reading->account.has[kind] = true;
    if (kind == BYTES_CONTENT && (label || !part->is_listed))
        list_content(part, label);
    part->is_listed |= kind == BYTES_CONTENT && !label;
}

/* ---- Faults that harm no envelope ---- */

/* What a part says after a fault around it, such as that it is cut short, only follows from that.
 */
static bool record(const Part *part, Places *places, const Error *fault) {
    Reading *reading = part->reading;
    if (fault->status == CMSENV_SYSTEM || reading->policy.follows_one_body)
        return fail_with(part->error, fault);
    for (const Part *each = part; each; each = each->parent)
        if (each->cut_off_by)
            return true;
    add_place(places, fault->text);
    failure_offer(&reading->explanation, FROM_LAYER_BESIDE, fault);
    return buffer_check(&places->lines, part->error);
}

bool account_unread(Part *part, const Error *why) {
    Account *account = &part->reading->account;
    account->has[BYTES_UNREAD] = true;
    return record(part, &account->unread, why);
}

bool part_leave_unread(Part *part, cmsenv_status status, const char *format, ...) {
    Error why;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&why, status, format, arguments);
    va_end(arguments);
    add_path_to_error(&why, part);
    return account_unread(part, &why);
}

bool part_leave_unknown(Part *part) {
    Places *places = &part->reading->account.unread;
    Error why;
    if (part->reading->wanted != EVERY_ENVELOPE || part->kind.role == ROLE_EXPLAINED)
        return true;
    error_set(&why, CMSENV_UNSUPPORTED, "binary data of an unknown format was only searched");
    add_path_to_error(&why, part);
    add_place(places, why.text);
    return (why.status != CMSENV_SYSTEM || fail_memory(part->error)) &&
           buffer_check(&places->lines, part->error);
}

bool part_remark(Part *part, const char *problem) {
    Error fault;
    error_set(&fault, CMSENV_MALFORMED, "%s", problem);
    add_path_to_error(&fault, part);
    return record(part, &part->reading->account.remarks, &fault);
}

void part_name_other(const Part *part, Bid other) {
    Failure *explanation = &part->reading->explanation;
    Error error;
    if (other.other_format) {
        error_set(&error, CMSENV_MALFORMED,
                  "this is %s, not a CMS envelope, and none was found in it", other.other_format);
        error.reason = CMSENV_REASON_NO_ENVELOPE;
        failure_offer(explanation, FROM_OTHER_FORMAT, &error);
    } else if (other.other_cms) {
        bool is_guess = part->parent && part->parent->kind.finding >= FOUND_BY_GUESS;
        error_set(&error, CMSENV_UNSUPPORTED, "this holds CMS content of type %s, not an envelope",
                  other.other_cms);
        error.reason =
            part->kind.form > FORM_ENVELOPE ? CMSENV_REASON_NOT_ENCRYPTED : CMSENV_REASON_OTHER_CMS;
        failure_offer(explanation, is_guess ? FROM_GUESSED_CMS : FROM_OTHER_CMS, &error);
    }
}

bool part_keep_header(Part *part, Span piece) {
    const Policy *policy = &part->reading->policy;
    bool fits = part->mail_header.size + piece.size <= LONGEST_KEPT_HEADER;
    if (!policy->keeps_headers && !(policy->tells_whereabouts && fits))
        return true;
    if (!fits)
        return FAIL(part->error, CMSENV_UNSUPPORTED,
                    OPTION "peel keeps no header of more than %d bytes", LONGEST_KEPT_HEADER);
    buffer_add(&part->mail_header, piece);
    return buffer_check(&part->mail_header, part->error);
}

void account_free(Account *account) {
    buffer_free(&account->content.lines);
    buffer_free(&account->unread.lines);
    buffer_free(&account->remarks.lines);
}
