#include "algorithm/cipher_spec.h"

#include <inttypes.h>

CipherSpec cipher_spec(ObjectId id) {
    const Algorithm *row = algorithm(id);
    KeySizes only = {row->key_size, row->key_size, 1};
    return (CipherSpec){.algorithm = algorithm_id(id),
                        .key_size = row->key_size,
                        .sizes = row->sizes.max ? row->sizes : only};
}

CipherKey cipher_spec_key(const CipherSpec *cipher, Span bytes, EngineChoice engine) {
    return (CipherKey){.cipher = algorithm(cipher->algorithm.id)->cipher,
                       .bytes = bytes,
                       .effective_bits = cipher->effective_bits,
                       .engine = engine};
}

bool cipher_implies_key_size(const CipherSpec *cipher) {
    const Algorithm *row = algorithm(cipher->algorithm.id);
    return row->cipher == CIPHER_RC2 || row->cipher == CIPHER_CAST5 ||
           cipher->key_size == row->key_size;
}

unsigned cipher_strength(const CipherSpec *cipher) {
    unsigned bits = (unsigned)cipher->key_size * 8;
    switch (algorithm(cipher->algorithm.id)->cipher) {
    case CIPHER_DES:
        return 56;
    case CIPHER_DES3:
        return cipher->key_size == 16 ? 80 : 112;
    case CIPHER_RC2:
        return (unsigned)smaller(bits, cipher->effective_bits);
    default:
        return bits;
    }
}

void describe_cipher(Printer *printer, const char *key, const CipherSpec *cipher) {
    print_algorithm(printer, key, cipher->algorithm);
    print_hex(printer, cipher_is_authenticated(cipher) ? "nonce" : "iv", cipher->iv);
    if (cipher->effective_bits)
        print_number(printer, "effective_key_bits", cipher->effective_bits);
}

bool settle_kek_size(Checker *checker, const Place *place, CipherSpec *kek, int64_t length) {
    bool known = kek->sizes.max != 0;
    if (length < 1 ||
        (known && (length > CEK_MAX || !mask_size_fits(kek->sizes, (size_t)length)))) {
        flag(checker, RULE_KEY_LENGTH, place, "%s takes no key of %" PRId64 " bytes",
             algorithm_label(&kek->algorithm).text, length);
        return false;
    }
    if (known)
        kek->key_size = (size_t)length;
    return true;
}

void check_strength(Checker *checker, const Place *place, const CipherSpec *cipher) {
    unsigned bits = cipher_strength(cipher);
    if (bits && bits < 112)
        flag(checker, RULE_WEAK_CIPHER, place, "%s gives only %u bits of strength here",
             algorithm(cipher->algorithm.id)->name, bits);
}
