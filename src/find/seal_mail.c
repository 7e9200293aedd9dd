/* Encrypts a whole mail (RFC 8551, 3.3). Its content fields and its body go inside, with CRLF line
 * ends. The other fields stay outside, so Bcc never goes in. */
#include "find/find.h"
#include "find/layers/mime_header.h"

enum { LONGEST_HEADER = 2 << 20, LINE_START = 64 };

typedef struct {
    Task task;
    Buffer header; /* as it came, and then the piece that is being converted */
    size_t scanned;
    Buffer outer;
    Running sealing;
    bool came_with_crlf;
    enum { IN_TEXT, AFTER_BINARY_FIELD, IN_BINARY } body;
    uint8_t previous, line[LINE_START];
    size_t line_size;
} MailSealing;

static bool states_binary(Span line) {
    return text_is(field_name_of(line), "Content-Transfer-Encoding") &&
           text_ends_with(text_trimmed(line), "binary");
}

/* ---- The body ---- */

/* A bare LF after a part has said that it is binary may be one of that part's bytes. */
static bool end_line(MailSealing *mail, Buffer *out, Error *error) {
    if (states_binary(span_of(mail->line, mail->line_size)))
        mail->body = mail->came_with_crlf ? IN_BINARY : AFTER_BINARY_FIELD;
    mail->line_size = 0;
    buffer_add_text(out, mail->previous == '\r' ? "\n" : "\r\n");
    mail->previous = '\n';
    return mail->body != AFTER_BINARY_FIELD ||
           FAIL(error, CMSENV_UNSUPPORTED,
                "a part of the mail is binary, and would be damaged as its lines get CRLF; give "
                "that part in base64");
}

static bool write_body(MailSealing *mail, Span bytes, Error *error) {
    Buffer *out = &mail->header;
    Sink sink = running_sink(&mail->sealing);
    while (bytes.size && mail->body == IN_TEXT) {
        Span piece = span_first(bytes, STREAM_CHUNK);
        Span text = span_take(&bytes, text_find(piece, SPAN_LITERAL("\n")));
        Span start = span_first(text, LINE_START - mail->line_size);
        span_copy(mail->line + mail->line_size, start);
        mail->line_size += start.size;
        mail->previous = text.size ? text.data[text.size - 1] : mail->previous;
        buffer_add(out, text);
        if (text.size < piece.size && span_take(&bytes, 1).size && !end_line(mail, out, error))
            return false;
        if (out->size >= STREAM_CHUNK && !sink_flush(sink, out, error))
            return false;
    }
    return sink_flush(sink, out, error) && sink_write(sink, bytes, error);
}

/* ---- The header ---- */

static bool sort_fields(MailSealing *mail, Buffer *inner, Span header) {
    Outcome *outcome = &mail->task.request->outcome;
    Buffer *place = NULL;
    bool has_type = false;
    if (span_starts_with(header, SPAN_LITERAL("From ")) && !field_name_of(header).size) {
        text_take_line(&header);
        notice_add(&outcome->notice, "the From line of a mailbox was left out");
    }
    if (!starts_with_mail_header(header))
        return FAIL(&outcome->error, CMSENV_MALFORMED,
                    "--mail takes a whole mail, and this does not start with a header");
    for (Span line; (line = text_take_line(&header)).size;) {
        Span name = is_blank(line.data[0]) ? NO_SPAN : field_name_of(line);
        if (!name.size && !is_blank(line.data[0]))
            return FAIL(
                &outcome->error, CMSENV_MALFORMED,
                "a line of the mail's header is no field; a blank line must come before the body");
        if (name.size)
            place = describes_content(name) ? inner : &mail->outer;
        if (text_is(name, "Content-Length"))
            notice_add(&outcome->notice, "the Content-Length was left out");
        if (text_is(name, "DKIM-Signature"))
            notice_add(&outcome->notice,
                       "the mail has a DKIM-Signature, which no longer fits its body");
        if (text_is(name, "MIME-Version") || text_is(name, "Content-Length"))
            place = NULL;
        has_type |= text_is(name, "Content-Type");
        mail->body = states_binary(line) ? IN_BINARY : mail->body;
        if (place) {
            buffer_add(place, line);
            buffer_add_text(place, place == inner ? "\r\n" : "\n");
        }
    }
    if (header.size)
        return FAIL(&outcome->error, CMSENV_MALFORMED,
                    "the mail's lines end with CR alone; give them LF or CRLF");
    buffer_add_text(inner, has_type ? "\r\n" : "Content-Type: text/plain\r\n\r\n");
    return true;
}

/* Some readers take only DER, so the ciphertext waits until its size is known. */
static bool end_header(MailSealing *mail, size_t size, Error *error) {
    Buffer all = mail->header, inner = {0};
    Span body = buffer_span(&all), header = span_take(&body, size);
    mail->header = (Buffer){0};
    mail->came_with_crlf = text_ends_with(header, "\r\n");
    bool ok = sort_fields(mail, &inner, header);
    buffer_add(&mail->outer, mail->task.request->headers);
    Task task = mail->task;
    task.size = CMSENV_UNKNOWN;
    task.form = &(SealForm){FORMAT_SMIME, buffer_span(&mail->outer), .most_held = UINT64_MAX};
    ok = ok && buffer_check(&mail->outer, error) &&
         running_begin(&mail->sealing, &seal_operation, &task) &&
         sink_flush(running_sink(&mail->sealing), &inner, error) && write_body(mail, body, error);
    buffer_free(&all);
    buffer_free(&inner);
    return ok;
}

/* Returns the size of the header with its blank line, or 0 if that has not come. */
static size_t find_header_end(MailSealing *mail) {
    for (Span all = buffer_span(&mail->header); mail->scanned < all.size;) {
        Span seen = span_first(all, ++mail->scanned);
        if (text_ends_with(seen, "\n\n") || text_ends_with(seen, "\n\r\n"))
            return seen.size;
    }
    return 0;
}

/* ---- The operation ---- */

static bool mail_begin(void *state, const Task *task) {
    ((MailSealing *)state)->task = *task;
    return task->request->format != FORMAT_PEM ||
           FAIL(&task->request->outcome.error, CMSENV_USAGE, "--mail writes S/MIME, not PEM");
}

static bool mail_write(void *state, Span bytes, Error *error) {
    MailSealing *mail = state;
    while (!mail->sealing.state && bytes.size) {
        buffer_add(&mail->header, span_take(&bytes, STREAM_CHUNK));
        size_t size = find_header_end(mail);
        if (!buffer_check(&mail->header, error) || (size && !end_header(mail, size, error)))
            return false;
        if (!size && mail->header.size > LONGEST_HEADER)
            return FAIL(error, CMSENV_MALFORMED,
                        "--mail takes a whole mail, and no header ends within %d bytes",
                        LONGEST_HEADER);
    }
    return !bytes.size || write_body(mail, bytes, error);
}

static Finish mail_finish(void *state) {
    MailSealing *mail = state;
    Error *error = &mail->task.request->outcome.error;
    return finished_if((mail->sealing.state || end_header(mail, mail->header.size, error)) &&
                       running_finish(&mail->sealing));
}

static void mail_free(void *state) {
    MailSealing *mail = state;
    running_free(&mail->sealing);
    buffer_free(&mail->header);
    buffer_free(&mail->outer);
}

const Operation seal_mail_operation = {SEALING,    sizeof(MailSealing), mail_begin,
                                       mail_write, mail_finish,         mail_free};
