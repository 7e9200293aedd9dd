#include "envelope/content.h"

#include "keywrap/padding.h"

bool content_new_cek(Secret *cek, const CipherSpec *spec, bool two_key, const Random *random,
                     Error *error) {
    CipherKind cipher = algorithm(spec->algorithm.id)->cipher;
    cek->size = spec->key_size;
    if (!random_fill(random, cek->bytes, cek->size, error))
        return false;
    if (cipher == CIPHER_DES || cipher == CIPHER_DES3)
        des_set_parity(cek->bytes, cek->size);
    if (cipher == CIPHER_DES3 && two_key)
        memcpy(cek->bytes + 16, cek->bytes, 8);
    return true;
}

static GcmSetup gcm_setup(const Content *content, Span aad) {
    return (GcmSetup){content->cek, content->spec->iv, aad, content->direction, content->engine};
}

bool content_start(Content *content, Error *error) {
    content->ready = memory_new(STREAM_CHUNK);
    if (!content->ready)
        return fail_memory(error);
    if (cipher_is_authenticated(content->spec)) {
        GcmSetup setup = gcm_setup(content, NO_SPAN);
        content->gcm = gcm_new(&setup, error);
        return content->gcm != NULL;
    }
    CipherKey key = cipher_spec_key(content->spec, content->cek, content->engine);
    span_copy(content->iv, content->spec->iv);
    content->cbc = cbc_new(&key, content->direction, error);
    return content->cbc != NULL;
}

bool content_flush(Content *content, Error *error) {
    Span ready = span_of(content->ready, content->ready_size);
    content->ready_size = 0;
    return sink_write(content->out, ready, error);
}

static bool run_cipher(Content *content, Span bytes, Error *error) {
    content->size += bytes.size;
    if (content->gcm && content->size > GCM_CONTENT_MAX)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "AES-GCM cannot hold more than 64 GiB; --cipher aes-256-cbc can");
    while (bytes.size) {
        if (content->ready_size == STREAM_CHUNK && !content_flush(content, error))
            return false;
        Span piece = span_take(&bytes, STREAM_CHUNK - content->ready_size);
        uint8_t *out = content->ready + content->ready_size;
        content->ready_size += piece.size;
        if (content->ready_size > content->ready_used)
            content->ready_used = content->ready_size;
        if (!(content->gcm ? gcm_run(content->gcm, out, piece, error)
                           : cbc_run(content->cbc, content->iv, out, piece, error)))
            return false;
    }
    return true;
}

/* How many of the last bytes must not go through the cipher before the end is known. */
static size_t reserve_of(const Content *content) {
    if (content->direction == ENCRYPT)
        return 0;
    return content->cbc ? 1 : trailing_tag_size(content->spec);
}

static void hold(Content *content, Span bytes) {
    span_copy(content->held + content->held_size, bytes);
    content->held_size += bytes.size;
}

static bool take_input(void *context, Span bytes, Error *error) {
    Content *content = context;
    size_t block = cipher_spec_block_size(content->spec), reserve = reserve_of(content);
    size_t total = content->held_size + bytes.size;
    size_t due = total > reserve ? (total - reserve) & ~(block - 1) : 0;
    for (; due && content->held_size; due -= block) {
        if (content->held_size < block)
            hold(content, span_take(&bytes, block - content->held_size));
        if (!run_cipher(content, span_of(content->held, block), error))
            return false;
        content->held_size -= block;
        memmove(content->held, content->held + block, content->held_size);
    }
    if (!run_cipher(content, span_take(&bytes, due), error))
        return false;
    hold(content, bytes);
    return true;
}

Sink content_sink(Content *content) {
    return (Sink){take_input, content};
}

uint64_t ciphertext_size(const CipherSpec *spec, uint64_t plaintext_size) {
    uint64_t block = cipher_spec_block_size(spec);
    return cipher_is_authenticated(spec) ? plaintext_size : (plaintext_size / block + 1) * block;
}

static bool add_aad(const Content *content, uint8_t *tag, Span aad, Error *error) {
    GcmSetup setup = gcm_setup(content, aad);
    return aad.size == 0 || gcm_add_late_aad(tag, &setup, content->size, error);
}

bool content_end_encrypting(Content *content, Span aad, Error *error) {
    uint8_t *tag = content->tag;
    if (content->cbc) {
        size_t count = content->cbc->block_size - content->held_size;
        memset(content->held + content->held_size, (int)count, count);
        content->held_size += count;
    }
    return run_cipher(content, span_of(content->held, content->held_size), error) &&
           (content->cbc ||
            (gcm_finish(content->gcm, tag, error) && add_aad(content, tag, aad, error))) &&
           content_flush(content, error);
}

bool content_check_tag(const Content *content, Mask *good, Span mac, Span aad, Error *error) {
    uint8_t tag[GCM_TAG_MAX];
    size_t trailing = trailing_tag_size(content->spec);
    if (trailing)
        mac = span_of(content->held + content->held_size - trailing, trailing);
    memcpy(tag, content->tag, sizeof tag);
    bool ok = add_aad(content, tag, aad, error);
    *good |= mask_same_bytes(tag, mac.data, mac.size);
    wipe(tag, sizeof tag);
    return ok;
}

bool content_end_decrypting(Content *content, Mask *good, Error *error) {
    *good = 0;
    if (!run_cipher(content,
                    span_of(content->held, content->held_size - trailing_tag_size(content->spec)),
                    error))
        return false;
    if (content->gcm)
        return gcm_finish(content->gcm, content->tag, error);
    size_t block = content->cbc->block_size, kept;
    content->ready_size -= block;
    *good = cbc_unpad(&kept, span_of(content->ready + content->ready_size, block));
    content->ready_size += kept;
    return true;
}

void content_free(Content *content) {
    memory_free(content->cbc);
    gcm_free(content->gcm);
    memory_free_used(content->ready, content->ready_used);
    wipe(content, sizeof *content);
}
