#include "envelope/content.h"

#include "keywrap/padding.h"

bool content_start(Content *content, const CipherSpec *spec, Span cek, Direction direction,
                   Error *error) {
    *content = (Content){
        .spec = spec, .cek = cek, .direction = direction, .ready = memory_new(STREAM_CHUNK)};
    if (!content->ready)
        return fail_memory(error);
    if (cipher_is_authenticated(spec)) {
        content->gcm = gcm_new(&(GcmSetup){cek, spec->iv, NO_SPAN, direction}, error);
        return content->gcm != NULL;
    }
    CipherKey key = cipher_spec_key(spec, cek);
    span_copy(content->iv, spec->iv);
    content->cbc = cbc_new(&key, direction, error);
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
    return aad.size == 0 || gcm_add_late_aad(tag, &(GcmSetup){content->cek, content->spec->iv, aad},
                                             content->size, error);
}

bool content_end_encrypting(Content *content, uint8_t tag[GCM_TAG_MAX], Span aad, Error *error) {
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

static bool check_tag(Content *content, Mask *good, Span mac, const Span aads[2], Error *error) {
    uint8_t bare[GCM_TAG_MAX], tag[GCM_TAG_MAX];
    bool ok = gcm_finish(content->gcm, bare, error);
    for (size_t i = 0; ok && i < (span_equal(aads[0], aads[1]) ? 1 : 2); i++) {
        memcpy(tag, bare, sizeof tag);
        ok = add_aad(content, tag, aads[i], error);
        *good |= mask_same_bytes(tag, mac.data, mac.size);
    }
    wipe(bare, sizeof bare);
    wipe(tag, sizeof tag);
    return ok;
}

bool content_end_decrypting(Content *content, Mask *good, const Proof *proof, Error *error) {
    Span held = span_of(content->held, content->held_size);
    bool has_tag = content->spec->tag_in_content;
    *good = 0;
    if (!run_cipher(content, span_take(&held, held.size - trailing_tag_size(content->spec)), error))
        return false;
    if (content->gcm)
        return check_tag(content, good, has_tag ? held : proof->mac, proof->aads, error);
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
