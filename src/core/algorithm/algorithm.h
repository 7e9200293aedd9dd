/* The parameters of ciphers and KDFs, read and written. */
#pragma once

#include "core/algorithm/cipher_spec.h"

/* ---- cipher_parameters.c ---- */

/* Fills in what it can, and returns whether the cipher is usable. The caller sets tag_in_content
 * beforehand where an AEAD cipher would have to keep its tag there. */
bool read_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from, ObjectSets sets);

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher, Syntax syntax);

/* The steps of read_cipher(), for the readers of quirks. The first reads no parameters yet. A
 * stated tag length may be NULL. */
void state_cipher(CipherSpec *cipher, const AlgorithmId *id);
bool read_stated_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from,
                        ObjectSets sets);
bool take_iv(Checker *checker, CipherSpec *cipher, const Location *place, Span iv);
bool read_nonce_and_tag(Checker *checker, CipherSpec *cipher, const Location *place, Span nonce,
                        const INTEGER_t *stated);

/* ---- content_cipher.c ---- */

/* The cipher that an identifier names, looking inside id-alg-cek-hkdf-sha256. Nothing is checked.
 */
AlgorithmId content_cipher_id(const AlgorithmIdentifier_t *value);

/* Like read_cipher(). as_sent is the identifier's own bytes. */
bool read_content_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from,
                         Span as_sent);

/* Each makes a cipher, whose IV is set, take its key from a derivation that is kept in the arena.
 * The first is RFC 9709's. The second is authEnc, with an HMAC. */
void derive_cek_by_hkdf(CipherSpec *cipher, Arena *arena);
void derive_cek_by_auth_enc(CipherSpec *cipher, ObjectId auth_enc, ObjectId mac, Arena *arena);

/* Returns the encoded AlgorithmIdentifier. */
Span content_cipher_encoding(Arena *arena, const CipherSpec *cipher);

/* Stores the key of the cipher itself. */
MUST_USE bool content_cipher_key(Secret *key, const CipherSpec *cipher, Span cek, Error *error);

/* Fills as many bytes of authEnc's MAC key as its size says. */
MUST_USE bool auth_enc_mac_key(Secret *key, const CipherSpec *cipher, Span cek, Error *error);

/* ---- quirks.c ---- */

/* Like read_cipher() for the content, but it also reads these, and flags each. id is what
 * from names. */
bool read_cipher_or_quirk(Checker *checker, CipherSpec *cipher, const AlgorithmId *id,
                          const Identifier *from);

/* Returns the content cipher's identifier, with the SEQUENCE that wolfSSL leaves out of it. */
Span mend_cipher_identifier(Checker *checker, const Location *place, Span as_sent);

/* ---- rc2.c ---- */

enum { RC2_BITS_MAX = 1024 };

/* Returns 0 for a version that stands for no size. */
unsigned rc2_bits_of_version(int64_t version);
int64_t rc2_version_of_bits(unsigned bits);

/* ---- aead_mark.c ---- */

#define AEAD_LABEL SPAN_LITERAL("cmsenv-aead")

static inline bool salt_is_labelled(Span salt) {
    return salt.size >= AEAD_LABEL.size &&
           span_equal(span_after(salt, salt.size - AEAD_LABEL.size), AEAD_LABEL);
}

/* Replaces the end of a CEK by its mark. One of another size than 32 bytes stays as it is. */
MUST_USE bool cek_add_mark(Secret *cek, EngineChoice engine, Error *error);

/* It takes constant time. */
MUST_USE bool cek_has_mark(bool *has_mark, const Secret *cek, EngineChoice engine, Error *error);

/* Returns false. */
bool fail_tag_removed(Error *error);

/* ---- password_kdf.c ---- */

typedef struct {
    AlgorithmId algorithm;
    AlgorithmId prf; /* absent for HMAC-SHA1 */
    Span salt;
    int64_t cost;                    /* PBKDF2's iterationCount, or scrypt's N */
    int64_t block_size, parallelism; /* scrypt's r and p */
    bool has_key_length;
    int64_t key_length;
} PasswordKdf;

/* Returns whether the KDF is usable. Also settles the size of the KEK, if its cipher is usable. */
bool read_password_kdf(Checker *checker, PasswordKdf *kdf, const Identifier *from, CipherSpec *kek);

AlgorithmIdentifier_t password_kdf_identifier(Arena *arena, const PasswordKdf *kdf, Syntax syntax);

void describe_password_kdf(Printer *printer, const PasswordKdf *kdf);

/* How much more key derivation one password may cost on one message. */
typedef struct {
    uint64_t iterations;
    uint64_t scrypt_memory; /* at one time */
    uint64_t scrypt_bytes;  /* added up over all lanes and recipients */
} WorkLeft;

WorkLeft work_allowed(const Limits *limits);

/* Subtracts a checked KDF's cost, or fails with CMSENV_LIMIT and subtracts nothing. */
MUST_USE bool work_take(WorkLeft *left, const PasswordKdf *kdf, size_t key_size, Error *error);

/* Fills as many bytes as the key's size says. */
MUST_USE bool derive_from_password(Secret *key, const PasswordKdf *kdf, Span password,
                                   const Settings *settings, Error *error);

/* ---- kem_kdf.c ---- */

typedef struct {
    AlgorithmId algorithm;
    AlgorithmId hash; /* absent for HKDF, whose OID names it */
    bool has_key_length;
    int64_t key_length;
} KemKdf;

/* hash is OID_UNKNOWN for HKDF. */
KemKdf kem_kdf(ObjectId id, ObjectId hash, size_t key_length);

/* Each returns whether the KDF is usable. The second reads RsaKemParameters, whose keyLength is
 * that of kek's key. */
bool read_kem_kdf(Checker *checker, KemKdf *kdf, const Identifier *from);
bool read_rsa_kem_parameters(Checker *checker, KemKdf *kdf, const Parameters *parameters,
                             CipherSpec *kek);

/* The second is id-kem-rsa with RsaKemParameters. */
AlgorithmIdentifier_t kem_kdf_identifier(Arena *arena, const KemKdf *kdf);
AlgorithmIdentifier_t kem_rsa_identifier(Arena *arena, const KemKdf *kdf);

void describe_kem_kdf(Printer *printer, const KemKdf *kdf);

/* The usual wrong readings of RFC 5990, which only a diagnosis tries. */
typedef enum {
    NO_MISTAKE,
    Z_WITHOUT_ZEROS,
    COUNTER_FROM_0,
    OTHER_KDF,
    KEM_MISTAKE_COUNT
} KemMistake;

/* Makes a key of the KDF's key_length, which must fit. */
MUST_USE bool kem_kdf_derive(Secret *key, const KemKdf *kdf, KemMistake mistake, Span secret,
                             Span info, Error *error);

/* ---- rsa_kem_algorithms.c ---- */

typedef struct {
    KemKdf kdf;
    CipherSpec wrap;
    bool wrap_is_usable;
} RsaKemAlgorithms;

/* Fills in what it can, and returns whether both are usable. */
bool read_rsa_kem_algorithms(Checker *checker, RsaKemAlgorithms *algorithms,
                             const Identifier *from);

AlgorithmIdentifier_t rsa_kem_identifier(Arena *arena, const RsaKemAlgorithms *algorithms);

void describe_rsa_kem_algorithms(Printer *printer, const RsaKemAlgorithms *algorithms);
