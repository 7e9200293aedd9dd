/* A parsed message that callers can walk. */
#include "api/handle.h"
#include "core/envelope/envelope.h"
#include "core/report/report.h"

enum { PART_COUNT = CMSENV_UNPROTECTED_ATTRIBUTES + 1 };

/* A value that a caller has been given, and may be given again. */
typedef struct Answer {
    struct Answer *next;
    const char *key, *text;
} Answer;

typedef struct {
    const Location *list;
    size_t count;
    uint32_t *ends;   /* of each item in the list's bytes; the one before the first is its start */
    Answer **answers; /* for each item; NULL until one is asked for */
} Index;

struct cmsenv_message {
    Message message;
    Settings settings;
    Index parts[PART_COUNT];
    Recipient recipient;
    size_t recipient_number; /* of the one that is held, or 0 */
};

static void build_index(Index *index, const Location *list, Arena *arena) {
    Span items = value_contents(list->bytes);
    *index = (Index){list, value_count(items)};
    if (index->count == 0)
        return;
    uint32_t *ends = index->ends = arena_new(arena, (index->count + 1) * sizeof *ends);
    for (Value item; ends && value_take(&item, &items); ends++) {
        ends[0] = (uint32_t)(item.whole.data - list->bytes.data);
        ends[1] = ends[0] + (uint32_t)item.whole.size;
    }
}

/* The message outlives its operation, whose state only points at it. */
static bool parse_begin(void *state, const Task *task) {
    Message *message = *(Message **)state = task->context;
    message->framer.takes_capability = true;
    return message_start(message, &task->request->settings, NULL, &task->request->outcome.error);
}

static bool parse_write(void *state, Span bytes, Error *error) {
    return message_take(*(Message **)state, bytes, error);
}

static Finish parse_finish(void *state) {
    return finished_if(message_finish(*(Message **)state));
}

static void parse_free(void *state) {
    (void)state;
}

static bool read_message(cmsenv_message *parsed, cmsenv *env, Source in) {
    static const Operation parsing = {PARSING,     sizeof(Message *), parse_begin,
                                      parse_write, parse_finish,      parse_free};
    Message *message = &parsed->message;
    Index *parts = parsed->parts;
    Request *request = &env->request;
    Error *error = error_of(env);
    if (!run_operation(env, &parsing, (Task){.context = message}, in))
        return false;
    parsed->settings = request->settings;
    message->recipients.settings = &parsed->settings;
    parts[CMSENV_ENVELOPE].count = parts[CMSENV_RECIPIENTS].count = 1;
    if (!message->recipients.is_bare)
        build_index(&parts[CMSENV_RECIPIENTS], &message->recipients.place, &message->arena);
    build_index(&parts[CMSENV_AUTHENTICATED_ATTRIBUTES], &message->auth_attributes,
                &message->arena);
    build_index(&parts[CMSENV_UNPROTECTED_ATTRIBUTES], &message->attributes, &message->arena);
    return arena_check(&message->arena, error) && buffer_check(&request->outcome.notice, error);
}

static cmsenv_status parse(cmsenv *env, cmsenv_message **out, Source in) {
    if (out)
        *out = NULL;
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (!out || !in.is_valid)
        return call_end(env, require(env, false, "the input or the output"));
    cmsenv_message *parsed = memory_new_zeroed(sizeof *parsed);
    bool ok = parsed ? read_message(parsed, env, in) : fail_memory(error_of(env));
    if (ok)
        *out = parsed;
    else
        cmsenv_message_free(parsed);
    return call_end(env, ok);
}

cmsenv_status cmsenv_parse(cmsenv *env, cmsenv_message **message, const cmsenv_reader *in) {
    return parse(env, message, source_of_reader(in));
}

cmsenv_status cmsenv_parse_buffer(cmsenv *env, cmsenv_message **message, const void *in,
                                  size_t size) {
    return parse(env, message, source_of_bytes(in, size));
}

void cmsenv_message_free(cmsenv_message *message) {
    if (!message)
        return;
    message_free(&message->message);
    arena_free(&message->recipient.arena);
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

const unsigned char *cmsenv_message_bytes(const cmsenv_message *message, size_t *size,
                                          cmsenv_part part, size_t number) {
    Span bytes = part != CMSENV_ENVELOPE && has_item(message, part, number)
                     ? item_of(message, part, number).bytes
                     : NO_SPAN;
    if (size)
        *size = bytes.size;
    return bytes.data;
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
    if (printer.found && !printer.text.failed) {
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
