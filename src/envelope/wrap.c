/* Turns the recipients of a job into RecipientInfos. */
#include "codec/recipient.h"
#include "envelope/job.h"
#include "keys/derive.h"

static bool check_choices_used(Job *job) {
    for (const Choice *choice = job->choices; choice; choice = choice->next)
        if (!choice->used)
            return FAIL(&job->error, CMSENV_USAGE,
                        "--%s has no effect on the recipients that it applies to", choice->name);
    return true;
}

typedef struct {
    Recipient recipient;
    const Party *party;
} Planned;

/* Plans every recipient before it locks any, so that a wrong option costs no key derivation. */
static bool plan_all(Planned *plans, Job *job, Locking *locking) {
    Budget budget = budget_of(&DEFAULT_LIMITS);
    Error unused;
    for (const Party *party = job->recipients.first; party; party = party->next, plans++) {
        plans->party = locking->party = party;
        if (party->kind != PARTY_ENCODED && !recipient_plan(&plans->recipient, locking))
            return false;
        if (party->kind == PARTY_PASSWORD && !budget_spend(&budget, &plans->recipient.kdf, &unused))
            notice_add(&job->notice, "the passwords cost more than readers allow by default, so "
                                     "opening may need --max-iterations or --max-scrypt-memory");
    }
    return check_choices_used(job);
}

bool add_recipients(Buffer *out, Job *job, Span cek, const CipherSpec *content) {
    Arena arena = {0};
    Locking locking = {NULL,         job->profile, content,      cek,
                       &job->random, &arena,       &job->notice, &job->error};
    Planned *plans = arena_new(&arena, job->recipients.count * sizeof *plans);
    bool ok = arena_check(&arena, &job->error) && plan_all(plans, job, &locking);
    for (size_t i = 0; ok && i < job->recipients.count; i++) {
        Arena scratch = {0};
        locking.party = plans[i].party;
        locking.arena = &scratch;
        if (locking.party->kind == PARTY_ENCODED)
            buffer_add(out, locking.party->bytes);
        else if (recipient_lock(&plans[i].recipient, &locking))
            buffer_add(out, recipient_write(&scratch, &plans[i].recipient));
        else
            ok = false;
        ok = ok && arena_check(&scratch, &job->error);
        arena_free(&scratch);
    }
    arena_free(&arena);
    if (job->recipients.count > DEFAULT_LIMITS.recipients)
        notice_add(&job->notice, "with this many recipients, opening needs --max-recipients");
    return ok && buffer_check(out, &job->error);
}

bool envelope_wrap(Job *job, const Transfer *transfer) {
    if (job->recipients.count != 1)
        return FAIL(&job->error, CMSENV_USAGE, "wrap takes exactly one recipient, not %zu",
                    job->recipients.count);
    if (job->cek.size == 0)
        return FAIL(&job->error, CMSENV_USAGE, "wrap needs a CEK");
    Buffer info = {0};
    bool ok = add_recipients(&info, job, secret_span(&job->cek), NULL) &&
              sink_flush(transfer->out, &info, &job->error);
    buffer_free(&info);
    return ok;
}
