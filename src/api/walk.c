/* A parsed message that callers can walk. */
#include "api/parsed.h"

void cmsenv_message_free(cmsenv_message *message) {
    if (!message)
        return;
    message_free(&message->message);
    arena_free(&message->recipient.arena);
    fields_free(&message->fields);
    memory_free(message);
}

size_t cmsenv_message_count(const cmsenv_message *message, cmsenv_part part) {
    return message && (unsigned)part < PART_COUNT ? message->parts[part].count : 0;
}

static bool has_item(const cmsenv_message *message, cmsenv_part part, size_t number) {
    return number > 0 && number <= cmsenv_message_count(message, part);
}

static Location item_of(const cmsenv_message *message, cmsenv_part part, size_t number) {
    const Index *index = &message->parts[part];
    const Location *list = index->list;
    if (!list)
        return message->message.recipients.place;
    uint32_t start = index->ends[number - 1];
    return (Location){.name = list->name,
                      .number = number,
                      .type = list->type->elements[0].type,
                      .bytes = span_after(span_first(list->bytes, index->ends[number]), start),
                      .offset = list->offset + start,
                      .is_der = list->is_der};
}

static const unsigned char *hand_out(size_t *size, Span bytes) {
    if (size)
        *size = bytes.size;
    return bytes.data;
}

const unsigned char *cmsenv_message_bytes(const cmsenv_message *message, size_t *size,
                                          cmsenv_part part, size_t number) {
    bool is_there = part != CMSENV_ENVELOPE && has_item(message, part, number);
    return hand_out(size, is_there ? item_of(message, part, number).bytes : NO_SPAN);
}

static void describe_item(Printer *printer, cmsenv_message *parsed, cmsenv_part part,
                          size_t number) {
    const Message *message = &parsed->message;
    if (part == CMSENV_ENVELOPE) {
        describe_envelope(printer, message);
        return;
    }
    Location item = item_of(parsed, part, number);
    print_item_begin(printer, NULL, number);
    if (part != CMSENV_RECIPIENTS) {
        describe_attribute(printer, &item);
        return;
    }
    if (parsed->recipient_number != number) {
        Error unused;
        parsed->recipient.item = item;
        parsed->recipient_number =
            recipient_read(&parsed->recipient, &message->recipients, &unused) ? number : 0;
    }
    if (parsed->recipient_number)
        recipient_describe(&parsed->recipient, printer);
    if (parsed->recipient_number && parsed->request)
        describe_certificates(printer, &parsed->recipient, &parsed->request->parties);
}

static const char *copy_text(Arena *arena, const char *text) {
    return (const char *)arena_copy(arena, span_of(text, strlen(text) + 1)).data;
}

const char *cmsenv_message_value(cmsenv_message *message, cmsenv_part part, size_t number,
                                 const char *key) {
    if (!key || !has_item(message, part, number))
        return NULL;
    Arena *arena = &message->message.arena;
    Index *index = &message->parts[part];
    arena->failed = false; /* what it holds is whole, even if its last allocation failed */
    if (!index->answers)
        index->answers = arena_new(arena, index->count * sizeof(Answer *));
    if (!index->answers)
        return NULL;
    Answer **answers = &index->answers[number - 1], *answer = *answers;
    while (answer && strcmp(answer->key, key) != 0)
        answer = answer->next;
    if (answer)
        return answer->text;
    Printer printer;
    printer_pick(&printer, key);
    describe_item(&printer, message, part, number);
    arena->failed =
        printer.text.failed || (part == CMSENV_RECIPIENTS && !message->recipient_number);
    if (printer.found && !arena->failed) {
        Answer made = {*answers, copy_text(arena, key),
                       copy_text(arena, buffer_text(&printer.text))};
        answer = ARENA_COPY(arena, &made);
    }
    buffer_free(&printer.text);
    if (!answer)
        return NULL;
    *answers = answer;
    return answer->text;
}

/* ---- Fields ---- */

static Field field_at(cmsenv_message *message, const char *path) {
    bool ok = message && path &&
              (message->fields.bytes.size || fields_start(&message->fields, &message->message));
    return ok ? fields_find(&message->fields, path) : (Field){0};
}

/* A string with an implicit tag is still in pieces if it was sent so. */
const unsigned char *cmsenv_message_field(cmsenv_message *message, size_t *size, const char *path) {
    Field field = field_at(message, path);
    if (field.type != &asn_DEF_OCTET_STRING || !is_constructed(field.bytes.data[0]))
        return hand_out(size, value_contents(field.bytes));
    message->message.arena.failed = false;
    const OCTET_STRING_t *joined =
        asn1_decode(&message->message.arena, &asn_DEF_OCTET_STRING, field.bytes, true);
    return hand_out(size, joined ? BYTES_OF(*joined) : NO_SPAN);
}

const unsigned char *cmsenv_message_encoding(cmsenv_message *message, size_t *size,
                                             const char *path) {
    return hand_out(size, field_at(message, path).bytes);
}

size_t cmsenv_message_length(cmsenv_message *message, const char *path) {
    Field field = field_at(message, path);
    const ListIndex *index = field.type ? fields_index(&message->fields, field) : NULL;
    return index ? list_index_count(index) : 0;
}

int cmsenv_message_integer(cmsenv_message *message, int64_t *value, const char *path) {
    Span bytes = field_at(message, path).bytes, digits = value_contents(bytes);
    bool fits =
        bytes.data && digits.size && bytes.data[0] == TAG_INTEGER && digits.size <= sizeof *value;
    if (value)
        *value = fits ? integer_value(&AS(INTEGER_t, digits)) : 0;
    return fits;
}
