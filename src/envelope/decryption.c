#include "envelope/decryption.h"

#include "envelope/attributes.h"

static Error *error_of(const Decryption *decryption) {
    return &decryption->input.job->outcome.error;
}

static bool check_problem(const Decryption *decryption) {
    const Error *problem = &decryption->input.message.problem;
    return !problem->status || fail_with(error_of(decryption), problem);
}

bool decryption_check_head(Decryption *decryption) {
    const Job *job = decryption->input.job;
    const Message *message = &decryption->input.message;
    Error *error = error_of(decryption);
    if (!check_problem(decryption))
        return false;
    if (message->container == BARE_RECIPIENT)
        return FAIL(error, CMSENV_MALFORMED,
                    "this is a bare RecipientInfo, with no content; `cmsenv unwrap` opens it");
    if (job->require_auth && message->container != AUTH_ENVELOPED)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "this is EnvelopedData, not AuthEnvelopedData, and --require-auth refuses it");
    return message_is_detached(message) || !job->content.read ||
           FAIL(error, CMSENV_USAGE, "--content was given, but the message holds its content");
}

bool decryption_lacks_content(const Decryption *decryption) {
    return message_is_detached(&decryption->input.message) && !decryption->input.job->content.read;
}

bool decryption_find_cek(Decryption *decryption) {
    Job *job = decryption->input.job;
    Outcome *outcome = &job->outcome;
    return find_cek(&decryption->found, &decryption->input.message.recipients,
                    &(CekRequest){&job->credentials, job->allow_pkcs1, &outcome->details,
                                  &outcome->notice, &outcome->error});
}

bool decryption_begin(Decryption *decryption, Sink plaintext) {
    content_free(&decryption->content);
    decryption->content = (Content){.spec = &decryption->input.message.cipher,
                                    .cek = secret_span(&decryption->found.candidate.cek),
                                    .direction = DECRYPT,
                                    .engine = decryption->input.job->settings.engine,
                                    .out = plaintext};
    return content_start(&decryption->content, error_of(decryption));
}

bool decryption_check_tail(Decryption *decryption) {
    Message *message = &decryption->input.message;
    if (decryption_lacks_content(decryption))
        return FAIL(error_of(decryption), CMSENV_USAGE,
                    "the content is detached; give it with --content");
    return (!message_is_detached(message) ||
            message_read_detached(message, &decryption->input.job->content)) &&
           check_problem(decryption);
}

bool decryption_judge(Decryption *decryption, Mask content_is_good) {
    Outcome *outcome = &decryption->input.job->outcome;
    const FoundCek *found = &decryption->found;
    if (content_is_good & found->candidate.good) {
        outcome->opened_credential = found->credential;
        outcome->opened_recipient = found->recipient;
        return true;
    }
    /* Bad RSA padding and bad content must look alike. */
    if (found->uncertain)
        return FAIL(&outcome->error, CMSENV_DENIED, "wrong key, or the message was changed");
    return FAIL(&outcome->error, CMSENV_DENIED,
                "the content's %s is wrong: the message was changed or damaged",
                cipher_is_authenticated(&decryption->input.message.cipher) ? "authentication tag"
                                                                           : "padding");
}

/* Makes good true if the tag is right for one form of authAttrs. */
static bool check_tag(Decryption *decryption, Mask *good, bool as_der) {
    const Message *message = &decryption->input.message;
    Buffer aad = {0};
    attributes_add_aad(&aad, &message->auth_attributes, as_der);
    bool ok = buffer_check(&aad, error_of(decryption)) &&
              content_check_tag(&decryption->content, good, message->mac, buffer_span(&aad),
                                error_of(decryption));
    buffer_free(&aad);
    return ok;
}

bool decryption_end(Decryption *decryption) {
    const Message *message = &decryption->input.message;
    Mask good;
    if (!content_end_decrypting(&decryption->content, &good, error_of(decryption)))
        return false;
    /* RFC 5083 authenticates the DER of authAttrs, but some writers use what they send. */
    if (cipher_is_authenticated(&message->cipher) &&
        !(check_tag(decryption, &good, false) &&
          (attributes_are_der(&message->auth_attributes) || check_tag(decryption, &good, true))))
        return false;
    return decryption_judge(decryption, good) &&
           content_flush(&decryption->content, error_of(decryption));
}

void decryption_free(void *state) {
    Decryption *decryption = state;
    content_free(&decryption->content);
    input_free(&decryption->input);
}
