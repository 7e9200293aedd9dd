#include "recipient/trials.h"

#include "recipient/skipped.h"

typedef struct {
    const RecipientList *recipients;
    const CekRequest *request;
    FoundCek *found;
    const Credential *credential;
    size_t credential_number;
    WorkLeft work;
    Recipient recipient;
    Trial trial;
    Error failure; /* of the last trial */
    Skipped skipped;
    bool wants_uncertain, saw_uncertain, is_over;
} Search;

/* Notes which recipient and credential gave the CEK, if the mask is true. */
static void record(Search *search, Mask mask) {
    FoundCek *found = search->found;
    found->credential = mask_select(mask, search->credential_number, found->credential);
    found->recipient = mask_select(mask, recipient_number(&search->recipient), found->recipient);
    found->is_shared = search->recipient.is_shared;
}

static bool try_one(Search *search) {
    Recipient *recipient = &search->recipient;
    Candidate *candidate = &search->found->candidate;
    Mask was_good = candidate->good;
    if (!recipient->kind->matches(recipient->state, &search->trial))
        return true;
    if (recipient->kind->open(recipient->state, &search->trial)) {
        search->found->uncertain = recipient->is_uncertain;
        search->is_over = !recipient->is_uncertain;
        record(search, ~was_good);
        candidate->good |= search->is_over ? MASK_TRUE : 0;
    } else if (search->failure.status == CMSENV_SYSTEM) {
        return fail_with(search->request->error, &search->failure);
    } else if (search->failure.status != CMSENV_DENIED) {
        place_error(&search->failure, &recipient->item);
        skipped_add(&search->skipped, recipient, &search->failure, search->trial.material);
        return true;
    }
    search->skipped.tried++;
    return true;
}

static bool try_each_key(Search *search) {
    const Credential *credential = search->credential;
    const Key *key = credential->material.keys;
    bool ok = true;
    do {
        search->trial.key = key;
        if (!credential->named_only || (key && key->certificates))
            ok = try_one(search) && arena_check(&search->recipient.arena, search->request->error);
        key = key ? key->next : NULL;
    } while (ok && key && !search->is_over);
    return ok;
}

static bool visit(Search *search) {
    Recipient *recipient = &search->recipient;
    const KeyMaterial *material = &search->credential->material;
    if (!recipient_read(recipient, search->recipients, search->request->error))
        return false;
    if (recipient->is_uncertain && !search->request->allow_pkcs1 && !recipient->problem.status) {
        error_set(&recipient->problem, CMSENV_UNSUPPORTED,
                  "RSA PKCS #1 v1.5 is off, since it invites padding oracles; the option "
                  "allow-rsa-pkcs1 turns it on");
        place_error(&recipient->problem, &recipient->item);
    }
    if (recipient->problem.status) {
        skipped_add(&search->skipped, recipient, &recipient->problem, material);
        return true;
    }
    search->skipped.wanted |= 1U << recipient->needs;
    search->saw_uncertain |= recipient->is_uncertain;
    return recipient->is_uncertain != search->wants_uncertain ||
           recipient->needs != material->kind || try_each_key(search);
}

static bool walk(Search *search, bool named) {
    search->trial.is_named = named;
    search->recipient.item = (Place){0};
    while (!search->is_over && recipient_next_item(&search->recipient.item, search->recipients))
        if (!visit(search))
            return false;
    return true;
}

/* Recipients that name a key come first, which spares a private operation on each of the others. */
static bool try_credentials(Search *search) {
    const Credentials *credentials = search->request->credentials;
    search->credential = credentials->first;
    for (size_t number = 1; number <= credentials->count && !search->is_over; number++) {
        const Credential *credential = search->credential;
        size_t tried = search->skipped.tried;
        search->credential_number = number;
        search->trial.material = &credential->material;
        search->work = work_allowed(&search->recipients->settings->limits);
        if (!walk(search, true))
            return false;
        bool settled = search->wants_uncertain && search->skipped.tried > tried;
        if (credential->material.keys && !credential->named_only && !settled &&
            !walk(search, false))
            return false;
        search->credential = credential->next;
    }
    return true;
}

/* Takes the first CEK among the credentials that the cipher can use. Stores the size of any other.
 */
static bool take_given_cek(FoundCek *found, size_t *misfit, const Credentials *credentials,
                           const CipherSpec *content) {
    const Credential *credential = credentials->first;
    for (size_t number = 1; number <= credentials->count; number++, credential = credential->next) {
        Span cek = credential->material.bytes;
        if (credential->material.kind != MATERIAL_CEK)
            continue;
        *misfit = cek.size;
        if (mask_size_fits(cek_sizes(content), cek.size)) {
            *found = (FoundCek){{.good = MASK_TRUE}, true, number};
            secret_set(&found->candidate.cek, cek);
            return true;
        }
    }
    return false;
}

bool find_cek(FoundCek *found, const RecipientList *recipients, const CekRequest *request) {
    *found = (FoundCek){0};
    if (request->credentials->count == 0)
        return FAIL(request->error, CMSENV_USAGE, "no password, KEK or key was given");
    Search search = {recipients, request, found, .skipped = {.list = request->details}};
    search.trial = (Trial){.content = recipients->content,
                           .settings = recipients->settings,
                           .work = &search.work,
                           .arena = &search.recipient.arena,
                           .result = &found->candidate,
                           .notice = request->notice,
                           .error = &search.failure};
    bool ok = try_credentials(&search);
    /* A given CEK and PKCS #1 v1.5 come last, because trying them cannot tell whether it worked. */
    size_t misfit = 0;
    search.is_over =
        search.is_over || take_given_cek(found, &misfit, request->credentials, recipients->content);
    search.wants_uncertain = true;
    ok = ok && (!search.saw_uncertain || try_credentials(&search));
    if (search.is_over)
        buffer_truncate(request->details, 0);
    arena_free(&search.recipient.arena);
    if (!ok || search.is_over || found->uncertain)
        return ok;
    if (misfit && recipients->content && !search.skipped.tried)
        return FAIL(request->error, CMSENV_DENIED, "the CEK has %zu bytes, and %s takes %zu",
                    misfit, algorithm(recipients->content->algorithm.id)->name,
                    usual_cek_size(recipients->content));
    return recipients->count
               ? skipped_explain(&search.skipped, request->error)
               : FAIL(request->error, CMSENV_DENIED,
                      "this is EncryptedData, which has no recipients; give its key with --cek");
}
