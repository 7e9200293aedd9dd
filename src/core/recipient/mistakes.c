/* Tries the classic wrong readings of RFC 3211 and RFC 5990 on a recipient that does not open. This
 * is a diagnosis: it takes no care of time, and nothing is ever opened by it. */
#include "core/recipient/recipient.h"

enum { PREFIX_SIZE = RFC3211_PREFIX_SIZE };

typedef struct {
    const Trial *trial;
    const CipherSpec *wrap;
    Span wrapped;
    Secret kek;
    FormattedKey block;
    bool is_past_limit;
} Guessing;

/* ---- The wrap ---- */

static CipherKey kek_of(const Guessing *guessing) {
    return cipher_spec_key(guessing->wrap, secret_span(&guessing->kek),
                           guessing->trial->settings->engine);
}

/* Decrypts bytes once, into the block. They may be the block itself. */
static bool undo_pass(Guessing *guessing, Span bytes) {
    Error *error = guessing->trial->error;
    CipherKey key = kek_of(guessing);
    uint8_t chain[BLOCK_MAX] = {0};
    span_copy(chain, guessing->wrap->iv);
    guessing->block.size = bytes.size;
    Cipher *cbc = cipher_new(&key, DECRYPT, error);
    bool ok = cbc && cipher_run(cbc, chain, guessing->block.bytes, bytes, error);
    cipher_free(cbc);
    return ok;
}

/* With no sizes, no key fits, so only the block comes out. */
static bool undo_both_passes(Guessing *guessing, Span wrapped) {
    Wrapping with = {kek_of(guessing), guessing->wrap->iv, .seen = &guessing->block};
    Error *error = guessing->trial->error;
    return rfc3211.unwrap(&(Secret){0}, &with, wrapped, error) || error->status == CMSENV_DENIED;
}

static void add_guess(const Guessing *guessing, Guess *guess) {
    guess->place = guessing->trial->recipient->place;
    buffer_add(guessing->trial->guesses, span_of(guess, sizeof *guess));
    wipe(guess, sizeof *guess);
}

/* Three check bytes are weak evidence, so the count must be a key's size too. */
static void guess_if_fitting(const Guessing *guessing, Guess guess, size_t count,
                             uint8_t complement) {
    const FormattedKey *block = &guessing->block;
    const CipherSpec *content = guessing->trial->content;
    bool fits = count >= CEK_MIN && count <= block->size - PREFIX_SIZE &&
                mask_size_fits(cek_sizes(content), count);
    for (size_t i = 1; i < PREFIX_SIZE; i++)
        fits = fits && (block->bytes[i] ^ block->bytes[PREFIX_SIZE - 1 + i]) == complement;
    if (!fits)
        return;
    secret_set(&guess.cek, span_of(block->bytes + PREFIX_SIZE, count));
    add_guess(guessing, &guess);
}

static void guess_if_well_formed(const Guessing *guessing, const char *what, const char *cure) {
    guess_if_fitting(guessing, (Guess){what, cure, ""}, guessing->block.bytes[0], 0xff);
}

/* One byte holds a count in bits only up to a multiple of 32 bytes. */
static void guess_formats(const Guessing *guessing) {
    static const char count_cure[] = "RFC 3211, 2.3.1 counts the CEK's bytes alone";
    size_t count = guessing->block.bytes[0], in_bits = count ? count / 8 : 32;
    guess_if_fitting(guessing,
                     (Guess){"the check bytes are not complemented",
                             "RFC 3211, 2.3.1 inverts each bit of them", ""},
                     count, 0);
    if (count % 8 == 0)
        guess_if_fitting(guessing, (Guess){"the count is in bits", count_cure, ""}, in_bits, 0xff);
    if (count >= PREFIX_SIZE)
        guess_if_fitting(
            guessing, (Guess){"the count includes the four bytes before the CEK", count_cure, ""},
            count - PREFIX_SIZE, 0xff);
}

static bool guess_passes(Guessing *guessing) {
    static const char chain_cure[] =
        "in RFC 3211, 2.3.1 its IV is the last block of the first pass";
    Span iv = guessing->wrap->iv, wrapped = guessing->wrapped;
    if (!undo_pass(guessing, wrapped))
        return false;
    guess_if_well_formed(guessing, "there is only one pass", "RFC 3211, 2.3.1 encrypts twice");
    /* A block that is its own IV is encrypted as zeros, so it is lost. */
    if (memcmp(guessing->block.bytes, iv.data, iv.size) == 0)
        add_guess(guessing,
                  &(Guess){"the second pass takes the first block for its IV", chain_cure, ""});
    if (!undo_pass(guessing, formatted_span(&guessing->block)))
        return false;
    guess_if_well_formed(guessing, "the second pass starts again from the IV", chain_cure);
    if (wrapped.size >= 3 * iv.size) {
        if (!undo_both_passes(guessing, span_first(wrapped, wrapped.size - iv.size)))
            return false;
        guess_if_well_formed(guessing, "the cipher's library added its own padding",
                             "RFC 3211, 2.3.1 pads before both passes, so turn that off");
    }
    if (!undo_both_passes(guessing, wrapped))
        return false;
    guess_formats(guessing);
    return true;
}

/* ---- The KEK ---- */

static bool derive(Guessing *guessing, const PasswordKdf *kdf, Span password) {
    const Trial *trial = guessing->trial;
    guessing->kek.size = guessing->wrap->key_size;
    guessing->is_past_limit =
        guessing->is_past_limit || !work_take(trial->work, kdf, guessing->kek.size, trial->error);
    return guessing->is_past_limit ||
           derive_from_password(&guessing->kek, kdf, password, trial->settings, trial->error);
}

static bool guess_kek(Guessing *guessing, const PasswordKdf *kdf, Span password, Guess guess) {
    if (!derive(guessing, kdf, password))
        return false;
    if (guessing->is_past_limit)
        return true;
    bool ok = undo_both_passes(guessing, guessing->wrapped);
    if (ok)
        guess_if_fitting(guessing, guess, guessing->block.bytes[0], 0xff);
    return ok;
}

static bool guess_prfs(Guessing *guessing, PasswordKdf kdf, Span password) {
    static const ObjectId prfs[] = {OID_HMAC_SHA1, OID_HMAC_SHA256, OID_HMAC_SHA512,
                                    OID_HMAC_SHA384, OID_HMAC_SHA224};
    HashKind stated = kdf.prf.id ? algorithm(kdf.prf.id)->hash : HASH_SHA1;
    bool ok = true;
    for (size_t i = 0; ok && kdf.algorithm.id == OID_PBKDF2 && i < COUNT_OF(prfs); i++) {
        kdf.prf = algorithm_id(prfs[i]);
        ok = algorithm(prfs[i])->hash == stated ||
             guess_kek(guessing, &kdf, password,
                       (Guess){"the PRF is not the stated one, but ",
                               "RFC 8018, A.2 has it in the field prf, whose default is HMAC-SHA1",
                               algorithm(prfs[i])->name, OPTION "prf"});
    }
    return ok;
}

/* wolfSSL keeps only the lowest byte of the count. */
static bool guess_counts(Guessing *guessing, PasswordKdf kdf, Span password) {
    static const char *const counts[] = {"500",   "1000",  "2000",   "5000",  "10000",
                                         "20000", "50000", "100000", "600000"};
    int64_t stated = kdf.cost;
    bool ok = true;
    for (size_t i = 0; ok && kdf.algorithm.id == OID_PBKDF2 && i < COUNT_OF(counts); i++) {
        kdf.cost = strtol(counts[i], NULL, 10);
        ok = kdf.cost % 256 != stated ||
             guess_kek(guessing, &kdf, password,
                       (Guess){"the iteration count is only the lowest byte of ",
                               "RFC 8018, A.2 has all of it", counts[i], OPTION "iterations"});
    }
    return ok;
}

typedef struct {
    const char *name;
    enum { UTF_8, LATIN_1, LITTLE_END, BIG_END } encoding;
    const char *before, *after;
} Spelling;

static void add_unit(Buffer *out, uint32_t unit, const Spelling *spelling) {
    const uint8_t bytes[] = {(uint8_t)(unit >> 8), (uint8_t)unit, (uint8_t)(unit >> 8)};
    buffer_add(out, span_of(bytes + (spelling->encoding != BIG_END),
                            spelling->encoding == LATIN_1 ? 1 : 2));
}

static void spell(Buffer *out, Span password, const Spelling *spelling) {
    buffer_add_text(out, spelling->before);
    if (spelling->encoding == UTF_8)
        buffer_add(out, span_take(&password, SIZE_MAX));
    while (password.size) {
        uint32_t character = utf8_take(&password);
        if (character > 0xffff)
            add_unit(out, 0xd800 + ((character - 0x10000) >> 10), spelling);
        add_unit(out, character > 0xffff ? 0xdc00 + (character & 0x3ff) : character, spelling);
    }
    buffer_add_text(out, spelling->after);
}

static bool guess_spellings(Guessing *guessing, const PasswordKdf *kdf, Span password) {
    static const Spelling spellings[] = {
        {"with a line end, LF", UTF_8, "", "\n"},
        {"with a line end, CRLF", UTF_8, "", "\r\n"},
        {"in Latin-1", LATIN_1, "", ""},
        {"in UTF-16LE", LITTLE_END, "", ""},
        {"in UTF-16BE", BIG_END, "", ""},
        {"in UTF-16LE, after a byte-order mark", LITTLE_END, "\xff\xfe", ""},
        {"in UTF-16BE, after a byte-order mark", BIG_END, "\xfe\xff", ""}};
    bool ok = true;
    for (const Spelling *each = spellings; ok && each < spellings + COUNT_OF(spellings); each++) {
        Buffer spelt = {0};
        spell(&spelt, password, each);
        ok = buffer_check(&spelt, guessing->trial->error) &&
             (span_equal(buffer_span(&spelt), password) ||
              guess_kek(guessing, kdf, buffer_span(&spelt),
                        (Guess){"the password was taken ",
                                "RFC 8018, 3 recommends its UTF-8, with nothing added",
                                each->name}));
        buffer_free(&spelt);
    }
    return ok;
}

bool guess_mistakes(const Trial *trial, const PasswordKdf *kdf, const CipherSpec *wrap,
                    Span wrapped) {
    Guessing guessing = {trial, wrap, wrapped};
    Span password = trial->material->bytes;
    if (!object_in(wrap->algorithm.id, SET_CBC_CIPHERS) || wrapped.size > WRAPPED_MAX ||
        wrapped.size < 2 * wrap->iv.size)
        return true;
    bool ok = derive(&guessing, kdf, password) &&
              (guessing.is_past_limit || guess_passes(&guessing)) &&
              (trial->guesses->size || guess_prfs(&guessing, *kdf, password)) &&
              (trial->guesses->size || guess_counts(&guessing, *kdf, password)) &&
              (trial->guesses->size || guess_spellings(&guessing, kdf, password)) &&
              buffer_check(trial->guesses, trial->error);
    if (guessing.is_past_limit)
        trace_sentence(trial->settings, "not tried",
                       "some mistakes of a writer's; " OPTION "max-iterations raises the limit");
    wipe(&guessing, sizeof guessing);
    return ok;
}

/* ---- RSA-KEM ---- */

bool guess_kem_mistakes(Trial trial) {
    static const char *const words[KEM_MISTAKE_COUNT][2] = {
        [Z_WITHOUT_ZEROS] = {"Z lacks its leading zeros",
                             "in RFC 5990, A.2 it is as long as the modulus"},
        [COUNTER_FROM_0] = {"the KDF's counter starts at 0", "in RFC 5990, B.2.1 it starts at 1"},
        [OTHER_KDF] = {
            "KDF2 and KDF3 are confused",
            "in RFC 5990, B.2.1 KDF2 has the counter after the secret, and KDF3 before it"}};
    const Recipient *recipient = trial.recipient;
    Settings quiet = *trial.settings;
    quiet.trace = (cmsenv_writer){0};
    trial.settings = &quiet;
    for (trial.mistake = Z_WITHOUT_ZEROS; trial.mistake < KEM_MISTAKE_COUNT; trial.mistake++) {
        const char *const *said = words[trial.mistake];
        if (recipient->kind->open(recipient->state, &trial))
            add_guess(&(Guessing){&trial},
                      &(Guess){said[0], said[1], "", .cek = trial.result->cek});
        else if (trial.error->status == CMSENV_SYSTEM)
            return false;
    }
    return buffer_check(trial.guesses, trial.error);
}
