/* The options of a handle. */
#include "api/finder.h"
#include "api/handle.h"
#include "base/parallel.h"
#include "base/text.h"
#include "base/unicode.h"
#include "core/armor/mail_header.h"
#include "core/envelope/message_start.h"
#include "workbench/baseline.h"

static bool set_profile(Request *request, const Option *option) {
    const char *const names[] = {profiles[0].name, profiles[1].name, profiles[2].name,
                                 profiles[3].name, NULL};
    size_t index;
    bool ok = parse_word(&index, option, names);
    request->profile = ok ? &profiles[index] : request->profile;
    request->has_profile |= ok;
    return ok;
}

static bool set_mail(Request *request, const Option *option) {
    bool ok = parse_switch(&request->mail, option);
    if (!request->has_profile)
        request->profile = request->mail ? &mail_profile : profiles;
    return ok;
}

static bool set_file(Request *request, const Option *option) {
    buffer_free(&request->file);
    add_visible_utf8(&request->file, span_of_text(option->value));
    if (request->file.size)
        buffer_add_byte(&request->file, '\0');
    if (buffer_check(&request->file, option->error))
        return true;
    buffer_free(&request->file);
    return false;
}

static bool set_input_name(Request *request, const Option *option) {
    request->is_named_as_message = names_a_message(span_of_text(option->value));
    return true;
}

static bool set_cipher(Request *request, const Option *option) {
    CipherSpec cipher;
    bool ok = parse_cipher(&cipher, option, SET_CIPHERS);
    request->cipher = ok ? cipher : request->cipher;
    return ok;
}

static bool set_format(Request *request, const Option *option) {
    size_t index;
    bool ok = parse_word(&index, option, (const char *const[]){"der", "pem", "smime", NULL});
    request->format = ok ? (Format)index : request->format;
    return ok;
}

static bool set_syntax(Request *request, const Option *option) {
    size_t index;
    bool ok = parse_word(&index, option, (const char *const[]){"1988", "1997", NULL});
    request->settings.syntax = ok ? (Syntax)index : request->settings.syntax;
    return ok;
}

static bool set_engine(Request *request, const Option *option) {
    size_t index;
    bool ok = parse_word(&index, option, (const char *const[]){"auto", "mbedtls", NULL});
    request->settings.engine = ok ? (EngineChoice)index : request->settings.engine;
    return ok;
}

static bool set_only(Request *request, const Option *option) {
    size_t index;
    bool ok =
        parse_word(&index, option, (const char *const[]){"any", "password", "kek", "key", NULL});
    request->workbench.cases.only = ok ? (unsigned)index : request->workbench.cases.only;
    return ok;
}

static bool set_search(Request *request, const Option *option) {
    size_t index;
    bool ok = parse_word(&index, option, (const char *const[]){"auto", "no", "yes", NULL});
    request->search = ok ? (unsigned)index : request->search;
    return ok;
}

static bool set_case(Request *request, const Option *option) {
    size_t size = strlen(option->value) + 1;
    if (size > sizeof request->workbench.cases.name)
        return fail_option(option, "the name of a case");
    memcpy(request->workbench.cases.name, option->value, size);
    return true;
}

static bool set_layers(Request *request, const Option *option) {
    size_t index;
    if (!parse_word(&index, option, (const char *const[]){"none", "pem", "mail", "all", NULL}))
        return false;
    if (index > finder.layers)
        return FAIL_FOR(REASON_LAYERS_NEEDED, option->error, CMSENV_UNSUPPORTED,
                        "--layers can only be none in a build with CMSENV_LAYERS=OFF");
    request->layers = (LayersAllowed)index;
    return true;
}

static bool set_option_names(Request *request, const Option *option) {
    size_t index;
    bool ok = parse_word(&index, option,
                         (const char *const[]){"command", "keywords", "camel-case", NULL});
    request->option_names = ok ? (OptionNames)index : request->option_names;
    return ok;
}

static bool set_envelope(Request *request, const Option *option) {
    if (!text_is(span_of_text(option->value), "all"))
        return parse_number(&request->envelope, option, 1, UINT32_MAX) ||
               fail_option(option, "all, or a number from 1");
    request->envelope = EVERY_ENVELOPE;
    return true;
}

static bool add_header(cmsenv *env, const Option *option) {
    Buffer all = {0};
    buffer_add(&all, env->request.headers);
    bool ok = mail_header_add(&all, option);
    Span kept = ok ? arena_adopt(&env->arena, &all) : NO_SPAN;
    buffer_free(&all);
    env->request.headers = kept.data ? kept : env->request.headers;
    return ok && arena_check(&env->arena, option->error);
}

/* An option of the whole request has a function, or is a number with a highest value, or is a
 * switch.
 */
typedef struct {
    const char *name;
    unsigned operations; /* a bit for each OperationKind that it has an effect on */
    bool (*set)(Request *request, const Option *option);
    size_t offset; /* in the request */
    uint64_t most;
} RequestOption;

enum {
    WRITING = SEALING | WRAPPING | REWRITING,
    DECRYPTING = OPENING | UNWRAPPING | REWRITING,
    READING = DECRYPTING | INSPECTING | LINTING | DUMPING | MUTATING | PARSING,
    ALWAYS = READING | WRITING | BUILDING | GRADING | MAKING_VECTORS
};

#define LIMIT(name, most) NULL, offsetof(Request, settings.limits.name), most

static const RequestOption request_options[] = {
    {"profile", WRITING, set_profile},
    {"cipher", SEALING | REENCRYPTING, set_cipher},
    {"format", SEALING, set_format},
    {"header", SEALING},
    {"syntax", ALWAYS, set_syntax},
    {"engine", ALWAYS, set_engine},
    {"only", GRADING | MAKING_VECTORS, set_only},
    {"case", GRADING | MAKING_VECTORS, set_case},
    {"required", GRADING, .offset = offsetof(Request, workbench.only_required)},
    {"writer", GRADING, .offset = offsetof(Request, workbench.grades_writer)},
    {"batch", GRADING, .offset = offsetof(Request, workbench.is_batch)},
    {"mutants", GRADING, NULL, offsetof(Request, workbench.mutants), MOST_MUTANTS},
    {"seed", GRADING, NULL, offsetof(Request, workbench.seed), UINT32_MAX},
    {"messages-only", MUTATING | MAKING_VECTORS,
     .offset = offsetof(Request, workbench.messages_only)},
    {"unwrap", LINTING | DUMPING | MUTATING, .offset = offsetof(Request, unwrap)},
    {"baseline", GRADING},
    {"require-auth", OPENING | REWRITING, .offset = offsetof(Request, require_auth)},
    {"allow-rsa-pkcs1", DECRYPTING | LINTING | DUMPING | MUTATING,
     .offset = offsetof(Request, allow_pkcs1)},
    {"allow-legacy", WRITING | OPENING, .offset = offsetof(Request, allow_legacy)},
    {"derive-cek", SEALING | REENCRYPTING, .offset = offsetof(Request, derive_cek)},
    {"replace", REWRITING, .offset = offsetof(Request, replace)},
    {"drop-others", REWRITING, .offset = offsetof(Request, drop_others)},
    {"skip-unopened", REWRITING, .offset = offsetof(Request, skip_unopened)},
    {"dry-run", OPENING | REWRITING, .offset = offsetof(Request, dry_run)},
    {"input-name", ALWAYS, set_input_name},
    {"require-match", REWRITING, .offset = offsetof(Request, require_match)},
    {"mail", SEALING, set_mail},
    {"audit", LINTING, .offset = offsetof(Request, audit)},
    {"file", INSPECTING | LINTING | DUMPING | REWRITING, set_file},
    {"strict", LINTING, .offset = offsetof(Request, strict)},
    {"json", INSPECTING | LINTING | DUMPING | GRADING, .offset = offsetof(Request, json)},
    {"envelope", READING, set_envelope},
    {"layers", ALWAYS, set_layers},
    {"search", READING, set_search},
    {"edit-text", REWRITING, .offset = offsetof(Request, edit_text)},
    {"peel", OPENING, .offset = offsetof(Request, peel)},
    {"require-envelope", OPENING, .offset = offsetof(Request, require_envelope)},
    {"require-alone", READING, .offset = offsetof(Request, require_alone)},
    {"require-whole-files", ALWAYS, .offset = offsetof(Request, require_whole_files)},
    {"option-names", ALWAYS, set_option_names},
    {"threads", ALWAYS, NULL, offsetof(Request, settings.threads), THREADS_MAX},
    {"max-search", ALWAYS, LIMIT(search, SEARCH_CEILING)},
    {"max-layers", ALWAYS, LIMIT(layers, LAYERS_CEILING)},
    {"max-inflation", ALWAYS, LIMIT(inflation, SEARCH_CEILING)},
    {"max-depth", ALWAYS, LIMIT(depth, DEPTH_CEILING)},
    {"max-metadata", ALWAYS, LIMIT(metadata, METADATA_CEILING)},
    {"max-recipients", ALWAYS, LIMIT(recipients, UINT32_MAX)},
    {"max-iterations", ALWAYS, LIMIT(iterations, ITERATIONS_CEILING)},
    {"max-scrypt-memory", ALWAYS, LIMIT(scrypt_memory, SCRYPT_CEILING)},
};

void note_idle_options(cmsenv *env, OperationKind kind, Buffer *notice) {
    for (size_t i = 0; env->idle_options >> i; i++) {
        if (request_options[i].operations & kind)
            env->idle_options &= ~(UINT64_C(1) << i);
        else if (env->idle_options >> i & 1)
            notice_add(notice, "--%s has no effect on this operation", request_options[i].name);
    }
    if (kind & WRITING || env->request.recipients.count)
        return;
    for (const RecipientOption *option = env->request.options; option; option = option->next)
        notice_add(notice, "--%s has no effect on this operation", option->name);
}

static bool set_request_option(cmsenv *env, const RequestOption *row, const Option *option) {
    void *field = (char *)&env->request + row->offset;
    if (row->set)
        return row->set(&env->request, option);
    if (strcmp(row->name, "header") == 0)
        return add_header(env, option);
    if (strcmp(row->name, "baseline") == 0)
        return baseline_read(&env->request.workbench.baseline, option->value, &env->arena,
                             option->error);
    return row->most ? parse_number(field, option, 1, row->most) : parse_switch(field, option);
}

static void assign(RecipientOption **slot, RecipientOption *option) {
    /* An option that a later one overrides is not a mistake. */
    if (*slot)
        (*slot)->used = true;
    *slot = option;
}

static bool set_recipient_option(cmsenv *env, OptionKind kind, const char *value) {
    RecipientOption *option = arena_new(&env->arena, sizeof *option);
    if (!option)
        return fail_memory(error_of(env));
    if (!recipient_option_parse(option, kind, value, &env->arena, error_of(env)))
        return false;
    option->next = env->request.options;
    env->request.options = option;
    env->group_is_closed = true;
    if (!env->group)
        assign(&env->defaults[kind], option);
    for (RecipientKey *key = env->group; key; key = key->next_in_group)
        assign(&key->options[kind], option);
    return true;
}

static bool set_option(cmsenv *env, const Option *option) {
    for (size_t i = 0; i < COUNT_OF(request_options); i++) {
        if (strcmp(option->name, request_options[i].name) != 0)
            continue;
        if (!set_request_option(env, &request_options[i], option))
            return false;
        env->idle_options &= ~(UINT64_C(1) << i);
        if (strcmp(option->value, "no") != 0)
            env->idle_options |= UINT64_C(1) << i;
        return true;
    }
    OptionKind kind = recipient_option_named(option->name);
    if (kind != OPTION_COUNT)
        return set_recipient_option(env, kind, option->value);
    Buffer name = {0}, *list = &env->request.outcome.details;
    add_visible_utf8(&name, span_first(span_of_text(option->name), 40));
    error_set(option->error, CMSENV_USAGE, "there is no option %s", buffer_text(&name));
    buffer_free(&name);
    for (size_t i = 0; i < COUNT_OF(request_options); i++)
        buffer_print(list, "%s--%s", i ? ", " : "; there are ", request_options[i].name);
    for (kind = 0; kind < NAMED_OPTION_COUNT; kind++)
        buffer_print(list, ", --%s", recipient_option_name(kind));
    return false;
}

cmsenv_status cmsenv_set(cmsenv *env, const char *name, const char *value) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    return call_end(env, require(env, name && value, "an option's name or value") &&
                             set_option(env, &(Option){name, value, error_of(env)}));
}

cmsenv_status cmsenv_set_random(cmsenv *env, int (*fill)(void *context, void *data, size_t size),
                                void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->request.settings.random = (Random){fill, context};
    return CMSENV_OK;
}

cmsenv_status cmsenv_set_progress(cmsenv *env,
                                  int (*step)(void *context, uint64_t done, uint64_t total),
                                  void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->request.settings.progress = (Progress){step, context};
    return CMSENV_OK;
}

cmsenv_status cmsenv_set_trace(cmsenv *env, const cmsenv_writer *trace) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->request.settings.trace = trace ? *trace : (cmsenv_writer){0};
    return CMSENV_OK;
}

cmsenv_status cmsenv_set_cek(cmsenv *env, const void *cek, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    bool ok = size == 0 || require_cek(env, span_of(cek, size));
    if (ok) {
        secret_wipe(&env->request.cek);
        secret_set(&env->request.cek, span_of(cek, size));
    }
    return call_end(env, ok);
}

cmsenv_status cmsenv_set_password_source(cmsenv *env,
                                         int (*ask)(void *context, const cmsenv_writer *passwords),
                                         void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->request.password_source = (PasswordSource){ask, context};
    return CMSENV_OK;
}

cmsenv_status cmsenv_set_content(cmsenv *env, const cmsenv_reader *content) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->request.content = content ? *content : (cmsenv_reader){0};
    return CMSENV_OK;
}
