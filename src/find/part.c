/* The chain of open parts: opens each, feeds it to its layer, and closes it. */
#include "base/memory.h"
#include "core/armor/sniff.h"
#include "find/identify.h"
#include "find/reading.h"

#include <inttypes.h>

bool part_write_back(const Part *part, Span bytes) {
    return part->is_muted || sink_write(part->reading->rewritten, bytes, part->reading->error);
}

/* Every layer around a part looks at its bytes, so those of a deep one count several times. */
bool part_count_skipped(const Part *part, uint64_t size, bool is_text) {
    enum { LAYERS_FOR_EACH_COUNT = 12 };
    const Reading *reading = part->reading;
    const Limits *limits = reading->limits;
    Costs *costs = reading->costs;
    if (reading->has_found || reading->purpose == PEEL)
        return true;
    size *= 1 + part->depth / LAYERS_FOR_EACH_COUNT;
    costs->skipped += size;
    costs->skipped_text += is_text ? size : 0;
    uint64_t over_search = costs->skipped > limits->search ? costs->skipped - limits->search : 0;
    uint64_t over_text =
        costs->skipped_text > limits->metadata ? costs->skipped_text - limits->metadata : 0;
    if (over_text > over_search)
        return FAIL(reading->error, CMSENV_LIMIT,
                    "there is no envelope in the first %" PRIu64
                    " bytes of text; --max-metadata raises the limit",
                    limits->metadata);
    return !over_search || FAIL(reading->error, CMSENV_LIMIT,
                                "there is no envelope in the first %" PRIu64
                                " bytes; --max-search raises the limit",
                                limits->search);
}

bool part_pass_framing(const Part *part, Span bytes) {
    return part_count_skipped(part, bytes.size, true) && part_write_back(part, bytes);
}

/* ---- Feeding a layer ---- */

static bool run_layer(void *context, Span *rest, bool at_end) {
    Part *part = context;
    for (bool has_moved = true; has_moved && !part->is_done;) {
        Span before = *rest;
        int phase = part->phase;
        bool had_child = part->child;
        if (!part->layer->step(part, rest, at_end))
            return false;
        Span taken = span_first(before, before.size - rest->size);
        part->offset += taken.size;
        if (!part->layer->passes_through && !part->is_replaced && !part_write_back(part, taken))
            return false;
        has_moved = taken.size || phase != part->phase || had_child != (part->child != NULL);
    }
    if (!part->is_done || part->kind.is_embedded)
        return true;
    Span unread = span_take(rest, SIZE_MAX);
    return part_count_skipped(part, unread.size, false) && part_write_back(part, unread);
}

/* The usual limit on depth is for ASN.1, and lowering it must not refuse an ordinary mail. */
static bool check_nesting(Part *part) {
    const Limits *limits = part->reading->limits;
    uint64_t depth = limits->depth > DEFAULT_LIMITS.depth ? limits->depth : DEFAULT_LIMITS.depth;
    if (part->containers > limits->layers)
        return part_fault(part, CMSENV_LIMIT,
                          "there are more than %" PRIu64
                          " layers of SignedData and the like; --max-layers raises the limit",
                          limits->layers);
    enum { PARTS_FOR_EACH_CONTAINER = 8 };
    return part->depth <= depth + PARTS_FOR_EACH_CONTAINER * (uint64_t)part->containers ||
           part_fault(part, CMSENV_LIMIT,
                      "parts nest more than %" PRIu64 " deep; --max-depth raises the limit", depth);
}

static bool start_layer(Part *part, const Layer *layer) {
    part->state = layer->state_size ? memory_new_zeroed(layer->state_size) : NULL;
    if (layer->state_size && !part->state)
        return fail_memory(part->reading->error);
    part->layer = layer;
    part->containers += layer->is_container;
    return check_nesting(part) && (part->is_done || !layer->begin || layer->begin(part));
}

static bool choose_layer(Part *part, Span start) {
    if (part->kind.is_input && !part->reading->foreign)
        part->reading->foreign = sniff_foreign(start);
    return start_layer(part, layer_for(part, start));
}

static bool choose_layer_by_held_start(Part *part) {
    Span start = buffer_span(&part->start);
    bool ok = buffer_check(&part->start, part->reading->error) && choose_layer(part, start) &&
              lookahead_write(&part->lookahead, start, run_layer, part);
    buffer_free(&part->start);
    return ok;
}

/* A binary envelope shows itself early, and need not wait for more. */
bool part_write(Part *part, Span bytes) {
    while (!part->layer && bytes.size) {
        size_t held = part->start.size,
               due = held < ENVELOPE_START_SIZE ? ENVELOPE_START_SIZE : PART_START_SIZE;
        if (held == 0 && (bytes.size >= PART_START_SIZE || starts_with_envelope(bytes))) {
            if (!choose_layer(part, span_first(bytes, PART_START_SIZE)))
                return false;
            break;
        }
        buffer_add(&part->start, span_take(&bytes, due - held));
        if ((part->start.failed || part->start.size == PART_START_SIZE ||
             starts_with_envelope(buffer_span(&part->start))) &&
            !choose_layer_by_held_start(part))
            return false;
    }
    return lookahead_write(&part->lookahead, bytes, run_layer, part);
}

bool part_write_child(Part *part, Span bytes) {
    return !part->child || part_write(part->child, bytes);
}

static bool write_to_child(void *part, Span bytes, Error *error) {
    (void)error; /* it is the reading's */
    return part_write_child(part, bytes);
}

Sink sink_of_child(Part *part) {
    return (Sink){write_to_child, part};
}

bool part_step_child(Part *part, Span *rest, bool at_end) {
    return run_layer(part->child, rest, at_end);
}

/* ---- Opening and closing ---- */

PartKind decoded_kind(const Part *part) {
    return (PartKind){.declared = part->kind.declared, .is_framing = part->kind.is_framing};
}

bool part_open_child(Part *part, PartKind kind) {
    if (!part_close_child(part))
        return false;
    Part *child = part->child = memory_new_zeroed(sizeof *child);
    if (!child)
        return fail_memory(part->reading->error);
    child->reading = part->reading;
    child->parent = part;
    child->kind = kind;
    child->kind.is_converted |= part->kind.is_converted && part->layer->passes_through;
    child->is_muted = part->is_muted || !part->layer->passes_through;
    child->depth = part->depth + 1;
    child->containers = part->containers;
    child->values_before = part->reading->values;
    part->reading->holds_more |= kind.number > 1 && !part->is_signed;
    return !kind.layer || start_layer(child, kind.layer);
}

static bool check_declaration(Part *part) {
    if (part->kind.declared != DECLARED_MESSAGE || part->reading->values > part->values_before ||
        part->reading->purpose == FIND_SIGNATURES)
        return true;
    Error damage;
    error_set(&damage, CMSENV_MALFORMED, "this is declared to be a message, but is %s",
              part->offset ? "damaged or something else" : "empty");
    return reading_add_damaged(part, &damage);
}

bool part_finish(Part *part) {
    if (!part->layer && !choose_layer_by_held_start(part))
        return false;
    if (!lookahead_finish(&part->lookahead, run_layer, part))
        return false;
    if (!part->is_done && part->layer->finish && !part->layer->finish(part))
        return false;
    return part_close_child(part) && check_declaration(part);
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
    part->holds_wanted = false;
    return true;
}

void part_free(Part *part) {
    free_child(part);
    if (part->layer && part->layer->free)
        part->layer->free(part);
    memory_free(part->state);
    part->state = NULL;
    part->layer = NULL;
    buffer_free(&part->start);
    buffer_free(&part->mail_header);
}
