/* Numbers the envelopes, and gives those that are wanted to the reading's owner. */
#include "find/state.h"

static void note_guess(const Part *part) {
    const Reading *reading = part->reading;
    /* With one note for each of many envelopes, the offsets would drown all else. */
    if (reading->wanted == EVERY_ENVELOPE)
        notice_add(reading->notice, "the message was found inside other data, as %s",
                   part->layer->name);
    else
        notice_add(reading->notice,
                   "the message was found inside other data, as %s at offset %" PRIu64 "%s%s",
                   part->layer->name, part->kind.offset,
                   part->parent->kind.is_input ? "" : " of an inner part",
                   part->kind.is_converted ? " of the text in UTF-8" : "");
}

/* Goes from an envelope to the input, and notes what the parts on the way mean for it. */
static Origin trace_origin(const Part *envelope) {
    const Reading *reading = envelope->reading;
    Origin origin = {envelope, reading->count,
                     .is_whole_input = envelope->kind.is_input && envelope->kind.form};
    for (const Part *part = envelope; part; part = part->parent) {
        if (part->kind.finding >= FOUND_BY_GUESS)
            note_guess(part);
        origin.is_in_binary |= part->kind.finding == FOUND_IN_BINARY;
        if (part->note)
            notice_add(reading->notice, "%s", part->note);
        if (part->is_signed)
            notice_add(reading->notice,
                       "the envelope is signed, and the signature was not verified");
        origin.refusal = part->refusal ? part->refusal : origin.refusal;
    }
    return origin;
}

static bool count_envelope(Part *part, bool *is_wanted) {
    Reading *reading = part->reading;
    *is_wanted = ++reading->count == reading->wanted || reading->wanted == EVERY_ENVELOPE;
    if (!*is_wanted) {
        reading->account.has[BYTES_CONTENT] = true;
        part_account(part, BYTES_CONTENT, 0, "another envelope");
        return true;
    }
    Origin origin = trace_origin(part);
    return reading->visitor->begin(reading->owner, &origin);
}

bool add_damaged_envelope(Part *part, const Error *damage) {
    Reading *reading = part->reading;
    bool is_wanted;
    reading->messages++;
    return count_envelope(part, &is_wanted) &&
           (!is_wanted || reading->visitor->fail(reading->owner, reading->count, damage));
}

bool part_begin_envelope(Part *part, bool *is_wanted) {
    Reading *reading = part->reading;
    Part *holder = part->parent;
    if (!count_envelope(part, is_wanted))
        return false;
    if (!*is_wanted || !reading->input.rewritten.write)
        return true;
    holder->is_replaced = true;
    reading->replacement = holder->replacement;
    for (const Part *each = holder; each; each = each->parent)
        if (!verdict_on_rewriting(each))
            return false;
    return true;
}

bool part_write_envelope(const Part *part, Span bytes) {
    return bytes.size == 0 || part->reading->visitor->write(part->reading->owner, bytes);
}

bool part_is_under_signature(const Part *part) {
    while (part && !part->is_signed)
        part = part->parent;
    return part != NULL;
}

uint64_t part_messages_so_far(const Part *part) {
    return part->reading->messages - part->messages_before;
}

bool part_may_edit_text(const Part *part) {
    return part->reading->policy.edits_text;
}

bool part_may_change_form(const Part *part) {
    return part->reading->new_smime_type != NULL;
}

const char *part_new_smime_type(const Part *part) {
    const Reading *reading = part->reading;
    return has_wanted_after(reading, part->envelopes_before) ? *reading->new_smime_type : NULL;
}

void *part_owner(const Part *part) {
    return part->reading->owner;
}

/* ---- What stands in for an envelope ---- */

void part_offer_as_fallback(const Part *part) {
    Reading *reading = part->reading;
    bool is_first_wrapper = reading->policy.shows_wrappers && reading->messages == 1;
    if (part->kind.form && !reading->fallback_part && spool_size(&reading->fallback))
        reading->fallback_is_one_of_several = true;
    if (reading->fallback_is_input || (part->kind.form && !is_first_wrapper))
        return;
    reading->fallback_part = part;
    reading->fallback_is_input = !part->kind.form;
}

bool keep_for_fallback(Reading *reading, Span bytes) {
    enum { MOST_OF_INPUT = 4 * STREAM_CHUNK };
    bool is_too_large =
        reading->fallback_is_input && spool_size(&reading->fallback) + bytes.size > MOST_OF_INPUT;
    if (!is_too_large && reading->count == 0)
        return sink_write(spool_sink(&reading->fallback), bytes, reading->error);
    reading->fallback_part = NULL;
    reading->fallback_is_input = false;
    spool_free(&reading->fallback);
    return true;
}
