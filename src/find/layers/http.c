/* HTTP/1 messages (RFC 9112), as AS2 sends them and as tools save them: with or without their first
 * line, and with chunks undone or not. */
#include "find/layers/layers.h"

enum { AT_START, IN_HEADER, AT_BODY, IN_BODY, AT_STATED_END, IN_CHUNKS, AFTER_CHUNKS };

enum { LOOKED_AHEAD = ENTITY_LOOKS_AHEAD };

typedef struct {
    Relabel relabel;
    MimeHeader header;
    PartKind body;
    uint64_t left;
    bool has_start_line;
} Http;

/* A long target hides the version at the line's end, so a method and the start of a target are
 * enough. */
static bool starts_with_start_line(Span text) {
    static const char *const starts[] = {"HTTP/1.", "HTTP/2 ",   "HTTP/3 ", "POST /",
                                         "PUT /",   "POST http", "PUT http"};
    Span line = span_first(text, line_size(span_first(text, LOOKED_AHEAD)));
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (span_starts_with(line, span_of_text(starts[i])))
            return true;
    return text_ends_with(line, " HTTP/1.1") || text_ends_with(line, " HTTP/1.0");
}

static bool bid_for_http(const PartKind *kind, Span start) {
    static const char *const fields[] = {"Transfer-Encoding", "Content-Length", NULL};
    (void)kind;
    if (!starts_with_start_line(start))
        return header_has_field(start, fields);
    text_take_line(&start);
    return field_name_of(start).size || line_end_size(start);
}

static bool starts_with_chunk(Span text) {
    size_t digits = text_take_while(&text, "0123456789abcdefABCDEF").size;
    text_take_while(&text, " \t");
    return digits && digits <= 16 &&
           (line_end_size(text) || span_starts_with(text, SPAN_LITERAL(";")));
}

/* The first line is searched with the header. */
static bool begin_message(Part *part, Span *rest) {
    Http *http = part->state;
    if (!part_close_child(part) || !relabel_start(&http->relabel, part, &http->header))
        return false;
    http->has_start_line = starts_with_start_line(*rest);
    http->header =
        (MimeHeader){.has_fields = http->has_start_line, .is_in_line = http->has_start_line};
    part->phase = IN_HEADER;
    return true;
}

static bool begin_body(Part *part, Span start) {
    Http *http = part->state;
    const MimeHeader *header = &http->header;
    if (starts_with_start_line(start)) { /* as after "100 Continue" */
        entity_end_header(part, header, NO_SPAN);
        part->phase = AT_START;
        return true;
    }
    if (!entity_check_encoding(part, header))
        return false;
    http->body = entity_end_header(part, header, start);
    http->left = header->has_length ? header->length : UINT64_MAX;
    if (header->is_chunked && starts_with_chunk(span_first(start, LOOKED_AHEAD))) {
        part->phase = IN_CHUNKS;
        return part_open_child(
            part, (PartKind){.form = FORM_CHUNKS, .given = &http->body, .is_embedded = true});
    }
    part->phase = IN_BODY;
    return part_open_child(part, http->body);
}

/* Content-Length goes stale when a saved body is decoded or edited. So the body ends there only if
 * another message follows. */
static bool look_for_next_message(Part *part, Span *rest) {
    Http *http = part->state;
    Span next = span_first(*rest, LOOKED_AHEAD);
    size_t blank_lines = text_take_while(&next, "\r\n").size;
    if (starts_with_start_line(next)) {
        part->phase = AT_START;
        return part_close_child(part) && part_pass_structure(part, span_take(rest, blank_lines));
    }
    bool has_ended = part->phase == AFTER_CHUNKS;
    http->left = UINT64_MAX;
    part->phase = IN_BODY;
    return !has_ended || part_open_child(part, (PartKind){.form = FORM_SEARCHED});
}

static bool http_step(Part *part, Span *rest, bool at_end) {
    Http *http = part->state;
    if (part->phase == IN_HEADER) {
        if (!entity_read_header(part, &http->header, rest, at_end, !http->has_start_line))
            return false;
        part->phase = http->header.has_ended ? AT_BODY : IN_HEADER;
        return true;
    }
    if (part->phase == IN_BODY) {
        Span bytes = span_take(rest, http->left);
        http->left -= bytes.size;
        part->phase = http->left ? IN_BODY : AT_STATED_END;
        return part_hand_on(part, bytes);
    }
    if (part->phase == IN_CHUNKS) {
        if (!part_step_child(part, rest, at_end))
            return false;
        part->phase = part->child->is_done ? AFTER_CHUNKS : IN_CHUNKS;
        return true;
    }
    if (!can_see(*rest, LOOKED_AHEAD, at_end))
        return true;
    if (part->phase == AT_START)
        return begin_message(part, rest);
    return part->phase == AT_BODY ? begin_body(part, *rest) : look_for_next_message(part, rest);
}

const Layer http_layer = {.name = "HTTP",
                          .needs = LAYERS_ALL,
                          .passes_through = true,
                          .bid = bid_for_http,
                          .state_size = sizeof(Http),
                          .step = http_step,
                          .finish = relabel_finish,
                          .free = relabel_free};
