/* The layer for text or data that no other knows. A message that it starts with is the part's own,
 * and PEM declares itself. Anything else that it finds is a guess. */
#include "find/layers/layers.h"

enum { BEFORE_START, SEARCHING };

typedef struct {
    Position position;
    uint8_t previous;
    unsigned line_ends; /* since the last character that is not white space or a quote mark */
    bool starts_as_text, has_own_message;
    /* Of what is no message. Text has no control characters, but zeros may pad its end. */
    bool has_content, is_binary, is_padded;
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
    search->position.is_at_start = false;
    search->position.is_first &= size == 0;
    search->position.is_line_start = search->line_ends > 0 || search->position.is_first;
    search->position.follows_blank_line = search->line_ends > 1;
    search->position.is_word_start = !is_word_character(search->previous);
}

/* ---- What is no message ---- */

/* It does not stop early, so that the compiler can use vectors. */
static bool has_control(Span bytes) {
    uint8_t found = 0;
    for (size_t i = 0; i < bytes.size; i++)
        found |= !is_plain(bytes.data[i]);
    return found;
}

/* Nothing can tell whether unknown data states the envelope's size, or bears a signature. What
 * follows a declared message, such as a mailing list's footer, is no format around it. */
static void find_obstacle(Part *part) {
    const Search *search = part->state;
    if (part->kind.declared >= DECLARED_CMS && search->has_own_message)
        return;
    if (search->is_binary)
        part->obstacle = "which is not text throughout and may state the envelope's size";
    else if (search->has_content && !part_may_edit_text(part))
        part->obstacle = "whose text may state the envelope's size or be signed; " OPTION
                         "edit-text takes that risk";
}

static bool pass_over(Part *part, Span bytes) {
    Search *search = part->state;
    size_t size = bytes.size;
    while (size && is_filler(bytes.data[size - 1]))
        size--;
    if (size && !search->is_binary)
        search->is_binary = search->is_padded || has_control(span_first(bytes, size));
    search->is_padded |= has_control(span_after(bytes, size));
    search->has_content |= size > 0;
    find_obstacle(part);
    advance_position(search, bytes);
    part_account(part, size ? BYTES_CONTENT : BYTES_STRUCTURE, bytes.size, NULL);
    if (!part_count_skipped(part, bytes.size, search->starts_as_text) ||
        !sink_write(part->rewritten, bytes, part->error))
        return false;
    if (!size || !part->kind.is_input || part_reach(part) >= FOUND_AT_START || !part_reach(part))
        return true;
    return FAIL_FOR(
        CMSENV_REASON_LAYERS_NEEDED, part->error, CMSENV_UNSUPPORTED,
        "the input has other text or data than a message, which is searched only with " OPTION
        "layers all");
}

/* ---- What is ---- */

static Finding finding_of(const Search *search, const PartKind *host, Bid bid) {
    bool is_declared_otherwise = bid.holds == FORM_ENVELOPE && host->declared == DECLARED_OTHER;
    bool is_own = search->position.is_first && !host->is_fragment;
    if (bid.has_label && !is_own)
        return FOUND_BY_LABEL;
    if (!is_own && (bid.is_binary || (search->is_binary && !search->position.is_in_pdf)))
        return FOUND_IN_BINARY;
    if (!is_own || bid.is_unsure || is_declared_otherwise)
        return FOUND_BY_GUESS;
    if (host->is_input)
        return FOUND_AS_INPUT;
    bool is_declared = host->declared >= DECLARED_ZLIB || (host->is_base64 && !bid.holds);
    return is_declared ? FOUND_AS_DECLARED : FOUND_AT_START;
}

static bool try_here(Part *part, Span *rest) {
    Search *search = part->state;
    const PartKind *host = &part->kind;
    Bid bid;
    const Layer *layer =
        part_spot(part, &bid, &search->position, span_first(*rest, SNIFF_LINE_SIZE));
    bool is_own = search->position.is_first && !host->is_fragment;
    search->is_binary |= layer && search->is_padded;
    Finding finding = layer ? finding_of(search, host, bid) : NOT_SEARCHED_FOR;
    if (!layer || finding > part_reach(part))
        return pass_over(part, span_take(rest, 1));
    bool is_pdf_string = search->position.is_in_pdf && !bid.is_binary;
    part->note = is_pdf_string ? "a PDF's envelope holds only a seed for the key of that file; "
                                 "pyHanko opens the PDF itself, with: pyhanko decrypt"
                               : NULL;
    search->has_own_message |= is_own;
    search->is_binary |= finding == FOUND_IN_BINARY;
    find_obstacle(part);
    return part_open_found(part, layer,
                           (PartKind){.declared = is_own ? host->declared : DECLARED_NOTHING,
                                      .is_base64 = is_own && host->is_base64,
                                      .is_input = host->is_input && search->position.is_at_start,
                                      .is_embedded = true,
                                      .finding = finding,
                                      .offset = part->offset,
                                      .holds = bid.holds});
}

static bool read_found(Part *part, Span *rest, bool at_end) {
    Span before = *rest;
    if (!part_step_child(part, rest, at_end))
        return false;
    advance_position(part->state, span_first(before, before.size - rest->size));
    if (!part->child->is_done && !at_end)
        return true;
    bool took_nothing = part->child->offset == 0;
    return part_close_child(part) && (!took_nothing || pass_over(part, span_take(rest, 1)));
}

static bool look_at_start(Part *part, Span start) {
    Search *search = part->state;
    bool may_be_ber = !part->kind.is_converted && sniff_ber(start);
    search->position = (Position){.is_at_start = true,
                                  .is_first = true,
                                  .is_line_start = true,
                                  .is_word_start = true,
                                  .is_in_pdf = text_contains(start, "%PDF-")};
    search->starts_as_text = sniff_text(start) && !may_be_ber && !sniff_foreign(start);
    if (may_be_ber && part->kind.is_input && !part_spot(part, &(Bid){0}, &search->position, start))
        part_offer_as_fallback(part);
    part->phase = SEARCHING;
    part->refusal = part_reach(part) >= FOUND_BY_LABEL ? refusal_of(start) : NULL;
    return !part->refusal || part_leave_unread(part, CMSENV_UNSUPPORTED, "%s", part->refusal);
}

static bool search_step(Part *part, Span *rest, bool at_end) {
    Search *search = part->state;
    if (part->child)
        return read_found(part, rest, at_end);
    if (rest->size == 0 || !can_see(*rest, SNIFF_LINE_SIZE, at_end))
        return true;
    if (part->phase == BEFORE_START)
        return look_at_start(part, span_first(*rest, SNIFF_LINE_SIZE));
    size_t size = 0;
    if (!part_reach(part) || (!search->position.is_first && part_reach(part) < FOUND_BY_LABEL))
        size = rest->size;
    else if (!search->position.is_first)
        size = part_bytes_before_candidate(part, *rest, search->previous, search->starts_as_text,
                                           at_end);
    else if (part->offset || search->starts_as_text)
        while (size < rest->size && is_white_space(rest->data[size]))
            size++;
    return size ? pass_over(part, span_take(rest, size)) : try_here(part, rest);
}

static bool search_finish(Part *part) {
    return !((Search *)part->state)->is_binary || part->refusal || part_leave_unknown(part);
}

static bool bid_for_envelope(const PartKind *kind, Span start) {
    (void)kind;
    return starts_with_envelope(start);
}

const Layer search_layer = {.name = "other data",
                            .is_silent = true,
                            .passes_through = true,
                            .form = FORM_SEARCHED,
                            .bid = bid_for_envelope,
                            .state_size = sizeof(Search),
                            .step = search_step,
                            .finish = search_finish};
