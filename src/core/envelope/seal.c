/* Encrypts content into a new message. */
#include "core/envelope/envelope.h"

typedef struct {
    Task task;
    SealForm form;
    CipherSpec cipher;
    uint8_t iv[BLOCK_MAX];
    Secret cek;
    Arena arena;
    Outline outline;
    Buffer recipients, bytes;
    Buffer auth_attributes;        /* as a SET, or empty */
    Buffer originator, attributes; /* the whole fields, or empty */
    Spool held;                    /* ciphertext, while the head waits for its size */
    Encoder encoder;
    Content content;
    enum { BEFORE_HEAD, WITH_DEFINITE_SIZE, IN_SEGMENTS } phase;
    uint64_t size; /* of the content so far */
} Sealing;

static bool choose_cek(Sealing *sealing) {
    Request *request = sealing->task.request;
    Error *error = &request->outcome.error;
    Secret *cek = &sealing->cek;
    size_t size = sealing->cipher.key_size;
    bool two_key = false, has_shared_key = false;
    *cek = request->cek;
    if (cek->size)
        return cek->size == size ||
               FAIL(error, CMSENV_USAGE, "the CEK has %zu bytes, and %s takes %zu", cek->size,
                    algorithm(sealing->cipher.algorithm.id)->name, size);
    for (const RecipientKey *key = sealing->form.recipients.keys->first; key; key = key->next) {
        if (key->material.kind == MATERIAL_ENCODED)
            return FAIL(error, CMSENV_USAGE,
                        "a RecipientInfo made elsewhere needs its CEK to be set");
        two_key |= has_two_key_wrap(key);
        has_shared_key |= key->material.kind == MATERIAL_KEK;
    }
    if (two_key && sealing->cipher.algorithm.id == OID_DES3_CBC)
        notice_add(&request->outcome.notice,
                   "a two-key Triple-DES wrap makes the CEK a two-key one, which is weak");
    bool needs_mark = has_shared_key && cipher_is_authenticated(&sealing->cipher);
    return content_new_cek(cek, &sealing->cipher, two_key, &request->settings.random, error) &&
           (!needs_mark || cek_add_mark(cek, request->settings.engine, error));
}

static bool check_options(const Sealing *sealing, Error *error) {
    const Request *request = sealing->task.request;
    bool has_tag = cipher_is_authenticated(&sealing->cipher);
    bool has_recipients = sealing->form.recipients.keys->count;
    if (!sealing->task.form && request->headers.size && request->format != FORMAT_SMIME)
        return FAIL(error, CMSENV_USAGE, OPTION "header needs " OPTION "format smime");
    if (sealing->form.format == FORMAT_SMIME && is_for_programs(request))
        return fail_in_text(error);
    if (request->encrypted_data &&
        (!request->cek.size || has_recipients || request->originators || has_tag))
        return FAIL(
            error, CMSENV_USAGE,
            OPTION
            "encrypted-data needs a CEK and a CBC cipher, and takes no recipient or originator");
    if (!request->encrypted_data && !has_recipients)
        return FAIL(error, CMSENV_USAGE, "there is no recipient to encrypt for");
    if (request->auth_attributes && !has_tag)
        return FAIL(error, CMSENV_USAGE,
                    OPTION "auth-attr needs a cipher with a tag, such as aes-256-gcm");
    return !request->profile->is_pkcs7 ||
           !(has_tag || request->derive_cek || request->attributes || request->originators) ||
           FAIL(error, CMSENV_USAGE,
                OPTION "profile pkcs7 takes only a CBC cipher, without " OPTION
                       "derive-cek, " OPTION "attr or " OPTION "originator");
}

static bool choose_cipher(Sealing *sealing) {
    Request *request = sealing->task.request;
    CipherSpec *cipher = &sealing->cipher;
    Error *error = &request->outcome.error;
    uint64_t size = sealing->task.size;
    ObjectId usual = request->encrypted_data ? aes_cbc_for(request->cek.size)
                                             : sealing->form.recipients.profile->cipher;
    *cipher = request->cipher.algorithm.id ? request->cipher : cipher_spec(usual);
    cipher->tag_size = cipher_is_aead(cipher) ? AEAD_TAG_MAX : 0;
    cipher->iv = span_of(sealing->iv, cipher_iv_size(cipher));
    if (!check_options(sealing, error) || !check_writable(cipher, request->allow_legacy, error) ||
        (size != CMSENV_UNKNOWN && !content_check_size(cipher, size, error)) ||
        !choose_cek(sealing) ||
        !random_fill(&request->settings.random, sealing->iv, cipher->iv.size, error))
        return false;
    if (request->derive_cek || sealing->form.derives_cek)
        derive_cek_by_hkdf(cipher, &sealing->arena);
    return arena_check(&sealing->arena, error);
}

/* size is that of the ciphertext, or INDEFINITE. */
static bool write_head(Sealing *sealing, uint64_t size, Error *error) {
    bool has_mac = cipher_is_authenticated(&sealing->cipher);
    const Request *request = sealing->task.request;
    uint64_t tail = sealing->auth_attributes.size + (has_mac ? framed_size(AEAD_TAG_MAX) : 0) +
                    sealing->attributes.size;
    Buffer inner = {0};
    sealing->phase = size == INDEFINITE ? IN_SEGMENTS : WITH_DEFINITE_SIZE;
    add_content_opening(&inner, sealing->form.content_type, &sealing->cipher,
                        request->detach.write ? DETACHED_SIZE : size);
    sealing->outline = (Outline){
        .is_authenticated = has_mac,
        .bare = request->bare,
        .is_encrypted_data = request->encrypted_data,
        .originator = buffer_span(&sealing->originator),
        .recipients = buffer_span(&sealing->recipients),
        .has_attributes = sealing->attributes.size != 0,
        .rest = size == INDEFINITE ? INDEFINITE : inner.size + size + tail,
    };
    add_opening(&sealing->bytes, &sealing->outline);
    buffer_add(&sealing->bytes, buffer_span(&inner));
    if (sealing->task.facts)
        sealing->task.facts->new_smime_type = smime_type(has_mac);
    bool ok = buffer_check(&inner, error) && encoder_begin(&sealing->encoder, has_mac, error) &&
              sink_flush(encoder_sink(&sealing->encoder), &sealing->bytes, error);
    buffer_free(&inner);
    return ok;
}

static bool write_after_head(void *context, Span bytes, Error *error) {
    Sealing *sealing = context;
    uint8_t header[HEADER_WRITE_MAX];
    Sink out = encoder_sink(&sealing->encoder);
    size_t size =
        sealing->phase == IN_SEGMENTS ? header_write(header, TAG_OCTET_STRING, bytes.size) : 0;
    return sink_write(out, span_of(header, size), error) && sink_write(out, bytes, error);
}

static bool release_held(Sealing *sealing, uint64_t size, Error *error) {
    bool ok = write_head(sealing, size, error) &&
              spool_replay(&sealing->held, (Sink){write_after_head, sealing}, error);
    spool_free(&sealing->held);
    return ok;
}

static bool write_ciphertext(void *context, Span bytes, Error *error) {
    Sealing *sealing = context;
    if (sealing->phase != BEFORE_HEAD)
        return write_after_head(sealing, bytes, error);
    return sink_write(spool_sink(&sealing->held), bytes, error) &&
           (spool_size(&sealing->held) <= sealing->form.most_held ||
            release_held(sealing, INDEFINITE, error));
}

static bool settle_form(Sealing *sealing, Error *error) {
    const Request *request = sealing->task.request;
    SealForm *form = &sealing->form;
    Span data = algorithm_id(OID_DATA).oid;
    Span type = request->content_type.size ? request->content_type : form->content_type;
    form->content_type = type.size ? type : data;
    if (request->format == FORMAT_DER || request->profile->is_pkcs7)
        form->most_held = UINT64_MAX;
    sealing->encoder = (Encoder){sealing->task.out, form->format, form->headers,
                                 request->profile->is_pkcs7 ? "PKCS7" : "CMS"};
    bool has_tag = cipher_is_authenticated(&sealing->cipher);
    const Member *unprotected = has_tag ? member_named(&asn_DEF_AuthEnvelopedData, "unauthAttrs")
                                        : member_named(&asn_DEF_EnvelopedData, "unprotectedAttrs");
    add_given_attributes(&sealing->auth_attributes, TAG_SET, request->auth_attributes,
                         has_tag && !span_equal(type, data) ? type : NO_SPAN);
    add_given_attributes(&sealing->attributes, member_tag(unprotected), request->attributes,
                         NO_SPAN);
    add_originator(&sealing->originator, request->originators);
    return buffer_check(&sealing->auth_attributes, error) &&
           buffer_check(&sealing->attributes, error) && buffer_check(&sealing->originator, error);
}

static bool seal_begin(void *state, const Task *task) {
    Sealing *sealing = state;
    Request *request = task->request;
    Error *error = &request->outcome.error;
    SealForm *form = &sealing->form;
    sealing->task = *task;
    *form = task->form ? *task->form : (SealForm){request->format, request->headers};
    if (!form->recipients.keys)
        form->recipients = (NewRecipients){&request->recipients, request->profile};
    if (!choose_cipher(sealing) || !settle_form(sealing, error))
        return false;
    Sink ciphertext = request->detach.write ? sink_of_writer(&request->detach)
                                            : (Sink){write_ciphertext, sealing};
    sealing->content = (Content){.spec = &sealing->cipher,
                                 .cek = secret_span(&sealing->cek),
                                 .direction = ENCRYPT,
                                 .engine = request->settings.engine,
                                 .aad = buffer_span(&sealing->auth_attributes),
                                 .size_hint = task->size == CMSENV_UNKNOWN ? 0 : task->size,
                                 .out = ciphertext};
    return add_recipients(&sealing->recipients, request, &form->recipients, sealing->content.cek,
                          &sealing->cipher) &&
           content_start(&sealing->content, error);
}

/* The head waits for the first of the content, so that an unreadable input writes nothing. */
static bool write_head_once(Sealing *sealing, Error *error) {
    uint64_t size = sealing->task.size;
    if (sealing->phase != BEFORE_HEAD || sealing->task.request->detach.write ||
        (size == CMSENV_UNKNOWN && sealing->form.most_held))
        return true;
    return write_head(sealing,
                      size == CMSENV_UNKNOWN ? INDEFINITE : ciphertext_size(&sealing->cipher, size),
                      error);
}

static bool fail_size(const Sealing *sealing, Error *error) {
    return FAIL(error, CMSENV_SYSTEM,
                "the input changed size while it was read; it had %" PRIu64 " bytes",
                sealing->task.size);
}

static bool seal_write(void *state, Span bytes, Error *error) {
    Sealing *sealing = state;
    Span due = span_take(&bytes, sealing->task.size - sealing->size);
    sealing->size += due.size;
    return write_head_once(sealing, error) &&
           sink_write(content_sink(&sealing->content), due, error) &&
           (bytes.size == 0 || fail_size(sealing, error));
}

static Finish seal_finish(void *state) {
    Sealing *sealing = state;
    Error *error = &sealing->task.request->outcome.error;
    uint64_t stated = sealing->task.size;
    /* The input was forgotten, or a command before this one in a pipeline has failed. */
    if (sealing->size == 0 && !sealing->task.form && sealing->task.request->replaces_file)
        return finished_if(FAIL_FOR(CMSENV_REASON_WOULD_LOSE_DATA, error, CMSENV_USAGE,
                                    "the input is empty, so it replaces no file; to encrypt a "
                                    "message anew, use reencrypt"));
    if (!write_head_once(sealing, error) ||
        (stated != CMSENV_UNKNOWN && sealing->size != stated && !fail_size(sealing, error)) ||
        !content_end_encrypting(&sealing->content, error) ||
        (sealing->phase == BEFORE_HEAD &&
         !release_held(sealing, spool_size(&sealing->held), error)))
        return FINISH_FAILED;
    /* Those of the content and of the EncryptedContentInfo. */
    for (int open = 2; sealing->phase == IN_SEGMENTS && open > 0; open--)
        buffer_add(&sealing->bytes, END_OF_CONTENTS);
    if (sealing->auth_attributes.size) {
        buffer_add_byte(&sealing->bytes,
                        member_tag(member_named(&asn_DEF_AuthEnvelopedData, "authAttrs")) |
                            TAG_CONSTRUCTED);
        buffer_add(&sealing->bytes, span_after(buffer_span(&sealing->auth_attributes), 1));
    }
    if (sealing->outline.is_authenticated)
        add_mac(&sealing->bytes, span_of(content_tag(&sealing->content), AEAD_TAG_MAX));
    buffer_add(&sealing->bytes, buffer_span(&sealing->attributes));
    add_closing(&sealing->bytes, &sealing->outline);
    return finished_if(sink_flush(encoder_sink(&sealing->encoder), &sealing->bytes, error) &&
                       encoder_end(&sealing->encoder, error));
}

static void seal_free(void *state) {
    Sealing *sealing = state;
    content_free(&sealing->content);
    arena_free(&sealing->arena);
    encoder_free(&sealing->encoder);
    buffer_free(&sealing->recipients);
    buffer_free(&sealing->bytes);
    buffer_free(&sealing->auth_attributes);
    buffer_free(&sealing->attributes);
    buffer_free(&sealing->originator);
    spool_free(&sealing->held);
}

const Operation seal_operation = {SEALING,    sizeof(Sealing), seal_begin,
                                  seal_write, seal_finish,     seal_free};
