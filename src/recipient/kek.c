#include "recipient/kinds.h"

enum { TWO_KEY_SIZE = 16 };

ObjectId aes_wrap_for(size_t key_size) {
    if (key_size <= 16)
        return OID_AES128_WRAP;
    return key_size <= 24 ? OID_AES192_WRAP : OID_AES256_WRAP;
}

static ObjectId aes_cbc_for(size_t key_size) {
    if (key_size <= 16)
        return OID_AES128_CBC;
    return key_size <= 24 ? OID_AES192_CBC : OID_AES256_CBC;
}

CipherSpec wrap_spec(const Choice *chosen, ObjectId usual) {
    CipherSpec wrap = cipher_spec(chosen ? chosen->id : usual);
    if (chosen && chosen->number)
        wrap.key_size = chosen->number;
    return wrap;
}

bool party_has_two_key_wrap(const Party *party) {
    const Choice *wrap = party->choices[CHOICE_WRAP];
    if (!wrap || wrap->id != OID_DES3_WRAP)
        return false;
    return party->kind == PARTY_KEY ? wrap->number == TWO_KEY_SIZE
                                    : party->kek_id.data && party->bytes.size == TWO_KEY_SIZE;
}

bool plan_kek(Recipient *recipient, const Locking *locking) {
    const Party *party = locking->party;
    size_t size = party->bytes.size;
    if (party->kind == PARTY_TOKEN)
        return plan_pwri_wrap(recipient, locking, party->token_cipher);
    if (party->kek_id.data) {
        recipient->kind = KEKRI;
        recipient->slots[0].name.key_id = party->kek_id;
        recipient->wrap = wrap_spec(party_choice(party, CHOICE_WRAP), aes_wrap_for(size));
    } else {
        ObjectId usual = locking->profile->kek_cipher;
        if (algorithm(usual)->key_size != size)
            usual = aes_cbc_for(size);
        if (!plan_pwri_wrap(recipient, locking, chosen_id(party, CHOICE_KEK_CIPHER, usual)))
            return false;
    }
    return mask_size_fits(recipient->wrap.sizes, size) ||
           FAIL(locking->error, CMSENV_USAGE, "the KEK has %zu bytes, and %s takes %zu", size,
                algorithm(recipient->wrap.algorithm.id)->name, recipient->wrap.key_size);
}

static Wrapping wrapping_for(const CipherSpec *wrap, const Party *party, Span kek) {
    Wrapping with = {.kek = cipher_spec_key(wrap, kek), .iv = wrap->iv};
    if (party->kind == PARTY_TOKEN)
        with.kek.token = &party->token;
    return with;
}

/* RFC 3217, section 3. The wrap sets parity bits, which would change any other key. */
static bool check_des3_wrap(const Locking *locking, Span kek) {
    Span cek = locking->cek;
    if (locking->content && locking->content->algorithm.id != OID_DES3_CBC)
        return FAIL(
            locking->error, CMSENV_USAGE,
            "the Triple-DES key wrap is for Triple-DES content only; add --cipher des-ede3-cbc");
    if (kek.size == TWO_KEY_SIZE && cek.size == 24 &&
        !mask_same_bytes(cek.data, cek.data + TWO_KEY_SIZE, 8))
        return FAIL(locking->error, CMSENV_USAGE,
                    "a two-key Triple-DES KEK must not wrap a three-key CEK");
    return true;
}

bool lock_with_kek(Recipient *recipient, const Locking *locking, Span kek, Span prefix) {
    ObjectId id = recipient->wrap.algorithm.id;
    Wrapping with = wrapping_for(&recipient->wrap, locking->party, kek);
    with.random = locking->random;
    Buffer out = {0};
    buffer_add(&out, prefix);
    bool ok;
    if (id == OID_DES3_WRAP)
        ok = check_des3_wrap(locking, kek) &&
             rfc3217_wrap(&out, &with, locking->cek, locking->error);
    else
        ok = (object_in(id, SET_KEY_WRAPS) ? rfc3394_wrap : rfc3211_wrap)(&out, &with, locking->cek,
                                                                          locking->error);
    recipient->slots[0].encrypted_key = arena_adopt(locking->arena, &out);
    return ok && arena_check(locking->arena, locking->error);
}

bool unlock_with_kek(Secret *cek, const Attempt *attempt, Span kek, Span wrapped) {
    ObjectId id = attempt->recipient->wrap.algorithm.id;
    Wrapping with = wrapping_for(&attempt->recipient->wrap, attempt->credential, kek);
    with.sizes = cek_sizes(attempt->content);
    if (id == OID_DES3_WRAP || id == OID_RC2_WRAP)
        return rfc3217_unwrap(cek, &with, wrapped, attempt->error);
    return (object_in(id, SET_KEY_WRAPS) ? rfc3394_unwrap : rfc3211_unwrap)(cek, &with, wrapped,
                                                                            attempt->error);
}
