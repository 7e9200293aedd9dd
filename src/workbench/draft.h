/* A mutant that is changed inside, before it is sealed. */
#pragma once

#include "workbench/generator.h"
#include "workbench/mutator.h"
#include "workbench/original.h"

typedef struct {
    const Original *original;
    Mutant *mutant;
    Generator generator; /* adds to the mutant's plaintext */
    Random random;
    Wrapping with;
    Error *error;
    bool ok;

    /* What is sealed. Each starts out as the original has it. */
    Sample sample;
    Secret cek;         /* that is wrapped */
    Span content_key;   /* that encrypts */
    FormattedKey block; /* empty while the recipient stays as it is */
    size_t wrapped_cut; /* bytes, after encrypting */
    bool has_own_padding, tag_omits_attributes;
} Draft;

/* A change that does not suit the original returns false, and has done nothing. */
typedef bool Change(Draft *draft);

/* In key_changes.c. */
Change change_count, change_check_value, change_key_padding, change_block_length, change_cek,
    change_cek_size, change_password_algorithms;
bool can_change_cek(const Draft *draft);

/* In content_changes.c. */
Change change_plaintext, change_content_padding, change_content_cipher, change_attributes,
    break_attributes;

/* Says what was changed, and what a reader must make of it by which section. Returns true. */
PRINTF_LIKE(4)
bool describe_change(Draft *draft, Expect expect, const char *section, const char *format, ...);

/* A number below count. */
static inline size_t draw(Draft *draft, size_t count) {
    return pick(&draft->generator, count);
}

/* Has the form of a random source. */
int fill_by_drawing(void *draft, void *data, size_t size);
