/* Parses a message, or only its head, for callers to walk. */
#include "api/parsed.h"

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

/* The message does not depend on the handle, so what certificates say of it is asked now. */
static bool complete(cmsenv_message *parsed) {
    static const char *const known_keys[] = {"subject", "expires", "key_bits"};
    Message *message = &parsed->message;
    Index *parts = parsed->parts;
    Request *request = parsed->request;
    parsed->settings = request->settings;
    message->recipients.settings = &parsed->settings;
    parts[CMSENV_ENVELOPE].count = parts[CMSENV_RECIPIENTS].count = 1;
    if (!message->recipients.is_bare)
        build_index(&parts[CMSENV_RECIPIENTS], &message->recipients.place, &message->arena);
    build_index(&parts[CMSENV_AUTHENTICATED_ATTRIBUTES], &message->auth_attributes,
                &message->arena);
    build_index(&parts[CMSENV_UNPROTECTED_ATTRIBUTES], &message->attributes, &message->arena);
    for (size_t i = 1; request->parties.list.size && i <= parts[CMSENV_RECIPIENTS].count; i++)
        for (size_t k = 0; k < COUNT_OF(known_keys) && !message->arena.failed; k++)
            (void)cmsenv_message_value(parsed, CMSENV_RECIPIENTS, i, known_keys[k]);
    parsed->request = NULL;
    return arena_check(&message->arena, &request->outcome.error) &&
           buffer_check(&request->outcome.notice, &request->outcome.error);
}

/* Only a failure of the system ends the reading at once, whatever layers are open. */
static bool stop_at_head(void *context) {
    cmsenv_message *parsed = context;
    Error *error = &parsed->request->outcome.error;
    parsed->has_stopped_at_head = complete(parsed);
    return parsed->has_stopped_at_head && FAIL(error, CMSENV_SYSTEM, "the head is read");
}

/* The message outlives its operation, whose state only points at it. */
static bool parse_begin(void *state, const Task *task) {
    cmsenv_message *parsed = *(cmsenv_message **)state = task->context;
    Message *message = &parsed->message;
    parsed->request = task->request;
    message->framer.takes_capability = true;
    message->on_head = task->request->head_only ? stop_at_head : NULL;
    message->context = parsed;
    return message_start(message, &task->request->settings, NULL, &task->request->outcome.error);
}

static bool parse_write(void *state, Span bytes, Error *error) {
    return message_take(&(*(cmsenv_message **)state)->message, bytes, error);
}

static Finish parse_finish(void *state) {
    cmsenv_message *parsed = *(cmsenv_message **)state;
    return finished_if(message_finish(&parsed->message) && complete(parsed));
}

const Operation parse_operation = {PARSING, sizeof(cmsenv_message *), parse_begin, parse_write,
                                   parse_finish};

static cmsenv_status parse(cmsenv *env, cmsenv_message **out, Source in) {
    if (out)
        *out = NULL;
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (!out || !in.is_valid)
        return call_end(env, require(env, false, "the input or the output"));
    cmsenv_message *parsed = memory_new_zeroed(sizeof *parsed);
    bool ok = parsed ? run_operation(env, &parse_operation, (Task){.context = parsed}, in) ||
                           parsed->has_stopped_at_head
                     : fail_memory(error_of(env));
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
