#include "conformance/suite.h"

#include "conformance/builder.h"
#include "keys/private_keys.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    CaseList cases;
    uint64_t seed;
    const Settings *settings;
    Saver saver;
    Arena arena;
    Key *keys[TEST_KEY_COUNT];
    Printer manifest;
    size_t count;
    bool ok;
    Error *error;
} Suite;

static bool save(Suite *suite, const char *name, Span bytes) {
    return suite->saver.save(suite->saver.context, name, bytes.data, bytes.size) == 0 ||
           FAIL(suite->error, CMSENV_SYSTEM, "cannot save %s", name);
}

/* Saves a case's file, and enters it in the manifest under a key. */
static bool save_listed(Suite *suite, const char *key, const char *name, const char *ending,
                        Span bytes) {
    char file[160];
    (void)snprintf(file, sizeof file, "%s.%s", name, ending);
    print_text(&suite->manifest, key, file);
    return save(suite, file, bytes);
}

static void list_secret(Printer *manifest, const Sample *sample) {
    const KeyMaterial *material = &sample->key.material;
    if (material->kind == MATERIAL_PASSWORD)
        print_text(manifest, "password", (const char *)material->bytes.data);
    else if (material->kind == MATERIAL_KEYS)
        print_text(manifest, "key", test_keys[sample->recipe->holder - FOR_RSA].file);
    else
        print_hex(manifest, "kek", material->bytes);
    print_hex(manifest, "kek_id", material->kek_id);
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

static bool save_case(Suite *suite, const Sample *sample, const char *name) {
    print_item_begin(&suite->manifest, NULL, ++suite->count);
    print_text(&suite->manifest, "name", name);
    bool ok = save_listed(suite, "file", name, "p7m", buffer_span(&sample->message)) &&
              (sample->recipe->variation != DETACHED ||
               save_listed(suite, "content", name, "bin", sample->ciphertext));
    list_secret(&suite->manifest, sample);
    list_verdict(&suite->manifest, sample);
    print_item_end(&suite->manifest);
    return ok;
}

/* Builds a case and saves it, unless the build lacks its algorithm or the suite has failed. */
static void add(CaseList *list, const Case *recipe, const char *name) {
    Suite *suite = (Suite *)list;
    Seeded state;
    Settings settings = *suite->settings;
    Sample sample = {recipe, &settings};
    settings.random = random_seeded(&state);
    if (recipe->holder >= FOR_RSA && !suite->keys[recipe->holder - FOR_RSA])
        return;
    if (recipe->holder >= FOR_RSA)
        sample.key.material =
            (KeyMaterial){MATERIAL_KEYS, .keys = suite->keys[recipe->holder - FOR_RSA]};
    suite->ok = suite->ok && seed_case(&state, suite, name) &&
                (sample_build(&sample, suite->error) ? save_case(suite, &sample, name)
                                                     : suite->error->status == CMSENV_UNSUPPORTED);
    sample_free(&sample);
}

static bool load_key(Suite *suite, size_t index) {
    Span pem = span_of_text(test_keys[index].pem);
    KeyFile file = key_file_read(&suite->arena, pem);
    Buffer notice = {0};
    suite->keys[index] =
        private_keys_load(&file, &(Passphrase){0}, &suite->arena, &notice, suite->error);
    buffer_free(&notice);
    return suite->keys[index] ? save(suite, test_keys[index].file, pem)
                              : suite->error->status == CMSENV_UNSUPPORTED;
}

bool suite_write(uint64_t seed, const Settings *settings, Saver saver, Error *error) {
    Suite suite = {{add},      seed,          settings, saver, .manifest = {.json = true},
                   .ok = true, .error = error};
    Printer *manifest = &suite.manifest;
    for (size_t i = 0; suite.ok && i < TEST_KEY_COUNT; i++)
        suite.ok = load_key(&suite, i);
    Buffer digits = {0};
    buffer_print(&digits, "%" PRIu64, seed);
    print_begin(manifest);
    print_buffer(manifest, "seed", &digits);
    print_list_begin(manifest, "cases");
    add_valid_cases(&suite.cases);
    add_invalid_cases(&suite.cases);
    print_list_end(manifest);
    print_end(manifest);
    bool ok = suite.ok && buffer_check(&manifest->text, error) &&
              save(&suite, "manifest.json", buffer_span(&manifest->text));
    buffer_free(&manifest->text);
    for (size_t i = 0; i < TEST_KEY_COUNT; i++)
        keys_free(suite.keys[i]);
    arena_free(&suite.arena);
    return ok;
}
