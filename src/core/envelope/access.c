/* Decides who can read an envelope after rewrap or reencrypt. */
#include "core/envelope/envelope.h"

typedef struct {
    Access *access;
    Decryption *decryption;
    Request *request;
    Error *error;
    bool is_anew;
    uint64_t envelope; /* tells this one from all others that the request has met */
    WorkLeft work;
    Recipient recipient;
    Buffer kept_keys, matches, words;
    bool has_pkcs1, has_other_rsa;
} Deciding;

/* What is known of one rid of the old envelope. */
typedef struct {
    Rids *rids;
    bool was_tried, is_opened; /* by the credentials */
    const Key *key;            /* that it is for, or NULL */
} OldRid;

/* ---- Whose it is ---- */

static const Credentials *credentials_of(const Deciding *deciding) {
    const Credentials *given = &deciding->request->credentials;
    return given->count ? given : &deciding->decryption->answers.passwords;
}

static bool try_material(Deciding *deciding, Opener *opener, const OldRid *old,
                         const KeyMaterial *material) {
    const Decryption *decryption = deciding->decryption;
    return try_on_rid(opener, old->rids, material,
                      &(KnownCek){secret_span(&decryption->found.candidate.cek),
                                  &decryption->message.recipients, &deciding->work},
                      deciding->error);
}

/* Each try may cost a private operation or a derivation, so it is made only if it matters. */
static bool try_credentials(Deciding *deciding, OldRid *old) {
    const Recipient *recipient = &deciding->recipient;
    if (old->was_tried || (recipient->uses_implicit_rejection && !deciding->request->allow_pkcs1))
        return true;
    Opener opener = {0};
    for (const Credential *each = credentials_of(deciding)->first; each && !opener.opens;
         each = each->next)
        if (!try_material(deciding, &opener, old, &each->material))
            return false;
    old->was_tried = !recipient->problem.status;
    old->is_opened = opener.opens;
    old->key = opener.key;
    return true;
}

static bool start_rid(Deciding *deciding, OldRid *old) {
    const FoundCek *found = &deciding->decryption->found;
    bool has_opened = recipient_number(&deciding->recipient) == found->recipient;
    if (!has_opened || deciding->recipient.is_shared)
        return !(has_opened || deciding->request->replace) || try_credentials(deciding, old);
    old->was_tried = old->is_opened = true;
    old->key = key_that_opened(found, credentials_of(deciding));
    return true;
}

static const Key *key_at(const Candidates *candidates, size_t index) {
    return candidate_at(candidates, index)->material->keys;
}

/* A name is not a key. It stands for one only if nothing suggests that others have it too. */
static bool is_name_proof(const Candidates *candidates, const KeyName *name) {
    const Key *first = key_at(candidates, 0);
    return !(name->issuer.data && may_share_its_name(first->certificates)) &&
           keys_are_a_pair(first, key_at(candidates, candidate_count(candidates) - 1));
}

static bool is_credential(const Deciding *deciding, const Key *key) {
    for (const Credential *each = credentials_of(deciding)->first; each; each = each->next)
        for (const Key *own = each->material.keys; own; own = own->next)
            if (keys_are_a_pair(own, key))
                return true;
    return false;
}

/* It does no harm to add someone twice. But to keep or remove the wrong person does. */
static bool check_nobody_may_be_meant(Deciding *deciding, const OldRid *old,
                                      const Candidates *candidates) {
    for (size_t i = 0; i < candidate_count(candidates); i++) {
        PartyRole role = candidate_at(candidates, i)->role;
        if (role > PARTY_KEPT)
            break;
        if (!old->was_tried || !is_credential(deciding, key_at(candidates, i)))
            return FAIL_FOR(CMSENV_REASON_AMBIGUOUS_NAME, deciding->error, CMSENV_USAGE,
                            "recipient %zu has the name of a certificate to %s, but other "
                            "certificates may have that name too; give that certificate's private "
                            "key as well, or use %s",
                            recipient_number(&deciding->recipient),
                            role == PARTY_KEPT ? "keep" : "remove",
                            role == PARTY_KEPT ? OPTION "add-to with " OPTION "drop-others"
                                               : OPTION "remove N");
    }
    return true;
}

static void add_match(Deciding *deciding, const Party *party) {
    buffer_add(&deciding->matches, span_of(party, sizeof *party));
}

static bool match_keys(Deciding *deciding, OldRid *old) {
    Parties *parties = &deciding->request->parties;
    const KeyName *name = &old->rids->name;
    Candidates named;
    if (!parties_find(&named, parties, MATERIAL_KEYS, name, deciding->error))
        return false;
    bool is_doubtful = candidate_count(&named) && !is_name_proof(&named, name);
    if (is_doubtful && !try_credentials(deciding, old))
        return false;
    if (is_doubtful && !old->is_opened)
        return check_nobody_may_be_meant(deciding, old, &named);
    const Key *own = old->key;
    if (own && !parties_find(&named, parties, MATERIAL_KEYS, &(KeyName){.key_id = own->id},
                             deciding->error))
        return false;
    for (size_t i = 0; i < candidate_count(&named); i++) {
        if (own && !keys_are_a_pair(own, key_at(&named, i)))
            continue;
        add_match(deciding, candidate_at(&named, i));
        if (!old->key || !old->key->certificates)
            old->key = key_at(&named, i);
    }
    return true;
}

/* A token for a new recipient need not be able to decrypt. */
static bool match_secrets(Deciding *deciding, const OldRid *old) {
    Candidates all;
    if (!parties_find(&all, &deciding->request->parties, deciding->recipient.needs, NULL,
                      deciding->error))
        return false;
    for (size_t i = 0; i < candidate_count(&all); i++) {
        const Party *party = candidate_at(&all, i);
        Opener opener = {0};
        if (!party->material->token_cipher &&
            !try_material(deciding, &opener, old, party->material))
            return false;
        if (opener.opens)
            add_match(deciding, party);
    }
    return true;
}

/* Leaves the parties that a rid is for in the matches, in the order of their roles. */
static bool identify(Deciding *deciding, OldRid *old) {
    const KeyName *name = &old->rids->name;
    buffer_truncate(&deciding->matches, 0);
    return start_rid(deciding, old) &&
           (name->issuer.data || name->key_id.data ? match_keys(deciding, old)
                                                   : match_secrets(deciding, old)) &&
           buffer_check(&deciding->matches, deciding->error);
}

static const Party *next_match(const Deciding *deciding, const Party *last, PartyRole role) {
    const Party *all = (const Party *)deciding->matches.data;
    size_t count = deciding->matches.size / sizeof *all;
    for (size_t i = last ? (size_t)(last - all) + 1 : 0; i < count; i++)
        if (all[i].role == role)
            return &all[i];
    return NULL;
}

/* ---- What is said ---- */

void access_begin_line(Access *access, const Task *task) {
    const Request *request = task->request;
    uint64_t number = task->number ? task->number : request->envelope;
    if (request->file.size)
        buffer_print(&access->report, "%s: ", buffer_text(&request->file));
    buffer_print(&access->report, "envelope %" PRIu64 ": ", number);
}

/* The words say who. */
static void report(Deciding *deciding, const char *verb) {
    if (deciding->request->dry_run) {
        access_begin_line(deciding->access, &deciding->decryption->task);
        buffer_print(&deciding->access->report, "%s access: %s\n", verb,
                     buffer_text(&deciding->words));
    }
    deciding->access->report.failed |= deciding->words.failed;
    buffer_truncate(&deciding->words, 0);
}

static void report_loss(Deciding *deciding, const OldRid *old) {
    enum { LONGEST_NOTICE = 4000 };
    Buffer *notice = &deciding->request->outcome.notice;
    add_rid_text(&deciding->words, old->rids, old->key);
    if (!deciding->request->dry_run && notice->size < LONGEST_NOTICE)
        notice_add(notice, "this recipient was dropped: %s", buffer_text(&deciding->words));
    else if (!deciding->request->dry_run)
        notice_add(notice, "more recipients were dropped; " OPTION "dry-run lists them all");
    if (!deciding->is_anew)
        notice_add(
            notice,
            "whoever kept the content's key can still read the content; reencrypt draws a new key");
    report(deciding, "loses");
}

/* ---- Who stays ---- */

static bool add_new(Deciding *deciding, RecipientKey *recipient) {
    RecipientKey *copy = ARENA_COPY(&deciding->access->arena, recipient);
    recipient->is_present_in = deciding->envelope;
    if (copy)
        recipient_keys_add(&deciding->access->added, copy);
    return arena_check(&deciding->access->arena, deciding->error);
}

static bool is_removed(Deciding *deciding, const OldRid *old) {
    Request *request = deciding->request;
    size_t number = recipient_number(&deciding->recipient);
    bool is = request->replace && old->is_opened;
    for (size_t i = 0; i < request->numbers.size / sizeof number; i++)
        is |= ((const size_t *)request->numbers.data)[i] == number;
    for (const Party *each = NULL; (each = next_match(deciding, each, PARTY_REMOVED)); is = true) {
        Removal *removal = &removals_of(request)[each->removal];
        removal->envelopes += removal->last_envelope != deciding->envelope;
        removal->last_envelope = deciding->envelope;
    }
    return is;
}

/* Programs look for their own name, so a key under another name is added all the same. */
static bool serves_as(Deciding *deciding, const OldRid *old, const KeyMaterial *material) {
    Recipient *recipient = &deciding->recipient;
    if (material->keys)
        return key_is_named(material->keys, &old->rids->name, &recipient->arena);
    return !material->kek_id.data == !recipient->facts.kek_id.data;
}

static bool fail_lockout(Deciding *deciding, const OldRid *old) {
    add_rid_text(&deciding->words, old->rids, old->key);
    return buffer_check(&deciding->words, deciding->error) &&
           FAIL_FOR(CMSENV_REASON_WOULD_LOSE_RECIPIENT, deciding->error, CMSENV_USAGE,
                    "recipient %zu would lose access: %.250s; " OPTION
                    "keep keeps the holders of certificates, and " OPTION
                    "drop-others lets all others go",
                    recipient_number(&deciding->recipient), buffer_text(&deciding->words));
}

/* Stores whether the rid itself stays in the envelope. */
static bool decide_rid(Deciding *deciding, Rids *rids, bool *stays) {
    bool drops_others = deciding->request->drop_others;
    OldRid old = {rids};
    if (!identify(deciding, &old))
        return false;
    bool is_gone = is_removed(deciding, &old);
    const Party *added = next_match(deciding, NULL, PARTY_ADDED);
    const Party *kept = is_gone ? NULL : next_match(deciding, NULL, PARTY_KEPT);
    bool is_other = !is_gone && !added && !kept;
    if (is_other && deciding->is_anew != drops_others && !try_credentials(deciding, &old))
        return false;
    is_other &= !old.is_opened;
    if (is_other && deciding->is_anew && !drops_others)
        return fail_lockout(deciding, &old);
    *stays = !deciding->is_anew && !is_gone && !(is_other && drops_others);
    /* Someone who is added with options is written anew, so that those hold. */
    for (const Party *each = added; each; each = next_match(deciding, each, PARTY_ADDED))
        *stays &= !(has_options(each->recipient) && serves_as(deciding, &old, each->material));
    deciding->access->has_dropped |= !*stays;
    for (const Party *each = added; each; each = next_match(deciding, each, PARTY_ADDED)) {
        each->recipient->had_access_in = deciding->envelope;
        if (*stays && serves_as(deciding, &old, each->material))
            each->recipient->is_present_in = deciding->envelope;
    }
    if (!*stays && !added && !kept) {
        report_loss(deciding, &old);
        return true;
    }
    if (deciding->request->dry_run)
        add_rid_text(&deciding->words, rids, old.key);
    report(deciding, "keeps");
    return *stays || added || kept->recipient->is_present_in == deciding->envelope ||
           add_new(deciding, kept->recipient);
}

/* Key agreement keeps the keys of those who stay. */
static bool decide_recipient(Deciding *deciding) {
    Recipient *recipient = &deciding->recipient;
    Buffer *out = &deciding->access->kept, *keys = &deciding->kept_keys;
    bool ok = true, all_stay = true, stays = false;
    deciding->has_pkcs1 |= recipient->uses_implicit_rejection;
    deciding->has_other_rsa |= recipient->facts.rsa_size && !recipient->uses_implicit_rejection;
    buffer_truncate(keys, 0);
    Rids rids = rids_open(recipient);
    while (ok && rids_next(&rids)) {
        ok = decide_rid(deciding, &rids, &stays);
        all_stay &= stays;
        buffer_add(keys, stays ? rids.item : NO_SPAN);
    }
    rids_close(&rids);
    if (all_stay)
        buffer_add(out, recipient->item.bytes);
    else if (keys->size)
        add_with_keys(out, recipient, buffer_span(keys));
    return ok && buffer_check(keys, deciding->error) &&
           arena_check(&recipient->arena, deciding->error);
}

/* ---- Who comes ---- */

static bool repeats_a_secret(const RecipientKey *earlier, const RecipientKey *key) {
    const KeyMaterial *own = &key->material;
    for (; own->bytes.size && earlier != key; earlier = earlier->next) {
        const KeyMaterial *other = &earlier->material;
        if (other->kind == own->kind && span_equal(other->kek_id, own->kek_id) &&
            other->bytes.size == own->bytes.size &&
            mask_same_bytes(other->bytes.data, own->bytes.data, own->bytes.size))
            return true;
    }
    return false;
}

static bool add_those_missing(Deciding *deciding) {
    RecipientKey *first = deciding->request->recipients.first;
    for (RecipientKey *key = first; key; key = key->next) {
        if (key->is_present_in == deciding->envelope || repeats_a_secret(first, key))
            continue;
        if (key->had_access_in != deciding->envelope && deciding->request->dry_run) {
            add_material_text(&deciding->words, &key->material);
            report(deciding, "gains");
        }
        if (!add_new(deciding, key))
            return false;
    }
    return true;
}

/* Another program reads an envelope that lies in a mail or a text file, and may know no more than
 * the old one shows. */
static void choose_profile(const Deciding *deciding) {
    const Decryption *decryption = deciding->decryption;
    const Whereabouts *whereabouts = decryption->task.whereabouts;
    Profile *profile = &deciding->access->profile;
    *profile = *deciding->request->profile;
    if (deciding->request->has_profile || !whereabouts || !whereabouts->is_in_text)
        return;
    profile->uses_pkcs1 = deciding->has_pkcs1 && !deciding->has_other_rsa;
    if (!cipher_is_authenticated(&decryption->message.cipher))
        profile->cipher = OID_AES256_CBC;
}

static bool check_numbers(const Task *task, size_t count) {
    Request *request = task->request;
    for (size_t i = 0; i < request->numbers.size / sizeof count; i++) {
        size_t number = ((const size_t *)request->numbers.data)[i];
        if (task->number > 1 && !request->envelope)
            return FAIL(&request->outcome.error, CMSENV_USAGE,
                        "a number for " OPTION
                        "remove may be someone else in each envelope; say which with " OPTION
                        "envelope N, or " OPTION "envelope all");
        if (number > count)
            return FAIL(&request->outcome.error, CMSENV_USAGE,
                        "there is no recipient %zu to remove; the message has %zu", number, count);
    }
    return true;
}

bool access_decide(Access *access, Decryption *decryption, bool is_anew) {
    Request *request = decryption->task.request;
    const RecipientList *old = &decryption->message.recipients;
    Error *error = &request->outcome.error;
    Deciding deciding = {access,
                         decryption,
                         request,
                         error,
                         is_anew,
                         ++request->envelopes_met,
                         work_allowed(&request->settings.limits)};
    /* Growing step by step would take the memory twice. */
    if (!is_anew)
        buffer_reserve(&access->kept, old->place.bytes.size + (1 << 16));
    bool ok = check_numbers(&decryption->task, old->count) &&
              (!request->replace || decryption->found.recipient ||
               FAIL(error, CMSENV_USAGE,
                    OPTION "cek opens no recipient, so " OPTION "replace has none to drop"));
    while (ok && recipient_next_item(&deciding.recipient.item, old))
        ok = recipient_read(&deciding.recipient, old, error) && decide_recipient(&deciding);
    choose_profile(&deciding);
    ok = ok && add_those_missing(&deciding) && buffer_check(&access->kept, error) &&
         buffer_check(&access->report, error) && buffer_check(&request->outcome.notice, error);
    arena_free(&deciding.recipient.arena);
    buffer_free(&deciding.kept_keys);
    buffer_free(&deciding.matches);
    buffer_free(&deciding.words);
    return ok &&
           (access->kept.size || access->added.count || (is_anew && request->encrypted_data) ||
            FAIL(error, CMSENV_USAGE,
                 "that would leave no recipient, and nobody could open the message"));
}

void access_free(Access *access) {
    buffer_free(&access->kept);
    buffer_free(&access->report);
    arena_free(&access->arena);
}
