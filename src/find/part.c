/* The chain of open parts: opens each, feeds it to its layer, and ends it. */
#include "core/envelope/envelope.h"
#include "find/state.h"

/* ---- Feeding a layer ---- */

static bool pass_taken(Part *part, Span taken, bool is_written_back) {
    part->offset += taken.size;
    part->explained += part->layer->is_encoding ? taken.size : 0;
    return (part != part->reading->fallback_part || keep_for_fallback(part->reading, taken)) &&
           (!is_written_back || sink_write(part->rewritten, taken, part->error));
}

static bool run_layer(void *context, Span *rest, bool at_end) {
    Part *part = context;
    for (bool has_moved = true; has_moved && !part->is_done;) {
        Span before = *rest;
        int phase = part->phase;
        bool had_child = part->child;
        if (!part->layer->step(part, rest, at_end))
            return false;
        Span taken = span_first(before, before.size - rest->size);
        if (!pass_taken(part, taken, !part->layer->passes_through && !part->is_replaced))
            return false;
        has_moved = taken.size || phase != part->phase || had_child != (part->child != NULL);
    }
    if (!part->is_done || part->kind.is_embedded)
        return true;
    Span unread = span_take(rest, SIZE_MAX);
    return part_count_skipped(part, unread.size, false) && pass_taken(part, unread, true);
}

/* The usual limit on depth is for ASN.1, and lowering it must not refuse an ordinary mail. */
static bool check_layer(const Part *part) {
    enum { PARTS_FOR_EACH_CONTAINER = 8 };
    const Limits *limits = part->limits;
    uint64_t depth = limits->depth > DEFAULT_LIMITS.depth ? limits->depth : DEFAULT_LIMITS.depth;
    if (part->layer->needs > part->reading->policy.allowed)
        return FAIL_FOR(CMSENV_REASON_LAYERS_NEEDED, part->error, CMSENV_UNSUPPORTED,
                        "%s is read only with " OPTION "layers %s",
                        part->layer->is_silent ? part->layer->name : "it",
                        part->layer->needs == LAYERS_MAIL ? "mail or all" : "all");
    if (is_declared_input(&part->kind) && part->layer->is_container && !part->layer->form)
        return FAIL(part->error, CMSENV_MALFORMED,
                    "the file's name declares a message, but it is of the type %s",
                    part->layer->name);
    if (part->containers > limits->layers)
        return FAIL(part->error, CMSENV_LIMIT,
                    "there are more than %" PRIu64 " layers of SignedData and the like; " OPTION
                    "max-layers raises the limit",
                    limits->layers);
    return part->depth <= depth + PARTS_FOR_EACH_CONTAINER * (uint64_t)part->containers ||
           FAIL(part->error, CMSENV_LIMIT,
                "parts nest more than %" PRIu64 " deep; " OPTION "max-depth raises the limit",
                depth);
}

static bool start_layer(Part *part, const Layer *layer) {
    part->state = layer->state_size ? memory_new_zeroed(layer->state_size) : NULL;
    if (layer->state_size && !part->state)
        return fail_memory(part->error);
    part->layer = layer;
    part->containers += layer->is_container;
    if (!check_layer(part))
        return part_fault_from_error(part);
    return !layer->begin || layer->begin(part);
}

static bool choose_layer(Part *part, Span start) {
    if (part->reading->has_stopped_searching)
        return start_layer(part, layer_of_form(&part->reading->policy, FORM_SEARCHED));
    if (part->kind.is_input)
        part_name_other(part, (Bid){.other_format = sniff_foreign(start)});
    return start_layer(part, layer_for(part, start));
}

static bool choose_layer_by_held_start(Part *part) {
    Span start = buffer_span(&part->start);
    bool ok = buffer_check(&part->start, part->error) && choose_layer(part, start) &&
              lookahead_write(&part->lookahead, start, run_layer, part);
    buffer_free(&part->start);
    return ok;
}

/* A binary envelope shows itself early, and need not wait for more. */
bool part_write(Part *part, Span bytes) {
    while (!part->layer && bytes.size) {
        size_t held = part->start.size;
        if (held == 0 && (bytes.size >= PART_START_SIZE || starts_with_envelope(bytes))) {
            if (!choose_layer(part, span_first(bytes, PART_START_SIZE)))
                return false;
            break;
        }
        size_t due = held < ENVELOPE_START_SIZE ? ENVELOPE_START_SIZE : PART_START_SIZE;
        buffer_add(&part->start, span_take(&bytes, due - held));
        bool can_choose = part->start.failed || part->start.size == PART_START_SIZE ||
                          starts_with_envelope(buffer_span(&part->start));
        if (can_choose && !choose_layer_by_held_start(part))
            return false;
    }
    return lookahead_write(&part->lookahead, bytes, run_layer, part);
}

bool part_write_child(Part *part, Span bytes) {
    return !part->child || part_write(part->child, bytes);
}

bool part_hand_on(Part *part, Span bytes) {
    part->explained += part->child ? bytes.size : 0;
    return part_write_child(part, bytes);
}

static bool write_to_child(void *part, Span bytes, Error *error) {
    (void)error; /* it is the reading's */
    return part_write_child(part, bytes);
}

Sink sink_of_child(Part *part) {
    return (Sink){write_to_child, part};
}

bool part_step_child(Part *part, Span *rest, bool at_end) {
    size_t before = rest->size;
    bool ok = run_layer(part->child, rest, at_end);
    part->explained += before - rest->size;
    return ok;
}

/* ---- Opening and closing ---- */

bool part_open_found(Part *part, const Layer *layer, PartKind kind) {
    Reading *reading = part->reading;
    if (!part_close_child(part))
        return false;
    Part *child = part->child = memory_new(sizeof *child);
    if (!child)
        return fail_memory(part->error);
    kind.is_converted |= part->kind.is_converted && part->layer->passes_through;
    kind.role = kind.role > part->kind.role ? kind.role : part->kind.role;
    reading->messages += kind.form >= FORM_ENVELOPE;
    *child = (Part){.kind = kind,
                    .limits = part->limits,
                    .error = part->error,
                    .rewritten = part->layer->passes_through ? part->rewritten : (Sink){0},
                    .reading = reading,
                    .parent = part,
                    .depth = part->depth + 1,
                    .containers = part->containers,
                    .is_in_bulk = part->is_in_bulk || part->layer->holds_bulk,
                    .envelopes_before = reading->count,
                    .messages_before = reading->messages};
    return !layer || start_layer(child, layer);
}

/* The second part of multipart/signed holds no content. */
static bool shows_wrapper(const Part *parent, const PartKind *kind) {
    const Policy *policy = &parent->reading->policy;
    if (policy->shows_wrappers != WRAPPERS_ALWAYS)
        return kind->is_input && policy->shows_wrappers == WRAPPERS_ALSO_AS_INPUT;
    while (parent && parent->kind.declared != DECLARED_SIGNATURE_PART)
        parent = parent->parent;
    return !parent;
}

bool part_open_child(Part *part, PartKind kind) {
    const Policy *policy = &part->reading->policy;
    if (kind.form > FORM_ENVELOPE && shows_wrapper(part, &kind))
        kind.form = FORM_ENVELOPE;
    return part_open_found(part, kind.form ? layer_of_form(policy, kind.form) : NULL, kind);
}

static bool lacks_declared_message(const Part *part) {
    return part->kind.declared == DECLARED_MESSAGE && !part_messages_so_far(part) &&
           !part->reading->has_stopped_searching;
}

bool part_finish(Part *part) {
    const Reading *reading = part->reading;
    if (!part->layer && !choose_layer_by_held_start(part))
        return false;
    if (!lookahead_finish(&part->lookahead, run_layer, part))
        return false;
    if (!part->is_done && part->layer->finish && !part->layer->finish(part))
        return false;
    if (!part_close_child(part))
        return false;
    if (lacks_declared_message(part)) {
        Error damage;
        error_set(&damage, CMSENV_MALFORMED, "this is declared to be a message, but is %s",
                  part->offset ? "damaged or something else" : "empty");
        return add_damaged_envelope(part, part->cut_off_by ? part->cut_off_by : &damage);
    }
    /* A member of an archive is a file of its own, even if it is empty. */
    bool is_other_member =
        part->kind.number && part->parent->layer->is_container && !part_messages_so_far(part);
    if (part->explained < part->offset || is_other_member)
        part_account(part, BYTES_CONTENT, 0, NULL);
    /* An obstacle may have come after the envelope. */
    bool holds_new_envelope =
        reading->input.rewritten.write && has_wanted_after(reading, part->envelopes_before);
    return !holds_new_envelope || !part->obstacle || verdict_on_rewriting(part);
}

static void free_child(Part *part) {
    if (part->child)
        part_free(part->child);
    memory_free(part->child);
    part->child = NULL;
}

bool part_close_child(Part *part) {
    if (part->child && !part_finish(part->child))
        return false;
    free_child(part);
    return true;
}

void part_free(Part *part) {
    free_child(part);
    if (part->layer && part->layer->free)
        part->layer->free(part);
    if (part->reading && part->reading->fallback_part == part)
        part->reading->fallback_part = NULL;
    memory_free(part->state);
    buffer_free(&part->start);
    buffer_free(&part->mail_header);
}

/* ---- Ending with a fault ---- */

bool part_fault_from_error(Part *part) {
    Reading *reading = part->reading;
    Error cause = *part->error, fault = cause;
    add_path_to_error(&fault, part);
    part->is_done = true;
    /* A limit keeps the search from a message that may be there. */
    if (fault.status == CMSENV_SYSTEM || reading->policy.follows_one_body ||
        (fault.status == CMSENV_LIMIT && may_lack_wanted(reading)))
        return fail_with(part->error, &fault);
    /* The child may still hold back the start of an envelope. */
    uint64_t before_child = part->child ? part->child->envelopes_before : reading->count;
    if (part->child)
        part->child->cut_off_by = &cause;
    if (!part_close_child(part))
        return false;
    if (has_wanted_after(reading, before_child))
        return reading->visitor->fail(reading->owner, before_child + 1, &fault);
    if (has_wanted_after(reading, part->envelopes_before) && fault.status != CMSENV_LIMIT)
        failure_offer(&reading->explanation, FROM_READING, &fault);
    return lacks_declared_message(part) ? add_damaged_envelope(part, &cause)
                                        : account_unread(part, &fault);
}

bool part_fault(Part *part, cmsenv_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error_set_list(part->error, status, format, arguments);
    va_end(arguments);
    return part_fault_from_error(part);
}

bool part_fault_as_message(Part *part) {
    if (part != part->reading->fallback_part)
        part->kind.declared = DECLARED_MESSAGE;
    return part_fault_from_error(part);
}
