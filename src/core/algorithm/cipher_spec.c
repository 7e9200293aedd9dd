#include "core/algorithm/cipher_spec.h"

#include "core/algorithm/algorithm.h"

#include <strings.h>

/* Moves "-" and a number off the front of text. Returns 0, and leaves text alone, without one. */
static unsigned long take_number(const char **text) {
    const char *digits = *text + 1;
    return **text == '-' && *digits > '0' && *digits <= '9' ? strtoul(digits, (char **)text, 10)
                                                            : 0;
}

static bool parse_sized_cipher(CipherSpec *cipher, const Option *option, ObjectId id) {
    const char *rest = strchr(option->value, '-');
    unsigned long bits = take_number(&rest), effective = id == OID_RC2_CBC ? take_number(&rest) : 0;
    /* Draft, 2.4.2: its own identifier is for an effective size that is not the actual one. */
    *cipher = cipher_spec(effective && effective != bits ? OID_RC2_SIZED_CBC : id);
    if (bits % 8 || bits / 8 < cipher->sizes.min || bits / 8 > cipher->sizes.max ||
        effective > RC2_BITS_MAX || (*rest && strcasecmp(rest, "-cbc") != 0))
        return fail_option(option, "%s-BITS-cbc with 40 to %d bits in steps of 8%s",
                           id == OID_RC2_CBC ? "rc2" : "cast5", cipher->sizes.max * 8,
                           id == OID_RC2_CBC ? ", or rc2-BITS-EFFECTIVE-cbc" : "");
    cipher->key_size = bits / 8;
    cipher->effective_bits = id == OID_RC2_CBC ? (unsigned)(effective ? effective : bits) : 0;
    return true;
}

bool parse_cipher(CipherSpec *cipher, const Option *option, ObjectSets sets) {
    const char *name = option->value, *rest = strchr(name, '-');
    ObjectId id = strncasecmp(name, "rc2-", 4) == 0 ? OID_RC2_CBC : OID_UNKNOWN;
    if (strncasecmp(name, "cast5-", 6) == 0)
        id = OID_CAST5_CBC;
    bool is_sized = id && take_number(&rest);
    if (is_sized ? !parse_sized_cipher(cipher, option, id) : !parse_algorithm(&id, option, sets))
        return false;
    if (!is_sized) {
        *cipher = cipher_spec(id);
        cipher->effective_bits = id == OID_RC2_CBC ? (unsigned)cipher->key_size * 8 : 0;
    }
    /* Their parameters state the key's size. */
    if (id == OID_RC2_CBC || id == OID_CAST5_CBC)
        cipher->sizes.min = cipher->sizes.max = (uint16_t)cipher->key_size;
    return true;
}

bool check_writable(const CipherSpec *cipher, bool allow_legacy, Error *error) {
    ObjectId id = cipher->algorithm.id;
    if (algorithm(id)->support != WRITTEN && !allow_legacy)
        return FAIL(error, CMSENV_USAGE,
                    "%s is too weak or too old to write without " OPTION "allow-legacy",
                    algorithm(id)->name);
    return library_require(algorithm_library(id), algorithm(id)->name, error);
}

size_t cipher_iv_size(const CipherSpec *cipher) {
    return cipher_is_aead(cipher) ? AEAD_NONCE_SIZE : cipher_spec_block_size(cipher);
}

CipherKey cipher_spec_key(const CipherSpec *cipher, Span bytes, EngineChoice engine) {
    return (CipherKey){.cipher = algorithm(cipher->algorithm.id)->cipher,
                       .bytes = bytes,
                       .effective_bits = cipher->effective_bits ? cipher->effective_bits
                                                                : (unsigned)bytes.size * 8,
                       .rounds = cipher->rounds,
                       .engine = engine,
                       .mode = cipher_mode(cipher)};
}

bool cipher_implies_key_size(const CipherSpec *cipher) {
    const Algorithm *row = algorithm(cipher->algorithm.id);
    if (cipher->algorithm.id == OID_RC2_CBC)
        return cipher->key_size * 8 == cipher->effective_bits;
    return row->cipher == CIPHER_RC2 || row->cipher == CIPHER_CAST5 ||
           (row->cipher != CIPHER_RC5 && cipher->key_size == row->key_size);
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
    print_hex(printer, cipher_is_aead(cipher) ? "nonce" : "iv", cipher->iv);
    if (cipher->effective_bits)
        print_number(printer, "effective_key_bits", cipher->effective_bits);
    if (cipher->rounds)
        print_number(printer, "rounds", cipher->rounds);
    if (cipher->derivation) {
        print_algorithm(printer, "cek_derivation", cipher->derivation->algorithm);
        print_algorithm(printer, "mac", cipher->derivation->mac);
    }
}

bool settle_kek_size(Checker *checker, const Location *place, CipherSpec *kek, int64_t length) {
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

void check_strength(Checker *checker, const Location *place, const CipherSpec *cipher) {
    unsigned bits = cipher_strength(cipher);
    if (bits && bits < 112)
        flag(checker, RULE_WEAK_CIPHER, place, "%s gives only %u bits of strength here",
             algorithm(cipher->algorithm.id)->name, bits);
}
