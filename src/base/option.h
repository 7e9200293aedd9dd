/* Turns the text of an option into its value. Every error says what would be valid. */
#pragma once

#include "base/arena.h"

typedef struct {
    const char *name, *value;
    Error *error;
    const char *const *words; /* that it takes, if it has a list; it ends with NULL */
} Option;

MUST_USE bool parse_switch(bool *out, const Option *option);

/* Decimal, and may end in K, M or G for a power of 1024. */
MUST_USE bool parse_number(uint64_t *out, const Option *option, uint64_t least, uint64_t most);

/* Stores the index of one of the option's words. */
MUST_USE bool parse_word(uint64_t *out, const Option *option);

MUST_USE bool parse_hex(Span *out, const Option *option, Arena *arena);

/* Fails, and says what the option takes instead of its value. */
PRINTF_LIKE(2) bool fail_option(const Option *option, const char *format, ...);
