#include "envelope/decryption.h"

void decryption_start(Decryption *decryption, Job *job, Source *source) {
    decryption->job = job;
    decryption->content = (Content){0};
    input_start(&decryption->input, job, source);
}

void decryption_free(Decryption *decryption) {
    content_free(&decryption->content);
    input_free(&decryption->input);
    wipe(&decryption->unlocked, sizeof decryption->unlocked);
}

static bool check_problem(Decryption *decryption) {
    const Error *problem = &decryption->input.message.problem;
    return !problem->status || fail_with(&decryption->job->error, problem);
}

bool decryption_read_head(Decryption *decryption) {
    Job *job = decryption->job;
    Message *message = &decryption->input.message;
    if (!input_read_head(&decryption->input, job) || !check_problem(decryption))
        return false;
    if (message->container == BARE_RECIPIENT)
        return FAIL(&job->error, CMSENV_MALFORMED,
                    "this is a bare RecipientInfo, with no content; `cmsenv unwrap` opens it");
    if (job->require_auth && message->container != AUTH_ENVELOPED)
        return FAIL(&job->error, CMSENV_UNSUPPORTED,
                    "this is EnvelopedData, not AuthEnvelopedData, and --require-auth refuses it");
    if (message_is_detached(message) == (job->content.read != NULL))
        return true;
    /* A message that is damaged here can look detached, so see the rest of it first. */
    if (!job->content.read)
        return message_read_rest(message, (Sink){0}) &&
               FAIL(&job->error, CMSENV_USAGE, "the content is detached; give it with --content");
    return FAIL(&job->error, CMSENV_USAGE,
                "--content was given, but the message holds its content");
}

bool decryption_unlock(Decryption *decryption) {
    Job *job = decryption->job;
    Keyring keyring = {&job->credentials, job->allow_pkcs1, &job->details};
    return unlock(&decryption->unlocked, &decryption->input.message, &keyring, &job->error);
}

bool decryption_begin(Decryption *decryption, Sink plaintext) {
    content_free(&decryption->content);
    bool ok = content_start(&decryption->content, &decryption->input.message.cipher,
                            secret_span(&decryption->unlocked.candidate.cek), DECRYPT,
                            &decryption->job->error);
    decryption->content.out = plaintext;
    return ok;
}

bool decryption_read_rest(Decryption *decryption, Sink ciphertext) {
    Job *job = decryption->job;
    Message *message = &decryption->input.message;
    if (!message_read_rest(message, ciphertext))
        return false;
    if (message_is_detached(message)) {
        Source detached = source_of_reader(&job->content);
        bool ok = message_read_detached(message, &detached);
        source_free(&detached);
        if (!ok)
            return false;
    }
    return check_problem(decryption);
}

bool decryption_judge(Decryption *decryption, Mask content_is_good) {
    Job *job = decryption->job;
    const Unlocked *unlocked = &decryption->unlocked;
    if (content_is_good & unlocked->candidate.good) {
        job->opened_credential = unlocked->credential;
        job->opened_recipient = unlocked->recipient;
        return true;
    }
    /* Bad RSA padding and bad content must look alike. */
    if (unlocked->uncertain)
        return FAIL(&job->error, CMSENV_DENIED, "wrong key, or the message was changed");
    return FAIL(&job->error, CMSENV_DENIED,
                "the content's %s is wrong: the message was changed or damaged",
                decryption->content.gcm ? "authentication tag" : "padding");
}

bool decryption_end(Decryption *decryption) {
    Error *error = &decryption->job->error;
    const Message *message = &decryption->input.message;
    /* RFC 5083 authenticates the DER of authAttrs, but some writers use what they send. */
    Buffer der = {0}, sent = {0};
    message_add_aad(message, &der, false);
    message_add_aad(message, &sent, true);
    Proof proof = {message->mac, {buffer_span(&der), buffer_span(&sent)}};
    Mask good;
    bool ok = buffer_check(&der, error) && buffer_check(&sent, error) &&
              content_end_decrypting(&decryption->content, &good, &proof, error) &&
              decryption_judge(decryption, good) && content_flush(&decryption->content, error);
    buffer_free(&der);
    buffer_free(&sent);
    return ok;
}
