/* A message that a credential has opened, in the parts that its mutants are made from. */
#include "workbench/mutation.h"

#include "core/recipient/kinds.h"

enum { MOST_ITERATIONS = 1000, MOST_SCRYPT_COST = 256 };

/* ---- Opening ---- */

static bool keep_start(void *context, Span bytes, Error *error) {
    Original *original = context;
    Span kept = span_first(bytes, MOST_KEPT_PLAINTEXT - original->plaintext.size);
    original->is_cut |= kept.size < bytes.size;
    buffer_add(&original->plaintext, kept);
    return buffer_check(&original->plaintext, error);
}

static void keep_kek(void *context, const Attempt *attempt) {
    Original *original = context;
    if (attempt->has_opened && attempt->wrap->algorithm.id != OID_RC2_WRAP) {
        secret_set(&original->kek, attempt->kek);
        original->wrapped = arena_copy(&original->arena, attempt->wrapped);
    }
}

static bool take_cipher(Original *original, const Decryption *decryption, Error *error) {
    const CipherSpec *cipher = original->cipher = &decryption->message.cipher;
    bool can_encrypt = (cipher_mode(cipher) == MODE_CBC || cipher_is_aead(cipher)) &&
                       !cipher->iv_in_content && !cipher->tag_in_content;
    original->mac_size = decryption->message.mac.size;
    return can_encrypt ||
           FAIL(error, CMSENV_UNSUPPORTED,
                "this form of %s is not written, so mutate takes this message only without a "
                "credential",
                algorithm(cipher->algorithm.id)->name);
}

/* ---- The recipient ---- */

/* Every kind of recipient has its wrapped key after any value that could look like that. */
static void locate_wrapped(Original *original) {
    Span wanted = original->wrapped, within = original->recipient;
    size_t at = within.size;
    while (at && !span_starts_with(span_after(within, at), wanted))
        at--;
    original->wrapped = span_first(span_after(within, at), wanted.size);
}

/* Both KDFs have their cost after their salt. */
static Span cost_within(Span recipient) {
    Span fields = value_contents(recipient);
    for (int depth = 0; depth < 3; depth++) {
        value_next(&fields);
        fields = value_next(&fields).contents;
    }
    return fields;
}

Wrapping original_wrapping(const Original *original, const Random *random) {
    Wrapping with = wrapping_for(original->wrap, &(KeyMaterial){0}, secret_span(&original->kek),
                                 original->settings);
    with.random = random;
    return with;
}

/* The new wrap's random bytes are fixed, so that the same seed gives the same mutants. */
static bool make_cheap(Original *original, Error *error) {
    PasswordKdf kdf = *original->read.facts.kdf;
    Arena *arena = &original->arena;
    int64_t most = kdf.algorithm.id == OID_SCRYPT ? MOST_SCRYPT_COST : MOST_ITERATIONS;
    if (kdf.cost <= most)
        return true;
    kdf.cost = most;
    if (!derive_from_password(&original->kek, &kdf, original->password, original->settings, error))
        return false;
    Seeded state = {0};
    Random random = random_seeded(&state);
    Wrapping with = original_wrapping(original, &random);
    Buffer wrapped = {0};
    bool ok =
        key_wrap(&wrapped, original->wrap->algorithm.id, &with, secret_span(&original->cek), error);
    Span new = arena_adopt(arena, &wrapped);
    INTEGER_t number = integer_of(arena, most);
    Span cost = value_contents(asn1_encode(arena, &asn_DEF_INTEGER, &number));
    Span recipient = replace_within(arena, original->recipient, original->wrapped, new);
    original->recipient = replace_within(arena, recipient, cost_within(recipient), cost);
    original->wrapped = new;
    locate_wrapped(original);
    return ok;
}

static bool take_recipient(Original *original, const Decryption *decryption, Request *request) {
    const FoundCek *found = &decryption->found;
    Error *error = &request->outcome.error;
    Recipient *read = &original->read;
    if (!found->recipient)
        return FAIL(error, CMSENV_USAGE, "mutate needs a credential that opens a recipient");
    if (!read_recipient_at(read, &decryption->message.recipients, found->recipient, error))
        return false;
    original->recipient = regular_form(&original->arena, read->place.bytes);
    if (!arena_check(&original->arena, error))
        return false;
    *(uint8_t *)original->recipient.data = recipient_tag(read);
    original->cek = found->candidate.cek;
    original->wrap = read->facts.wrap;
    locate_wrapped(original);
    const Credential *credential = request->credentials.first;
    for (size_t number = 1; credential && number < found->credential; number++)
        credential = credential->next;
    if (read->needs == MATERIAL_PASSWORD && credential)
        original->password = credential->material.bytes;
    return !original->password.data || make_cheap(original, error);
}

/* ---- The message ---- */

Sample original_sample(const Original *original) {
    static const Case plain;
    Sample sample = {&plain, original->settings, .plaintext = buffer_span(&original->plaintext),
                     .mac_size = original->mac_size, .content_type = OID_DATA};
    if (original->cipher) {
        sample.cipher = *original->cipher;
        sample.outline.is_authenticated = cipher_is_authenticated(original->cipher);
    }
    return sample;
}

void original_add_recipient(Sample *sample, const Original *original, Span wrapped) {
    buffer_add(&sample->recipients,
               replace_within(&sample->arena, original->recipient, original->wrapped, wrapped));
}

static bool write_message(Original *original, Error *error) {
    Sample sample = original_sample(original);
    buffer_add(original->cipher ? &sample.recipients : &original->message, original->recipient);
    bool ok = buffer_check(&sample.recipients, error) &&
              (!original->cipher || sample_encrypt(&sample, secret_span(&original->cek), error));
    if (ok && original->cipher)
        sample_assemble(&original->message, &sample);
    ok = ok && arena_check(&sample.arena, error) && arena_check(&original->arena, error) &&
         buffer_check(&original->message, error);
    sample_free(&sample);
    return ok;
}

/* What a reader must do with a mutant is known only if the change is all that is wrong. */
static bool check_conformity(const Original *original, Request *request) {
    Request own = request_to_open(request, NULL);
    Checked checked = {0};
    Error *error = &request->outcome.error;
    bool ok = check_message(&checked, &own, buffer_span(&original->message)) ||
              fail_with(error, &own.outcome.error);
    /* Its lengths are DER's by now, so this can only be a value that BER forbids too. */
    bool is_misencoded = checked.checking.message.framer.scanner.non_der.reason != NULL;
    if (ok && (checked.errors.size || is_misencoded))
        ok = FAIL(error, CMSENV_MALFORMED,
                  "with a credential, mutate needs a message that conforms; this breaks the rule "
                  "%s, as lint explains",
                  rule(checked.errors.size ? checked.first_rule : RULE_NOT_DER)->name);
    checked_free(&checked);
    outcome_clear(&own.outcome);
    return ok;
}

static void note_what_is_left_out(const Original *original, const Message *message,
                                  Buffer *notice) {
    if (message->recipients.count > 1)
        notice_add(notice, "the mutants have only the recipient that the credential opened");
    if (message->originator.bytes.size || message->attributes.bytes.size ||
        message->auth_attributes.bytes.size ||
        (original->cipher && message->content_type.id != OID_DATA))
        notice_add(notice, "the mutants do not keep the message's attributes, originatorInfo or "
                           "content type");
    if (original->is_cut)
        notice_add(notice, "the mutants have only the first %d bytes of the plaintext",
                   MOST_KEPT_PLAINTEXT);
    if (original->kek.size == 0)
        notice_add(notice, "the recipient has no key wrap that can be done here, so no mutant "
                           "changes its key");
}

bool original_open(Original *original, Request *request, Span message) {
    Error *error = &request->outcome.error;
    bool is_bare = !starts_with_envelope(message);
    Task task = {request, is_bare ? (Sink){0} : (Sink){keep_start, original},
                 .watcher = {keep_kek, original}};
    original->settings = &request->settings;
    /* Nobody relies on this plaintext, so any cipher will do. */
    bool allowed_legacy = request->allow_legacy;
    request->allow_legacy = true;
    bool ok = run_on_message(&original->running, is_bare ? &unwrap_operation : &open_operation,
                             &task, message);
    request->allow_legacy = allowed_legacy;
    if (!ok)
        return false;
    const Decryption *decryption = original->running.state;
    if (!(is_bare || take_cipher(original, decryption, error)) ||
        !take_recipient(original, decryption, request))
        return false;
    note_what_is_left_out(original, &decryption->message, &request->outcome.notice);
    return write_message(original, error) && check_conformity(original, request);
}

void original_free(Original *original) {
    running_free(&original->running);
    arena_free(&original->read.arena);
    arena_free(&original->arena);
    buffer_free(&original->plaintext);
    buffer_free(&original->message);
    wipe(original, sizeof *original);
}
