#include "envelope/recipients.h"

#include "recipient/table.h"

static bool check_options_used(Job *job) {
    for (const RecipientOption *option = job->options; option; option = option->next)
        if (!option->used)
            return FAIL(&job->outcome.error, CMSENV_USAGE,
                        "--%s has no effect on the recipients that it applies to", option->name);
    return true;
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
        ok = making.key->material.kind == MATERIAL_ENCODED || recipient_choose(each, &making);
    ok = ok && check_options_used(job);
    each = all;
    for (making.key = job->recipients.first; ok && making.key;
         making.key = making.key->next, each++) {
        if (each->kind)
            ok = recipient_make(out, each, &making);
        else
            buffer_add(out, making.key->material.bytes);
    }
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
    return add_recipients(out, job, secret_span(&job->cek), NULL);
}
