/* cmsenv: read and write CMS envelopes (RFC 5652, RFC 5083, RFC 3211, RFC 5990).
 *
 * An envelope's content is encrypted with a random key, the CEK (content-encryption key). For each
 * recipient the envelope has a RecipientInfo, which holds the CEK encrypted so that this recipient
 * can recover it. Usually a KEK (key-encryption key) encrypts it, which is called wrapping. A KEK
 * is given, or comes from a password or a key pair by a KDF (key derivation function).
 *
 * These rules hold for every function:
 * - Outputs come first, after the handle. They are cleared on entry and stay empty on failure.
 * - Inputs are copied. Only the context of a callback must outlive the call that registers it.
 * - A function that returns cmsenv_status returns CMSENV_OK, or the kind of its failure, which
 *   cmsenv_error() then describes. The handle stays usable.
 * - Nothing prints or exits, except that GMP aborts if memory runs out in an RSA or ECDH operation.
 * - A call needs up to 256 KiB of stack with the default max-depth. It needs up to 16 MiB of heap,
 *   plus three times the message's size outside its content, plus what scrypt takes.
 * - A handle belongs to one thread at a time; separate handles need no locking and no
 *   initialisation. No thread is started unless the option "threads" allows it.
 */
#ifndef CMSENV_H
#define CMSENV_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define CMSENV_CHECKED __attribute__((warn_unused_result))
#else
#define CMSENV_CHECKED
#endif

/* ---- Types ---- */

/* The values are also the command's exit statuses. */
typedef enum {
    CMSENV_OK = 0,
    CMSENV_DENIED = 1,      /* no credential opens it, or its tag or padding is wrong */
    CMSENV_USAGE = 2,       /* a bad argument, or an option that cannot take effect */
    CMSENV_MALFORMED = 3,   /* the input is broken or cut short */
    CMSENV_UNSUPPORTED = 4, /* it needs an algorithm or a type that the error names */
    CMSENV_LIMIT = 5,       /* it passes a limit; the error names the option that raises it */
    CMSENV_SYSTEM = 6       /* a callback failed, or memory ran out */
} cmsenv_status;

/* Holds options, recipients, credentials and the last error. */
typedef struct cmsenv cmsenv;

/* Bytes that the library allocated, followed by a zero byte that size does not count. The caller
 * frees them with cmsenv_buffer_free(). */
typedef struct {
    unsigned char *data;
    size_t size;
} cmsenv_buffer;

/* read stores up to size bytes and returns their number: 0 at the end, -1 on failure. */
typedef struct {
    ptrdiff_t (*read)(void *context, void *data, size_t size);
    void *context;
} cmsenv_reader;

/* write takes all size bytes and returns 0, or anything else on failure. */
typedef struct {
    int (*write)(void *context, const void *data, size_t size);
    void *context;
} cmsenv_writer;

/* A KEK that never leaves its device (RFC 3211, 1.2.1). cipher names the algorithm, such as
 * "aes-256-cbc". Each callback encrypts or decrypts one block of size bytes, with no chaining, and
 * returns 0, or anything else on failure. Sealing needs only encrypt, and opening only decrypt. */
typedef struct {
    const char *cipher;
    int (*encrypt)(void *context, unsigned char *out, const unsigned char *in, size_t size);
    int (*decrypt)(void *context, unsigned char *out, const unsigned char *in, size_t size);
    void *context;
} cmsenv_token;

/* When output may reach a writer. */
typedef enum {
    /* Authenticated content is written only after its tag is checked. Until then the ciphertext
     * waits in an unnamed file in $TMPDIR. CBC content has no tag, and streams. */
    CMSENV_RELEASE_VERIFIED = 0,
    /* Output is written as it is made. The caller must discard it unless the call succeeds. */
    CMSENV_RELEASE_EARLY = 1
} cmsenv_release;

/* A content size or an offset that is not known. */
#define CMSENV_UNKNOWN UINT64_MAX

/* ---- The library and its handles ---- */

/* Returns the version, such as "1.0.0", as a static string. */
const char *cmsenv_version(void);

/* Returns what runs PBKDF2 and bulk AES by default, "nettle" or "mbedtls", as a static string. */
const char *cmsenv_engine(void);

/* Returns a line for each library that cmsenv can use, with its version or the word "absent", as a
 * static string. */
const char *cmsenv_libraries(void);

/* Returns a handle with default options, or NULL without memory. Free it with cmsenv_free(). */
cmsenv *cmsenv_new(void);

/* Wipes and frees a handle, as soon as its last stream is freed too. NULL is allowed. */
void cmsenv_free(cmsenv *env);

/* Wipes and frees a buffer's bytes, and leaves it empty. An empty buffer is allowed. */
void cmsenv_buffer_free(cmsenv_buffer *buffer);

/* Gives text that is safe to show, as the library's errors are. A character that could steer a
 * terminal, break a line or reorder text becomes \uXXXX, and a byte that is not UTF-8 U+FFFD. */
CMSENV_CHECKED cmsenv_status cmsenv_escape(cmsenv_buffer *out, const void *text, size_t size);

/* These describe the last call on the handle that returned a status. The strings belong to the
 * handle, last until its next such call, and are "" when there is nothing to say. */
const char *cmsenv_error(const cmsenv *env);       /* what failed, with the field and offset */
const char *cmsenv_error_field(const cmsenv *env); /* such as "recipientInfos[1].encryptedKey" */
uint64_t cmsenv_error_offset(const cmsenv *env);   /* in the binary message, or CMSENV_UNKNOWN */
const char *cmsenv_notice(const cmsenv *env);      /* lines that a user should see on success */

/* The words of an error may change with any release, so a program acts on this name instead. It is
 * a static string, for strcmp() with the constants below; docs/library.md explains them.
 * Within the end function of cmsenv_outputs, it is that of the envelope at hand. After
 * "envelopes-failed", cmsenv_notice() has its lines as it does on success. */
const char *cmsenv_error_reason(const cmsenv *env);

#define CMSENV_REASON_WRONG_CREDENTIAL "wrong-credential"
#define CMSENV_REASON_CONTENT_CHANGED "content-changed"
#define CMSENV_REASON_CREDENTIAL_NEEDED "credential-needed"
#define CMSENV_REASON_KEY_NEEDED "key-needed"
#define CMSENV_REASON_CEK_NEEDED "cek-needed"
#define CMSENV_REASON_CONTENT_NEEDED "content-needed"
#define CMSENV_REASON_PASSPHRASE_NEEDED "passphrase-needed"
#define CMSENV_REASON_PASSPHRASE_WRONG "passphrase-wrong"
#define CMSENV_REASON_PIN_NEEDED "pin-needed"
#define CMSENV_REASON_PIN_WRONG "pin-wrong"
#define CMSENV_REASON_KEY_UNSUPPORTED "key-unsupported"
#define CMSENV_REASON_FILE_PARTLY_USED "file-partly-used"
#define CMSENV_REASON_LIBRARY_NEEDED "library-needed"
#define CMSENV_REASON_LAYERS_NEEDED "layers-needed"
#define CMSENV_REASON_NO_ENVELOPE "no-envelope"
#define CMSENV_REASON_OTHER_CMS "other-cms"
#define CMSENV_REASON_NOT_ENCRYPTED "not-encrypted"
#define CMSENV_REASON_NOBODY_MATCHES "nobody-matches"
#define CMSENV_REASON_BARE_RECIPIENT "bare-recipient"
#define CMSENV_REASON_ENVELOPES_FAILED "envelopes-failed"
#define CMSENV_REASON_WOULD_LOSE_DATA "would-lose-data"
#define CMSENV_REASON_NOT_REWRITABLE "not-rewritable"
#define CMSENV_REASON_LEGACY_CIPHER "legacy-cipher"
#define CMSENV_REASON_WOULD_LOSE_RECIPIENT "would-lose-recipient"
#define CMSENV_REASON_AMBIGUOUS_NAME "ambiguous-name"
#define CMSENV_REASON_FILE_IN_USE "file-in-use"
#define CMSENV_REASON_SEARCH_NEEDED "search-needed"
/* Any other failure has the name of its status. */
#define CMSENV_REASON_DENIED "denied"
#define CMSENV_REASON_USAGE "usage"
#define CMSENV_REASON_MALFORMED "malformed"
#define CMSENV_REASON_UNSUPPORTED "unsupported"
#define CMSENV_REASON_LIMIT "limit"
#define CMSENV_REASON_SYSTEM "system"

/* ---- Options ---- */

/* Sets the option that the command calls --NAME, or one that docs/library.md adds. Switches take
 * "yes" or "no". An unknown name or value is CMSENV_USAGE, and the error lists the valid ones.
 *
 * A recipient's option, such as "iterations", applies to all recipients if it is set before the
 * first is added. Otherwise it applies to the recipient added last, and to those before it back to
 * the previous option of this kind. Add A, add B, set "iterations", add C: it applies to A and B.
 */
CMSENV_CHECKED cmsenv_status cmsenv_set(cmsenv *env, const char *name, const char *value);

/* Replaces the system's random source, to reproduce test vectors; NULL restores it. fill stores
 * size bytes and returns 0, or anything else on failure. */
CMSENV_CHECKED cmsenv_status cmsenv_set_random(cmsenv *env,
                                               int (*fill)(void *context, void *data, size_t size),
                                               void *context);

/* Sets what is called every few milliseconds while a key is derived from a password, on the
 * caller's thread; NULL takes it away. done reaches total once for each key. With scrypt there is a
 * call only before and after. step returns 0, or anything else to stop the operation with
 * CMSENV_SYSTEM. */
CMSENV_CHECKED cmsenv_status cmsenv_set_progress(
    cmsenv *env, int (*step)(void *context, uint64_t done, uint64_t total), void *context);

/* Sets a writer that gets the intermediate values of each password or RSA-KEM recipient that is
 * made or tried, as lines of text; NULL takes it away. They include secrets. Each write is one
 * line, and its result is not used. docs/workbench.md lists the lines. */
CMSENV_CHECKED cmsenv_status cmsenv_set_trace(cmsenv *env, const cmsenv_writer *trace);

/* Gives the CEK that wrap, seal and reencrypt use, of 5 to 255 bytes. Size 0 restores the default,
 * in which each seal draws a new one. */
CMSENV_CHECKED cmsenv_status cmsenv_set_cek(cmsenv *env, const void *cek, size_t size);

/* Gives the passphrase for the key and certificate files that follow, where a call has none of its
 * own; NULL takes it away. The certificates in a PKCS #12 file need it. If no file needed the
 * passphrase before this one, cmsenv_notice() says so. */
CMSENV_CHECKED cmsenv_status cmsenv_set_passphrase(cmsenv *env, const void *passphrase,
                                                   size_t size);

/* Gives the ciphertext of a message whose content is detached; NULL takes it away. */
CMSENV_CHECKED cmsenv_status cmsenv_set_content(cmsenv *env, const cmsenv_reader *content);

/* Gives a writer for a further output; NULL takes it away. "detach" gets the ciphertext that seal
 * and reencrypt then leave out of the message. "junit" gets a grading as JUnit's XML. */
CMSENV_CHECKED cmsenv_status cmsenv_set_output(cmsenv *env, const char *name,
                                               const cmsenv_writer *out);

/* Makes seal and reencrypt put the certificates of a file into originatorInfo. */
CMSENV_CHECKED cmsenv_status cmsenv_add_originator(cmsenv *env, const void *file, size_t size);

/* ---- Recipients: who can open what seal, wrap and rewrap write ---- */

/* Adds a PasswordRecipientInfo. The password is bytes, and must not be empty. */
CMSENV_CHECKED cmsenv_status cmsenv_add_password(cmsenv *env, const void *password, size_t size);

/* Adds a KEKRecipientInfo; or, if id is NULL, a PasswordRecipientInfo with no KDF. */
CMSENV_CHECKED cmsenv_status cmsenv_add_kek(cmsenv *env, const void *kek, size_t size,
                                            const void *id, size_t id_size);

/* Adds the holder of each certificate or public key in a file: PEM, DER, PKCS #12, a PKCS #7
 * bundle, or a signature or signed mail, which gives its signer. Left out are a certificate that
 * issued another, a CA's if the file also has an end entity's, and one whose keyUsage forbids
 * encryption if its subject has one that allows it. cmsenv_notice() says who was chosen, and what
 * was not used. */
CMSENV_CHECKED cmsenv_status cmsenv_add_certificate(cmsenv *env, const void *file, size_t size);

typedef struct {
    const char *name; /* its path, or NULL */
    const void *data;
    size_t size;
} cmsenv_file;

/* The same for the files of a folder, which are chosen from together. One that holds no
 * certificate or public key is passed over with a note. Any other must be usable, and have a name
 * that is not hidden, with no ending or a usual one such as ".crt". */
CMSENV_CHECKED cmsenv_status cmsenv_add_certificates(cmsenv *env, const cmsenv_file *files,
                                                     size_t count);

/* Adds a PasswordRecipientInfo with no KDF, whose KEK stays in a token. */
CMSENV_CHECKED cmsenv_status cmsenv_add_token(cmsenv *env, const cmsenv_token *token);

/* Adds an encoded RecipientInfo as it is. Seal then needs its CEK, from cmsenv_set_cek(). */
CMSENV_CHECKED cmsenv_status cmsenv_add_recipient_info(cmsenv *env, const void *info, size_t size);

/* Makes rewrap and reencrypt drop the recipient with this number. Recipients count from 1. */
CMSENV_CHECKED cmsenv_status cmsenv_remove_recipient(cmsenv *env, size_t number);

/* These make them drop the holder of each certificate or public key in a file, or a password. It is
 * an error if an input has no such recipient, unless the option "require-match" is "no". */
CMSENV_CHECKED cmsenv_status cmsenv_remove_certificate(cmsenv *env, const void *file, size_t size);
CMSENV_CHECKED cmsenv_status cmsenv_remove_password(cmsenv *env, const void *password, size_t size);

/* Makes them keep the holder of each certificate or public key in these files, in each envelope
 * that has that recipient. One file with no name may stand alone; others are those of a folder. */
CMSENV_CHECKED cmsenv_status cmsenv_keep_certificates(cmsenv *env, const cmsenv_file *files,
                                                      size_t count);

/* Makes inspect name recipients by the subjects of this file's certificates. */
CMSENV_CHECKED cmsenv_status cmsenv_know_certificate(cmsenv *env, const void *file, size_t size);

/* ---- Credentials: what open, unwrap and rewrap try, in the order given ---- */

/* Offers a password, which may be empty. */
CMSENV_CHECKED cmsenv_status cmsenv_use_password(cmsenv *env, const void *password, size_t size);

/* Offers a KEK. With an id that is not NULL, only the recipient of that id is tried. */
CMSENV_CHECKED cmsenv_status cmsenv_use_kek(cmsenv *env, const void *kek, size_t size,
                                            const void *id, size_t id_size);

/* Offers all the private keys in a PEM, DER or PKCS #12 file, as one credential. Certificates in
 * the same file say which recipients to try first. passphrase is NULL if there is none.
 * CMSENV_DENIED means that the key is encrypted, and its passphrase missing or wrong. */
CMSENV_CHECKED cmsenv_status cmsenv_use_key(cmsenv *env, const void *file, size_t size,
                                            const void *passphrase, size_t passphrase_size);

/* Restricts the keys offered last to the recipients that name their certificates in this file. */
CMSENV_CHECKED cmsenv_status cmsenv_use_certificate(cmsenv *env, const void *file, size_t size);

/* Gives a handle the recipients and credentials of another, without loading their keys again. The
 * owner must outlive it, and is not changed, so handles on several threads can share one. */
CMSENV_CHECKED cmsenv_status cmsenv_share_keys(cmsenv *env, const cmsenv *owner);

/* Gives the handle's keys and certificates as one file in DER, which no passphrase protects. */
CMSENV_CHECKED cmsenv_status cmsenv_export_keys(cmsenv *env, cmsenv_buffer *out);

/* Offers a token, for password recipients that have no KDF. */
CMSENV_CHECKED cmsenv_status cmsenv_use_token(cmsenv *env, const cmsenv_token *token);

/* Offers the CEK itself, which is the only way to open EncryptedData. Nothing but the content can
 * show that it is wrong, so it is used only if no other credential opens a recipient. */
CMSENV_CHECKED cmsenv_status cmsenv_use_cek(cmsenv *env, const void *cek, size_t size);

/* These take the private keys, or the KEK, that a PKCS #11 URI (RFC 7512) names. Each loads the
 * token's module, and keeps a session until the handle is freed. pin is NULL if there is none. It
 * is tried once; CMSENV_DENIED means that it is missing or wrong. A KEK serves as a cmsenv_token
 * does. A URI can load any module, so take none from a stranger. */
CMSENV_CHECKED cmsenv_status cmsenv_use_pkcs11_key(cmsenv *env, const char *uri, const void *pin,
                                                   size_t pin_size);
CMSENV_CHECKED cmsenv_status cmsenv_use_pkcs11_kek(cmsenv *env, const char *uri, const void *pin,
                                                   size_t pin_size);
CMSENV_CHECKED cmsenv_status cmsenv_add_pkcs11_kek(cmsenv *env, const char *uri, const void *pin,
                                                   size_t pin_size);

/* Adds the holders of the certificates and public keys that such a URI names. Most tokens show
 * these without a PIN. No session is kept. */
CMSENV_CHECKED cmsenv_status cmsenv_add_pkcs11_key(cmsenv *env, const char *uri, const void *pin,
                                                   size_t pin_size);

/* Sets what is called if no credential was offered and the message has a password recipient; NULL
 * takes it away. ask gives the writer each password to try, in one piece, and returns 0, or
 * anything else on failure. It must not use the handle. */
CMSENV_CHECKED cmsenv_status cmsenv_set_password_source(
    cmsenv *env, int (*ask)(void *context, const cmsenv_writer *passwords), void *context);

/* After an operation that opened a message or unwrapped its CEK, these return the number of the
 * credential that worked and of the recipient that it opened. Both count from 1, and are 0
 * otherwise. A CEK opens no recipient. */
size_t cmsenv_opened_credential(const cmsenv *env);
size_t cmsenv_opened_recipient(const cmsenv *env);

/* ---- Operations ----
 * Each streams in constant memory, and has a _buffer form that works in memory. Messages are read
 * through whatever is around them, such as PEM, mail or gzip, and are also found inside other
 * files.
 *
 * The option "envelope" picks one of several. Without it, rewrap and reencrypt change every one,
 * and the others read the first. With the value "all", inspect, lint and dump write a record for
 * each. Those three then go on after one that fails, and return the status of the first; the caller
 * frees out in that case too. */

/* Encrypts in for the recipients. With the content's size the message is DER; with CMSENV_UNKNOWN
 * it has indefinite lengths. Content of another size than stated is CMSENV_SYSTEM. */
CMSENV_CHECKED cmsenv_status cmsenv_seal(cmsenv *env, const cmsenv_writer *out,
                                         const cmsenv_reader *in, uint64_t size);
CMSENV_CHECKED cmsenv_status cmsenv_seal_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                size_t size);

/* Decrypts a message with the credentials. With the option "peel", it goes on through the layers of
 * CMS and S/MIME in the plaintext. If "require-envelope" is "no" too, the input may be only signed.
 */
CMSENV_CHECKED cmsenv_status cmsenv_open(cmsenv *env, const cmsenv_writer *out,
                                         const cmsenv_reader *in, cmsenv_release release);
CMSENV_CHECKED cmsenv_status cmsenv_open_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                size_t size);

/* Where the plaintexts of many envelopes go. Each function returns 0, or anything else to stop.
 * Every begin is followed by its end, which says whether what was written in between is to be kept.
 * error lasts for that call. */
typedef struct {
    int (*begin)(void *context, uint64_t number);
    int (*write)(void *context, const void *data, size_t size);
    int (*end)(void *context, uint64_t number, cmsenv_status status, const char *error);
    void *context;
} cmsenv_outputs;

/* Decrypts every envelope of an input, in one pass. It goes on after one that fails, and returns
 * the status of the first. */
CMSENV_CHECKED cmsenv_status cmsenv_open_each(cmsenv *env, const cmsenv_outputs *outputs,
                                              const cmsenv_reader *in, cmsenv_release release);

/* Copies a message with recipients added and removed. With CMSENV_RELEASE_VERIFIED nothing is
 * written until the CEK has been proved against the content. */
CMSENV_CHECKED cmsenv_status cmsenv_rewrap(cmsenv *env, const cmsenv_writer *out,
                                           const cmsenv_reader *in, cmsenv_release release);
CMSENV_CHECKED cmsenv_status cmsenv_rewrap_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                  size_t size);

/* Opens a message and seals its plaintext under a fresh key, for those who are added or kept. With
 * CMSENV_RELEASE_VERIFIED nothing is written until the old tag or padding is checked. */
CMSENV_CHECKED cmsenv_status cmsenv_reencrypt(cmsenv *env, const cmsenv_writer *out,
                                              const cmsenv_reader *in, cmsenv_release release);

/* With a removal of 0, this returns how many envelopes the last of those two calls changed. With N,
 * it counts those that lost someone to the Nth call of cmsenv_remove_certificate() or
 * cmsenv_remove_password(). With CMSENV_UNOPENED, it counts those that "skip-unopened" copied. */
#define CMSENV_UNOPENED SIZE_MAX
uint64_t cmsenv_changed_envelopes(const cmsenv *env, size_t removal);

/* Writes, as text, how many envelopes had each cipher and each recipient, and starts counting anew.
 * It counts those that were inspected under the option "file". */
CMSENV_CHECKED cmsenv_status cmsenv_summarize(cmsenv *env, const cmsenv_writer *out);

/* Describes a message or a bare RecipientInfo, as text or, with the option "json", as JSON. */
CMSENV_CHECKED cmsenv_status cmsenv_inspect(cmsenv *env, const cmsenv_writer *out,
                                            const cmsenv_reader *in);
CMSENV_CHECKED cmsenv_status cmsenv_inspect_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                   size_t size);

/* Reports what in a message or a bare RecipientInfo does not conform. Returns CMSENV_MALFORMED if
 * it finds an error, or a warning under the option "strict". The report is whole even then, so
 * the caller frees out in that case too. With the option "unwrap", it and cmsenv_dump() also check
 * what the credentials unwrap; if they unwrap nothing, the whole report comes with that error. */
CMSENV_CHECKED cmsenv_status cmsenv_lint(cmsenv *env, const cmsenv_writer *out,
                                         const cmsenv_reader *in);
CMSENV_CHECKED cmsenv_status cmsenv_lint_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                size_t size);

/* Writes the handle's one recipient as a bare DER RecipientInfo that holds the handle's CEK. */
CMSENV_CHECKED cmsenv_status cmsenv_wrap(cmsenv *env, cmsenv_buffer *info);

/* Recovers the CEK from a bare RecipientInfo, or from a whole message. */
CMSENV_CHECKED cmsenv_status cmsenv_unwrap(cmsenv *env, cmsenv_buffer *cek,
                                           const cmsenv_reader *in);
CMSENV_CHECKED cmsenv_status cmsenv_unwrap_buffer(cmsenv *env, cmsenv_buffer *cek, const void *in,
                                                  size_t size);

/* Writes the DER SMIMECapability (RFC 5990, 2.4) that announces RSA-KEM with a KDF such as
 * "kdf3-sha256" and a key wrap such as "aes-128". */
CMSENV_CHECKED cmsenv_status cmsenv_rsa_kem_capability(cmsenv *env, cmsenv_buffer *out,
                                                       const char *kdf, const char *wrap);

/* ---- Writing a file ----
 * These need POSIX. A file appears whole or not at all, and the next operation on the handle
 * refuses to lose what it would replace. docs/command.md has the rules. After CMSENV_SYSTEM, errno
 * is that of the system call that failed, or else 0. */

typedef struct {
    int descriptor; /* to write to; -1 under the option "dry-run" */
    int is_staged;  /* nobody sees it before the commit; a device or FIFO is written to at once */
} cmsenv_output;

enum {
    CMSENV_OUTPUT_PRIVATE = 1, /* it is for the user alone, as plaintext is */
    /* It replaces nothing, gets the access of the input's file, and is not synced to the disk. */
    CMSENV_OUTPUT_NEW = 2
};

/* input is the descriptor that the operation will read, or -1. The caller frees the output. */
CMSENV_CHECKED cmsenv_status cmsenv_output_open(cmsenv *env, cmsenv_output **output,
                                                const char *path, int input, unsigned flags);

/* Puts the file in place. On success, the handle still describes the operation. path is NULL or,
 * for a new file, another name in the same folder. */
CMSENV_CHECKED cmsenv_status cmsenv_output_commit(cmsenv_output *output, const char *path);

/* Closes the descriptor. Without a commit, nothing is left of the file. NULL is allowed. */
void cmsenv_output_free(cmsenv_output *output);

/* ---- For testing other decoders ----
 * docs/workbench.md, docs/grading.md and docs/vectors.md describe these, and their formats. */

/* Shows a message as a tree, as text or, with the option "json", as JSON. If it is broken, the
 * output has all that could be read, and the status is CMSENV_MALFORMED. The caller frees out in
 * that case too. */
CMSENV_CHECKED cmsenv_status cmsenv_dump(cmsenv *env, const cmsenv_writer *out,
                                         const cmsenv_reader *in);
CMSENV_CHECKED cmsenv_status cmsenv_dump_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                size_t size);

/* Turns that JSON into bytes. It is read into memory. */
CMSENV_CHECKED cmsenv_status cmsenv_build(cmsenv *env, const cmsenv_writer *out,
                                          const cmsenv_reader *in);
CMSENV_CHECKED cmsenv_status cmsenv_build_buffer(cmsenv *env, cmsenv_buffer *out, const void *in,
                                                 size_t size);

/* Makes the conformance suite for a seed, and gives each of its files to save, which returns 0,
 * or anything else on failure. Names hold no folder. The last file is manifest.json. */
CMSENV_CHECKED cmsenv_status cmsenv_vectors(cmsenv *env, uint64_t seed,
                                            int (*save)(void *context, const char *name,
                                                        const void *data, size_t size),
                                            void *context);

/* Gives save count different mutants of a message in the same way, and then their manifest. With
 * the option "unwrap" it opens the message, and also changes what is encrypted. */
CMSENV_CHECKED cmsenv_status cmsenv_mutants(
    cmsenv *env, const cmsenv_reader *in, size_t count, uint64_t seed,
    int (*save)(void *context, const char *name, const void *data, size_t size), void *context);

/* Changes one field of a binary message in place, for a fuzzer, and returns the new size. The same
 * seed gives the same change. Returns 0, and leaves data alone, if it is not BER or the result
 * would not fit in room bytes. */
size_t cmsenv_mutate(unsigned char *data, size_t size, size_t room, uint64_t seed);

/* A case of the suite. A pointer is NULL for what it lacks. Later releases may add fields. */
typedef struct {
    const char *name;
    const unsigned char *message;
    size_t message_size;
    const unsigned char *content; /* the ciphertext, if it is detached */
    size_t content_size;
    const char *password;
    const char *kek, *kek_id; /* in hex */
    const char *key;          /* in PEM */

    size_t number, count; /* how far the grading has come */
    /* With the option "writer" there is no message, but one of these two to write it for. For keep,
     * the message is what was written. */
    const char *cek; /* in hex */
    const unsigned char *plaintext;
    size_t plaintext_size;
    /* With the option "batch", this is all of the above as a line of JSON. What run writes is then
     * the line that answers it. */
    const char *line;
    /* run and keep may give these some text, which the report shows if the case fails: what the
     * program complained of, a command that repeats the case, and the file that keeps it. */
    const cmsenv_writer *error_output, *repeat, *file;
    const char *certificate; /* in PEM; a writer gets it in place of a password under "rsa-kem" */
} cmsenv_case;

/* How a decoder's run on a case ended. */
typedef enum {
    CMSENV_ENDED_IN_SUCCESS = 0,
    CMSENV_ENDED_IN_FAILURE = 1,
    CMSENV_ENDED_IN_CRASH = 2,
    CMSENV_ENDED_IN_TIMEOUT = 3,
    CMSENV_NOT_RUN = 4,   /* it does not take such cases */
    CMSENV_CANNOT_RUN = 5 /* this ends the grading, with CMSENV_SYSTEM */
} cmsenv_ending;

/* run opens a case, and gives its plaintext to the writer. keep, unless it is NULL, gets each case
 * that fails, and returns 0, or anything else on failure. Neither may use the grading handle. */
typedef struct {
    cmsenv_ending (*run)(void *context, const cmsenv_case *each, const cmsenv_writer *plaintext);
    int (*keep)(void *context, const cmsenv_case *each);
    void *context;
} cmsenv_decoder;

/* Grades a decoder on the suite, and writes a report as text or, with the option "json", as JSON.
 * The option "mutants" grades it on so many mutants instead, and "writer" grades a program that
 * encrypts. Returns CMSENV_MALFORMED, after the whole report, if any case fails. */
CMSENV_CHECKED cmsenv_status cmsenv_conform(cmsenv *env, const cmsenv_writer *out,
                                            const cmsenv_decoder *decoder);

/* ---- Pushing bytes ----
 * For callers that cannot wait in a reader, such as an event loop. The input may be split in any
 * way, and gives what cmsenv_seal() or cmsenv_open() would. The writer is called from within
 * cmsenv_stream_write() and cmsenv_stream_finish(), on the caller's thread.
 *
 * A stream uses the options, recipients and credentials that its handle has when it begins. One
 * handle can have many streams, all on one thread at a time. A call on a stream counts as a call on
 * its handle, so cmsenv_error() and cmsenv_notice() describe it. */

typedef struct cmsenv_stream cmsenv_stream;

/* Each begins a stream, which the caller frees with cmsenv_stream_free(). */
CMSENV_CHECKED cmsenv_status cmsenv_seal_begin(cmsenv *env, cmsenv_stream **stream,
                                               const cmsenv_writer *out, uint64_t size);
CMSENV_CHECKED cmsenv_status cmsenv_open_begin(cmsenv *env, cmsenv_stream **stream,
                                               const cmsenv_writer *out, cmsenv_release release);

/* Takes all size bytes. After a failure, every later call on the stream fails in the same way. */
CMSENV_CHECKED cmsenv_status cmsenv_stream_write(cmsenv_stream *stream, const void *data,
                                                 size_t size);

/* Ends the input, and writes the rest of the output. Only its success says that the output is
 * whole. After that, any call but cmsenv_stream_free() is CMSENV_USAGE. */
CMSENV_CHECKED cmsenv_status cmsenv_stream_finish(cmsenv_stream *stream);

/* Like cmsenv_stream_finish(), but writes at most size bytes, or one byte if size is 0. Call it
 * until it fails or sets is_done. The first call also checks the tag or the padding. */
CMSENV_CHECKED cmsenv_status cmsenv_stream_finish_some(cmsenv_stream *stream, int *is_done,
                                                       size_t size);

/* Wipes and frees a stream at any point, and writes nothing more. NULL is allowed. */
void cmsenv_stream_free(cmsenv_stream *stream);

/* ---- One call, with a password and the default options ----
 * These need no handle, and so give a status but no error text. */

/* Makes a DER PasswordRecipientInfo, tagged [3] as a RecipientInfo, from a CEK. */
CMSENV_CHECKED cmsenv_status cmsenv_password_wrap(cmsenv_buffer *info, const void *cek, size_t size,
                                                  const void *password, size_t password_size);
/* Recovers the CEK from a PasswordRecipientInfo, which may be a stranger's. Whatever is around
 * that, it makes no scratch file and reads at most 16 MiB plus four times size; more is
 * CMSENV_LIMIT. The key derivation has the default limits. */
CMSENV_CHECKED cmsenv_status cmsenv_password_unwrap(cmsenv_buffer *cek, const void *info,
                                                    size_t size, const void *password,
                                                    size_t password_size);
/* Encrypts content into a DER message. */
CMSENV_CHECKED cmsenv_status cmsenv_password_seal(cmsenv_buffer *message, const void *content,
                                                  size_t size, const void *password,
                                                  size_t password_size);
/* Decrypts a message. */
CMSENV_CHECKED cmsenv_status cmsenv_password_open(cmsenv_buffer *content, const void *message,
                                                  size_t size, const void *password,
                                                  size_t password_size);

/* ---- Walking a message ---- */

/* All of a message but its content. It does not depend on the handle that parsed it. */
typedef struct cmsenv_message cmsenv_message;

typedef enum {
    CMSENV_ENVELOPE = 0, /* the message itself, of which there is one */
    CMSENV_RECIPIENTS = 1,
    CMSENV_AUTHENTICATED_ATTRIBUTES = 2,
    CMSENV_UNPROTECTED_ATTRIBUTES = 3
} cmsenv_part;

/* Parses what cmsenv_inspect() takes. A recipient is decoded only when it is asked about.
 * The caller frees the result with cmsenv_message_free(). With the option "head-only", parsing ends
 * where the content starts, so the message has no attributes and no tag. */
CMSENV_CHECKED cmsenv_status cmsenv_parse(cmsenv *env, cmsenv_message **message,
                                          const cmsenv_reader *in);
CMSENV_CHECKED cmsenv_status cmsenv_parse_buffer(cmsenv *env, cmsenv_message **message,
                                                 const void *in, size_t size);

/* Begins a stream that parses. *message is NULL until cmsenv_stream_finish() or, with "head-only",
 * until the call that brings the end of the head. The stream is finished then. */
CMSENV_CHECKED cmsenv_status cmsenv_parse_begin(cmsenv *env, cmsenv_stream **stream,
                                                cmsenv_message **message);

/* Frees a message. NULL is allowed. */
void cmsenv_message_free(cmsenv_message *message);

/* Returns how many items a part has. Items are numbered from 1. */
size_t cmsenv_message_count(const cmsenv_message *message, cmsenv_part part);

/* Returns an item's value for a key of inspect's JSON, such as "type" or "iterations", as text
 * that lasts as long as the message. For key agreement, a key's name is that of the first. Returns
 * NULL if there is no such item or value, or no memory. */
const char *cmsenv_message_value(cmsenv_message *message, cmsenv_part part, size_t number,
                                 const char *key);

/* Returns the bytes of a recipient or attribute as they were sent, and stores their size. They
 * belong to the message. Returns NULL if there is no such item. */
const unsigned char *cmsenv_message_bytes(const cmsenv_message *message, size_t *size,
                                          cmsenv_part part, size_t number);

/* These take a path as errors and cmsenv_dump() give it, of at most 1000 characters, such as
 * "recipientInfos[1].keyDerivationAlgorithm.parameters.salt". Items count from 1, and the name of a
 * CHOICE's alternative may be left out. Each returns NULL or 0 if there is no such field, or no
 * memory. Bytes last as long as the message, and have definite lengths even if it had not. */

/* Returns a field's contents, or its whole encoding with the tag and length, and stores the size.
 */
const unsigned char *cmsenv_message_field(cmsenv_message *message, size_t *size, const char *path);
const unsigned char *cmsenv_message_encoding(cmsenv_message *message, size_t *size,
                                             const char *path);

/* Returns how many items a list has. */
size_t cmsenv_message_length(cmsenv_message *message, const char *path);

/* Stores an INTEGER with its sign and returns 1, if it has at most eight bytes. */
int cmsenv_message_integer(cmsenv_message *message, int64_t *value, const char *path);

#ifdef __cplusplus
}
#endif

#endif
