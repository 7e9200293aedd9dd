#include "conformance/mutants.h"

#include "base/memory.h"
#include "conformance/generator.h"
#include "conformance/mutator.h"
#include "crypto/hash.h"
#include "envelope/input.h"

#include <inttypes.h>
#include <stdio.h>

/* ---- The message ---- */

typedef struct {
    Input input;
    Scanner scanner;
} Extraction;

static bool write_raw(void *context, Span *rest) {
    return scanner_write(&((Extraction *)context)->scanner, rest);
}

static uint64_t raw_needs(void *context) {
    return scanner_needs(&((Extraction *)context)->scanner);
}

static bool finish_raw(void *context) {
    return scanner_finish(&((Extraction *)context)->scanner);
}

static bool extract_begin(void *state, const Task *task) {
    static const RawReader raw = {NULL, write_raw, raw_needs, finish_raw};
    Extraction *extraction = state;
    const Limits *limits = &task->job->settings.limits;
    Error *error = &task->job->outcome.error;
    extraction->input.raw = &raw;
    extraction->scanner = (Scanner){limits,
                                    error,
                                    memory_new((size_t)limits->depth * sizeof(Frame)),
                                    .field = {"ContentInfo"},
                                    .copy = task->out,
                                    .takes_primitive_sequence = true};
    return input_start(&extraction->input, task->job, NULL) &&
           (extraction->scanner.frames || fail_memory(error));
}

static bool extract_finish(void *state) {
    return input_finish(state);
}

static void extract_free(void *state) {
    input_free(state);
    memory_free(((Extraction *)state)->scanner.frames);
}

const Operation extract_operation = {MUTATING,    sizeof(Extraction), extract_begin,
                                     input_write, extract_finish,     extract_free};

/* ---- Its mutants ---- */

/* The starts of the hashes of what was written, with open addressing. */
typedef struct {
    uint64_t *slots;
    size_t size;
} Seen;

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

static bool next_mutant(Mutant *mutant, Span message, Generator *seeds, Seen *seen, Error *error) {
    enum { MOST_TRIES = 10000 };
    bool is_new = false;
    for (unsigned tries = 0; !is_new; tries++) {
        mutant_free(mutant);
        *mutant = (Mutant){0};
        if (tries == MOST_TRIES)
            return FAIL(error, CMSENV_USAGE,
                        "this message is too small to have so many different mutants");
        if (!mutate(mutant, message, pick(seeds, UINT32_MAX)))
            return FAIL(error, CMSENV_LIMIT, "the mutator takes values that nest up to 100 deep");
        if (!buffer_check(&mutant->bytes, error) || !buffer_check(&mutant->field, error) ||
            !remember(seen, &is_new, buffer_span(&mutant->bytes), error))
            return false;
    }
    return true;
}

static bool save_mutant(Printer *manifest, size_t number, const Mutant *mutant, Saver saver,
                        Error *error) {
    char file[32];
    (void)snprintf(file, sizeof file, "%06zu.p7m", number);
    print_item_begin(manifest, NULL, number);
    print_text(manifest, "file", file);
    print_text(manifest, "field", buffer_text(&mutant->field));
    print_number(manifest, "offset", (int64_t)mutant->offset);
    print_text(manifest, "change", mutant->change);
    print_switch(manifest, "well_framed", mutant->is_well_framed);
    print_item_end(manifest);
    return save_file(saver, file, buffer_span(&mutant->bytes), error);
}

bool mutants_write(Span message, size_t count, uint64_t seed, Saver saver, Error *error) {
    Seen seen = {memory_new_zeroed((2 * count + 3) * sizeof(uint64_t)), 2 * count + 3};
    Printer manifest;
    Generator seeds = {seed};
    Mutant mutant = {0};
    bool is_new,
        ok = (seen.slots || fail_memory(error)) && remember(&seen, &is_new, message, error);
    manifest_begin(&manifest, seed, "mutants");
    for (size_t number = 1; ok && number <= count; number++)
        ok = next_mutant(&mutant, message, &seeds, &seen, error) &&
             save_mutant(&manifest, number, &mutant, saver, error);
    mutant_free(&mutant);
    memory_free(seen.slots);
    return manifest_end(&manifest, ok, saver, error);
}
