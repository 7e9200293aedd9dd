#include "api/handle.h"
#include "api/option_values.h"
#include "base/unicode.h"

typedef enum {
    PROFILE,
    CIPHER,
    FORMAT,
    REQUIRE_AUTH,
    ALLOW_RSA_PKCS1,
    REPLACE,
    STRICT,
    JSON,
    MAX_DEPTH,
    MAX_METADATA,
    MAX_RECIPIENTS,
    MAX_ITERATIONS,
    MAX_SCRYPT_MEMORY,
    SETTING_COUNT
} Setting;

static const char *const setting_names[SETTING_COUNT] = {
    "profile",           "cipher",       "format",         "require-auth",
    "allow-rsa-pkcs1",   "replace",      "strict",         "json",
    "max-depth",         "max-metadata", "max-recipients", "max-iterations",
    "max-scrypt-memory",
};

static bool set_setting(Job *job, Setting setting, const Option *option) {
    bool *const switches[] = {&job->require_auth, &job->allow_pkcs1, &job->replace, &job->strict,
                              &job->json};
    Limits *limits = &job->limits;
    size_t index;
    switch (setting) {
    case PROFILE:
        if (!parse_word(
                &index, option,
                (const char *const[]){profiles[0].name, profiles[1].name, profiles[2].name, NULL}))
            return false;
        job->profile = &profiles[index];
        return true;
    case CIPHER:
        return parse_algorithm(&job->cipher, option, SET_CIPHERS);
    case FORMAT:
        if (!parse_word(&index, option, (const char *const[]){"der", "pem", "smime", NULL}))
            return false;
        job->format = (Format)index;
        return true;
    case MAX_DEPTH:
        return parse_number(&limits->depth, option, 1, DEPTH_CEILING);
    case MAX_METADATA:
        return parse_number(&limits->metadata, option, 1, METADATA_CEILING);
    case MAX_RECIPIENTS:
        return parse_number(&limits->recipients, option, 1, UINT32_MAX);
    case MAX_ITERATIONS:
        return parse_number(&limits->iterations, option, 1, ITERATIONS_CEILING);
    case MAX_SCRYPT_MEMORY:
        return parse_number(&limits->scrypt_memory, option, 1, SCRYPT_CEILING);
    default:
        return parse_switch(switches[setting - REQUIRE_AUTH], option);
    }
}

static void assign(Choice **slot, Choice *choice) {
    /* An option that a later one overrides is not a mistake. */
    if (*slot)
        (*slot)->used = true;
    *slot = choice;
}

static bool set_choice(cmsenv *env, ChoiceKind kind, const Option *option) {
    Choice *choice = arena_new(&env->arena, sizeof *choice);
    if (!choice)
        return fail_memory(option->error);
    if (!parse_choice(choice, kind, option, &env->arena))
        return false;
    choice->next = env->job.choices;
    env->job.choices = choice;
    env->run_is_over = true;
    if (!env->run)
        assign(&env->defaults[kind], choice);
    for (Party *party = env->run; party; party = party->next)
        assign(&party->choices[kind], choice);
    return true;
}

static bool set_option(cmsenv *env, const Option *option) {
    for (Setting setting = 0; setting < SETTING_COUNT; setting++)
        if (strcmp(option->name, setting_names[setting]) == 0)
            return set_setting(&env->job, setting, option);
    for (ChoiceKind kind = 0; kind < CHOICE_COUNT; kind++)
        if (strcmp(option->name, choice_name(kind)) == 0)
            return set_choice(env, kind, option);
    Buffer text = {0};
    add_visible_utf8(&text, span_first(span_of_text(option->name), 40));
    for (size_t i = 0; i < SETTING_COUNT + CHOICE_COUNT; i++)
        buffer_print(&text, "%s%s", i ? ", " : "; there are ",
                     i < SETTING_COUNT ? setting_names[i]
                                       : choice_name((ChoiceKind)(i - SETTING_COUNT)));
    error_set(option->error, CMSENV_USAGE, "there is no option %s", buffer_text(&text));
    buffer_free(&text);
    return false;
}

cmsenv_status cmsenv_set(cmsenv *env, const char *name, const char *value) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    return call_end(env, require(env, name && value, "an option's name or value") &&
                             set_option(env, &(Option){name, value, &env->job.error}));
}

cmsenv_status cmsenv_set_random(cmsenv *env, int (*fill)(void *context, void *data, size_t size),
                                void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->job.random = (Random){fill, context};
    return CMSENV_OK;
}

cmsenv_status cmsenv_set_cek(cmsenv *env, const void *cek, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    bool ok = require(env, cek || !size, "the CEK") &&
              (size == 0 || (size >= CEK_MIN && size <= CEK_MAX) ||
               FAIL(&env->job.error, CMSENV_USAGE, "a CEK has 5 to 255 bytes, not %zu", size));
    if (ok) {
        secret_wipe(&env->job.cek);
        secret_set(&env->job.cek, span_of(cek, size));
    }
    return call_end(env, ok);
}

cmsenv_status cmsenv_set_content(cmsenv *env, const cmsenv_reader *content) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->job.content = content ? *content : (cmsenv_reader){0};
    return CMSENV_OK;
}
