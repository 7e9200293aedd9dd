#include "core/envelope/content.h"

#include "core/algorithm/algorithm.h"
#include "core/keywrap/keywrap.h"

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

uint64_t ciphertext_size(const CipherSpec *spec, uint64_t plaintext_size) {
    uint64_t block = cipher_spec_block_size(spec);
    return cipher_is_aead(spec) ? plaintext_size : (plaintext_size / block + 1) * block;
}

bool content_check_size(const CipherSpec *spec, uint64_t size, Error *error) {
    uint64_t most = cipher_is_aead(spec) ? aead_content_max(cipher_mode(spec), spec->iv.size)
                                         : UINT64_C(1) << 61;
    return size <= most || FAIL(error, CMSENV_UNSUPPORTED,
                                "the content is too large for %s, which takes %" PRIu64 " bytes%s",
                                algorithm(spec->algorithm.id)->name, most,
                                cipher_mode(spec) == MODE_GCM
                                    ? "; " OPTION "cipher aes-256-cbc takes more than 64 GiB"
                                    : "");
}

/* Whether libgcrypt saves more time than it takes to load, on this content and that before it. It
 * gains less on GCM than on ChaCha20. Content of unknown size is large once it fills a chunk. */
static bool is_large(const Content *content) {
    static _Atomic uint64_t so_far;
    uint64_t chunks = cipher_mode(content->spec) == MODE_GCM ? 16 : 2, size = content->size_hint;
    return size ? size >= STREAM_CHUNK / 16 && (so_far += size) / STREAM_CHUNK >= chunks
                : content->size >= STREAM_CHUNK;
}

static AeadSetup aead_setup(const Content *content, Span aad) {
    const CipherSpec *spec = content->spec;
    return (AeadSetup){cipher_mode(spec),
                       secret_span(&content->key),
                       spec->iv,
                       aad,
                       content->direction,
                       content->engine,
                       content->total,
                       content->tag_size,
                       spec->tag_size == AEAD_TAG_MAX,
                       BY_SIZE(is_large(content), false)};
}

/* An AEAD starts only when it is known whether the content is large, or when all of it is there if
 * the host wants that. */
static bool is_waiting(const Content *content) {
    if (content->aead || content->cbc)
        return false;
    uint64_t expected = content->size > content->size_hint ? content->size : content->size_hint;
    return (!content->size_hint && content->size < STREAM_CHUNK) ||
           (cipher_mode(content->spec) == MODE_GCM && host_takes_whole(content->engine, expected));
}

bool content_start(Content *content, Error *error) {
    const CipherSpec *spec = content->spec;
    content->ready = memory_new(STREAM_CHUNK);
    if (!content->ready)
        return fail_memory(error);
    if (!content_check_size(spec, content->total, error) ||
        !content_cipher_key(&content->key, spec, content->cek, error))
        return false;
    if (content->size_hint && cipher_is_aead(spec) && is_waiting(content))
        buffer_reserve(&content->first, (size_t)content->size_hint);
    if (cipher_is_aead(spec))
        return true;
    CipherKey key = cipher_spec_key(spec, secret_span(&content->key), content->engine);
    span_copy(content->iv, spec->iv);
    content->iv_missing = spec->iv_in_content ? cipher_iv_size(spec) : 0;
    content->cbc = cipher_new(&key, content->direction, error);
    return content->cbc && content_mac_start(&content->mac, spec, content->cek, error);
}

bool content_flush(Content *content, Error *error) {
    Span ready = span_of(content->ready, content->ready_size);
    content->ready_size = 0;
    return sink_write(content->out, ready, error);
}

/* The host leaves the next IV in place of this one. */
static bool run_cbc_by_host(Content *content, uint8_t *out, Span in) {
    return content->engine == ENGINE_AUTO && cipher_mode(content->spec) == MODE_CBC &&
           algorithm(content->spec->algorithm.id)->cipher == CIPHER_AES &&
           HOST("cbc", out, in.size, host_number(content->direction), secret_span(&content->key),
                span_of(content->iv, BLOCK_MAX), in) >= 0;
}

static bool transform(Content *content, uint8_t *out, Span in, Error *error) {
    if (content->aead)
        return aead_run(content->aead, out, in, error);
    if (cipher_mode(content->spec) == MODE_ECB)
        return ecb_run(content->cbc, out, in, error);
    return (run_cbc_by_host(content, out, in) ||
            cipher_run(content->cbc, content->iv, out, in, error)) &&
           content_mac_add(&content->mac,
                           content->direction == ENCRYPT ? span_of(out, in.size) : in, error);
}

static bool fill_ready(Content *content, Span bytes, Error *error) {
    while (bytes.size) {
        if (content->ready_size == STREAM_CHUNK && !content_flush(content, error))
            return false;
        Span piece = span_take(&bytes, STREAM_CHUNK - content->ready_size);
        uint8_t *out = content->ready + content->ready_size;
        content->ready_size += piece.size;
        if (content->ready_size > content->ready_used)
            content->ready_used = content->ready_size;
        if (!transform(content, out, piece, error))
            return false;
    }
    return true;
}

/* Starts an AEAD, if that has not been done, and gives it what has waited. */
static bool catch_up(Content *content, bool is_at_end, Error *error) {
    if (content->aead || content->cbc)
        return true;
    AeadSetup setup = aead_setup(content, content->aad);
    setup.whole = is_at_end ? buffer_span(&content->first) : NO_SPAN;
    setup.stated_tag = content->stated_tag ? *content->stated_tag : NO_SPAN;
    content->aead = aead_new(&setup, error);
    return content->aead && fill_ready(content, buffer_span(&content->first), error);
}

static bool run_cipher(Content *content, Span bytes, Error *error) {
    content->size += bytes.size;
    if (is_waiting(content)) {
        buffer_add(&content->first, bytes);
        return buffer_check(&content->first, error);
    }
    return content_check_size(content->spec, content->size, error) &&
           catch_up(content, false, error) && fill_ready(content, bytes, error);
}

/* How many of the last bytes must not go through the cipher before the end is known. */
static size_t reserve_of(const Content *content) {
    if (content->direction == ENCRYPT)
        return 0;
    return cipher_is_padded(content->spec) ? 1 : trailing_tag_size(content->spec);
}

static void hold(Content *content, Span bytes) {
    span_copy(content->held + content->held_size, bytes);
    content->held_size += bytes.size;
}

static bool take_input(void *context, Span bytes, Error *error) {
    Content *content = context;
    size_t block = cipher_spec_block_size(content->spec), reserve = reserve_of(content);
    if (content->iv_missing) {
        Span part = span_take(&bytes, content->iv_missing);
        span_copy(content->iv + block - content->iv_missing, part);
        content->iv_missing -= part.size;
    }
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

/* Sends the held input, but for a tag at its end, through the cipher, and makes the tag. */
static bool run_to_end(Content *content, size_t tag_size, Error *error) {
    return run_cipher(content, span_of(content->held, content->held_size - tag_size), error) &&
           catch_up(content, true, error) &&
           (content->aead ? aead_finish(content->aead, content->tag, error)
                          : content_mac_finish(&content->mac, content->aad, error));
}

bool content_end_encrypting(Content *content, Error *error) {
    if (content->cbc) {
        size_t count = content->cbc->block_size - content->held_size;
        memset(content->held + content->held_size, (int)count, count);
        content->held_size += count;
    }
    return run_to_end(content, 0, error) && content_flush(content, error);
}

const uint8_t *content_tag(const Content *content) {
    return content->aead ? content->tag : content->mac.tags[0];
}

bool content_end_decrypting(Content *content, Mask *good, Error *error) {
    *good = MASK_TRUE;
    if (!run_to_end(content, trailing_tag_size(content->spec), error))
        return false;
    if (!cipher_is_padded(content->spec))
        return true;
    size_t block = content->cbc->block_size, kept;
    content->ready_size -= block;
    *good = cbc_unpad(&kept, span_of(content->ready + content->ready_size, block));
    content->ready_size += kept;
    return true;
}

bool content_check_tag(const Content *content, Mask *good, Span mac, Span late_aad, Error *error) {
    if (!content->aead) {
        *good |= content_mac_matches(&content->mac, mac);
        return true;
    }
    uint8_t tag[AEAD_TAG_MAX];
    size_t trailing = trailing_tag_size(content->spec);
    if (trailing)
        mac = span_of(content->held + content->held_size - trailing, trailing);
    memcpy(tag, content->tag, sizeof tag);
    bool ok = late_aad.size == 0 ||
              gcm_add_late_aad(tag, aead_setup(content, late_aad), content->size, error);
    if (content->aead->verify)
        *good |= mask_equal(content->aead->verify(content->aead, mac), true);
    else
        *good |= mask_same_bytes(tag, mac.data, mac.size);
    wipe(tag, sizeof tag);
    return ok;
}

void content_free(Content *content) {
    cipher_free(content->cbc);
    aead_free(content->aead);
    buffer_free(&content->first);
    content_mac_free(&content->mac);
    memory_free_used(content->ready, content->ready_used);
    wipe(content, sizeof *content);
}
