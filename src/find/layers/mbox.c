/* A mailbox (RFC 4155): mails, each after a line that starts with "From ". In a mail, a line that
 * starts so, or with quote marks before that, has been given one quote mark more. */
#include "find/layer.h"
#include "find/layers/mime_header.h"

#define SEPARATOR SPAN_LITERAL("From ")

enum { LOOKED_AHEAD = LOOKAHEAD_MAX - 8 };

typedef struct {
    uint64_t count;
    bool is_within_line;
    bool has_text; /* the line so far has more than quote marks */
} Mbox;

/* Prose can start with "From " too, but has no header field on its next line. And the field
 * From may have a space before its colon (RFC 5322, 4.5.2). */
static bool starts_with_separator(Span text) {
    text = span_first(text, LOOKED_AHEAD);
    Span line = text_take_line(&text);
    return span_starts_with(line, SEPARATOR) && !field_name_of(line).size &&
           field_name_of(text).size;
}

static bool bid_for_mbox(const PartKind *kind, Span start) {
    (void)kind;
    return starts_with_separator(start);
}

static bool pass_to_mail(Part *part, Span bytes) {
    Mbox *mbox = part->state;
    size_t size = bytes.size;
    while (size && bytes.data[size - 1] == '>')
        size--;
    if (size)
        mbox->has_text = !is_line_end(bytes.data[size - 1]);
    if (bytes.size)
        mbox->is_within_line = !is_line_end(bytes.data[bytes.size - 1]);
    return part_hand_on(part, bytes);
}

static bool begin_mail(Part *part, Span *rest) {
    Mbox *mbox = part->state;
    Span after = *rest;
    text_take_line(&after);
    return part_close_child(part) &&
           part_pass_structure(part, span_take(rest, rest->size - after.size)) &&
           part_open_child(part, (PartKind){.declared = DECLARED_MAIL, .number = ++mbox->count});
}

/* The escapes stay where the mailbox is written back, since each layer writes back what it was
 * given. */
static bool mbox_step(Part *part, Span *rest, bool at_end) {
    Mbox *mbox = part->state;
    size_t at = text_find(*rest, SEPARATOR);
    if (at == rest->size)
        return pass_to_mail(part, span_take(rest, at_end ? at : at - smaller(at, SEPARATOR.size)));
    if (at > 1)
        return pass_to_mail(part, span_take(rest, at - 1));
    if (at == 1) {
        Span before = span_take(rest, 1);
        bool is_escape = before.data[0] == '>' && !mbox->has_text;
        mbox->is_within_line |= is_escape;
        return is_escape && !part->rewritten.write ? part_pass_structure(part, before)
                                                   : pass_to_mail(part, before);
    }
    if (!mbox->is_within_line && !can_see(*rest, LOOKED_AHEAD, at_end))
        return true;
    if (!mbox->is_within_line && starts_with_separator(*rest))
        return begin_mail(part, rest);
    return pass_to_mail(part, span_take(rest, 1));
}

const Layer mbox_layer = {.name = "mbox",
                          .part_name = "mail",
                          .needs = LAYERS_MAIL,
                          .passes_through = true,
                          .bid = bid_for_mbox,
                          .state_size = sizeof(Mbox),
                          .step = mbox_step};
