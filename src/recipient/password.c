#include "ber/header.h"
#include "keys/derive.h"
#include "recipient/kinds.h"

enum { SALT_SIZE = 16, SCRYPT_COST = 1 << 17, SCRYPT_BLOCK_SIZE = 8 };

bool plan_pwri_wrap(Recipient *recipient, const Locking *locking, ObjectId cipher) {
    if (cipher == OID_DES_CBC && !locking->random->fill)
        return FAIL(locking->error, CMSENV_USAGE,
                    "des-cbc is too weak to write, except to reproduce a test vector");
    recipient->kind = PWRI;
    recipient->scheme = algorithm_id(OID_PWRI_KEK);
    recipient->wrap = cipher_spec(cipher);
    return random_span(locking->random, &recipient->wrap.iv,
                       cipher_spec_block_size(&recipient->wrap), locking->arena, locking->error);
}

static void plan_pbkdf2(KdfSpec *kdf, const Locking *locking) {
    ObjectId prf = chosen_id(locking->party, CHOICE_PRF, locking->profile->prf);
    kdf->cost =
        (int64_t)chosen_number(locking->party, CHOICE_ITERATIONS, locking->profile->iterations);
    /* DER omits the default. */
    if (prf != OID_HMAC_SHA1) {
        kdf->hash = algorithm_id(prf);
        kdf->hash.parameters = ENCODED_NULL;
    }
}

static void plan_scrypt(KdfSpec *kdf, const Locking *locking) {
    kdf->cost = (int64_t)chosen_number(locking->party, CHOICE_SCRYPT_COST, SCRYPT_COST);
    kdf->block_size = SCRYPT_BLOCK_SIZE;
    kdf->parallelism = 1;
    if ((uint64_t)kdf->cost * 128 * SCRYPT_BLOCK_SIZE > DEFAULT_LIMITS.scrypt_memory)
        notice_add(locking->notice, "with this cost, opening needs --max-scrypt-memory");
}

bool plan_password(Recipient *recipient, const Locking *locking) {
    const Party *party = locking->party;
    KdfSpec *kdf = &recipient->kdf;
    kdf->algorithm = algorithm_id(chosen_id(party, CHOICE_KDF, OID_PBKDF2));
    (kdf->algorithm.id == OID_PBKDF2 ? plan_pbkdf2 : plan_scrypt)(kdf, locking);
    return random_span(locking->random, &kdf->salt,
                       chosen_number(party, CHOICE_SALT_SIZE, SALT_SIZE), locking->arena,
                       locking->error) &&
           plan_pwri_wrap(recipient, locking,
                          chosen_id(party, CHOICE_KEK_CIPHER, locking->profile->kek_cipher));
}

bool lock_password(Recipient *recipient, const Locking *locking) {
    Secret kek = {.size = recipient->wrap.key_size};
    bool ok = derive_from_password(&kek, &recipient->kdf, locking->party->bytes, locking->error) &&
              lock_with_kek(recipient, locking, secret_span(&kek), NO_SPAN);
    secret_wipe(&kek);
    return ok;
}
