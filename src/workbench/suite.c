/* The conformance suite: its messages, what opens each, and what a reader should make of it. */
#include "workbench/suite.h"

#include "core/keys/keys.h"

typedef struct {
    CaseList cases;
    const SuiteWalk *walk;
    size_t number, count;
    Arena arena;
    Key *keys[TEST_KEY_COUNT];
    bool ok;
    Error *error;
} Suite;

/* The specification that a valid case shows, by the first word here that its name has. */
static const char *section_shown(const char *name, Holder holder) {
    static const char *const by_word[][2] = {{"ber-", "X.690 8"},
                                             {"cek-hkdf", "RFC 9709 3"},
                                             {"auth-enc-", "RFC 6476 4"},
                                             {"chacha", "RFC 8103 3"},
                                             {"ccm", "RFC 5084 3.1"},
                                             {"gcm", "RFC 5084 3.2"},
                                             {"auth-enveloped", "RFC 5083 2.1"},
                                             {"enveloped", "RFC 5652 6.1"},
                                             {"content-", "RFC 5652 6.3"},
                                             {"scrypt", "RFC 7914 7"},
                                             {"pbkdf2", "RFC 3211 2.1"},
                                             {"pwri-aes", "RFC 3565 2.5"},
                                             {"wrap-pad", "RFC 5649 4"},
                                             {"ml-kem", "RFC 9936"},
                                             {"kemri", "RFC 9690"},
                                             {"rsa-kem", "RFC 5990 2"},
                                             {"pkcs1", "RFC 3370 4.2.1"}};
    static const char *const by_holder[] = {"RFC 3211 2.2",   "RFC 3211 1.2.1", "RFC 5652 6.2.3",
                                            "RFC 3560 2",     "RFC 5753 3.1",   "RFC 5753 3.1",
                                            "RFC 5753 3.1",   "RFC 8418 3",     "RFC 8418 3",
                                            "RFC 3370 4.1.1", "RFC 9936"};
    for (size_t i = 0; i < COUNT_OF(by_word); i++)
        if (strstr(name, by_word[i][0]))
            return by_word[i][1];
    return by_holder[holder];
}

static const char *section_of(const Case *recipe, const char *name) {
    if (recipe->breaks_rule)
        return rule(recipe->rule)->section;
    if (recipe->secret_rule)
        return recipe->secret_section;
    return recipe->required_by ? recipe->required_by : section_shown(name, recipe->holder);
}

static Span recipient_alone(const Sample *sample) {
    const Case *recipe = sample->recipe;
    Span message = buffer_span(&sample->message);
    bool is_elsewhere = recipe->variation >= AFTER_OTHERS || recipe->style || recipe->has_size ||
                        (recipe->edit.path && !strstr(recipe->edit.path, "recipientInfos.1"));
    if (is_elsewhere || recipe->needs_content)
        return NO_SPAN;
    span_take(&message, offset_of_field(message, "recipientInfos.1"));
    return value_next(&message).whole;
}

static void name_algorithms(const char **names, const Sample *sample) {
    static const char *const holders[] = {"a password",
                                          "a password recipient with no KDF",
                                          "a KEK recipient",
                                          "RSA",
                                          "P-256",
                                          "P-384",
                                          "P-521",
                                          "X25519",
                                          "X448",
                                          "Diffie-Hellman",
                                          "ML-KEM"};
    static const OptionKind kinds[][3] = {{OPTION_KDF, OPTION_RSA, OPTION_ECDH},
                                          {OPTION_PRF, OPTION_KEM_KDF, OPTION_OAEP_HASH}};
    RecipientOption *const *options = sample->key.options;
    const RecipientOption *wrap =
        options[OPTION_WRAP] ? options[OPTION_WRAP] : options[OPTION_KEK_CIPHER];
    const CipherSpec *cipher = &sample->cipher;
    names[0] = holders[sample->recipe->holder];
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        for (size_t k = 0; k < COUNT_OF(kinds[i]); k++)
            if (options[kinds[i][k]])
                names[1 + i] = algorithm(options[kinds[i][k]]->id)->name;
    names[3] = wrap ? algorithm(wrap->cipher.algorithm.id)->name : NULL;
    names[4] =
        algorithm(cipher->derivation ? cipher->derivation->algorithm.id : cipher->algorithm.id)
            ->name;
}

static SuiteCase describe(const Sample *sample, const char *name) {
    const Case *recipe = sample->recipe;
    const KeyMaterial *material = &sample->key.material;
    SuiteCase each = {name,
                      .message = buffer_span(&sample->message),
                      .plaintext = sample->plaintext,
                      .material = material,
                      .content = recipe->variation == DETACHED ? sample->ciphertext : NO_SPAN,
                      .kek_id = material->kek_id,
                      .cek = secret_span(&sample->cek),
                      .required_by = recipe->required_by,
                      .recipient = recipient_alone(sample),
                      .section = section_of(recipe, name)};
    name_algorithms(each.algorithms, sample);
    if (material->kind == MATERIAL_PASSWORD)
        each.derived_key = secret_span(&sample->used.kek);
    if (material->kind == MATERIAL_PASSWORD)
        each.password = (const char *)material->bytes.data;
    else if (material->kind == MATERIAL_KEYS)
        each.key = &test_keys[recipe->holder - FOR_RSA];
    else
        each.kek = material->bytes;
    if (recipe->breaks_rule) {
        each.rule = rule(recipe->rule)->name;
        each.status =
            recipe->rule == RULE_RSA_KEM_SIZE ? CMSENV_DENIED : rule(recipe->rule)->blocks;
    } else if (recipe->secret_rule) {
        each.rule = recipe->secret_rule;
        each.needs_secret = true;
        each.status = CMSENV_DENIED;
    }
    return each;
}

/* Each case has a stream of its own, so that adding one changes no other. */
static bool seed_case(Seeded *state, const Suite *suite, const char *name) {
    uint8_t digest[HASH_MAX];
    Span text = span_of_text(name);
    *state = (Seeded){.seed = suite->walk->seed};
    if (!hash_parts(digest, HASH_SHA256, &text, 1, suite->error))
        return false;
    for (size_t i = 0; i < sizeof state->calls; i++)
        state->calls = state->calls << 8 | digest[i];
    return true;
}

static bool visit(const Suite *suite, const Sample *sample, const char *name) {
    SuiteCase each = describe(sample, name);
    each.number = suite->number;
    each.count = suite->count;
    return suite->walk->on_case(suite->walk->context, &each);
}

static bool fits_any(const SpanList *patterns, const char *text) {
    while (patterns && !fits_pattern((const char *)patterns->bytes.data, text))
        patterns = patterns->next;
    return patterns != NULL;
}

bool is_chosen(const CaseChoice *choice, const char *name, CaseKind kind, const char *section) {
    return (choice->only == ONLY_ANY || choice->only == kind) && !fits_any(choice->skipped, name) &&
           (!choice->names || fits_any(choice->names, name)) &&
           (!choice->sections || fits_any(choice->sections, section));
}

static bool is_wanted(const Suite *suite, const Case *recipe, const char *name) {
    CaseKind kind = recipe->holder >= FOR_RSA ? ONLY_KEY : ONLY_KEK;
    return is_chosen(suite->walk->choice, name,
                     recipe->holder == FOR_PASSWORD ? ONLY_PASSWORD : kind,
                     section_of(recipe, name)) &&
           (recipe->holder < FOR_RSA || suite->keys[recipe->holder - FOR_RSA]);
}

static void count_case(CaseList *list, const Case *recipe, const char *name) {
    ((Suite *)list)->count += is_wanted((Suite *)list, recipe, name);
}

/* Builds a case and shows it, unless the build lacks its algorithm or the suite has failed. */
static void add(CaseList *list, const Case *recipe, const char *name) {
    Suite *suite = (Suite *)list;
    Seeded state;
    Settings settings = *suite->walk->settings;
    Sample sample = {recipe, &settings};
    settings.random = random_seeded(&state);
    if (!is_wanted(suite, recipe, name))
        return;
    suite->number++;
    if (recipe->holder >= FOR_RSA)
        sample.key.material =
            (KeyMaterial){MATERIAL_KEYS, .keys = suite->keys[recipe->holder - FOR_RSA]};
    suite->ok = suite->ok && seed_case(&state, suite, name) &&
                (sample_build(&sample, suite->error) ? visit(suite, &sample, name)
                                                     : suite->error->status == CMSENV_UNSUPPORTED);
    sample_free(&sample);
}

bool test_key_load(Key **key, const char *pem, Arena *arena, Error *error) {
    KeyFile file;
    Buffer notice = {0};
    if (!key_file_read(&file, arena, span_of_text(pem), &DEFAULT_LIMITS, NULL, error))
        return false;
    *key = private_keys_load(&file, &(Passphrase){0}, arena, &notice, error);
    buffer_free(&notice);
    return *key != NULL;
}

static bool load_key(Suite *suite, size_t index) {
    if (!test_key_load(&suite->keys[index], test_keys[index].pem, &suite->arena, suite->error))
        return suite->error->status == CMSENV_UNSUPPORTED;
    return !suite->walk->on_key || suite->walk->on_key(suite->walk->context, &test_keys[index]);
}

void add_suite_cases(CaseList *list) {
    add_valid_cases(list);
    add_required_cases(list);
    add_invalid_cases(list);
}

bool suite_walk(const SuiteWalk *walk, Error *error) {
    Suite suite = {{count_case}, walk, .ok = true, .error = error};
    bool needs_keys = walk->choice->only == ONLY_ANY || walk->choice->only == ONLY_KEY;
    for (size_t i = 0; suite.ok && needs_keys && i < TEST_KEY_COUNT; i++)
        suite.ok = load_key(&suite, i);
    walk->add_cases(&suite.cases);
    suite.cases.add = add;
    walk->add_cases(&suite.cases);
    for (size_t i = 0; i < TEST_KEY_COUNT; i++)
        keys_free(suite.keys[i]);
    arena_free(&suite.arena);
    return suite.ok;
}
