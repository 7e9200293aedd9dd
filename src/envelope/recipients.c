#include "envelope/recipients.h"

#include "base/parallel.h"
#include "recipient/table.h"

static bool check_options_used(Job *job) {
    for (const RecipientOption *option = job->options; option; option = option->next)
        if (!option->used)
            return FAIL(&job->outcome.error, CMSENV_USAGE,
                        "--%s has no effect on the recipients that it applies to", option->name);
    return true;
}

/* One recipient of another form makes the whole message unreadable for a reader of PKCS #7. */
static bool check_pkcs7_recipient(const Making *making) {
    const RecipientKey *key = making->key;
    if (chosen_rsa_scheme(key, making->profile) == OID_RSA && key->material.keys->certificates &&
        !chosen_number(key, OPTION_KEYID, false))
        return true;
    return FAIL(
        making->error, CMSENV_USAGE,
        "--profile pkcs7 takes only RSA certificates, with PKCS #1 v1.5 and without --keyid, "
        "since its readers know no other recipient");
}

/* Without content to encrypt, a profile only sets the defaults of password recipients. */
void note_idle_profile(Job *job) {
    for (const RecipientKey *key = job->recipients.first; key; key = key->next)
        if (key->material.kind == MATERIAL_PASSWORD ||
            (key->material.kind == MATERIAL_KEK && !key->material.kek_id.data))
            return;
    if (job->profile != profiles && !(job->profile->is_pkcs7 && job->recipients.count))
        notice_add(&job->outcome.notice, "--profile has no effect on these recipients");
}

/* The recipients that one thread makes, with all that it writes to. */
typedef struct {
    Making making;
    const NewRecipient *recipients;
    size_t count;
    Arena arena;
    Buffer out, notice;
    Error error;
    bool ok;
} Share;

static void *make_share(void *item) {
    Share *share = item;
    Making *making = &share->making;
    making->arena = &share->arena;
    making->notice = &share->notice;
    making->error = &share->error;
    for (size_t i = 0; share->ok && i < share->count; i++, making->key = making->key->next) {
        if (share->recipients[i].kind)
            share->ok = recipient_make(&share->out, &share->recipients[i], making);
        else
            buffer_add(&share->out, making->key->material.bytes);
    }
    share->ok = share->ok && buffer_check(&share->out, &share->error) &&
                buffer_check(&share->notice, &share->error);
    return NULL;
}

/* The caller's callbacks stay on its thread, and scrypt must not take its memory twice at once. */
static size_t threads_for(const Job *job) {
    bool is_serial =
        job->settings.random.fill || job->settings.progress.step || job->settings.trace.write;
    for (const RecipientKey *key = job->recipients.first; key; key = key->next)
        is_serial |= key->material.token_cipher ||
                     (key->options[OPTION_KDF] && key->options[OPTION_KDF]->id != OID_PBKDF2);
    size_t count = smaller(job->settings.threads, job->recipients.count);
    return is_serial || count == 0 ? 1 : count;
}

static bool make_all(Buffer *out, const Job *job, const NewRecipient *all, Making making) {
    size_t count = threads_for(job), total = job->recipients.count;
    Settings settings = job->settings;
    Share shares[THREADS_MAX];
    settings.threads /= count;
    making.settings = &settings;
    making.key = job->recipients.first;
    for (size_t i = 0; i < count; i++) {
        shares[i] = (Share){making, all, (total + i) / count, .ok = true};
        for (size_t taken = 0; making.key && taken < shares[i].count; taken++, all++)
            making.key = making.key->next;
    }
    run_in_parallel(make_share, shares, sizeof *shares, count);
    bool ok = true;
    for (Share *share = shares; share < shares + count; share++) {
        ok = ok && (share->ok || fail_with(making.error, &share->error));
        buffer_add(out, buffer_span(&share->out));
        if (share->notice.size && !strstr(buffer_text(making.notice), buffer_text(&share->notice)))
            buffer_add(making.notice, buffer_span(&share->notice));
        arena_free(&share->arena);
        buffer_free(&share->out);
        buffer_free(&share->notice);
    }
    return ok;
}

bool add_recipients(Buffer *out, Job *job, Span cek, const CipherSpec *content) {
    Outcome *outcome = &job->outcome;
    Arena arena = {0};
    WorkLeft work = work_allowed(&DEFAULT_LIMITS);
    Making making = {NULL,
                     job->profile,
                     content,
                     cek,
                     &job->settings,
                     &work,
                     &arena,
                     &outcome->notice,
                     &outcome->error,
                     job->allow_legacy};
    NewRecipient *all = arena_new(&arena, job->recipients.count * sizeof *all), *each = all;
    bool ok = arena_check(&arena, making.error);
    for (making.key = job->recipients.first; ok && making.key;
         making.key = making.key->next, each++)
        if (making.key->material.kind != MATERIAL_ENCODED)
            ok = (!job->profile->is_pkcs7 || check_pkcs7_recipient(&making)) &&
                 recipient_choose(each, &making);
    ok = ok && check_options_used(job) && make_all(out, job, all, making);
    arena_free(&arena);
    if (job->recipients.count > DEFAULT_LIMITS.recipients)
        notice_add(making.notice, "with this many recipients, opening needs --max-recipients");
    return ok && buffer_check(out, making.error);
}

bool add_bare_recipient(Buffer *out, Job *job) {
    if (job->recipients.count != 1)
        return FAIL(&job->outcome.error, CMSENV_USAGE, "wrap takes exactly one recipient, not %zu",
                    job->recipients.count);
    if (job->cek.size == 0)
        return FAIL(&job->outcome.error, CMSENV_USAGE, "wrap needs a CEK");
    note_idle_profile(job);
    return add_recipients(out, job, secret_span(&job->cek), NULL);
}
