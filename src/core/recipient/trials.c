/* Tries credentials on the recipients of a message until one gives the CEK. */
#include "core/recipient/recipient.h"

/* Recipients with PKCS #1 v1.5 come last, because trying one cannot tell whether it worked. */
typedef enum { TRYING_EXPLICIT_REJECTION, TRYING_IMPLICIT_REJECTION, FOUND } Phase;

typedef struct {
    const RecipientList *recipients;
    const CekRequest *request;
    FoundCek *found;
    const Credential *credential;
    size_t credential_number, key_number;
    Recipient recipient;
    Trial trial;
    Error failure; /* of the last trial */
    Skipped skipped;
    Phase phase;
    bool has_implicit_rejection; /* some recipient does */
} Search;

/* Notes which recipient and credential gave the CEK, if the mask is true. */
static void record(Search *search, Mask mask) {
    FoundCek *found = search->found;
    found->credential = mask_select(mask, search->credential_number, found->credential);
    found->recipient = mask_select(mask, recipient_number(&search->recipient), found->recipient);
    found->key = mask_select(mask, search->key_number, found->key);
}

static bool try_one(Search *search) {
    Recipient *recipient = &search->recipient;
    Candidate *candidate = &search->found->candidate;
    Mask was_good = candidate->good;
    WorkLeft before = *search->trial.work;
    if (!recipient->kind->matches(recipient->state, &search->trial))
        return true;
    if (search->trial.guesses && recipient->needs != MATERIAL_PASSWORD)
        return !recipient->facts.kem_ciphertext.size ||
               BY_SIZE(guess_kem_mistakes(search->trial), true) ||
               fail_with(search->request->error, &search->failure);
    if (recipient->kind->open(recipient->state, &search->trial)) {
        *search->trial.work = before;
        search->found->is_unconfirmed = recipient->uses_implicit_rejection;
        record(search, ~was_good);
        if (!recipient->uses_implicit_rejection) {
            search->phase = FOUND;
            candidate->good = MASK_TRUE;
        }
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
    search->key_number = 0;
    do {
        search->trial.key = key;
        if (!credential->named_only || (key && key->certificates))
            ok = try_one(search) && arena_check(&search->recipient.arena, search->request->error);
        key = key ? key->next : NULL;
        search->key_number++;
    } while (ok && key && search->phase != FOUND);
    return ok;
}

static bool visit(Search *search) {
    Recipient *recipient = &search->recipient;
    const KeyMaterial *material = &search->credential->material;
    if (!recipient_read(recipient, search->recipients, search->request->error))
        return false;
    if (material->kind == MATERIAL_PASSWORD && has_lost_its_tag(recipient))
        return fail_tag_removed(search->request->error);
    if (recipient->uses_implicit_rejection && !search->request->allow_pkcs1 &&
        !recipient->problem.status) {
        error_set(&recipient->problem, CMSENV_UNSUPPORTED,
                  "RSA PKCS #1 v1.5 is off, since it invites padding oracles; " OPTION
                  "allow-rsa-pkcs1 turns it on");
        place_error(&recipient->problem, &recipient->item);
    }
    if (recipient->problem.status) {
        skipped_add(&search->skipped, recipient, &recipient->problem, material);
        return true;
    }
    search->skipped.wanted |= 1U << recipient->needs;
    search->has_implicit_rejection |= recipient->uses_implicit_rejection;
    return recipient->uses_implicit_rejection != (search->phase == TRYING_IMPLICIT_REJECTION) ||
           recipient->needs != material->kind || try_each_key(search);
}

static bool walk(Search *search, bool named) {
    search->trial.is_named = named;
    search->recipient.item = (Location){0};
    while (search->phase != FOUND &&
           recipient_next_item(&search->recipient.item, search->recipients))
        if (!visit(search))
            return false;
    return true;
}

/* Recipients that name a key come first, which spares a private operation on each of the others. */
static bool try_credentials(Search *search) {
    const Credentials *credentials = search->request->credentials;
    search->credential = credentials->first;
    for (size_t number = 1; number <= credentials->count && search->phase != FOUND; number++) {
        const Credential *credential = search->credential;
        size_t tried = search->skipped.tried;
        search->credential_number = number;
        search->trial.material = &credential->material;
        search->trial.work = (WorkLeft *)search->request->work_left->data + (number - 1);
        if (!walk(search, true))
            return false;
        bool settled = search->phase == TRYING_IMPLICIT_REJECTION && search->skipped.tried > tried;
        if (credential->material.keys && !credential->named_only && !settled &&
            !walk(search, false))
            return false;
        search->credential = credential->next;
    }
    return true;
}

/* Takes the first CEK among the credentials that the cipher can use, unless the verdict on PKCS #1
 * v1.5, which stays secret, is good. Stores the size of any CEK that does not fit. */
static void fall_back_on_given_cek(FoundCek *found, size_t *misfit, const Credentials *credentials,
                                   const CipherSpec *content) {
    const Credential *credential = credentials->first;
    for (size_t number = 1; number <= credentials->count; number++, credential = credential->next) {
        Span cek = credential->material.bytes;
        if (credential->material.kind != MATERIAL_CEK)
            continue;
        *misfit = cek.size;
        if (!mask_size_fits(cek_sizes(content), cek.size))
            continue;
        Candidate *candidate = &found->candidate;
        mask_copy(~candidate->good, candidate->cek.bytes, cek.data, cek.size);
        candidate->cek.size = mask_select(candidate->good, candidate->cek.size, cek.size);
        found->credential = mask_select(candidate->good, found->credential, number);
        found->recipient = mask_select(candidate->good, found->recipient, 0);
        candidate->good = MASK_TRUE;
        found->is_unconfirmed = true;
        return;
    }
}

static bool check_mark(const Secret *cek, const RecipientList *recipients, Error *error) {
    bool has_mark;
    if (!recipients->content || cipher_is_authenticated(recipients->content))
        return true;
    return cek_has_mark(&has_mark, cek, recipients->settings->engine, error) &&
           (!has_mark || fail_tag_removed(error));
}

static bool search_recipients(FoundCek *found, const RecipientList *recipients,
                              const CekRequest *request) {
    Search search = {recipients, request, found, .skipped = {.list = request->details}};
    search.trial = (Trial){.recipient = &search.recipient,
                           .content = recipients->content,
                           .settings = recipients->settings,
                           .arena = &search.recipient.arena,
                           .result = &found->candidate,
                           .guesses = request->guesses,
                           .watcher = request->watcher,
                           .notice = request->notice,
                           .error = &search.failure};
    WorkLeft allowed = work_allowed(&recipients->settings->limits);
    while (!request->work_left->failed &&
           request->work_left->size < request->credentials->count * sizeof allowed)
        buffer_add(request->work_left, span_of(&allowed, sizeof allowed));
    bool ok = buffer_check(request->work_left, request->error) && try_credentials(&search);
    if (ok && search.phase != FOUND && search.has_implicit_rejection) {
        search.phase = TRYING_IMPLICIT_REJECTION;
        ok = try_credentials(&search);
    }
    size_t misfit = 0;
    if (search.phase != FOUND)
        fall_back_on_given_cek(found, &misfit, request->credentials, recipients->content);
    else
        buffer_truncate(request->details, 0);
    arena_free(&search.recipient.arena);
    if (!ok || search.phase == FOUND || found->is_unconfirmed)
        return ok && check_mark(&found->candidate.cek, recipients, request->error);
    if (misfit && recipients->content && !search.skipped.tried)
        return FAIL_FOR(CMSENV_REASON_WRONG_CREDENTIAL, request->error, CMSENV_DENIED,
                        "the CEK has %zu bytes, and %s takes %zu", misfit,
                        algorithm(recipients->content->algorithm.id)->name,
                        usual_cek_size(recipients->content));
    if (recipients->count == 0)
        return FAIL_FOR(CMSENV_REASON_CEK_NEEDED, request->error, CMSENV_DENIED,
                        "this is EncryptedData, which has no recipients");
    skipped_explain(&search.skipped, request->error);
    if (request->error->status == CMSENV_DENIED)
        add_recipients_text(request->details, recipients, request->credentials);
    return false;
}

/* ---- With no credential ---- */

static bool find_password_recipient(bool *is_there, const RecipientList *recipients, Error *error) {
    Recipient recipient = {0};
    bool ok = true;
    while (ok && !*is_there && recipient_next_item(&recipient.item, recipients)) {
        ok = recipient_read(&recipient, recipients, error);
        *is_there = recipient.needs == MATERIAL_PASSWORD;
    }
    arena_free(&recipient.arena);
    return ok;
}

static int keep_answer(void *context, const void *password, size_t size) {
    Answers *answers = context;
    KeyMaterial material = {MATERIAL_PASSWORD,
                            arena_copy(&answers->arena, span_of(password, size))};
    return credentials_add(&answers->passwords, material, &answers->arena) ? 0 : -1;
}

static bool ask_and_search(FoundCek *found, const RecipientList *recipients, CekRequest request) {
    const PasswordSource *source = request.password_source;
    bool takes_password = false;
    if (source->ask && !find_password_recipient(&takes_password, recipients, request.error))
        return false;
    if (!takes_password) {
        add_recipients_text(request.details, recipients, request.credentials);
        if (source->ask)
            return FAIL_FOR(CMSENV_REASON_KEY_NEEDED, request.error, CMSENV_USAGE,
                            "no password opens this message");
        return FAIL_FOR(CMSENV_REASON_CREDENTIAL_NEEDED, request.error, CMSENV_USAGE,
                        "no password, KEK or key was given");
    }
    Answers own = {0}, *answers = request.answers ? request.answers : &own;
    request.credentials = &answers->passwords;
    bool ok = source->ask(source->context, &(cmsenv_writer){keep_answer, answers}) == 0
                  ? search_recipients(found, recipients, &request)
                  : FAIL(request.error, CMSENV_SYSTEM, "cannot get a password");
    arena_free(&own.arena);
    return ok;
}

bool find_cek(FoundCek *found, const RecipientList *recipients, const CekRequest *request) {
    *found = (FoundCek){0};
    if (request->credentials->count == 0)
        return ask_and_search(found, recipients, *request);
    return search_recipients(found, recipients, request);
}

/* ---- Once the CEK is known ---- */

const Key *key_that_opened(const FoundCek *found, const Credentials *credentials) {
    const Credential *credential = credentials->first;
    for (size_t number = 1; credential && number < found->credential; number++)
        credential = credential->next;
    const Key *key = credential ? credential->material.keys : NULL;
    for (size_t number = 0; key && number < found->key; number++)
        key = key->next;
    return key;
}

/* The Triple-DES wrap sets the lowest bit of each byte. */
static bool is_same_key(const Secret *a, Span b) {
    size_t difference = a->size ^ b.size;
    for (size_t i = 0; i < b.size; i++)
        difference |= (size_t)(a->bytes[i] ^ b.data[i]) >> 1;
    return mask_zero(difference);
}

static bool gives_cek(Trial *trial, Span cek) {
    const Recipient *recipient = trial->recipient;
    WorkLeft before = *trial->work;
    *trial->result = (Candidate){0};
    trial->is_named = false;
    trial->is_named = !recipient->kind->matches(recipient->state, trial);
    if (!recipient->kind->matches(recipient->state, trial) ||
        !recipient->kind->open(recipient->state, trial))
        return false;
    *trial->work = before;
    return is_same_key(&trial->result->cek, cek);
}

bool try_on_rid(Opener *opener, const Rids *rids, const KeyMaterial *material,
                const KnownCek *known, Error *error) {
    Recipient *recipient = rids->recipient;
    Span all_keys = recipient->facts.keys;
    Candidate result;
    Buffer unused = {0};
    Error failure = recipient->problem;
    Trial trial = {recipient,
                   material,
                   material->keys,
                   .content = known->recipients->content,
                   .settings = known->recipients->settings,
                   .work = known->work,
                   .arena = &recipient->arena,
                   .result = &result,
                   .notice = &unused,
                   .error = &failure};
    if (recipient->needs != material->kind)
        return true;
    recipient->facts.keys = rids->item;
    for (bool has_more = !recipient->problem.status; has_more;) {
        opener->opens = gives_cek(&trial, known->cek);
        opener->key = opener->opens ? trial.key : NULL;
        trial.key = trial.key ? trial.key->next : NULL;
        has_more = trial.key && !opener->opens && failure.status != CMSENV_SYSTEM;
    }
    recipient->facts.keys = all_keys;
    wipe(&result, sizeof result);
    buffer_free(&unused);
    bool is_unknown = failure.status == CMSENV_SYSTEM || failure.status == CMSENV_LIMIT;
    return opener->opens || !is_unknown || fail_with(error, &failure);
}

bool find_guesses(const RecipientList *recipients, CekRequest request) {
    Buffer unused = {0};
    FoundCek none;
    Error failure, *error = request.error;
    request.details = request.notice = &unused;
    request.error = &failure;
    bool ok = find_cek(&none, recipients, &request) || failure.status != CMSENV_SYSTEM ||
              fail_with(error, &failure);
    buffer_free(&unused);
    wipe(&none, sizeof none);
    return ok;
}
