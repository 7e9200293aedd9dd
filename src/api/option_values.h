/* Turns the text of an option into its value. Every error says what would be valid. */
#pragma once

#include "recipient/party.h"

typedef struct {
    const char *name, *value;
    Error *error;
} Option;

MUST_USE bool parse_switch(bool *out, const Option *option);

/* Decimal, and may end in K, M or G for a power of 1024. */
MUST_USE bool parse_number(uint64_t *out, const Option *option, uint64_t least, uint64_t most);

/* words ends with NULL. Stores the index. */
MUST_USE bool parse_word(size_t *out, const Option *option, const char *const *words);

/* Finds an algorithm that is written. */
MUST_USE bool parse_algorithm(ObjectId *out, const Option *option, unsigned sets);

/* The name of a recipient's option. */
const char *choice_name(ChoiceKind kind);

MUST_USE bool parse_choice(Choice *choice, ChoiceKind kind, const Option *option, Arena *arena);
