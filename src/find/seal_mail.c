/* Encrypts a whole mail (RFC 8551, 3.3). Its content fields and its body go inside, with CRLF line
 * ends in all but the binary parts. The other fields stay outside. */
#include "find/layers/layers.h"
#include "find/operations.h"

enum { LONGEST_HEADER = 2 << 20 };

typedef struct {
    Task task;
    Reading reading;
    Costs costs;
    Buffer header, outer;
    Running sealing; /* it begins when the mail's own header has ended */
    Buffer text;     /* on its way there */
    bool follows_cr;
} MailSealing;

/* ---- What goes inside ---- */

/* What comes before the mail's header, such as the From line of a mailbox, is left out. */
static bool write_text(void *context, Span bytes, Error *error) {
    MailSealing *mail = context;
    while (mail->sealing.state && bytes.size) {
        Span piece = span_first(bytes, STREAM_CHUNK);
        Span line = span_take(&bytes, text_find(piece, SPAN_LITERAL("\n")));
        buffer_add(&mail->text, line);
        mail->follows_cr = line.size ? line.data[line.size - 1] == '\r' : mail->follows_cr;
        if (line.size < piece.size) {
            span_take(&bytes, 1);
            buffer_add_text(&mail->text, mail->follows_cr ? "\n" : "\r\n");
            mail->follows_cr = false;
        }
        bool is_due = bytes.size == 0 || mail->text.size >= STREAM_CHUNK;
        if (is_due && !sink_flush(running_sink(&mail->sealing), &mail->text, error))
            return false;
    }
    return true;
}

/* ---- The mail's own header ---- */

static bool fail_draft(Error *error, const char *problem) {
    return FAIL(error, CMSENV_MALFORMED, OPTION "mail takes one whole mail, and %s", problem);
}

/* Without these checks, text that was meant as the body would go out as fields, in the clear. */
static bool check_header(const MimeHeader *header, Span lines, Error *error) {
    if (!starts_with_mail_header(lines))
        return fail_draft(error, "this does not start with a header");
    if (!header->has_blank_line)
        return fail_draft(error, "no empty line ends this header");
    for (Span rest = lines; rest.size;) {
        Span line = span_take(&rest, line_size(rest)), end = span_take(&rest, line_end_size(rest));
        if (line.size && text_trimmed(line).size == 0)
            return fail_draft(error, "a line of this header has only white space; the line before "
                                     "the body must be empty");
        if (span_equal(end, SPAN_LITERAL("\r")))
            return fail_draft(error, "a line of this header ends with CR alone; use LF or CRLF");
    }
    return true;
}

static bool is_blind_copy(Span name) {
    return text_is(name, "Bcc") || text_is(name, "Resent-Bcc");
}

static bool check_blind_copies(const Request *request, Span header, Error *error) {
    const RecipientKey *key = request->recipients.first;
    while (key && !key->material.keys)
        key = key->next;
    while (key && header.size) {
        Span field = mail_field_take(&header);
        if (is_blind_copy(field_name_of(field)) && mail_field_body(field).size)
            return FAIL(error, CMSENV_USAGE,
                        "the mail has a Bcc, and an envelope names all its recipients; take that "
                        "field out, and encrypt a separate copy for each hidden recipient");
    }
    return true;
}

static void add_field(Buffer *out, Span field, const char *line_end) {
    while (field.size) {
        buffer_add(out, text_take_line(&field));
        buffer_add_text(out, line_end);
    }
}

/* A field that an option replaces goes inside, where every recipient can read it. So Bcc does not.
 */
static void sort_fields(MailSealing *mail, Buffer *inner) {
    Request *request = mail->task.request;
    for (Span rest = buffer_span(&mail->header); rest.size;) {
        Span field = mail_field_take(&rest), name = field_name_of(field);
        bool is_replaced = mail_field_named(request->headers, name).size;
        if (text_is(name, "DKIM-Signature"))
            notice_add(&request->outcome.notice,
                       "the mail has a DKIM-Signature, which no longer fits its body");
        if (!name.size || text_is(name, "MIME-Version") || text_is(name, "Content-Length"))
            continue;
        if (describes_content(name) || (is_replaced && !is_blind_copy(name)))
            add_field(inner, field, "\r\n");
        else if (!is_replaced)
            add_field(&mail->outer, field, "\n");
    }
    buffer_add(&mail->outer, request->headers);
}

/* Some readers take only DER, so the ciphertext waits until its size is known. */
static bool begin_sealing(MailSealing *mail, const MimeHeader *header, Error *error) {
    if (!check_header(header, buffer_span(&mail->header), error))
        return false;
    sort_fields(mail, &mail->text);
    buffer_add_text(&mail->text, header->media ? "\r\n" : "Content-Type: text/plain\r\n\r\n");
    Task task = mail->task;
    task.size = CMSENV_UNKNOWN;
    task.form = &(SealForm){FORMAT_SMIME, buffer_span(&mail->outer), .most_held = UINT64_MAX};
    return buffer_check(&mail->outer, error) &&
           check_blind_copies(task.request, buffer_span(&mail->outer), error) &&
           running_begin(&mail->sealing, &seal_operation, &task) &&
           sink_flush(running_sink(&mail->sealing), &mail->text, error);
}

static bool keep_header(MailSealing *mail, Span piece, Error *error) {
    buffer_add(&mail->header, piece);
    return buffer_check(&mail->header, error) &&
           (mail->header.size <= LONGEST_HEADER || fail_draft(error, "this header does not end"));
}

/* ---- The mail, and each of its parts ---- */

enum { IN_HEADER, IN_PARTS, IN_TEXT, IN_BINARY };

/* Only the input itself can be a mailbox, or have a byte-order mark. */
static bool bid_for_draft(const PartKind *kind, Span start) {
    (void)start;
    return !kind->is_input;
}

static bool draft_begin(Part *part) {
    if (part->kind.is_fragment)
        part->phase = IN_TEXT;
    return part->kind.declared != DECLARED_MAIL || part->kind.number < 2 ||
           fail_draft(part->error, "this is a mailbox with several");
}

static bool begin_body(Part *part, const MimeHeader *header) {
    bool is_multipart = header->media == MEDIA_MULTIPART || header->media == MEDIA_MULTIPART_SIGNED;
    part->phase = IN_PARTS;
    if (is_multipart && header->boundary_size)
        return part_open_child(part, (PartKind){.form = FORM_MULTIPART, .given = header});
    if (header->media == MEDIA_MAIL && header->encoding == TRANSFER_AS_IT_IS)
        return part_open_child(part, (PartKind){.declared = DECLARED_MAIL});
    part->phase = header->is_binary ? IN_BINARY : IN_TEXT;
    return true;
}

static bool draft_step(Part *part, Span *rest, bool at_end) {
    MailSealing *mail = part_owner(part);
    MimeHeader *header = part->state;
    switch (part->phase) {
    case IN_PARTS:
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    case IN_TEXT:
        return write_text(mail, span_take(rest, SIZE_MAX), part->error);
    case IN_BINARY:
        return sink_write(running_sink(&mail->sealing), span_take(rest, SIZE_MAX), part->error);
    default:
        break;
    }
    Span piece = mime_header_take(header, rest, at_end);
    bool ok = mail->sealing.state ? write_text(mail, piece, part->error)
                                  : keep_header(mail, piece, part->error);
    if (!ok || !header->has_ended)
        return ok;
    return (mail->sealing.state || begin_sealing(mail, header, part->error)) &&
           begin_body(part, header);
}

static const Layer draft_layer = {.name = "MIME",
                                  .is_silent = true,
                                  .is_encoding = true,
                                  .passes_through = true,
                                  .form = FORM_SEARCHED,
                                  .bid = bid_for_draft,
                                  .state_size = sizeof(MimeHeader),
                                  .begin = draft_begin,
                                  .step = draft_step};

static const Layer *const for_drafts[] = {&draft_layer, &utf8_mark_layer, &mbox_layer,
                                          &multipart_layer, NULL};

/* ---- The operation ---- */

static bool mail_begin(void *state, const Task *task) {
    MailSealing *mail = state;
    Request *request = task->request;
    Reading *reading = &mail->reading;
    mail->task = *task;
    reading->policy = (Policy){for_drafts, LAYERS_ALL};
    reading->limits = &request->settings.limits;
    reading->costs = &mail->costs;
    reading->error = &request->outcome.error;
    reading->notice = &request->outcome.notice;
    reading->owner = mail;
    reading->wanted = EVERY_ENVELOPE;
    reading_start(reading, (PartKind){.is_input = true}, 0, (Sink){write_text, mail});
    return request->format != FORMAT_PEM ||
           FAIL(reading->error, CMSENV_USAGE, OPTION "mail writes S/MIME, not PEM");
}

static bool mail_write(void *state, Span bytes, Error *error) {
    (void)error; /* it is the reading's */
    return reading_write(&((MailSealing *)state)->reading, bytes);
}

static Finish mail_finish(void *state) {
    MailSealing *mail = state;
    return finished_if(reading_finish(&mail->reading) && running_finish(&mail->sealing));
}

static void mail_free(void *state) {
    MailSealing *mail = state;
    reading_free(&mail->reading);
    running_free(&mail->sealing);
    buffer_free(&mail->header);
    buffer_free(&mail->outer);
    buffer_free(&mail->text);
}

const Operation seal_mail_operation = {SEALING,    sizeof(MailSealing), mail_begin,
                                       mail_write, mail_finish,         mail_free};
