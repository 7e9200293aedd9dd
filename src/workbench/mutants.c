/* Different mutants of one message, one after another or as files with a manifest. */
#include "workbench/mutation.h"

static bool remember(Seen *seen, bool *is_new, Span bytes, Error *error) {
    uint8_t digest[HASH_MAX];
    uint64_t key;
    if (!hash_parts(digest, HASH_SHA256, &bytes, 1, error))
        return false;
    memcpy(&key, digest, sizeof key);
    key |= 1;
    size_t at = (size_t)(key % seen->size);
    while (seen->slots[at] && seen->slots[at] != key)
        at = (at + 1) % seen->size;
    *is_new = !seen->slots[at];
    seen->slots[at] = key;
    return true;
}

/* ---- Changes outside the encryption, for a message that was opened ---- */

/* Stores whether a KDF now costs so much that a sound decoder would seem to hang. */
static bool check_cost(Mutants *mutants, bool *is_cheap) {
    enum { MOST_ITERATIONS = 10000, MOST_SCRYPT_MEMORY = 4 << 20 };
    Request own = request_to_open(mutants->request, NULL);
    Checked checked = {0};
    own.settings.limits.iterations = MOST_ITERATIONS;
    own.settings.limits.scrypt_memory = MOST_SCRYPT_MEMORY;
    bool ok = check_message(&checked, &own, buffer_span(&mutants->mutant.bytes)) ||
              own.outcome.error.status != CMSENV_SYSTEM ||
              fail_with(&mutants->request->outcome.error, &own.outcome.error);
    *is_cheap = checked.listener.counts[RULE_COSTLY] == 0;
    checked_free(&checked);
    outcome_clear(&own.outcome);
    return ok;
}

/* Without a tag, a change may rightly give another plaintext. A key that is derived from the CEK
 * depends on how its algorithm is encoded. */
static void set_expectation(Mutant *mutant, const Original *original) {
    const CipherSpec *cipher = original->cipher;
    Span field = buffer_span(&mutant->field);
    bool has_tag = cipher && cipher_is_authenticated(cipher);
    bool is_under_tag =
        has_tag && (text_is(field, "content.mac") || text_is(field, "content." CIPHERTEXT));
    mutant->expect = EXPECT_EITHER;
    mutant->section = "RFC 5652 6";
    if (mutant->effect == OTHER_ENCODING && !(cipher && cipher->derivation)) {
        mutant->expect = EXPECT_OPEN;
        mutant->section = "X.690 8.1.3";
    } else if (mutant->effect == FLIPPED_BIT && is_under_tag) {
        mutant->expect = EXPECT_REFUSE;
        mutant->section = "RFC 5083 2";
    }
    mutant->has_plaintext =
        mutant->expect == EXPECT_OPEN || (has_tag && mutant->expect == EXPECT_EITHER);
    buffer_add(&mutant->plaintext,
               cipher ? buffer_span(&original->plaintext) : secret_span(&original->cek));
}

/* ---- One after another ---- */

bool mutants_start(Mutants *mutants, Request *request, Span message, size_t count, uint64_t seed) {
    Error *error = &request->outcome.error;
    Seen *seen = &mutants->seen;
    bool is_new;
    mutants->request = request;
    mutants->seeds = (Generator){seed};
    if (request->unwrap && !original_open(&mutants->original, request, message))
        return false;
    mutants->message = request->unwrap ? buffer_span(&mutants->original.message) : message;
    seen->size = 2 * count + 3;
    seen->slots = memory_new_zeroed(seen->size * sizeof *seen->slots);
    return (seen->slots || fail_memory(error)) && remember(seen, &is_new, message, error) &&
           remember(seen, &is_new, mutants->message, error);
}

/* Where there is an inside, every other mutant changes that. */
static bool try_mutant(Mutants *mutants, bool *is_usable) {
    Mutant *mutant = &mutants->mutant;
    const Original *original = &mutants->original;
    Error *error = &mutants->request->outcome.error;
    uint64_t seed = pick(&mutants->seeds, UINT32_MAX);
    *is_usable = true;
    if (has_inside(original) && seed % 2)
        return mutate_inside(mutant, original, seed, error);
    if (!mutate(mutant, mutants->message, seed))
        return FAIL(error, CMSENV_LIMIT,
                    "the mutator takes about 200000 values, which nest up to 100 deep");
    if (!mutants->request->unwrap)
        return true;
    set_expectation(mutant, original);
    return check_cost(mutants, is_usable);
}

bool mutants_next(Mutants *mutants) {
    enum { MOST_TRIES = 10000 };
    Mutant *mutant = &mutants->mutant;
    Error *error = &mutants->request->outcome.error;
    for (unsigned tries = 0; tries < MOST_TRIES; tries++) {
        bool is_usable, is_new = false;
        mutant_free(mutant);
        *mutant = (Mutant){0};
        if (!try_mutant(mutants, &is_usable) || !buffer_check(&mutant->bytes, error) ||
            !buffer_check(&mutant->field, error) || !buffer_check(&mutant->plaintext, error) ||
            (is_usable && !remember(&mutants->seen, &is_new, buffer_span(&mutant->bytes), error)))
            return false;
        if (is_new)
            return true;
    }
    return FAIL(error, CMSENV_USAGE, "this message is too small to have so many different mutants");
}

void mutants_free(Mutants *mutants) {
    mutant_free(&mutants->mutant);
    original_free(&mutants->original);
    memory_free(mutants->seen.slots);
}

/* ---- As files ---- */

static void print_expectation(Printer *manifest, const Mutant *mutant, bool is_bare) {
    static const char *const words[] = {
        [EXPECT_EITHER] = "either", [EXPECT_OPEN] = "open", [EXPECT_REFUSE] = "refuse"};
    print_text(manifest, "inside", mutant->inside);
    print_text(manifest, "expect", words[mutant->expect]);
    print_text(manifest, "section", mutant->section);
    if (mutant->has_plaintext)
        print_hex(manifest, is_bare ? "cek" : "plaintext",
                  span_of(buffer_text(&mutant->plaintext), mutant->plaintext.size));
}

static bool save_mutant(Printer *manifest, size_t number, const Mutants *mutants, Saver saver) {
    const Mutant *mutant = &mutants->mutant;
    char file[32];
    (void)snprintf(file, sizeof file, "%06zu.p7m", number);
    print_item_begin(manifest, NULL, number);
    print_text(manifest, "file", file);
    print_text(manifest, "field", buffer_text(&mutant->field));
    print_number(manifest, "offset", (int64_t)mutant->offset);
    print_text(manifest, "change", mutant->change);
    print_switch(manifest, "well_framed", mutant->is_well_framed);
    if (mutants->request->unwrap)
        print_expectation(manifest, mutant, !mutants->original.cipher);
    print_item_end(manifest);
    return save_file(saver, file, buffer_span(&mutant->bytes), &mutants->request->outcome.error);
}

bool mutants_write(Request *request, Span message, size_t count, uint64_t seed, Saver saver) {
    Mutants mutants = {0};
    Printer manifest;
    bool ok = mutants_start(&mutants, request, message, count, seed);
    manifest_begin(&manifest, seed, "mutants");
    for (size_t number = 1; ok && number <= count; number++)
        ok = mutants_next(&mutants) && save_mutant(&manifest, number, &mutants, saver);
    mutants_free(&mutants);
    return manifest_end(&manifest, ok, saver, &request->outcome.error);
}
