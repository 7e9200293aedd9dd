#include "workbench/mutants.h"

#include "base/memory.h"
#include "core/armor/escape.h"
#include "core/ber/scanner.h"
#include "core/crypto/hash.h"
#include "workbench/generator.h"
#include "workbench/mutator.h"

#include <inttypes.h>
#include <stdio.h>

/* ---- The message ---- */

static bool extract_begin(void *state, const Task *task) {
    Scanner *scanner = state;
    const Limits *limits = &task->request->settings.limits;
    *scanner = (Scanner){.limits = limits,
                         .error = &task->request->outcome.error,
                         .frames = memory_new((size_t)limits->depth * sizeof(Frame)),
                         .field = {"ContentInfo"},
                         .copy = task->out,
                         .takes_primitive_sequence = true};
    return scanner->frames || fail_memory(scanner->error);
}

static bool extract_write(void *scanner, Span bytes, Error *error) {
    const Scanner *state = scanner;
    uint64_t most = share_of_metadata(state->limits, 16);
    bool ok = scanner_write(scanner, &bytes);
    if (state->offset > most || (!ok && state->metadata > most))
        return FAIL(error, CMSENV_LIMIT,
                    "mutate holds the whole message, and takes up to %" PRIu64
                    " bytes; --max-metadata raises the limit",
                    most);
    if (!ok)
        return false;
    return is_all_filler(bytes) ||
           scanner_fail(scanner, CMSENV_MALFORMED, "more data follows the end of the message");
}

static Finish extract_finish(void *scanner) {
    return finished_if(scanner_finish(scanner));
}

static void extract_free(void *scanner) {
    memory_free(((Scanner *)scanner)->frames);
}

const Operation extract_operation = {MUTATING,      sizeof(Scanner), extract_begin,
                                     extract_write, extract_finish,  extract_free};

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
            return FAIL(error, CMSENV_LIMIT,
                        "the mutator takes about 200000 values, which nest up to 100 deep");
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
