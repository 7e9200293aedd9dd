#include "codec/write_envelope.h"
#include "envelope/content.h"
#include "envelope/job.h"

#include <inttypes.h>

typedef struct {
    Job *job;
    const Transfer *transfer;
    CipherSpec cipher;
    uint8_t iv[BLOCK_MAX];
    Secret cek;
    Opening opening;
    Buffer recipients, bytes;
    Encoder encoder;
    Content content;
} Sealing;

static bool choose_cek(Sealing *sealing) {
    Job *job = sealing->job;
    Secret *cek = &sealing->cek;
    size_t size = sealing->cipher.key_size;
    bool two_key = false;
    *cek = job->cek;
    if (cek->size)
        return cek->size == size ||
               FAIL(&job->error, CMSENV_USAGE, "the CEK has %zu bytes, and %s takes %zu", cek->size,
                    algorithm(sealing->cipher.algorithm.id)->name, size);
    for (const Party *party = job->recipients.first; party; party = party->next) {
        if (party->kind == PARTY_ENCODED)
            return FAIL(&job->error, CMSENV_USAGE,
                        "a RecipientInfo made elsewhere needs its CEK to be set");
        two_key |= party_has_two_key_wrap(party);
    }
    cek->size = size;
    if (!random_fill(&job->random, cek->bytes, size, &job->error))
        return false;
    if (sealing->cipher.algorithm.id != OID_DES3_CBC)
        return true;
    des_set_parity(cek->bytes, size);
    if (two_key) {
        memcpy(cek->bytes + 16, cek->bytes, 8);
        notice_add(&job->notice,
                   "a two-key Triple-DES wrap makes the CEK a two-key one, which is weak");
    }
    return true;
}

static bool choose_cipher(Sealing *sealing) {
    Job *job = sealing->job;
    CipherSpec *cipher = &sealing->cipher;
    uint64_t size = sealing->transfer->size;
    *cipher = cipher_spec(job->cipher ? job->cipher : job->profile->cipher);
    bool gcm = cipher_is_authenticated(cipher);
    if (size != CMSENV_UNKNOWN && size > (gcm ? GCM_CONTENT_MAX : UINT64_C(1) << 61))
        return FAIL(&job->error, CMSENV_UNSUPPORTED, "the content is too large for %s%s",
                    algorithm(cipher->algorithm.id)->name,
                    gcm ? "; --cipher aes-256-cbc takes more than 64 GiB" : "");
    cipher->tag_size = gcm ? GCM_TAG_MAX : 0;
    cipher->iv = span_of(sealing->iv, gcm ? GCM_NONCE_SIZE : cipher_spec_block_size(cipher));
    return choose_cek(sealing) &&
           random_fill(&job->random, sealing->iv, cipher->iv.size, &job->error);
}

static bool write_head(Sealing *sealing) {
    Error *error = &sealing->job->error;
    bool gcm = cipher_is_authenticated(&sealing->cipher);
    uint64_t size = sealing->transfer->size;
    size = size == CMSENV_UNKNOWN ? INDEFINITE : ciphertext_size(&sealing->cipher, size);
    Buffer inner = {0};
    add_content_opening(&inner, OID_DATA, &sealing->cipher, size);
    Span recipients = buffer_span(&sealing->recipients);
    sealing->opening = (Opening){
        .container = gcm ? AUTH_ENVELOPED : ENVELOPED,
        .version = gcm ? 0 : enveloped_version(NO_SPAN, recipients, false),
        .recipients = recipients,
        .rest = size == INDEFINITE ? INDEFINITE
                                   : inner.size + size + (gcm ? framed_size(GCM_TAG_MAX) : 0),
    };
    add_opening(&sealing->bytes, &sealing->opening);
    buffer_add(&sealing->bytes, buffer_span(&inner));
    bool ok = buffer_check(&inner, error) && encoder_begin(&sealing->encoder, gcm, error) &&
              sink_flush(encoder_sink(&sealing->encoder), &sealing->bytes, error);
    buffer_free(&inner);
    return ok;
}

static bool write_segment(void *encoder, Span bytes, Error *error) {
    uint8_t header[HEADER_WRITE_MAX];
    Sink out = encoder_sink(encoder);
    return sink_write(out, span_of(header, header_write(header, TAG_OCTET_STRING, bytes.size)),
                      error) &&
           sink_write(out, bytes, error);
}

static bool write_content(Sealing *sealing) {
    Error *error = &sealing->job->error;
    Source *in = sealing->transfer->in;
    uint64_t stated = sealing->transfer->size, size = 0;
    sealing->content.out = stated == CMSENV_UNKNOWN ? (Sink){write_segment, &sealing->encoder}
                                                    : encoder_sink(&sealing->encoder);
    while (in->window.size && size + in->window.size <= stated) {
        size += in->window.size;
        if (!sink_write(content_sink(&sealing->content), source_take(in, SIZE_MAX), error) ||
            !source_peek(in, 1, error))
            return false;
    }
    return stated == CMSENV_UNKNOWN || (size == stated && in->window.size == 0) ||
           FAIL(error, CMSENV_SYSTEM,
                "the input changed size while it was read; it had %" PRIu64 " bytes", stated);
}

static bool write_tail(Sealing *sealing) {
    Error *error = &sealing->job->error;
    uint8_t tag[GCM_TAG_MAX];
    if (!content_end_encrypting(&sealing->content, tag, NO_SPAN, error))
        return false;
    /* Those of the content and of the EncryptedContentInfo. */
    for (int open = 2; sealing->opening.rest == INDEFINITE && open > 0; open--)
        buffer_add(&sealing->bytes, END_OF_CONTENTS);
    if (sealing->opening.container == AUTH_ENVELOPED)
        add_mac(&sealing->bytes, span_of(tag, sizeof tag));
    add_closing(&sealing->bytes, &sealing->opening);
    return sink_flush(encoder_sink(&sealing->encoder), &sealing->bytes, error) &&
           encoder_end(&sealing->encoder, error);
}

bool envelope_seal(Job *job, const Transfer *transfer) {
    if (job->recipients.count == 0)
        return FAIL(&job->error, CMSENV_USAGE, "there is no recipient to encrypt for");
    Sealing sealing = {
        .job = job, .transfer = transfer, .encoder = {.out = transfer->out, .format = job->format}};
    /* The first read comes before the first write, so an unreadable input writes nothing. */
    bool ok =
        choose_cipher(&sealing) &&
        add_recipients(&sealing.recipients, job, secret_span(&sealing.cek), &sealing.cipher) &&
        content_start(&sealing.content, &sealing.cipher, secret_span(&sealing.cek), ENCRYPT,
                      &job->error) &&
        source_peek(transfer->in, 1, &job->error) && write_head(&sealing) &&
        write_content(&sealing) && write_tail(&sealing);
    content_free(&sealing.content);
    encoder_free(&sealing.encoder);
    buffer_free(&sealing.recipients);
    buffer_free(&sealing.bytes);
    secret_wipe(&sealing.cek);
    return ok;
}
