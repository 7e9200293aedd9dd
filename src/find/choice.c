/* Picks a layer from the reading's list: for a part, or for a place in a searched one. */
#include "find/layers/layers.h"
#include "find/state.h"

const Layer *layer_of_form(const Policy *policy, Form form) {
    const Layer *const *each = policy->layers;
    while (*each && (*each)->form != form)
        each++;
    return *each;
}

/* A layer that is not allowed is chosen only to be refused by name. */
const Layer *layer_for(const Part *part, Span start) {
    const Policy *policy = &part->reading->policy;
    const Layer *refused = NULL;
    for (const Layer *const *each = policy->layers; *each; each++) {
        bool may_bid =
            (*each)->bid && ((*each)->reads_entities || !is_declared_entity(&part->kind));
        if (!may_bid || !(*each)->bid(&part->kind, start))
            continue;
        if ((*each)->needs <= policy->allowed)
            return *each;
        refused = refused ? refused : *each;
    }
    return refused ? refused : layer_of_form(policy, FORM_SEARCHED);
}

/* ---- For the search ---- */

Finding part_reach(const Part *part) {
    const Policy *policy = &part->reading->policy;
    bool is_beside = policy->follows_one_body && part->kind.role != ROLE_BODY;
    if (is_beside || part->reading->has_stopped_searching)
        return NOT_SEARCHED_FOR;
    return is_declared_input(&part->kind) && policy->reach > FOUND_BY_LABEL ? FOUND_BY_LABEL
                                                                            : policy->reach;
}

const Layer *part_spot(const Part *part, Bid *bid, const Position *position, Span text) {
    const Policy *policy = &part->reading->policy;
    for (const Layer *const *each = policy->layers; *each; each++) {
        *bid = (*each)->spot ? (*each)->spot(&part->kind, position, text) : NO_BID;
        if (bid->takes && (!bid->holds || layer_of_form(policy, bid->holds)))
            return *each;
        part_name_other(part, *bid);
    }
    return NULL;
}

/* NULL stands for every byte. */
static void mark_bytes(uint16_t table[256], const char *bytes, uint16_t bit) {
    for (size_t i = 0; bytes ? bytes[i] != 0 : i < 256; i++)
        table[bytes ? (uint8_t)bytes[i] : i] |= bit;
}

/* The layers that are spotted come first in a list, so that each has a bit. */
static void list_spotters(Reading *reading) {
    const Layer *const *layers = reading->policy.layers;
    for (unsigned i = 0; layers[i] && layers[i]->spot; i++) {
        mark_bytes(reading->first_of, layers[i]->first_bytes, (uint16_t)(1U << i));
        mark_bytes(reading->second_of, layers[i]->second_bytes, (uint16_t)(1U << i));
    }
    reading->has_spotters = true;
}

/* It is seldom called, and is kept out of the loops so that those stay short. */
__attribute__((noinline)) static bool any_may_start(const Reading *reading, unsigned bits,
                                                    Span text) {
    enum { SHORTEST = 4 };
    const Layer *const *layer = reading->policy.layers;
    text = span_first(text, SNIFF_LINE_SIZE);
    for (; bits && *layer && text.size >= SHORTEST; bits >>= 1, layer++)
        if (bits & 1 && (!(*layer)->may_start || (*layer)->may_start(text)))
            return true;
    return false;
}

/* In the next three, a byte must follow the last that is looked at. */
static inline bool is_candidate(const Reading *reading, const uint8_t *at, const uint8_t *limit) {
    unsigned bits = reading->first_of[at[0]] & reading->second_of[at[1]];
    return bits && any_may_start(reading, bits, span_of(at, (size_t)(limit - at)));
}

static size_t next_in_binary(const Reading *reading, Span bytes, size_t end) {
    size_t at = 0;
    while (at < end && !is_candidate(reading, bytes.data + at, bytes.data + bytes.size))
        at++;
    return at;
}

static size_t next_in_text(const Reading *reading, Span bytes, size_t end, uint8_t previous) {
    size_t at = 0;
    for (bool was_in_word = is_word_character(previous); at < end; at++) {
        bool is_in_word = is_word_character(bytes.data[at]);
        if (is_candidate(reading, bytes.data + at, bytes.data + bytes.size) ||
            (is_in_word && !was_in_word && starts_with_long_word(span_after(bytes, at))))
            break;
        was_in_word = is_in_word;
    }
    return at;
}

size_t part_bytes_before_candidate(const Part *part, Span bytes, uint8_t previous, bool is_text,
                                   bool at_end) {
    Reading *reading = part->reading;
    if (!reading->has_spotters)
        list_spotters(reading);
    /* Nothing starts at the very last byte. Until the end, a whole line must be in sight. */
    size_t end = bytes.size - smaller(bytes.size, at_end ? 1 : SNIFF_LINE_SIZE - 1);
    size_t at =
        is_text ? next_in_text(reading, bytes, end, previous) : next_in_binary(reading, bytes, end);
    return at_end && at == end ? bytes.size : at;
}
