/* Puts the fields of the mails around a plaintext together with its own. No signature is verified,
 * so the plaintext is anyone's, and may not say who sent the mail. */
#include "find/layers/layers.h"

/* Only the outermost mail has these from its transport. */
static const char *const of_sender[] = {"From",
                                        "Sender",
                                        "Return-Path",
                                        "Received",
                                        "Resent-From",
                                        "Resent-Sender",
                                        "Received-SPF",
                                        "Authentication-Results",
                                        "Authentication-Results-",
                                        "DKIM-Signature",
                                        "DomainKey-Signature",
                                        "ARC-",
                                        NULL};

/* RFC 9788, 4.4: a mail that protects its header has these inside alone. */
static const char *const of_recipients[] = {"To", "Cc", "Reply-To", NULL};

Span mail_field_take(Span *rest) {
    Span field = *rest;
    do
        text_take_line(rest);
    while (rest->size && is_blank(rest->data[0]));
    return span_first(field, field.size - rest->size);
}

bool is_header_of_mail(Span header) {
    while (header.size)
        if (is_about_mail(field_name_of(mail_field_take(&header))))
            return true;
    return false;
}

Span mail_field_body(Span field) {
    return text_trimmed(span_after(field, text_find(field, SPAN_LITERAL(":")) + 1));
}

Span mail_field_named(Span header, Span name) {
    while (header.size) {
        Span field = mail_field_take(&header);
        if (texts_are_equal(field_name_of(field), name))
            return field;
    }
    return NO_SPAN;
}

Span mail_field_value(Span header, const char *name) {
    return mail_field_body(mail_field_named(header, span_of_text(name)));
}

static void note_other_sender(Buffer *notice, Span sender) {
    enum { LONGEST_SHOWN = 100 };
    Buffer shown = {0};
    add_visible_utf8(&shown, span_first(sender, LONGEST_SHOWN));
    notice_add(notice, "the From inside the plaintext differs from the mail's, and is not used: %s",
               buffer_text(&shown));
    notice->failed |= shown.failed;
    buffer_free(&shown);
}

static void add_lower_case(Buffer *out, Span text) {
    uint8_t *added = buffer_extend(out, text.size);
    for (size_t i = 0; added && i < text.size; i++)
        added[i] = lower_case(text.data[i]);
}

static void drop_fields_that_come_again(Buffer *outer, Span inner, bool protects_header) {
    Buffer lower = {0}, name = {0}, kept = {0};
    SpanIndex names = {0};
    add_lower_case(&lower, inner);
    for (Span rest = buffer_span(&lower); rest.size;)
        index_add(&names, field_name_of(mail_field_take(&rest)), 0);
    for (Span rest = buffer_span(outer); rest.size;) {
        Span field = mail_field_take(&rest);
        buffer_truncate(&name, 0);
        add_lower_case(&name, field_name_of(field));
        bool is_inside_alone = protects_header && name_is_among(buffer_span(&name), of_recipients);
        if (!is_inside_alone && index_find(&names, buffer_span(&name)) == NOT_IN_INDEX)
            buffer_add(&kept, field);
    }
    kept.failed |= outer->failed || lower.failed || name.failed || names.entries.failed;
    buffer_free(outer);
    *outer = kept;
    buffer_free(&lower);
    buffer_free(&name);
    buffer_free(&names.entries);
}

void mail_fields_weigh(Buffer *outer, Buffer *kept, Span inner, bool protects_header,
                       Buffer *notice) {
    Span sender = mail_field_value(buffer_span(outer), "From");
    bool has_noted = false;
    while (inner.size) {
        Span field = mail_field_take(&inner), name = field_name_of(field);
        if (outer->size == 0 || !name_is_among(name, of_sender)) {
            buffer_add(kept, field);
        } else if (!has_noted && text_is(name, "From") &&
                   !span_equal(mail_field_body(field), sender)) {
            note_other_sender(notice, mail_field_body(field));
            has_noted = true;
        }
    }
    drop_fields_that_come_again(outer, buffer_span(kept), protects_header);
}

void mail_fields_merge(Buffer *outer, Span inner, bool protects_header, Buffer *notice) {
    Buffer kept = {0};
    if (outer->size == 0 && !is_header_of_mail(inner))
        return;
    mail_fields_weigh(outer, &kept, inner, protects_header, notice);
    for (Span rest = buffer_span(&kept); rest.size;) {
        Span field = mail_field_take(&rest), name = field_name_of(field);
        if (name.size && !describes_content(name))
            buffer_add(outer, field);
    }
    outer->failed |= kept.failed;
    buffer_free(&kept);
}
