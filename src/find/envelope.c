/* The last layer of a path. It numbers an envelope, and gives it to the visitor if it is wanted. */
#include "find/reading.h"

#include <inttypes.h>

enum { SKIPPED, WANTED };

static void note_guess(const Part *part) {
    const Reading *reading = part->reading;
    Buffer where = {0};
    /* With one note for each of many envelopes, the offsets would drown all else. */
    if (reading->wanted != EVERY_ENVELOPE) {
        buffer_print(&where, " at offset %" PRIu64, part->kind.offset);
        if (!part->parent->kind.is_input)
            buffer_add_text(&where, " of an inner part");
        if (part->kind.is_converted)
            buffer_add_text(&where, " of the text in UTF-8");
    }
    notice_add(reading->notice, "the message was found inside other data, as %s%s",
               part->layer->name, buffer_text(&where));
    reading->notice->failed |= where.failed;
    buffer_free(&where);
}

/* Goes from an envelope to the input, marks the parts on the way, and notes what they mean for it.
 */
static Origin trace_origin(Part *envelope) {
    Reading *reading = envelope->reading;
    Origin origin = {.part = envelope, .is_mail_body = true};
    for (Part *part = envelope; part; part = part->parent) {
        part->holds_wanted = part->held_wanted = true;
        if (part->kind.is_guess) {
            note_guess(part);
            origin.is_in_unknown_data |= part->parent->is_unknown_data;
        }
        if (part->layer->note)
            notice_add(reading->notice, "%s", part->layer->note);
        if (part->is_signed)
            notice_add(reading->notice,
                       "the envelope is signed, and the signature was not verified");
        reading->holds_more |= part->kind.is_guess || part->kind.is_framing || part->layer->note;
        if (part->refusal) {
            origin.refusal = part->refusal;
            origin.longest = part->longest_envelope;
        }
        if (origin.mail_header.size == 0) {
            origin.mail_header = buffer_span(&part->mail_header);
            origin.is_mail_body &=
                !part->kind.is_guess && (!part->layer->part_name || part->is_signed);
        }
    }
    return origin;
}

bool check_rewritable(const Part *holder) {
    for (const Part *part = holder; part; part = part->parent) {
        const Layer *layer = part->layer;
        const char *obstacle = layer->obstacle ? layer->obstacle(part) : NULL;
        bool can_write = layer->passes_through || (part == holder && part->replacement.write);
        if (part->is_signed)
            obstacle = "which is signed";
        else if (!can_write && !obstacle)
            obstacle = "which is not written back";
        if (obstacle)
            return FAIL(part->reading->error, CMSENV_UNSUPPORTED,
                        "the envelope is inside %s, %s, so the file would not stay valid",
                        layer->name, obstacle);
    }
    return true;
}

/* Returns whether the envelope that begins now is wanted. */
static bool count_envelope(Reading *reading) {
    reading->values++;
    reading->count++;
    reading->holds_more |= reading->count > 1;
    bool is_wanted = reading->wanted == EVERY_ENVELOPE || reading->wanted == reading->count;
    reading->has_found |= is_wanted;
    return is_wanted;
}

bool reading_add_damaged(Part *part, const Error *damage) {
    Reading *reading = part->reading;
    if (!count_envelope(reading))
        return true;
    Origin origin = trace_origin(part);
    return reading->visitor->begin(reading->context, &origin) &&
           reading->visitor->fail(reading->context, damage);
}

static bool envelope_begin(Part *part) {
    Reading *reading = part->reading;
    Part *holder = part->parent;
    if (!count_envelope(reading))
        return true;
    part->phase = WANTED;
    Origin origin = trace_origin(part);
    origin.start = part->kind.start;
    origin.is_whole_input = part->kind.is_input;
    if (!reading->visitor->begin(reading->context, &origin))
        return false;
    if (!reading->rewritten.write)
        return true;
    holder->is_replaced = true;
    reading->replacement = holder->replacement;
    return check_rewritable(holder);
}

static bool envelope_step(Part *part, Span *rest, bool at_end) {
    const Reading *reading = part->reading;
    Span bytes = span_take(rest, SIZE_MAX);
    (void)at_end;
    if (part->phase == SKIPPED)
        return part_count_skipped(part, bytes.size, false);
    return bytes.size == 0 || reading->visitor->write(reading->context, bytes);
}

const Layer envelope_layer = {
    .name = "envelope", .is_silent = true, .begin = envelope_begin, .step = envelope_step};
