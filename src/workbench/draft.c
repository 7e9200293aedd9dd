/* A mutant that is changed inside, before it is sealed. */
#include "workbench/mutation.h"

bool describe_change(Draft *draft, Expect expect, const char *section, const char *format, ...) {
    Mutant *mutant = draft->mutant;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(mutant->words, sizeof mutant->words, format, arguments);
    va_end(arguments);
    mutant->change = mutant->words;
    mutant->expect = expect;
    mutant->section = section;
    mutant->has_plaintext = expect != EXPECT_REFUSE;
    return true;
}

int fill_by_drawing(void *draft, void *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)data)[i] = (uint8_t)draw(draft, 256);
    return 0;
}
