/* The paddings of CBC and RSA. Each removal runs in constant time and returns its verdict. */
#include "core/keywrap/keywrap.h"

enum { PKCS1_OVERHEAD = 11 };

Mask cbc_unpad(size_t *size, Span block) {
    size_t count = block.data[block.size - 1];
    Mask good = ~mask_zero(count) & ~mask_less(block.size, count);
    for (size_t i = 0; i < block.size; i++)
        good &= ~mask_less(i, count) | mask_equal(block.data[block.size - 1 - i], count);
    *size = good & (block.size - count);
    return good;
}

static bool apply_mask(Output target, Output seed, HashKind hash, Error *error) {
    uint8_t mask[RSA_MAX_SIZE];
    bool ok = kdf_derive((Output){mask, target.size}, (Kdf){KDF_MGF1, hash},
                         span_of(seed.data, seed.size), NO_SPAN, error);
    for (size_t i = 0; ok && i < target.size; i++)
        target.data[i] ^= mask[i];
    wipe(mask, sizeof mask);
    return ok;
}

bool oaep_pad(Output encoded, const Oaep *oaep, Span cek, const Random *random, Error *error) {
    size_t hash = hash_size(oaep->hash);
    if (encoded.size < cek.size + 2 * hash + 2)
        return FAIL(error, CMSENV_USAGE,
                    "a %zu-bit RSA key is too small for OAEP with this hash and CEK",
                    encoded.size * 8);
    Output seed = {encoded.data + 1, hash}, block = {seed.data + hash, encoded.size - 1 - hash};
    memset(encoded.data, 0, encoded.size);
    block.data[block.size - cek.size - 1] = 1;
    span_copy(block.data + block.size - cek.size, cek);
    return hash_parts(block.data, oaep->hash, &oaep->label, 1, error) &&
           random_fill(random, seed.data, seed.size, error) &&
           apply_mask(block, seed, oaep->mask_hash, error) &&
           apply_mask(seed, block, oaep->mask_hash, error);
}

bool pkcs1_pad(Output encoded, Span cek, const Random *random, Error *error) {
    if (encoded.size < cek.size + PKCS1_OVERHEAD)
        return FAIL(error, CMSENV_USAGE, "a %zu-bit RSA key is too small for this CEK",
                    encoded.size * 8);
    Output padding = {encoded.data + 2, encoded.size - cek.size - 3};
    memset(encoded.data, 0, encoded.size);
    encoded.data[1] = 2;
    span_copy(encoded.data + encoded.size - cek.size, cek);
    if (!random_fill(random, padding.data, padding.size, error))
        return false;
    for (size_t i = 0; i < padding.size; i++)
        padding.data[i] |= padding.data[i] == 0;
    return true;
}

/* Takes the last size bytes of encoded, without letting size choose an address. */
static void take_ending(Candidate *out, Mask good, Span encoded, size_t size, KeySizes sizes) {
    Secret ending = {0};
    size_t room = smaller(sizes.max, encoded.size);
    span_copy(ending.bytes, span_after(encoded, encoded.size - room));
    good &= mask_size_fits(sizes, size) & ~out->good;
    size_t distance = good & (room - size);
    for (size_t bit = 1; bit < room; bit <<= 1)
        mask_copy(~mask_zero(distance & bit), ending.bytes, ending.bytes + bit, room - bit);
    mask_copy(good, out->cek.bytes, ending.bytes, room);
    out->cek.size = mask_select(good, size, out->cek.size);
    out->good |= good;
    secret_wipe(&ending);
}

bool oaep_unpad(Candidate *out, Output encoded, const Oaep *oaep, KeySizes sizes, Error *error) {
    size_t hash = hash_size(oaep->hash);
    if (encoded.size < 2 * hash + 2)
        return true;
    Output seed = {encoded.data + 1, hash}, block = {seed.data + hash, encoded.size - 1 - hash};
    uint8_t label_hash[HASH_MAX];
    if (!hash_parts(label_hash, oaep->hash, &oaep->label, 1, error) ||
        !apply_mask(seed, block, oaep->mask_hash, error) ||
        !apply_mask(block, seed, oaep->mask_hash, error))
        return false;
    Mask good = mask_zero(encoded.data[0]) & mask_same_bytes(block.data, label_hash, hash);
    Mask found = 0;
    size_t size = 0;
    for (size_t i = hash; i < block.size; i++) {
        Mask one = mask_equal(block.data[i], 1);
        good &= found | one | mask_zero(block.data[i]);
        size += found & 1;
        found |= one;
    }
    take_ending(out, good & found, span_of(block.data, block.size), size, sizes);
    return true;
}

void pkcs1_unpad(Candidate *out, Span encoded, KeySizes sizes) {
    Mask found = 0;
    size_t size = 0;
    for (size_t i = 2; i < encoded.size; i++) {
        size += found & 1;
        found |= mask_zero(encoded.data[i]);
    }
    Mask good = mask_zero(encoded.data[0]) & mask_equal(encoded.data[1], 2) & found &
                ~mask_less(encoded.size, size + PKCS1_OVERHEAD);
    take_ending(out, good, encoded, size, sizes);
}
