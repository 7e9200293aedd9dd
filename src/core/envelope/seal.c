/* Encrypts content into a new message. */
#include "core/algorithm/content_cipher.h"
#include "core/envelope/content.h"
#include "core/envelope/operation.h"
#include "core/envelope/outline.h"
#include "core/envelope/recipients.h"

#include <inttypes.h>

typedef struct {
    Task task;
    CipherSpec cipher;
    uint8_t iv[BLOCK_MAX];
    Secret cek;
    Arena arena;
    Outline outline;
    Buffer recipients, bytes;
    Encoder encoder;
    Content content;
    bool has_started;
    uint64_t size; /* of the content so far */
} Sealing;

static bool choose_cek(Sealing *sealing) {
    Request *request = sealing->task.request;
    Error *error = &request->outcome.error;
    Secret *cek = &sealing->cek;
    size_t size = sealing->cipher.key_size;
    bool two_key = false;
    *cek = request->cek;
    if (cek->size)
        return cek->size == size ||
               FAIL(error, CMSENV_USAGE, "the CEK has %zu bytes, and %s takes %zu", cek->size,
                    algorithm(sealing->cipher.algorithm.id)->name, size);
    for (const RecipientKey *key = request->recipients.first; key; key = key->next) {
        if (key->material.kind == MATERIAL_ENCODED)
            return FAIL(error, CMSENV_USAGE,
                        "a RecipientInfo made elsewhere needs its CEK to be set");
        two_key |= has_two_key_wrap(key);
    }
    if (two_key && sealing->cipher.algorithm.id == OID_DES3_CBC)
        notice_add(&request->outcome.notice,
                   "a two-key Triple-DES wrap makes the CEK a two-key one, which is weak");
    return content_new_cek(cek, &sealing->cipher, two_key, &request->settings.random, error);
}

static bool choose_cipher(Sealing *sealing) {
    Request *request = sealing->task.request;
    CipherSpec *cipher = &sealing->cipher;
    Error *error = &request->outcome.error;
    uint64_t size = sealing->task.size;
    *cipher =
        request->cipher.algorithm.id ? request->cipher : cipher_spec(request->profile->cipher);
    cipher->tag_size = cipher_is_aead(cipher) ? AEAD_TAG_MAX : 0;
    cipher->iv = span_of(sealing->iv, cipher_iv_size(cipher));
    if (request->profile->is_pkcs7 && (cipher_is_authenticated(cipher) || request->derive_cek))
        return FAIL(error, CMSENV_USAGE,
                    "--profile pkcs7 takes only a CBC cipher, without --derive-cek");
    if (!check_writable(cipher, request->allow_legacy, error) ||
        (size != CMSENV_UNKNOWN && !content_check_size(cipher, size, error)) ||
        !choose_cek(sealing) ||
        !random_fill(&request->settings.random, sealing->iv, cipher->iv.size, error))
        return false;
    if (request->derive_cek)
        derive_cek_by_hkdf(cipher, &sealing->arena);
    return arena_check(&sealing->arena, error);
}

static bool write_segment(void *encoder, Span bytes, Error *error) {
    uint8_t header[HEADER_WRITE_MAX];
    Sink out = encoder_sink(encoder);
    return sink_write(out, span_of(header, header_write(header, TAG_OCTET_STRING, bytes.size)),
                      error) &&
           sink_write(out, bytes, error);
}

static bool seal_begin(void *state, const Task *task) {
    Sealing *sealing = state;
    Request *request = task->request;
    sealing->task = *task;
    sealing->encoder = (Encoder){task->out, request->format, request->headers,
                                 request->profile->is_pkcs7 ? "PKCS7" : "CMS"};
    if (request->headers.size && request->format != FORMAT_SMIME)
        return FAIL(&request->outcome.error, CMSENV_USAGE, "--header needs --format smime");
    if (request->recipients.count == 0)
        return FAIL(&request->outcome.error, CMSENV_USAGE, "there is no recipient to encrypt for");
    if (!choose_cipher(sealing))
        return false;
    sealing->content =
        (Content){.spec = &sealing->cipher,
                  .cek = secret_span(&sealing->cek),
                  .direction = ENCRYPT,
                  .engine = request->settings.engine,
                  .size_hint = task->size == CMSENV_UNKNOWN ? 0 : task->size,
                  .out = task->size == CMSENV_UNKNOWN ? (Sink){write_segment, &sealing->encoder}
                                                      : encoder_sink(&sealing->encoder)};
    return add_recipients(&sealing->recipients, request, sealing->content.cek, &sealing->cipher) &&
           content_start(&sealing->content, &request->outcome.error);
}

/* The head waits for the first of the content, so that an unreadable input writes nothing. */
static bool write_head_once(Sealing *sealing, Error *error) {
    if (sealing->has_started)
        return true;
    sealing->has_started = true;
    bool has_mac = cipher_is_authenticated(&sealing->cipher);
    uint64_t size = sealing->task.size;
    size = size == CMSENV_UNKNOWN ? INDEFINITE : ciphertext_size(&sealing->cipher, size);
    Buffer inner = {0};
    add_content_opening(&inner, OID_DATA, &sealing->cipher, size);
    sealing->outline = (Outline){
        .is_authenticated = has_mac,
        .recipients = buffer_span(&sealing->recipients),
        .rest = size == INDEFINITE ? INDEFINITE
                                   : inner.size + size + (has_mac ? framed_size(AEAD_TAG_MAX) : 0),
    };
    add_opening(&sealing->bytes, &sealing->outline);
    buffer_add(&sealing->bytes, buffer_span(&inner));
    bool ok = buffer_check(&inner, error) && encoder_begin(&sealing->encoder, has_mac, error) &&
              sink_flush(encoder_sink(&sealing->encoder), &sealing->bytes, error);
    buffer_free(&inner);
    return ok;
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
    if (!write_head_once(sealing, error) ||
        (stated != CMSENV_UNKNOWN && sealing->size != stated && !fail_size(sealing, error)) ||
        !content_end_encrypting(&sealing->content, error))
        return FINISH_FAILED;
    /* Those of the content and of the EncryptedContentInfo. */
    for (int open = 2; stated == CMSENV_UNKNOWN && open > 0; open--)
        buffer_add(&sealing->bytes, END_OF_CONTENTS);
    if (sealing->outline.is_authenticated)
        add_mac(&sealing->bytes, span_of(content_tag(&sealing->content), AEAD_TAG_MAX));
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
}

const Operation seal_operation = {SEALING,    sizeof(Sealing), seal_begin,
                                  seal_write, seal_finish,     seal_free};
