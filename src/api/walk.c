/* A parsed message that callers can walk. */
#include "api/handle.h"
#include "envelope/input.h"
#include "report/describe.h"

enum { PART_COUNT = CMSENV_UNPROTECTED_ATTRIBUTES + 1 };

typedef struct {
    const ItemList *list;
    size_t count;
    uint32_t *ends; /* of each item in the list's bytes; the one before the first is its start */
} Index;

struct cmsenv_message {
    Input input;
    Limits limits;
    Index parts[PART_COUNT];
    Entry entry;
    size_t entry_number; /* of the recipient that entry holds, or 0 */
    Buffer value;
};

static bool build_index(Index *index, const ItemList *list, Arena *arena) {
    *index = (Index){list};
    for (Item item = {0}; next_item(&item, list);)
        index->count++;
    if (index->count == 0)
        return true;
    uint32_t *ends = index->ends = arena_new(arena, (index->count + 1) * sizeof *ends);
    for (Item item = {0}; ends && next_item(&item, list); ends++) {
        ends[0] = (uint32_t)(item.offset - list->offset);
        ends[1] = ends[0] + (uint32_t)item.bytes.size;
    }
    return ends != NULL;
}

static bool read_message(cmsenv_message *parsed, Job *job, Source *source) {
    Message *message = &parsed->input.message;
    Index *parts = parsed->parts;
    input_start(&parsed->input, job, source);
    parsed->limits = job->limits;
    message->checker.limits = &parsed->limits;
    parsed->entry.arena = (Arena){0};
    parsed->entry_number = 0;
    parsed->value = (Buffer){0};
    parts[CMSENV_ENVELOPE] = (Index){.count = 1};
    bool ok = input_read_all(&parsed->input, job) && buffer_check(&job->notice, &job->error) &&
              ((build_index(&parts[CMSENV_RECIPIENTS], &message->recipients, &message->arena) &&
                build_index(&parts[CMSENV_AUTHENTICATED_ATTRIBUTES], &message->auth_attributes,
                            &message->arena) &&
                build_index(&parts[CMSENV_UNPROTECTED_ATTRIBUTES], &message->attributes,
                            &message->arena)) ||
               fail_memory(&job->error));
    armor_free(&parsed->input.armor);
    return ok;
}

/* Frees the source. */
static cmsenv_status parse(cmsenv *env, cmsenv_message **out, Source source, bool has_input) {
    if (out)
        *out = NULL;
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (!out || !has_input)
        return call_end(env, require(env, false, "the input or the output"));
    cmsenv_message *parsed = memory_new(sizeof *parsed);
    bool ok = parsed ? read_message(parsed, &env->job, &source) : fail_memory(&env->job.error);
    source_free(&source);
    if (ok)
        *out = parsed;
    else
        cmsenv_message_free(parsed);
    return call_end(env, ok);
}

cmsenv_status cmsenv_parse(cmsenv *env, cmsenv_message **message, const cmsenv_reader *in) {
    return parse(env, message, source_of_reader(in), in && in->read);
}

cmsenv_status cmsenv_parse_buffer(cmsenv *env, cmsenv_message **message, const void *in,
                                  size_t size) {
    return parse(env, message, source_of_span(span_of(in, size)), in || !size);
}

void cmsenv_message_free(cmsenv_message *message) {
    if (!message)
        return;
    input_free(&message->input);
    arena_free(&message->entry.arena);
    buffer_free(&message->value);
    memory_free(message);
}

size_t cmsenv_message_count(const cmsenv_message *message, cmsenv_part part) {
    return message && (unsigned)part < PART_COUNT ? message->parts[part].count : 0;
}

static bool find_item(Item *item, const cmsenv_message *message, cmsenv_part part, size_t number) {
    if (part == CMSENV_ENVELOPE || number == 0 || number > cmsenv_message_count(message, part))
        return false;
    const Index *index = &message->parts[part];
    const ItemList *list = index->list;
    uint32_t start = index->ends[number - 1];
    *item = (Item){list->name, list->offset ? number : 0,
                   span_after(span_first(list->whole, index->ends[number]), start),
                   list->offset + start};
    return true;
}

const unsigned char *cmsenv_message_bytes(const cmsenv_message *message, size_t *size,
                                          cmsenv_part part, size_t number) {
    Item item = {0};
    find_item(&item, message, part, number);
    if (size)
        *size = item.bytes.size;
    return item.bytes.data;
}

static void describe_item(Printer *printer, cmsenv_message *parsed, cmsenv_part part,
                          size_t number) {
    const Message *message = &parsed->input.message;
    Item item;
    Error unused;
    if (part == CMSENV_ENVELOPE && number == 1)
        describe_envelope(printer, message);
    if (!find_item(&item, parsed, part, number))
        return;
    print_item_begin(printer, NULL, number);
    if (part != CMSENV_RECIPIENTS) {
        describe_attribute(printer, message, &item);
        return;
    }
    if (parsed->entry_number != number) {
        parsed->entry.item = item;
        parsed->entry_number = message_read_entry(message, &parsed->entry, &unused) ? number : 0;
    }
    if (parsed->entry_number)
        describe_recipient(printer, &parsed->entry);
}

const char *cmsenv_message_value(cmsenv_message *message, cmsenv_part part, size_t number,
                                 const char *key) {
    if (!message || !key)
        return NULL;
    if (message->value.failed)
        buffer_free(&message->value);
    buffer_truncate(&message->value, 0);
    Printer printer = {.text = message->value, .wanted = key};
    describe_item(&printer, message, part, number);
    message->value = printer.text;
    return printer.found && !printer.text.failed ? buffer_text(&message->value) : NULL;
}
