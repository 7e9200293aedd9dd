/* The layer for text or data that no other knows. A message that it starts with is the part's own,
 * and PEM declares itself. Anything else that it finds is a guess. */
#include "core/armor/escape.h"
#include "core/armor/sniff.h"
#include "find/layers/identify.h"
#include "find/layers/text_watch.h"

enum { BEFORE_START, SEARCHING };

typedef struct {
    Position position;
    uint8_t previous;
    unsigned line_ends; /* since the last character that is not white space or a quote mark */
    bool is_text;
    TextWatch watch;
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

static void add_obstacle(Part *part, const char *obstacle) {
    part->obstacle = part->obstacle ? part->obstacle : obstacle;
}

/* What follows a declared message, such as a mailing list's footer, is no format around it. */
static void watch_text(Part *part, Span bytes, bool is_content) {
    if (!part->rewritten.write || part->obstacle || part->kind.declared >= DECLARED_CMS)
        return;
    part->obstacle = text_watch_write(&((Search *)part->state)->watch, bytes);
    if (is_content)
        part->caveat = "the format of the text around the envelope is unknown; if it states the "
                       "envelope's size or digest, that has changed";
}

static bool pass_over(Part *part, Span bytes) {
    Search *search = part->state;
    bool is_content = !is_all_filler(bytes);
    advance_position(search, bytes);
    part_account(part, is_content ? BYTES_CONTENT : BYTES_STRUCTURE, bytes.size, NULL);
    watch_text(part, bytes, is_content);
    if (!part_count_skipped(part, bytes.size, search->is_text) ||
        !sink_write(part->rewritten, bytes, part->error))
        return false;
    if (!is_content || !part->kind.is_input || part_reach(part) >= FOUND_AT_START ||
        !part_reach(part))
        return true;
    return FAIL_FOR(REASON_LAYERS_NEEDED, part->error, CMSENV_UNSUPPORTED,
                    "the input has other text or data than a message, which is searched only with "
                    "--layers all");
}

/* ---- What is ---- */

static Finding finding_of(const PartKind *host, bool is_own, const Layer *layer, Bid bid) {
    bool is_declared_otherwise = bid.holds == FORM_ENVELOPE && host->declared == DECLARED_OTHER;
    if (bid.is_unsure || !is_own || is_declared_otherwise)
        return layer->has_label ? FOUND_BY_LABEL : FOUND_BY_GUESS;
    if (host->is_input)
        return FOUND_AS_INPUT;
    bool is_declared = host->declared >= DECLARED_ZLIB || (host->is_base64 && !bid.holds);
    return is_declared ? FOUND_AS_DECLARED : FOUND_AT_START;
}

static bool try_here(Part *part, Span *rest) {
    const Search *search = part->state;
    const PartKind *host = &part->kind;
    Bid bid;
    const Layer *layer =
        part_spot(part, &bid, &search->position, span_first(*rest, SNIFF_LINE_SIZE));
    bool is_own = search->position.is_first && !host->is_fragment;
    Finding finding = layer ? finding_of(host, is_own, layer, bid) : NOT_SEARCHED_FOR;
    if (!layer || finding > part_reach(part))
        return pass_over(part, span_take(rest, 1));
    bool is_pdf_string = search->position.is_in_pdf && !layer->is_binary;
    part->note = is_pdf_string ? "a PDF's envelope holds only a seed for the key of that file; "
                                 "pyHanko opens the PDF itself, with: pyhanko decrypt"
                               : NULL;
    add_obstacle(part, !is_own && layer->is_binary ? not_text : text_watch_break(&search->watch));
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

static void look_at_start(Part *part, Span start) {
    Search *search = part->state;
    bool is_pdf = text_contains(start, "%PDF-"),
         may_be_ber = !part->kind.is_converted && sniff_ber(start);
    search->position = (Position){.is_at_start = true,
                                  .is_first = true,
                                  .is_line_start = true,
                                  .is_word_start = true,
                                  .is_in_pdf = is_pdf};
    search->is_text = sniff_text(start) && !may_be_ber && !sniff_foreign(start);
    if (may_be_ber && part->kind.is_input && !part_spot(part, &(Bid){0}, &search->position, start))
        part_offer_as_fallback(part);
    part->is_unknown_data = !search->is_text && !is_pdf;
    part->phase = SEARCHING;
}

static bool search_step(Part *part, Span *rest, bool at_end) {
    Search *search = part->state;
    if (part->child)
        return read_found(part, rest, at_end);
    bool shows_envelope = part->offset == 0 && starts_with_envelope(*rest);
    if (rest->size == 0 || !(can_see(*rest, SNIFF_LINE_SIZE, at_end) || shows_envelope))
        return true;
    if (part->phase == BEFORE_START) {
        look_at_start(part,
                      span_first(*rest, shows_envelope ? ENVELOPE_START_SIZE : SNIFF_LINE_SIZE));
        return true;
    }
    size_t size = 0;
    if (!part_reach(part) || (!search->position.is_first && part_reach(part) < FOUND_BY_LABEL))
        size = rest->size;
    else if (!search->position.is_first)
        size = part_bytes_before_candidate(part, *rest, search->previous, search->is_text, at_end);
    else if (part->offset || search->is_text)
        while (size < rest->size && is_white_space(rest->data[size]))
            size++;
    return size ? pass_over(part, span_take(rest, size)) : try_here(part, rest);
}

static bool search_finish(Part *part) {
    add_obstacle(part, text_watch_end(&((Search *)part->state)->watch));
    return true;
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
