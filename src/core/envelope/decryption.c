#include "core/envelope/decryption.h"

static Error *error_of(const Decryption *decryption) {
    return &decryption->task.request->outcome.error;
}

static bool check_problem(const Decryption *decryption) {
    const Error *problem = &decryption->message.problem;
    return !problem->status || fail_with(error_of(decryption), problem);
}

bool decryption_start(Decryption *decryption, const Task *task) {
    decryption->task = *task;
    return message_start(&decryption->message, &task->request->settings, NULL,
                         error_of(decryption));
}

/* The content that the request gives is that of the outermost envelope. */
static bool has_given_content(const Decryption *decryption) {
    return decryption->task.request->content.read && !decryption->task.is_inner;
}

bool decryption_check_head(Decryption *decryption) {
    const Request *request = decryption->task.request;
    const Message *message = &decryption->message;
    Error *error = error_of(decryption);
    if (!check_problem(decryption))
        return false;
    if (message->container == BARE_RECIPIENT)
        return FAIL_FOR(CMSENV_REASON_BARE_RECIPIENT, error, CMSENV_MALFORMED,
                        "this is a bare RecipientInfo, with no content");
    if (request->require_auth && message->container != AUTH_ENVELOPED)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "this is %s, not AuthEnvelopedData, and " OPTION "require-auth refuses it",
                    container_name(message->container));
    if (message->container == SIGNED_AND_ENVELOPED)
        notice_add(&decryption->task.request->outcome.notice,
                   "the message is signed, and its signatures were not verified");
    if (decryption->task.facts)
        *decryption->task.facts = (ContentFacts){message->content_type.id};
    if (!cipher_is_authenticated(&message->cipher) && !check_whereabouts(&decryption->task))
        return false;
    return message_is_detached(message) || !has_given_content(decryption) ||
           FAIL(error, CMSENV_USAGE, OPTION "content was given, but the message holds its content");
}

bool decryption_lacks_content(const Decryption *decryption) {
    return message_is_detached(&decryption->message) && !has_given_content(decryption);
}

bool decryption_find_cek(Decryption *decryption) {
    CekRequest request = cek_request_for(&decryption->task);
    request.answers = &decryption->answers;
    return find_cek(&decryption->found, &decryption->message.recipients, &request);
}

static uint64_t size_hint(const Message *message) {
    const Framer *framer = &message->framer;
    if (message->content_size || message_is_detached(message) || framer->content_info.indefinite)
        return message->content_size;
    return framer->content_info.end;
}

static bool start_pass(const Decryption *decryption, Content *content, Sink out, Span aad) {
    const Message *message = &decryption->message;
    size_t trailing = trailing_tag_size(&message->cipher);
    *content = (Content){.spec = &message->cipher,
                         .cek = secret_span(&decryption->found.candidate.cek),
                         .direction = DECRYPT,
                         .engine = decryption->task.request->settings.engine,
                         .out = out,
                         .aad = aad,
                         .total = message->content_size ? message->content_size - trailing : 0,
                         .tag_size = trailing ? trailing : message->mac.size,
                         .size_hint = size_hint(message),
                         .stated_tag = &message->mac};
    return content_start(content, error_of(decryption));
}

static bool take_ciphertext(void *context, Span bytes, Error *error) {
    Decryption *decryption = context;
    return (!decryption->content.spec ||
            sink_write(content_sink(&decryption->content), bytes, error)) &&
           (decryption->passes == ONE_PASS ||
            sink_write(spool_sink(&decryption->spool), bytes, error));
}

/* With definite lengths, the size of what follows the content shows whether it is only the tag. */
static bool may_have_aad(const Message *message) {
    const Framer *framer = &message->framer;
    return message->container == AUTH_ENVELOPED &&
           (framer->body.indefinite || framer->content_info.indefinite ||
            framer->body.end - framer->content_info.end >
                framed_size((uint64_t)message->cipher.tag_size));
}

static bool given_cek_is_used(const Decryption *decryption) {
    return decryption->found.credential && !decryption->found.recipient;
}

static bool takes_late_aad(const Decryption *decryption) {
    return cipher_mode(&decryption->message.cipher) == MODE_GCM &&
           !host_streams_gcm(decryption->task.request->settings.engine);
}

/* authAttrs follow the content, but a cipher wants them first. GCM can take them late. The others
 * go over the ciphertext again, and CCM, which also wants its size, cannot start before its end. */
bool decryption_begin(Decryption *decryption, Sink plaintext, bool holds_back_plaintext) {
    Message *message = &decryption->message;
    Mode mode = cipher_mode(&message->cipher);
    if (!cipher_is_authenticated(&message->cipher) && !cipher_is_padded(&message->cipher) &&
        !decryption->task.request->allow_legacy)
        return FAIL_FOR(CMSENV_REASON_LEGACY_CIPHER, error_of(decryption), CMSENV_UNSUPPORTED,
                        "%s has neither a tag nor padding, so nothing would show a change to the "
                        "content; " OPTION "allow-legacy takes that risk",
                        algorithm(message->cipher.algorithm.id)->name);
    if (!cipher_is_authenticated(&message->cipher) && decryption->task.request->replaces_input &&
        given_cek_is_used(decryption))
        return FAIL_FOR(CMSENV_REASON_WOULD_LOSE_DATA, error_of(decryption), CMSENV_USAGE,
                        "the content has no tag to show that " OPTION
                        "cek is right, so its file is not replaced; write to another file");
    decryption->phase = READING_CONTENT;
    decryption->plaintext = plaintext;
    if (holds_back_plaintext || mode == MODE_CCM)
        decryption->passes = AGAIN_FOR_THE_OUTPUT;
    else if (!takes_late_aad(decryption) && may_have_aad(message))
        decryption->passes = AGAIN_FOR_THE_TAG;
    decryption->spool.may_use_thread = decryption->task.request->settings.threads > 1;
    message->content = (Sink){take_ciphertext, decryption};
    return mode == MODE_CCM || start_pass(decryption, &decryption->content,
                                          holds_back_plaintext ? (Sink){0} : plaintext, NO_SPAN);
}

bool decryption_check_tail(Decryption *decryption) {
    Message *message = &decryption->message;
    if (decryption_lacks_content(decryption))
        return FAIL_FOR(CMSENV_REASON_CONTENT_NEEDED, error_of(decryption), CMSENV_USAGE,
                        "the content is detached");
    return (!message_is_detached(message) ||
            message_read_detached(message, &decryption->task.request->content)) &&
           check_problem(decryption);
}

bool decryption_check_result(Decryption *decryption, Mask content_is_good) {
    Outcome *outcome = &decryption->task.request->outcome;
    const FoundCek *found = &decryption->found;
    if (content_is_good & found->candidate.good) {
        outcome->opened_credential = found->credential;
        outcome->opened_recipient = found->recipient;
        return true;
    }
    const char *or_no_tag = decryption->message.cipher.tag_in_content
                                ? ", or its tag is missing: only AuthEnvelopedData has a field for "
                                  "that, and some writers leave it out"
                                : "";
    /* Bad RSA padding and bad content must look alike. */
    if (found->is_unconfirmed) {
        add_recipients_text(&outcome->details, &decryption->message.recipients,
                            &decryption->task.request->credentials);
        return FAIL_FOR(CMSENV_REASON_WRONG_CREDENTIAL, &outcome->error, CMSENV_DENIED, "%s%s",
                        *or_no_tag ? "the key or the message is not right"
                                   : "wrong key, or the message was changed",
                        or_no_tag);
    }
    return FAIL_FOR(CMSENV_REASON_CONTENT_CHANGED, &outcome->error, CMSENV_DENIED,
                    "the content's %s is wrong: the message was changed or damaged%s",
                    cipher_is_authenticated(&decryption->message.cipher) ? "authentication tag"
                                                                         : "padding",
                    or_no_tag);
}

/* Makes good true if the tag is right for one form of authAttrs. */
static bool check_tag(Decryption *decryption, Mask *good, bool as_der) {
    const Message *message = &decryption->message;
    Error *error = error_of(decryption);
    Mode mode = cipher_mode(&message->cipher);
    Buffer aad = {0};
    attributes_add_aad(&aad, &message->auth_attributes, as_der);
    bool ok = buffer_check(&aad, error);
    if (takes_late_aad(decryption) || (mode != MODE_CCM && aad.size == 0)) {
        ok = ok &&
             content_check_tag(&decryption->content, good, message->mac, buffer_span(&aad), error);
    } else {
        Content again = {0};
        Mask unused;
        ok = ok && start_pass(decryption, &again, (Sink){0}, buffer_span(&aad)) &&
             spool_replay(&decryption->spool, content_sink(&again), error) &&
             content_end_decrypting(&again, &unused, error) &&
             content_check_tag(&again, good, message->mac, NO_SPAN, error);
        content_free(&again);
    }
    buffer_free(&aad);
    return ok;
}

bool decryption_try_cek(Decryption *decryption, bool *fits, Span cek) {
    const Message *message = &decryption->message;
    Error *error = error_of(decryption);
    Mask padding = MASK_TRUE, tag = cipher_is_authenticated(&message->cipher) ? 0 : MASK_TRUE;
    Content content = {0};
    Buffer aad = {0};
    secret_set(&decryption->found.candidate.cek, cek);
    attributes_add_aad(&aad, &message->auth_attributes, true);
    bool ok = buffer_check(&aad, error) &&
              start_pass(decryption, &content, (Sink){0}, buffer_span(&aad)) &&
              spool_replay(&decryption->spool, content_sink(&content), error) &&
              content_end_decrypting(&content, &padding, error) &&
              (tag || content_check_tag(&content, &tag, message->mac, NO_SPAN, error));
    *fits = padding & tag;
    content_free(&content);
    buffer_free(&aad);
    return ok;
}

bool decryption_verify(Decryption *decryption) {
    const Message *message = &decryption->message;
    Content *content = &decryption->content;
    Mask padding = MASK_TRUE, tag = cipher_is_authenticated(&message->cipher) ? 0 : MASK_TRUE;
    if (content->spec && !content_end_decrypting(content, &padding, error_of(decryption)))
        return false;
    /* RFC 5083 authenticates the DER of authAttrs, but some writers use what they send. */
    if (cipher_is_authenticated(&message->cipher) &&
        !(check_tag(decryption, &tag, false) &&
          (attributes_are_der(&message->auth_attributes) || check_tag(decryption, &tag, true))))
        return false;
    if (!decryption_check_result(decryption, padding & tag))
        return false;
    decryption->phase = RELEASING;
    if (decryption->passes != AGAIN_FOR_THE_OUTPUT || !decryption->plaintext.write) {
        decryption->passes = ONE_PASS;
        return true;
    }
    content_free(content);
    decryption->spool.is_last_replay = true;
    return start_pass(decryption, content, decryption->plaintext, NO_SPAN);
}

Finish decryption_release(Decryption *decryption) {
    Content *content = &decryption->content;
    Spool *spool = &decryption->spool;
    Error *error = error_of(decryption);
    Mask unused;
    if (decryption->passes != AGAIN_FOR_THE_OUTPUT)
        return finished_if(content_flush(content, error));
    if (!spool_replay_part(spool, &decryption->released, content_sink(content), error))
        return FINISH_FAILED;
    if (decryption->released < spool_size(spool))
        return FINISH_PAUSED;
    return finished_if(content_end_decrypting(content, &unused, error) &&
                       content_flush(content, error));
}

void decryption_free(void *state) {
    Decryption *decryption = state;
    content_free(&decryption->content);
    spool_free(&decryption->spool);
    arena_free(&decryption->answers.arena);
    message_free(&decryption->message);
}
