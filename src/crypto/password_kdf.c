#include "crypto/password_kdf.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "crypto/engine.h"
#include "crypto/hash.h"
#include "crypto/random.h"

#include <sodium.h>

/* The blocks of PBKDF2's output that one thread makes. */
typedef struct {
    Output out;
    Pbkdf2 kdf;
    Span password;
    bool ok;
} Share;

/* Fewer iterations than this take less time than a thread or a library takes to start. */
enum { WORTH_A_THREAD = 5000, WORTH_A_LIBRARY = 50000 };

static void *derive_share(void *item) {
    Share *share = item;
    const Pbkdf2 *kdf = &share->kdf;
    const Engine *faster = hash_size(kdf->hash) > 32 && kdf->iterations >= WORTH_A_LIBRARY
                               ? bulk_engine(kdf->engine)
                               : NULL;
    share->ok = (faster && faster->run_pbkdf2(share->out, kdf, share->password)) ||
                chosen_engine(kdf->engine)->run_pbkdf2(share->out, kdf, share->password);
    return NULL;
}

bool pbkdf2_derive(Output out, const Pbkdf2 *kdf, Span password, Error *error) {
    size_t size = hash_size(kdf->hash), blocks = (out.size + size - 1) / size;
    bool splits = kdf->threads > 1 && kdf->iterations >= WORTH_A_THREAD &&
                  chosen_engine(kdf->engine) != &engine_mbedtls;
    size_t count = splits ? smaller(kdf->threads, blocks) : 1;
    Share shares[THREADS_MAX];
    for (size_t i = 0; i < count; i++) {
        size_t first = blocks * i / count, end = smaller(blocks * (i + 1) / count * size, out.size);
        shares[i] = (Share){{out.data + first * size, end - first * size}, *kdf, password};
        shares[i].kdf.skipped_blocks = first;
    }
    run_in_parallel(derive_share, shares, sizeof *shares, count);
    for (size_t i = 0; i < count; i++)
        if (!shares[i].ok)
            return fail_memory(error);
    return true;
}

/* Hashes two parts, and then each result in turn, as often as the KDF says. */
static bool hash_repeatedly(uint8_t *digest, const Pbkdf2 *kdf, Span first, Span second,
                            Error *error) {
    return hash_parts(digest, kdf->hash, (const Span[]){first, second}, 2, error) &&
           (chosen_engine(kdf->engine)->rehash(digest, kdf->hash, kdf->iterations - 1) ||
            fail_memory(error));
}

bool pbkdf1_derive(uint8_t *out, const Pbkdf2 *kdf, Span password, Error *error) {
    return hash_repeatedly(out, kdf, password, kdf->salt, error);
}

/* Adds copies of bytes, up to a whole number of blocks. */
static void add_repeated(Buffer *out, Span bytes, size_t block) {
    for (size_t i = 0; i < (bytes.size + block - 1) / block * block; i++)
        buffer_add_byte(out, bytes.data[i % bytes.size]);
}

/* mbedTLS has this too, but refuses a password of more than 31 characters. */
bool pkcs12_derive(Output out, Pkcs12Purpose purpose, const Pbkdf2 *kdf, Span password,
                   Error *error) {
    size_t size = hash_size(kdf->hash), block = size > 32 ? 128 : 64;
    uint8_t diversifier[128], digest[HASH_MAX];
    Buffer input = {0};
    memset(diversifier, (int)purpose, block);
    add_repeated(&input, kdf->salt, block);
    add_repeated(&input, password, block);
    bool ok = buffer_check(&input, error);
    for (size_t done = 0; ok && done < out.size; done += size) {
        ok = hash_repeatedly(digest, kdf, span_of(diversifier, block), buffer_span(&input), error);
        if (ok)
            memcpy(out.data + done, digest, smaller(size, out.size - done));
        /* Step 6C adds copies of the digest, and 1, to each block. */
        for (size_t at = 0; ok && at < input.size; at += block) {
            unsigned carry = 1;
            for (size_t i = block; i-- > 0; carry >>= 8) {
                carry += (unsigned)input.data[at + i] + digest[i % size];
                input.data[at + i] = (uint8_t)carry;
            }
        }
    }
    wipe(digest, sizeof digest);
    buffer_free(&input);
    return ok;
}

bool scrypt_derive(Output out, const Scrypt *kdf, Span password, Error *error) {
    static const uint8_t empty[1];
    if (!prepare_sodium(error))
        return false;
    return crypto_pwhash_scryptsalsa208sha256_ll(
               password.size ? password.data : empty, password.size,
               kdf->salt.size ? kdf->salt.data : empty, kdf->salt.size, kdf->cost, kdf->block_size,
               kdf->parallelism, out.data, out.size) == 0 ||
           fail_memory(error);
}
