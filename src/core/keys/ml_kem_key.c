/* ML-KEM keys (RFC 9935). A private one is a seed, the key that is expanded from that, or both. */
#include "core/keys/key.h"

/* In each, the data is NULL if it is absent. */
typedef struct {
    Span seed, expanded;
} Forms;

/* Early writers left out the CHOICE. Its sizes cannot be mistaken for theirs. */
static bool read_forms(KeyReader *reader, Forms *forms, const MlKem *kem, Span bytes) {
    if (bytes.size == ML_KEM_SEED_SIZE || bytes.size == kem->private_size) {
        *(bytes.size == ML_KEM_SEED_SIZE ? &forms->seed : &forms->expanded) = bytes;
        return true;
    }
    const ML_KEM_PrivateKey_t *value = key_reader_decode(reader, &asn_DEF_ML_KEM_PrivateKey, bytes);
    if (!value)
        return false;
    if (value->present == ML_KEM_PrivateKey_PR_seed)
        forms->seed = BYTES_OF(value->choice.seed);
    else if (value->present == ML_KEM_PrivateKey_PR_expandedKey)
        forms->expanded = BYTES_OF(value->choice.expandedKey);
    else
        *forms =
            (Forms){BYTES_OF(value->choice.both.seed), BYTES_OF(value->choice.both.expandedKey)};
    return ((!forms->seed.data || forms->seed.size == ML_KEM_SEED_SIZE) &&
            (!forms->expanded.data || forms->expanded.size == kem->private_size)) ||
           FAIL(&reader->problem, CMSENV_MALFORMED, "the ML-KEM key has the wrong size");
}

static bool expand_seed(Forms *forms, const MlKem *kem, Arena *arena, Error *error) {
    uint8_t *made = arena_new(arena, kem->private_size + kem->public_size);
    if (!made || !ml_kem_expand(kem, made + kem->private_size, made, forms->seed.data, error))
        return false;
    if (forms->expanded.data && !mask_same_bytes(made, forms->expanded.data, kem->private_size))
        return FAIL(error, CMSENV_MALFORMED,
                    "the ML-KEM key is inconsistent: its seed gives another expanded key");
    forms->expanded = span_of(made, kem->private_size);
    return true;
}

/* Encapsulating checks a public key. A private one must also recover that secret (FIPS 203, 7.1).
 */
static bool check_by_use(const Key *key, const MlKem *kem, Arena *arena, Error *error) {
    uint8_t secrets[2][ML_KEM_SECRET_SIZE], *ciphertext = arena_new(arena, kem->ciphertext_size);
    bool ok = ciphertext &&
              ml_kem_encapsulate(kem, secrets[0], ciphertext, key->public_bytes.data, error);
    if (ok && key->secret.data)
        ok = ml_kem_decapsulate(kem, secrets[1], ciphertext, key->secret.data, error) &&
             (mask_same_bytes(secrets[0], secrets[1], ML_KEM_SECRET_SIZE) ||
              FAIL(error, CMSENV_MALFORMED,
                   "the ML-KEM key is inconsistent: its two halves are no pair"));
    wipe(secrets, sizeof secrets);
    return ok;
}

bool ml_kem_key_read(KeyReader *reader, Key *key, Span bytes, bool is_private) {
    const Algorithm *row = algorithm(key->label.id);
    const MlKem *kem = row->ml_kem;
    Arena *arena = reader->checker.arena;
    Error *error = &reader->problem;
    Forms forms = {0};
    key->type = key->label.id;
    if (!library_require(LIBRARY_FIPS203, row->name, error))
        return false;
    if (!is_private && bytes.size != kem->public_size)
        return FAIL(error, CMSENV_MALFORMED, "the ML-KEM key has the wrong size");
    if (is_private && !(read_forms(reader, &forms, kem, bytes) &&
                        (!forms.seed.data || expand_seed(&forms, kem, arena, error))))
        return false;
    key->secret = forms.expanded;
    key->public_bytes = is_private ? ml_kem_public_part(kem, key->secret.data) : bytes;
    return forms.seed.data || check_by_use(key, kem, arena, error);
}
