/* Writes the conformance suite as files, with a manifest. */
#include "workbench/mutation.h"

typedef struct {
    Saver saver;
    Printer manifest;
    size_t count;
    Error *error;
} Writing;

bool save_file(Saver saver, const char *name, Span bytes, Error *error) {
    if (saver.messages_only && !text_ends_with(span_of_text(name), ".p7m"))
        return true;
    return saver.save(saver.context, name, bytes.data, bytes.size) == 0 ||
           FAIL(error, CMSENV_SYSTEM, "cannot save %s", name);
}

void manifest_begin(Printer *manifest, uint64_t seed, const char *list) {
    Buffer digits = {0};
    *manifest = (Printer){.json = true};
    buffer_print(&digits, "%" PRIu64, seed);
    print_begin(manifest);
    print_buffer(manifest, "seed", &digits);
    print_list_begin(manifest, list);
}

bool manifest_end(Printer *manifest, bool ok, Saver saver, Error *error) {
    print_list_end(manifest);
    print_end(manifest);
    ok = ok && buffer_check(&manifest->text, error) &&
         save_file(saver, "manifest.json", buffer_span(&manifest->text), error);
    buffer_free(&manifest->text);
    return ok;
}

/* Saves a case's file, and enters it in the manifest under a key. */
static bool save_listed(Writing *writing, const char *key, const char *name, const char *ending,
                        Span bytes) {
    char file[160];
    (void)snprintf(file, sizeof file, "%s.%s", name, ending);
    print_text(&writing->manifest, key, file);
    return save_file(writing->saver, file, bytes, writing->error);
}

static bool save_key(void *context, const TestKey *key) {
    const Writing *writing = context;
    return save_file(writing->saver, key->file, span_of_text(key->pem), writing->error);
}

static bool save_case(void *context, const SuiteCase *each) {
    Writing *writing = context;
    Printer *manifest = &writing->manifest;
    print_item_begin(manifest, NULL, ++writing->count);
    print_text(manifest, "name", each->name);
    bool ok = save_listed(writing, "file", each->name, "p7m", each->message) &&
              (!each->content.data ||
               save_listed(writing, "content", each->name, "bin", each->content)) &&
              (!each->recipient.data ||
               save_listed(writing, "recipient", each->name, "der", each->recipient));
    print_text(manifest, "password", each->password);
    print_text(manifest, "key", each->key ? each->key->file : NULL);
    print_hex(manifest, "kek", each->kek);
    print_hex(manifest, "kek_id", each->kek_id);
    print_switch(manifest, "valid", !each->rule);
    if (each->rule) {
        print_text(manifest, "rule", each->rule);
        print_text(manifest, "section", each->section);
        print_switch(manifest, "needs_secret", each->needs_secret);
    }
    if (each->status == CMSENV_OK) {
        print_hex(manifest, "cek", each->cek);
        print_hex(manifest, "derived_key", each->derived_key);
    }
    print_switch(manifest, "required", each->required_by != NULL);
    print_text(manifest, "required_by", each->required_by);
    print_number(manifest, "status", each->status);
    if (each->status == CMSENV_OK)
        print_hex(manifest, "plaintext", each->plaintext);
    print_item_end(manifest);
    return ok;
}

bool vectors_write(Request *request, uint64_t seed, Saver saver) {
    Error *error = &request->outcome.error;
    Writing writing = {saver, .error = error};
    manifest_begin(&writing.manifest, seed, "cases");
    bool ok = suite_walk(&(SuiteWalk){add_suite_cases, &request->workbench.cases, seed,
                                      &request->settings, save_key, save_case, &writing},
                         error) &&
              (writing.count || FAIL(error, CMSENV_USAGE, NO_CASE_IS_CHOSEN));
    return manifest_end(&writing.manifest, ok, saver, error);
}
