/* The layer for text or data that no other knows. A message that it starts with is the part's own,
 * and PEM declares itself. Anything else that it finds is a guess. */
#include "core/armor/escape.h"
#include "core/armor/sniff.h"
#include "find/candidate.h"
#include "find/identify.h"
#include "find/reading.h"

enum { BEFORE_START, SEARCHING };

typedef struct {
    Position position;
    uint8_t previous;
    unsigned line_ends; /* since the last character that is not white space or a quote mark */
    bool is_text;
    bool states_sizes;            /* it is of a format that does, though it may be all text */
    bool saw_control, saw_binary; /* the second: more than filler has followed the first */
    bool keeps_fallback;
} Search;

static void advance_position(Search *search, Span passed) {
    size_t size = passed.size;
    unsigned line_ends = 0;
    for (; size && (is_white_space(passed.data[size - 1]) || passed.data[size - 1] == '>');
         size--) {
        uint8_t before = size > 1 ? passed.data[size - 2] : search->previous;
        line_ends +=
            passed.data[size - 1] == '\r' || (passed.data[size - 1] == '\n' && before != '\r');
    }
    if (passed.size == 0)
        return;
    search->line_ends = (unsigned)smaller((size ? 0 : search->line_ends) + line_ends, 2);
    search->previous = passed.data[passed.size - 1];
    search->position.is_first &= size == 0;
    search->position.is_line_start = search->line_ends > 0 || search->position.is_first;
    search->position.follows_blank_line = search->line_ends > 1;
    search->position.is_word_start = !is_word_character(search->previous);
}

/* ---- What is no message ---- */

static void watch_for_binary(Search *search, Span bytes) {
    enum { ESCAPE = 0x1b };
    for (size_t i = 0; i < bytes.size && !search->saw_binary; i++) {
        search->saw_control |= !is_plain(bytes.data[i]) && bytes.data[i] != ESCAPE;
        search->saw_binary = search->saw_control && !is_filler(bytes.data[i]);
    }
}

static bool is_all_filler(Span bytes) {
    while (bytes.size && is_filler(bytes.data[0]))
        span_take(&bytes, 1);
    return bytes.size == 0;
}

/* An input that starts like BER and holds no envelope is read as one after all, to learn what is
 * wrong. */
static bool keep_for_fallback(Part *part, Span bytes) {
    enum { MOST_KEPT = 4 * STREAM_CHUNK };
    Search *search = part->state;
    Reading *reading = part->reading;
    if (spool_size(&reading->fallback) + bytes.size <= MOST_KEPT)
        return sink_write(spool_sink(&reading->fallback), bytes, reading->error);
    search->keeps_fallback = reading->fallback_is_input = false;
    spool_free(&reading->fallback);
    return true;
}

static bool fail_peeling(Part *part) {
    return part_fault(part, CMSENV_UNSUPPORTED,
                      "the plaintext has other data beside its layer, which peeling would lose; "
                      "decrypt it without --peel");
}

static bool pass_over(Part *part, Span bytes) {
    Search *search = part->state;
    Reading *reading = part->reading;
    if (reading->purpose == PEEL && !is_all_filler(bytes))
        return fail_peeling(part);
    reading->holds_more = reading->holds_more || (!part->kind.is_framing && !is_all_filler(bytes));
    advance_position(search, bytes);
    if (search->keeps_fallback && !keep_for_fallback(part, bytes))
        return false;
    if (reading->rewritten.write)
        watch_for_binary(search, bytes);
    if (search->saw_binary && part->held_wanted && !check_rewritable(part))
        return false;
    return part_count_skipped(part, bytes.size, search->is_text) && part_write_back(part, bytes);
}

static const char *search_obstacle(const Part *part) {
    const Search *search = part->state;
    const Part *found = part->child;
    bool is_guess = found && found->kind.is_guess;
    if (search->saw_binary || search->states_sizes || (found && search->saw_control) ||
        (is_guess && found->layer == &binary_layer))
        return "which is not text throughout and may state the envelope's size";
    return NULL;
}

/* ---- What is ---- */

static bool open_found(Part *part, const Layer *layer, Span *rest) {
    const Search *search = part->state;
    const Position *position = &search->position;
    bool is_own = position->is_first && !part->kind.is_framing;
    PartKind kind = {.layer = layer,
                     .given = position,
                     .start = span_first(*rest, SNIFF_LINE_SIZE),
                     .declared = is_own ? part->kind.declared : DECLARED_NOTHING,
                     .is_base64 = is_own && part->kind.is_base64,
                     .is_framing = part->kind.is_framing,
                     .is_input = is_own && part->kind.is_input && part->offset == 0,
                     .is_embedded = true,
                     .is_guess = !is_own && layer != &pem_layer,
                     .offset = part->offset};
    if (part->reading->purpose == PEEL && !is_own)
        return fail_peeling(part);
    return part_open_child(part, kind);
}

static bool read_found(Part *part, Span *rest, bool at_end) {
    Search *search = part->state;
    Span before = *rest;
    if (!part_step_child(part, rest, at_end))
        return false;
    Span taken = span_first(before, before.size - rest->size);
    advance_position(search, taken);
    if (search->keeps_fallback && !keep_for_fallback(part, taken))
        return false;
    if (!part->child->is_done && !at_end)
        return true;
    bool took_nothing = part->child->offset == 0;
    return part_close_child(part) && (!took_nothing || pass_over(part, span_take(rest, 1)));
}

static bool add_damaged(Part *part, Span *rest) {
    Error damage;
    error_set(&damage, CMSENV_MALFORMED, "an envelope was found whose first bytes are damaged");
    error_locate(&damage, "ContentInfo", 0);
    /* Its OID must not be found a second time. */
    enum { START_WITH_OID = 24 };
    return reading_add_damaged(part, &damage) && pass_over(part, span_take(rest, START_WITH_OID));
}

static bool try_here(Part *part, Span *rest) {
    const Search *search = part->state;
    const Reading *reading = part->reading;
    Span text = span_first(*rest, SNIFF_LINE_SIZE);
    bool may_guess = reading->may_search || (search->position.is_first && !part->kind.is_framing);
    const Layer *layer = layer_at(part, &search->position, text);
    if (layer && (may_guess || layer == &pem_layer))
        return open_found(part, layer, rest);
    if (!layer && reading->may_search && reading->purpose == FIND_ENVELOPES &&
        is_damaged_envelope(text))
        return add_damaged(part, rest);
    return pass_over(part, span_take(rest, 1));
}

static void look_at_start(Part *part, Span start) {
    Search *search = part->state;
    bool is_pdf = text_contains(start, "%PDF-"),
         may_be_ber = !part->kind.is_converted && sniff_ber(start);
    search->position = (Position){
        .is_first = true, .is_line_start = true, .is_word_start = true, .is_in_pdf = is_pdf};
    search->is_text = sniff_text(start) && !may_be_ber && !sniff_foreign(start);
    search->states_sizes = span_starts_with(start, SPAN_LITERAL("%PDF-")) ||
                           span_starts_with(start, SPAN_LITERAL("!<arch>"));
    search->keeps_fallback =
        may_be_ber && part->kind.is_input && !layer_at(part, &search->position, start);
    part->reading->fallback_is_input |= search->keeps_fallback;
    part->is_unknown_data = !search->is_text && !is_pdf;
    part->phase = SEARCHING;
}

static bool search_step(Part *part, Span *rest, bool at_end) {
    Search *search = part->state;
    if (part->child)
        return read_found(part, rest, at_end);
    bool is_early = part->phase == BEFORE_START || (search->position.is_first && part->offset == 0);
    bool can_decide =
        can_see(*rest, SNIFF_LINE_SIZE, at_end) || (is_early && starts_with_envelope(*rest));
    if (!can_decide || rest->size == 0)
        return true;
    if (part->phase == BEFORE_START) {
        look_at_start(part, span_first(*rest, starts_with_envelope(*rest) ? ENVELOPE_START_SIZE
                                                                          : SNIFF_LINE_SIZE));
        return true;
    }
    size_t size = 0;
    if (!search->position.is_first)
        size = bytes_before_candidate(*rest, search->previous, search->is_text, at_end);
    else if (part->offset || search->is_text)
        while (size < rest->size && is_white_space(rest->data[size]))
            size++;
    return size ? pass_over(part, span_take(rest, size)) : try_here(part, rest);
}

const Layer search_layer = {.name = "other data",
                            .is_silent = true,
                            .state_size = sizeof(Search),
                            .step = search_step,
                            .passes_through = true,
                            .obstacle = search_obstacle};
