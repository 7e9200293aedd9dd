#include "core/crypto/nettle_hashes.h"

#include "core/crypto/crypto.h"

#include <nettle/md5.h>
#include <nettle/nettle-meta.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>
#include <nettle/sha3.h>

static const struct nettle_hash *const hashes[] = {NULL,
                                                   &nettle_sha1,
                                                   &nettle_sha224,
                                                   &nettle_sha256,
                                                   &nettle_sha384,
                                                   &nettle_sha512,
                                                   &nettle_md5,
                                                   &nettle_sha512_224,
                                                   &nettle_sha512_256,
                                                   &nettle_sha3_224,
                                                   &nettle_sha3_256,
                                                   &nettle_sha3_384,
                                                   &nettle_sha3_512};

typedef union {
    struct md5_ctx md5;
    struct sha1_ctx sha1;
    struct sha256_ctx sha256;
    struct sha512_ctx sha512;
    struct sha3_224_ctx sha3;
} HashState;

typedef struct {
    Digest base;
    const struct nettle_hash *hash;
    HashState state, inner, outer; /* the last two are those of an HMAC, after its key */
} FastDigest;

static bool add(Digest *base, Span bytes) {
    FastDigest *digest = (FastDigest *)base;
    digest->hash->update(&digest->state, bytes.size, bytes.data);
    return true;
}

static bool finish_hash(Digest *base, uint8_t *out) {
    FastDigest *digest = (FastDigest *)base;
    digest->hash->digest(&digest->state, DIGEST_INTO(out, digest->hash->digest_size));
    return true;
}

/* Nettle 4 has no HMAC over any hash, so these two put its hashes together as RFC 2104 says. */
static bool finish_hmac(Digest *base, uint8_t *out) {
    FastDigest *hmac = (FastDigest *)base;
    finish_hash(base, out);
    hmac->state = hmac->outer;
    add(base, span_of(out, hmac->hash->digest_size));
    finish_hash(base, out);
    hmac->state = hmac->inner;
    return true;
}

static void set_hmac_key(FastDigest *hmac, Span key) {
    enum { INNER_PAD = 0x36, OUTER_PAD = 0x5c };
    const struct nettle_hash *hash = hmac->hash;
    uint8_t block[HASH_BLOCK_MAX] = {0};
    if (key.size > hash->block_size) {
        add(&hmac->base, key);
        finish_hash(&hmac->base, block);
    } else {
        span_copy(block, key);
    }
    for (int is_outer = 0; is_outer <= 1; is_outer++) {
        HashState *keyed = is_outer ? &hmac->outer : &hmac->inner;
        for (size_t i = 0; i < sizeof block; i++)
            block[i] ^= is_outer ? INNER_PAD ^ OUTER_PAD : INNER_PAD;
        hash->init(keyed);
        hash->update(keyed, hash->block_size, block);
    }
    hmac->state = hmac->inner;
    wipe(block, sizeof block);
}

static void start(FastDigest *digest, HashKind hash, const Span *key) {
    *digest = (FastDigest){{add, key ? finish_hmac : finish_hash}, hashes[hash]};
    digest->hash->init(&digest->state);
    if (key)
        set_hmac_key(digest, *key);
}

Digest *digest_by_nettle(HashKind hash, const Span *hmac_key) {
    FastDigest *digest = memory_new(sizeof *digest);
    if (digest)
        start(digest, hash, hmac_key);
    return (Digest *)digest;
}

/* ---- PBKDF2 ----
 * After the first iteration, each hash of the HMAC takes a block of key and then one digest. So its
 * last block always has the same padding (FIPS 180-4, 5.1). Nettle is given that block whole, and
 * its chaining state is then the digest. This spares copying and padding, a third of the time. */

/* That reads and resets the chaining state in place, so each context must start with it. */
#define STARTS_WITH_STATE(type, word, count)                                                       \
    (offsetof(type, state) == 0 && sizeof(((type *)0)->state) == (count) * sizeof(word) &&         \
     sizeof(*((type *)0)->state) == sizeof(word))

enum {
    LAYOUT_IS_KNOWN = STARTS_WITH_STATE(struct sha1_ctx, uint32_t, 5) &&
                      STARTS_WITH_STATE(struct sha256_ctx, uint32_t, 8) &&
                      STARTS_WITH_STATE(struct sha512_ctx, uint64_t, 8)
};

_Static_assert(LAYOUT_IS_KNOWN || NETTLE_VERSION_MAJOR > 3, "every Nettle 3 has this layout");

#define INLINE static inline __attribute__((always_inline))

/* Sixteen bytes of a block. A hash waits longer for a block that was stored in smaller pieces. */
typedef uint32_t Quad __attribute__((vector_size(16)));

/* Stores a quad of the digest, big-endian, with zeros past its end. */
INLINE void store_quad(Quad *out, const HashState *state, size_t index, size_t size) {
    Quad quad = {0};
    for (size_t i = 0, word = 4 * index; i < 4 && 4 * word < size; i++, word++) {
        if (size > SHA256_DIGEST_SIZE)
            quad[i] = (uint32_t)(state->sha512.state[word / 2] >> (word % 2 ? 0 : 32));
        else
            quad[i] = state->sha256.state[word]; /* SHA-1's words lie there too */
    }
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    quad = quad << 16 | quad >> 16;
    quad = (quad & 0x00ff00ff) << 8 | (quad >> 8 & 0x00ff00ff);
#endif
    *out = quad;
}

typedef union {
    uint8_t bytes[SHA512_BLOCK_SIZE];
    Quad quads[SHA512_BLOCK_SIZE / sizeof(Quad)];
} Block;

/* Replaces the digest at the start of the padded block by its hash, after that of a keyed state. */
INLINE void hash_block(FastDigest *hmac, const HashState *keyed, Block *block, const Block *padding,
                       size_t size) {
    size_t word_size = size > SHA256_DIGEST_SIZE ? 8 : 4;
    memcpy(&hmac->state, keyed, size == SHA1_DIGEST_SIZE ? size : 8 * word_size);
    hmac->hash->update(&hmac->state, 16 * word_size, block->bytes);
    for (size_t i = 0; i * sizeof(Quad) < size; i++) {
        store_quad(&block->quads[i], &hmac->state, i, size);
        block->quads[i] |= padding->quads[i];
    }
}

INLINE bool iterate_sized(FastDigest *hmac, uint8_t *sum, uint8_t *u, size_t size, uint32_t count) {
    size_t block_size = hmac->hash->block_size, bits = 8 * (block_size + size);
    Block padding = {0}, total = {0};
    padding.bytes[size] = 0x80;
    padding.bytes[block_size - 2] = (uint8_t)(bits >> 8);
    padding.bytes[block_size - 1] = (uint8_t)bits;
    Block block = padding;
    memcpy(block.bytes, u, size);
    memcpy(total.bytes, sum, size);
    for (; count; count--) {
        hash_block(hmac, &hmac->inner, &block, &padding, size);
        hash_block(hmac, &hmac->outer, &block, &padding, size);
        for (size_t i = 0; i * sizeof(Quad) < size; i++)
            total.quads[i] ^= block.quads[i];
    }
    memcpy(u, block.bytes, size);
    memcpy(sum, total.bytes, size);
    wipe(&block, sizeof block);
    wipe(&total, sizeof total);
    hmac->state = hmac->inner;
    return true;
}

/* With the size as a constant, the compiler moves whole words. */
static bool iterate_sha(Digest *base, uint8_t *sum, uint8_t *u, size_t size, uint32_t count) {
    FastDigest *hmac = (FastDigest *)base;
    if (size == SHA1_DIGEST_SIZE)
        return iterate_sized(hmac, sum, u, SHA1_DIGEST_SIZE, count);
    if (size == SHA256_DIGEST_SIZE)
        return iterate_sized(hmac, sum, u, SHA256_DIGEST_SIZE, count);
    if (size == SHA512_DIGEST_SIZE)
        return iterate_sized(hmac, sum, u, SHA512_DIGEST_SIZE, count);
    return iterate_sized(hmac, sum, u, size, count);
}

bool pbkdf2_by_nettle(Output out, const Pbkdf2 *kdf, Span password) {
    FastDigest hmac;
    start(&hmac, kdf->hash, &password);
    bool ok =
        pbkdf2_loop(out, kdf, &hmac.base, hashes[kdf->hash]->digest_size,
                    LAYOUT_IS_KNOWN && kdf->hash <= HASH_SHA512 ? iterate_sha : pbkdf2_iterate);
    wipe(&hmac, sizeof hmac);
    return ok;
}
