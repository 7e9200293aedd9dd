/* Turns the text of an option into its value. Every error says what would be valid. */
#pragma once

#include "base/arena.h"

typedef struct {
    const char *name, *value;
    Error *error;
} Option;

MUST_USE bool parse_switch(bool *out, const Option *option);

/* Decimal, and may end in K, M or G for a power of 1024. */
MUST_USE bool parse_number(uint64_t *out, const Option *option, uint64_t least, uint64_t most);

/* words ends with NULL. Stores the index. */
MUST_USE bool parse_word(size_t *out, const Option *option, const char *const *words);

MUST_USE bool parse_hex(Span *out, const Option *option, Arena *arena);

/* Fails, and says what the option takes instead of its value. */
PRINTF_LIKE(2) bool fail_option(const Option *option, const char *format, ...);
