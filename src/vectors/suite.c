#include "vectors/suite.h"

#include "report/printer.h"
#include "vectors/sample.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { NAME_SIZE = 120 };

struct Suite {
    uint64_t seed;
    Saver saver;
    Arena arena;
    Key keys[TEST_KEY_COUNT];
    Printer manifest;
    size_t count;
    bool ok;
    Error *error;
};

static bool save(Suite *suite, const char *name, Span bytes) {
    return suite->saver.save(suite->saver.context, name, bytes.data, bytes.size) == 0 ||
           FAIL(suite->error, CMSENV_SYSTEM, "cannot save %s", name);
}

/* Saves a case's file, and enters it in the manifest under a key. */
static bool save_listed(Suite *suite, const char *key, const char *name, const char *ending,
                        Span bytes) {
    char file[NAME_SIZE + 16];
    (void)snprintf(file, sizeof file, "%s.%s", name, ending);
    print_text(&suite->manifest, key, file);
    return save(suite, file, bytes);
}

static void list_secret(Printer *manifest, const Sample *sample) {
    const Party *party = &sample->party;
    if (party->kind == PARTY_PASSWORD)
        print_text(manifest, "password", (const char *)party->bytes.data);
    else if (party->kind == PARTY_KEY)
        print_text(manifest, "key", test_keys[sample->recipe->holder - FOR_RSA].file);
    else
        print_hex(manifest, "kek", party->bytes);
    if (party->kek_id.data)
        print_hex(manifest, "kek_id", party->kek_id);
}

static void list_verdict(Printer *manifest, const Sample *sample) {
    const Case *recipe = sample->recipe;
    const Rule *broken = recipe->breaks_rule ? rule(recipe->rule) : NULL;
    cmsenv_status status = broken ? broken->blocks : CMSENV_OK;
    if (recipe->secret_rule || (broken && recipe->rule == RULE_RSA_KEM_SIZE))
        status = CMSENV_DENIED;
    print_switch(manifest, "valid", !broken && !recipe->secret_rule);
    if (broken || recipe->secret_rule) {
        print_text(manifest, "rule", broken ? broken->name : recipe->secret_rule);
        print_text(manifest, "section", broken ? broken->section : recipe->secret_section);
        print_switch(manifest, "needs_secret", !broken);
    }
    print_number(manifest, "status", status);
    if (status == CMSENV_OK)
        print_hex(manifest, "plaintext", sample->plaintext);
}

static bool is_in_this_build(const Case *recipe) {
    bool old_kek =
        recipe->twist == KEK_RC2_BITS || recipe->twist == KEK_RC2_SIZED ||
        (recipe->twist == KEK_CIPHER_IS && !algorithm_is_supported((ObjectId)recipe->amount));
    return (!recipe->cipher || algorithm_is_supported(recipe->cipher)) &&
           (!old_kek || cipher_is_built_in(CIPHER_RC2));
}

/* Each case has a stream of its own, so that adding one changes no other. */
static bool seed_case(Seeded *state, const Suite *suite, const char *name) {
    uint8_t digest[HASH_MAX];
    Span text = span_of_text(name);
    *state = (Seeded){.seed = suite->seed};
    if (!hash_parts(digest, HASH_SHA256, &text, 1, suite->error))
        return false;
    for (size_t i = 0; i < sizeof state->calls; i++)
        state->calls = state->calls << 8 | digest[i];
    return true;
}

void suite_add(Suite *suite, const Case *recipe, const char *name, ...) {
    if (!suite->ok || !is_in_this_build(recipe))
        return;
    char full_name[NAME_SIZE];
    va_list arguments;
    va_start(arguments, name);
    (void)vsnprintf(full_name, sizeof full_name, name, arguments);
    va_end(arguments);

    Seeded state;
    Random random = random_seeded(&state);
    Sample sample = {.recipe = recipe};
    if (recipe->holder >= FOR_RSA)
        sample.party.key = &suite->keys[recipe->holder - FOR_RSA];
    suite->ok = seed_case(&state, suite, full_name) && sample_build(&sample, &random, suite->error);
    if (suite->ok) {
        print_item_begin(&suite->manifest, NULL, ++suite->count);
        print_text(&suite->manifest, "name", full_name);
        suite->ok = save_listed(suite, "file", full_name, "p7m", buffer_span(&sample.message)) &&
                    (recipe->twist != DETACHED ||
                     save_listed(suite, "content", full_name, "bin", sample.ciphertext));
        list_secret(&suite->manifest, &sample);
        list_verdict(&suite->manifest, &sample);
        print_item_end(&suite->manifest);
    }
    sample_free(&sample);
}

bool suite_write(uint64_t seed, Saver saver, Error *error) {
    Suite suite = {
        .seed = seed, .saver = saver, .manifest = {.json = true}, .ok = true, .error = error};
    Printer *manifest = &suite.manifest;
    for (size_t i = 0; suite.ok && i < TEST_KEY_COUNT; i++) {
        Span pem = span_of_text(test_keys[i].pem);
        suite.ok = key_load_public(&suite.keys[i], pem, &suite.arena, error) &&
                   save(&suite, test_keys[i].file, pem);
    }
    Buffer digits = {0};
    buffer_print(&digits, "%" PRIu64, seed);
    print_begin(manifest);
    print_buffer(manifest, "seed", &digits);
    print_list_begin(manifest, "cases");
    add_valid_cases(&suite);
    add_invalid_cases(&suite);
    print_list_end(manifest);
    print_end(manifest);
    bool ok = suite.ok && buffer_check(&manifest->text, error) &&
              save(&suite, "manifest.json", buffer_span(&manifest->text));
    buffer_free(&manifest->text);
    arena_free(&suite.arena);
    return ok;
}
