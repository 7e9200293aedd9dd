#include "recipient/kinds.h"

const Profile profiles[] = {
    {"modern", OID_AES256_GCM, OID_HMAC_SHA256, OID_AES256_CBC, 600000},
    {"compat", OID_AES256_CBC, OID_HMAC_SHA256, OID_AES256_CBC, 100000},
    {"rfc3211", OID_DES3_CBC, OID_HMAC_SHA1, OID_DES3_CBC, 100000},
};

void notice_add(Buffer *notice, const char *line) {
    if (!strstr(buffer_text(notice), line))
        buffer_print(notice, "%s\n", line);
}

static bool plan_name(KeyName *name, const Locking *locking) {
    const Key *key = locking->party->key;
    bool by_key_id = chosen_number(locking->party, CHOICE_KEYID, false);
    if (key->has_certificate && by_key_id && !key->has_stated_id)
        return FAIL(locking->error, CMSENV_USAGE,
                    "--keyid needs a certificate with a subjectKeyIdentifier");
    *name = key->has_certificate && !by_key_id ? key->item.name
                                               : (KeyName){.key_id = key->item.name.key_id};
    return true;
}

bool recipient_plan(Recipient *recipient, const Locking *locking) {
    const Party *party = locking->party;
    *recipient = (Recipient){.slots = arena_new(locking->arena, sizeof(KeySlot)), .slot_count = 1};
    if (!recipient->slots)
        return fail_memory(locking->error);
    if (party->kind == PARTY_PASSWORD)
        return plan_password(recipient, locking);
    if (party->kind != PARTY_KEY)
        return plan_kek(recipient, locking);
    return plan_name(&recipient->slots[0].name, locking) &&
           (party->key->item.type == OID_EC ? plan_agreement : plan_rsa)(recipient, locking);
}

bool recipient_lock(Recipient *recipient, const Locking *locking) {
    const Party *party = locking->party;
    if (party->kind == PARTY_PASSWORD)
        return lock_password(recipient, locking);
    if (party->kind != PARTY_KEY)
        return lock_with_kek(recipient, locking, party->bytes, NO_SPAN);
    if (recipient->kind == KARI)
        return lock_agreement(recipient, locking);
    return (recipient->scheme.id == OID_RSA_OAEP ? lock_oaep : lock_rsa_kem)(recipient, locking);
}
