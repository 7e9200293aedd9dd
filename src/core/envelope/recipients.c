/* Turns the recipients of a request into RecipientInfos. */
#include "core/envelope/envelope.h"

static bool check_options_used(Request *request) {
    /* Those who are kept differ from one envelope to the next. */
    for (const RecipientOption *option = request->options; option; option = option->next)
        if (!option->used && !request->keeps_some)
            return FAIL(&request->outcome.error, CMSENV_USAGE,
                        OPTION "%s has no effect on the recipients that it applies to",
                        option->name);
    return true;
}

/* One recipient of another form makes the whole message unreadable for a reader of PKCS #7. */
static bool check_pkcs7_recipient(const WrapContext *context) {
    const RecipientKey *key = context->key;
    if (chosen_rsa_scheme(key, context->profile) == OID_RSA && key->material.keys->certificates &&
        !chosen_number(key, OPTION_KEYID, false))
        return true;
    return FAIL(context->error, CMSENV_USAGE,
                OPTION
                "profile pkcs7 takes only RSA certificates, with PKCS #1 v1.5 and without " OPTION
                "keyid, since its readers know no other recipient");
}

/* A CEK or a RecipientInfo that was given may come from a message with a tag. */
static bool check_marks(Request *request, const CipherSpec *content) {
    Error *error = &request->outcome.error;
    bool needs_tag = false;
    if (!content || cipher_is_authenticated(content))
        return true;
    if (request->cek.size &&
        !cek_has_mark(&needs_tag, &request->cek, request->settings.engine, error))
        return false;
    for (const RecipientKey *key = request->recipients.first; key; key = key->next)
        needs_tag |= key->material.needs_tag;
    return !needs_tag ||
           FAIL(error, CMSENV_USAGE,
                "the CEK or a RecipientInfo was made for content with a tag, and %s has none",
                algorithm(content->algorithm.id)->name);
}

/* Without content to encrypt, a profile only sets the defaults of password recipients. */
void note_idle_profile(Request *request) {
    for (const RecipientKey *key = request->recipients.first; key; key = key->next)
        if (key->material.kind == MATERIAL_PASSWORD ||
            (key->material.kind == MATERIAL_KEK && !key->material.kek_id.data))
            return;
    if (request->has_profile && request->profile != profiles &&
        !(request->profile->is_pkcs7 && request->recipients.count))
        notice_add(&request->outcome.notice, OPTION "profile has no effect on these recipients");
}

/* The recipients that one thread makes, with all that it writes to. */
typedef struct {
    WrapContext context;
    const NewRecipient *recipients;
    size_t count;
    Arena arena;
    Buffer out, notice;
    Error error;
    bool ok;
} Share;

static void *make_share(void *item) {
    Share *share = item;
    WrapContext *context = &share->context;
    context->arena = &share->arena;
    context->notice = &share->notice;
    context->error = &share->error;
    for (size_t i = 0; share->ok && i < share->count; i++, context->key = context->key->next) {
        if (share->recipients[i].kind)
            share->ok = recipient_make(&share->out, &share->recipients[i], context);
        else
            buffer_add(&share->out, context->key->material.bytes);
    }
    share->ok = share->ok && buffer_check(&share->out, &share->error) &&
                buffer_check(&share->notice, &share->error);
    return NULL;
}

/* The caller's callbacks stay on its thread, and scrypt must not take its memory twice at once. */
static size_t threads_for(const Request *request, const RecipientKeys *keys) {
    bool is_serial = request->settings.random.fill || request->settings.progress.step ||
                     request->settings.trace.write;
    for (const RecipientKey *key = keys->first; key; key = key->next)
        is_serial |= key->material.token_cipher ||
                     (key->options[OPTION_KDF] && key->options[OPTION_KDF]->id != OID_PBKDF2);
    size_t count = smaller(request->settings.threads, keys->count);
    return is_serial || count == 0 ? 1 : count;
}

static bool make_all(Buffer *out, const Request *request, const RecipientKeys *keys,
                     const NewRecipient *all, WrapContext context) {
    size_t count = threads_for(request, keys), total = keys->count;
    Settings settings = request->settings;
    Share shares[THREADS_MAX];
    settings.threads /= count;
    context.settings = &settings;
    context.key = keys->first;
    for (size_t i = 0; i < count; i++) {
        shares[i] = (Share){context, all, (total + i) / count, .ok = true};
        for (size_t taken = 0; context.key && taken < shares[i].count; taken++, all++)
            context.key = context.key->next;
    }
    run_in_parallel(make_share, shares, sizeof *shares, count);
    bool ok = true;
    for (Share *share = shares; share < shares + count; share++) {
        ok = ok && (share->ok || fail_with(context.error, &share->error));
        buffer_add(out, buffer_span(&share->out));
        if (share->notice.size && !strstr(buffer_text(context.notice), buffer_text(&share->notice)))
            buffer_add(context.notice, buffer_span(&share->notice));
        arena_free(&share->arena);
        buffer_free(&share->out);
        buffer_free(&share->notice);
    }
    return ok;
}

bool add_recipients(Buffer *out, Request *request, const NewRecipients *recipients, Span cek,
                    const CipherSpec *content) {
    const RecipientKeys *keys = recipients->keys;
    Outcome *outcome = &request->outcome;
    Arena arena = {0};
    WorkLeft work = work_allowed(&DEFAULT_LIMITS);
    WrapContext context = {NULL,  recipients->profile, content, cek, &request->settings, &work,
                           &arena};
    context.notice = &outcome->notice;
    context.error = &outcome->error;
    context.allow_legacy = request->allow_legacy;
    NewRecipient *all = arena_new(&arena, keys->count * sizeof *all), *each = all;
    bool ok = arena_check(&arena, context.error) && check_marks(request, content);
    for (context.key = keys->first; ok && context.key; context.key = context.key->next, each++)
        if (context.key->material.kind != MATERIAL_ENCODED)
            ok = (!request->profile->is_pkcs7 || check_pkcs7_recipient(&context)) &&
                 recipient_choose(each, &context);
    ok = ok && check_options_used(request) && make_all(out, request, keys, all, context);
    arena_free(&arena);
    if (keys->count > DEFAULT_LIMITS.recipients)
        notice_add(context.notice,
                   "with this many recipients, opening needs " OPTION "max-recipients");
    return ok && buffer_check(out, context.error);
}

bool add_bare_recipient(Buffer *out, Request *request) {
    if (request->recipients.count != 1)
        return FAIL(&request->outcome.error, CMSENV_USAGE,
                    "wrap takes exactly one recipient, not %zu", request->recipients.count);
    if (request->cek.size == 0)
        return FAIL(&request->outcome.error, CMSENV_USAGE, "wrap needs a CEK");
    note_idle_profile(request);
    return add_recipients(out, request, &(NewRecipients){&request->recipients, request->profile},
                          secret_span(&request->cek), NULL);
}
