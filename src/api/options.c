/* The options of a handle. */
#include "api/handle.h"
#include "core/envelope/envelope.h"
#include "workbench/grader.h"

static bool set_profile(cmsenv *env, const Option *option) {
    uint64_t index;
    if (!parse_word(&index, option))
        return false;
    env->request.profile = &profiles[index];
    env->request.has_profile = true;
    return true;
}

static bool set_mail(cmsenv *env, const Option *option) {
    Request *request = &env->request;
    bool ok = parse_switch(&request->mail, option);
    if (!request->has_profile)
        request->profile = request->mail ? &mail_profile : profiles;
    return ok;
}

static bool set_file(cmsenv *env, const Option *option) {
    Buffer *file = &env->request.file;
    buffer_free(file);
    add_visible_utf8(file, span_of_text(option->value));
    if (file->size)
        buffer_add_byte(file, '\0');
    if (buffer_check(file, option->error))
        return true;
    buffer_free(file);
    return false;
}

static bool set_input_name(cmsenv *env, const Option *option) {
    env->request.is_named_as_message = names_a_message(span_of_text(option->value));
    return true;
}

static bool set_cipher(cmsenv *env, const Option *option) {
    CipherSpec cipher;
    bool ok = parse_cipher(&cipher, option, SET_CIPHERS);
    env->request.cipher = ok ? cipher : env->request.cipher;
    return ok;
}

static bool set_content_type(cmsenv *env, const Option *option) {
    uint8_t room[OID_MAX];
    ObjectId named = algorithm_named(option->value, SET_CONTENT_TYPES, NAMED);
    Span oid = named ? algorithm_id(named).oid : oid_of_text(room, option->value);
    if (oid.size == 0)
        return fail_option(option,
                           "an OID, or a name such as data, signed-data or compressed-data");
    env->request.content_type = arena_copy(&env->arena, oid);
    return arena_check(&env->arena, option->error);
}

static bool add_auth_attribute(cmsenv *env, const Option *option) {
    return attribute_parse(&env->request.auth_attributes, option, true, &env->arena);
}

static bool add_attribute(cmsenv *env, const Option *option) {
    return attribute_parse(&env->request.attributes, option, false, &env->arena);
}

static bool add_text(cmsenv *env, const SpanList **list, const char *text) {
    return span_list_add(list, span_of(text, strlen(text) + 1), &env->arena, error_of(env));
}

static bool add_case_pattern(cmsenv *env, const Option *option) {
    return add_text(env, &env->request.workbench.cases.names, option->value);
}

static bool add_skip_pattern(cmsenv *env, const Option *option) {
    return add_text(env, &env->request.workbench.cases.skipped, option->value);
}

static bool add_spec(cmsenv *env, const Option *option) {
    Span rest = span_of_text(option->value);
    char pattern[sizeof "*RFC 12345*"];
    span_take(&rest, text_starts_with(rest, "rfc") ? 3 : 0);
    if (rest.size != 4 || strspn((const char *)rest.data, "0123456789") != rest.size)
        return fail_option(option, "an RFC, such as rfc3211");
    (void)snprintf(pattern, sizeof pattern, "*RFC %.4s*", (const char *)rest.data);
    return add_text(env, &env->request.workbench.cases.sections, pattern);
}

static bool set_baseline(cmsenv *env, const Option *option) {
    return baseline_read(&env->request.workbench.baseline, option->value, &env->arena,
                         option->error);
}

static bool set_layers(cmsenv *env, const Option *option) {
    uint64_t index;
    if (!parse_word(&index, option))
        return false;
    if (index > finder.layers)
        return FAIL_FOR(CMSENV_REASON_LAYERS_NEEDED, option->error, CMSENV_UNSUPPORTED,
                        OPTION "layers can only be none in a build with CMSENV_LAYERS=OFF");
    env->request.layers = (LayersAllowed)index;
    return true;
}

static bool set_envelope(cmsenv *env, const Option *option) {
    if (!text_is(span_of_text(option->value), "all"))
        return parse_number(&env->request.envelope, option, 1, UINT32_MAX) ||
               fail_option(option, "all, or a number from 1");
    env->request.envelope = EVERY_ENVELOPE;
    return true;
}

static bool add_header(cmsenv *env, const Option *option) {
    Buffer all = {0};
    buffer_add(&all, env->request.headers);
    bool ok = BY_SIZE(mail_header_add(&all, option), fail_left_out(option->error));
    Span kept = ok ? arena_adopt(&env->arena, &all) : NO_SPAN;
    buffer_free(&all);
    env->request.headers = kept.data ? kept : env->request.headers;
    return ok && arena_check(&env->arena, option->error);
}

/* An option of the whole request has a function, or else a field. That is a number with a highest
 * value, an enumeration with words, or a switch. */
typedef struct {
    const char *name;
    unsigned operations; /* a bit for each OperationKind that it has an effect on */
    bool (*set)(cmsenv *env, const Option *option);
    uint16_t offset, size;
    uint64_t most;
    const char *const *words;
} RequestOption;

#define FIELD(name) NULL, offsetof(Request, name), sizeof(((Request *)0)->name)

static const RequestOption request_options[] = {
#include "request_options.h"
};

/* On a handle that has recipients, these two are options for writing. */
static void override_kdf(Settings *settings, const cmsenv *env, bool opens) {
    const RecipientOption *count = env->defaults[OPTION_ITERATIONS],
                          *prf = env->defaults[OPTION_PRF];
    settings->iterations = opens && count ? (uint32_t)count->number : 0;
    settings->prf = opens && prf ? prf->id : OID_UNKNOWN;
}

void settle_options(cmsenv *env, OperationKind kind, Request *request) {
    Buffer *notice = &request->outcome.notice;
    bool opens = kind & (OPENING | UNWRAPPING) && !request->recipients.count;
    override_kdf(&request->settings, env, opens);
    for (size_t i = 0; env->idle_options >> i; i++) {
        if (request_options[i].operations & kind)
            env->idle_options &= ~(UINT64_C(1) << i);
        else if (env->idle_options >> i & 1)
            notice_add(notice, OPTION "%s has no effect on this operation",
                       request_options[i].name);
    }
    if (kind & (SEALING | WRAPPING | REWRITING) || env->request.recipients.count)
        return;
    for (const RecipientOption *option = env->request.options; option; option = option->next)
        if (!opens ||
            (option != env->defaults[OPTION_ITERATIONS] && option != env->defaults[OPTION_PRF]))
            notice_add(notice, OPTION "%s has no effect on this operation", option->name);
}

/* Some compilers make an enumeration as small as they can. */
static bool set_request_option(cmsenv *env, const RequestOption *row, Option option) {
    void *field = (char *)&env->request + row->offset;
    uint64_t index;
    option.words = row->words;
    if (row->set)
        return row->set(env, &option);
    if (!row->words)
        return row->most ? parse_number(field, &option, 1, row->most)
                         : parse_switch(field, &option);
    if (!parse_word(&index, &option))
        return false;
    if (row->size == 1)
        *(uint8_t *)field = (uint8_t)index;
    else
        *(unsigned *)field = (unsigned)index;
    return true;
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
        if (!set_request_option(env, &request_options[i], *option))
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
        buffer_print(list, "%s" OPTION "%s", i ? ", " : "; there are ", request_options[i].name);
    for (kind = 0; kind < NAMED_OPTION_COUNT; kind++)
        buffer_print(list, ", " OPTION "%s", recipient_option_name(kind));
    return false;
}

cmsenv_status cmsenv_set(cmsenv *env, const char *name, const char *value) {
    return call_end(env, call_begin(env) &&
                             require(env, name && value, "an option's name or value") &&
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

cmsenv_status cmsenv_set_output(cmsenv *env, const char *name, const cmsenv_writer *out) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    bool is_junit = name && strcmp(name, "junit") == 0;
    if (!is_junit && (!name || strcmp(name, "detach") != 0))
        return call_end(
            env, FAIL(error_of(env), CMSENV_USAGE, "the further outputs are detach and junit"));
    *(is_junit ? &env->request.workbench.junit : &env->request.detach) =
        out ? *out : (cmsenv_writer){0};
    return CMSENV_OK;
}

cmsenv_status cmsenv_set_content(cmsenv *env, const cmsenv_reader *content) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    env->request.content = content ? *content : (cmsenv_reader){0};
    return CMSENV_OK;
}
