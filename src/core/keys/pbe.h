/* The password-based encryption of key files: PBES1 and PBES2 (RFC 8018), the schemes of PKCS #12
 * (RFC 7292, Appendix C), and that of PEM with a DEK-Info line. */
#pragma once

#include "core/algorithm/password_kdf.h"
#include "core/keys/key_file.h"

typedef struct {
    Span bytes; /* data is NULL if there is none; the empty one is tried then */
    const Settings *settings;
    WorkLeft work; /* for all that one file holds */
    bool was_needed;
} Passphrase;

/* Says that the passphrase is missing or wrong, with CMSENV_DENIED. */
bool fail_passphrase(const Passphrase *passphrase, const char *what, Error *error);

/* Takes an iteration count from the work that is left. */
MUST_USE bool take_iterations(uint32_t *count, int64_t stated, Passphrase *passphrase,
                              Error *error);

/* PKCS #12's own KDF takes a BMPString, which writers spell in up to two ways. Stores spelling 0 or
 * 1 in the arena, and returns whether this passphrase has it. */
bool spell_as_bmp(Span *out, unsigned spelling, const Passphrase *passphrase, Arena *arena);

/* Replaces bytes with their plaintext, which is a value of the type. Otherwise the passphrase is
 * missing or wrong. Returns false after giving the reader a problem, or failing its arena. */
MUST_USE bool pbe_decrypt(KeyReader *reader, Span *bytes, Type *type, const Identifier *scheme,
                          Passphrase *passphrase);

/* Turns an ENCRYPTED_KEY into a PRIVATE_KEY. */
MUST_USE bool decrypt_key_item(KeyItem *item, Passphrase *passphrase, Arena *arena, Error *error);
