/* Picks a layer from the reading's list: for a part, or for a place in a searched one. */
#include "core/armor/sniff.h"
#include "find/layers/identify.h"
#include "find/reading.h"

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
    return is_beside || part->reading->has_stopped_searching ? NOT_SEARCHED_FOR : policy->reach;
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

/* The layers that are spotted come first in a list, so that each has a bit. */
static void list_spotters(Reading *reading) {
    const Layer *const *layers = reading->policy.layers;
    for (unsigned i = 0; layers[i] && layers[i]->spot; i++)
        for (const char *byte = layers[i]->first_bytes; *byte; byte++)
            reading->spotters[(uint8_t)*byte] |= (uint16_t)(1U << i);
    reading->has_spotters = true;
}

static bool is_candidate(const Reading *reading, Span text) {
    enum { SHORTEST = 4 };
    const Layer *const *layer = reading->policy.layers;
    text = span_first(text, SNIFF_LINE_SIZE);
    for (unsigned bits = reading->spotters[text.data[0]]; bits && *layer && text.size >= SHORTEST;
         bits >>= 1, layer++)
        if (bits & 1 && (*layer)->may_start(text))
            return true;
    return false;
}

/* In binary data, one byte in twelve may start something. So those of a block are marked first,
 * with no branch to mispredict. */
static size_t next_in_binary(const Reading *reading, Span bytes, size_t end) {
    enum { BLOCK = 64 };
    for (size_t start = 0; start < end; start += BLOCK) {
        uint8_t places[BLOCK] = {0};
        size_t count = 0, size = smaller(BLOCK, end - start);
        for (size_t i = 0; i < size; i++) {
            places[count] = (uint8_t)i;
            count += reading->spotters[bytes.data[start + i]] != 0;
        }
        for (size_t i = 0; i < count; i++)
            if (is_candidate(reading, span_after(bytes, start + places[i])))
                return start + places[i];
    }
    return end;
}

size_t part_bytes_before_candidate(const Part *part, Span bytes, uint8_t previous, bool is_text,
                                   bool at_end) {
    Reading *reading = part->reading;
    if (!reading->has_spotters)
        list_spotters(reading);
    size_t end = bytes.size - (at_end ? 0 : smaller(bytes.size, SNIFF_LINE_SIZE - 1)), at = 0;
    if (!is_text)
        return next_in_binary(reading, bytes, end);
    for (bool was_in_word = is_word_character(previous); at < end; at++) {
        uint8_t byte = bytes.data[at];
        if (reading->spotters[byte] && is_candidate(reading, span_after(bytes, at)))
            break;
        bool is_in_word = is_word_character(byte);
        if (is_in_word && !was_in_word && starts_with_long_word(span_after(bytes, at)))
            break;
        was_in_word = is_in_word;
    }
    return at;
}
