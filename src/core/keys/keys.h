/* Turns the files that people have into keys. */
#pragma once

#include "core/algorithm/algorithm.h"
#include "core/keys/key.h"

/* ---- key_parts.c ---- */

/* Adds the SignedData by which a mail's own sender signed it. Adds nothing if the file is no mail,
 * or holds no SignedData. Fails if it holds only that of others, as in a forwarded mail. */
typedef bool SignatureFinder(Buffer *signature, Span file, const Limits *limits, Error *error);

/* The items are copies, in the arena. Any other part but prose is accounted for in the result. If
 * find_signature is NULL, a mail is refused. */
MUST_USE bool key_file_read(KeyFile *file, Arena *arena, Span bytes, const Limits *limits,
                            SignatureFinder *find_signature, Error *error);

/* ---- foreign_key.c ---- */

/* Each returns such a sentence, or NULL: for the start of a file, and for one line of text. */
const char *foreign_key_file(Span start);
const char *foreign_key_line(Span line);

/* ---- bundle.c ---- */

/* Replaces each BUNDLE item of a file with its certificates. In a signature, all but those that the
 * signers want mail encrypted to are marked as left out. Nothing is verified. */
MUST_USE bool bundles_unpack(KeyFile *file, bool wants_signers, Arena *arena, Error *error);

/* ---- pbe.c ---- */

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

/* ---- pkcs12.c ---- */

/* Replaces each PKCS12 item of a file with the certificates and keys that it holds. Keys that have
 * an encryption of their own keep it. A part that is not supported becomes the file's obstacle.
 * A wrong MAC is a wrong passphrase, unless private keys are wanted and may have another. */
MUST_USE bool pkcs12_unpack(KeyFile *file, bool wants_keys, Passphrase *passphrase, Arena *arena,
                            Error *error);

/* ---- private_keys.c ---- */

/* Returns a list of every key that can be used, or NULL if there is none. The notice says why any
 * other cannot be. The caller frees the list with keys_free(). */
MUST_USE Key *private_keys_load(const KeyFile *file, Passphrase *passphrase, Arena *arena,
                                Buffer *notice, Error *error);

/* Replaces the keys' certificates with those in a file, and stores whether it had any for them. If
 * none of its certificates and public keys belongs to a key, this fails and changes nothing. */
MUST_USE bool private_keys_certify(Key *keys, bool *has_certificate, const KeyFile *file,
                                   Arena *arena, Error *error);

/* ---- public_keys.c ---- */

/* A file to choose from. One that has a name is in a folder, and is passed over with a note if it
 * holds no certificate or public key. */
typedef struct {
    const char *name; /* safe to show; NULL for a file that was given alone */
    KeyFile file;
    Error failure; /* has a status if the file cannot be used */
    bool is_passed_over;
} PublicFile;

/* Returns a list of keys in the arena, or NULL. Left out are a certificate that issued another, a
 * CA's whose file also has an end entity's, and one whose keyUsage forbids encryption if its
 * subject has one that allows it. Where there was a choice, the notice says what was chosen. With
 * takes_all there is none. */
MUST_USE Key *public_keys_choose(PublicFile *files, size_t count, bool takes_all, Arena *arena,
                                 Buffer *notice, Error *error);
