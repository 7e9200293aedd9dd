/* Opens a message, and seals its plaintext under a fresh key. The plaintext only streams by. */
#include "core/envelope/envelope.h"

typedef struct {
    Rewriting rewriting;
    Running sealing;
} Reencrypting;

static bool derives_cek(const Message *message) {
    const CekDerivation *derivation = message->cipher.derivation;
    return derivation && derivation->algorithm.id == OID_CEK_HKDF_SHA256;
}

static void note_lost_fields(Buffer *notice, const Message *message, const Profile *profile) {
    enum { MOST_NAMED = 20 };
    const Location *const sets[] = {&message->auth_attributes, &message->attributes};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        for (Location item = {0}; place_next_item(&item, sets[i]);) {
            AlgorithmId type = algorithm_of_oid(value_contents(value_contents(item.bytes)));
            if (type.id != OID_CONTENT_TYPE && ++count <= MOST_NAMED)
                notice_add(notice, "the attribute %s is not carried over",
                           algorithm_label(&type).text);
        }
    }
    if (count > MOST_NAMED)
        notice_add(notice, "%zu more attributes are not carried over", count - MOST_NAMED);
    if (message->originator.bytes.size)
        notice_add(notice, "the originatorInfo is not carried over");
    if (derives_cek(message) && profile->is_pkcs7)
        notice_add(notice, "RFC 9709's derivation is not carried over, since PKCS #7 has none");
    if (message_is_detached(message))
        notice_add(notice, "the old content was detached, and the new message holds its own");
    if (!cipher_is_authenticated(&message->cipher))
        notice_add(notice, "the old content was not authenticated");
}

/* Padding hides the plaintext's size until its end, so only a small message is sure to be DER. */
static bool begin_message(Rewriting *rewriting) {
    Running *sealing = &((Reencrypting *)rewriting)->sealing;
    Decryption *decryption = &rewriting->decryption;
    const Message *message = &decryption->message;
    const Access *access = &rewriting->access;
    Task task = decryption->task;
    const Request *request = task.request;
    const Secret *old = &decryption->found.candidate.cek;
    Error *error = &task.request->outcome.error;
    if (request->cek.size == old->size &&
        mask_same_bytes(request->cek.bytes, old->bytes, old->size))
        return FAIL(error, CMSENV_USAGE,
                    "the new CEK is the old one, which the old recipients have");
    if (request->detach.write && request->outcome.changed_envelopes)
        return FAIL(error, CMSENV_USAGE,
                    OPTION "detach takes the content of one envelope; " OPTION "envelope picks it");
    if (is_for_programs(request) && task.whereabouts && task.whereabouts->is_in_text)
        return fail_in_text(error);
    task.size = CMSENV_UNKNOWN;
    task.form = &(SealForm){.content_type = message->content_type.oid,
                            .most_held = 1 << 20,
                            .recipients = {&access->added, &access->profile},
                            .derives_cek = derives_cek(message) && !access->profile.is_pkcs7};
    return running_begin(sealing, &seal_operation, &task) &&
           decryption_begin(decryption, running_sink(sealing), false);
}

static bool end_message(Rewriting *rewriting) {
    Decryption *decryption = &rewriting->decryption;
    Finish finish = FINISH_PAUSED;
    while (finish == FINISH_PAUSED)
        finish = decryption_release(decryption);
    note_lost_fields(&decryption->task.request->outcome.notice, &decryption->message,
                     &rewriting->access.profile);
    return finish == FINISH_DONE && running_finish(&((Reencrypting *)rewriting)->sealing);
}

static bool reencrypt_begin(void *state, const Task *task) {
    static const Rewriter rewriter = {true, begin_message, end_message};
    Request *request = task->request;
    Error *error = &request->outcome.error;
    if (request->recipients.count == 0 && !request->keeps_some && !request->encrypted_data)
        return FAIL(error, CMSENV_USAGE, "there is no recipient to encrypt for; add or keep one");
    if (request->format > FORMAT_DER)
        return FAIL(error, CMSENV_USAGE,
                    "reencrypting keeps what is around an envelope, so " OPTION
                    "format can only be ber or der");
    return rewriting_start(state, task, &rewriter);
}

static void reencrypt_free(void *state) {
    rewriting_free(state);
    running_free(&((Reencrypting *)state)->sealing);
}

const Operation reencrypt_operation = {REENCRYPTING, sizeof(Reencrypting), reencrypt_begin,
                                       message_take, rewriting_finish,     reencrypt_free};
