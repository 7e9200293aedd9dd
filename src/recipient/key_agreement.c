/* Ephemeral-static ECDH (RFC 5753, 3.1). */
#include "codec/recipient.h"
#include "recipient/kinds.h"

bool plan_agreement(Recipient *recipient, const Locking *locking) {
    static const ObjectId schemes[] = {[CURVE_P256] = OID_ECDH_SHA256,
                                       [CURVE_P384] = OID_ECDH_SHA384,
                                       [CURVE_P521] = OID_ECDH_SHA512};
    const Party *party = locking->party;
    const KeyItem *key = &party->key->item;
    recipient->kind = KARI;
    recipient->scheme = algorithm_id(chosen_id(party, CHOICE_ECDH, schemes[key->curve]));
    recipient->wrap = wrap_spec(party_choice(party, CHOICE_WRAP), aes_wrap_for(locking->cek.size));
    recipient->ukm = chosen_bytes(party, CHOICE_UKM);
    if (recipient->wrap.key_size != algorithm(recipient->wrap.algorithm.id)->key_size)
        return FAIL(locking->error, CMSENV_USAGE, "key agreement has no two-key Triple-DES wrap");
    if (key->has_usage && !(key->usage & USAGE_KEY_AGREEMENT))
        notice_add(locking->notice, "a certificate's keyUsage lacks keyAgreement");
    return true;
}

typedef struct {
    Curve curve;
    Span scalar;
    const Point *peer;
} Exchange;

static bool derive_kek(Secret *kek, const Recipient *recipient, Exchange exchange, Error *error) {
    Arena arena = {0};
    Span info = recipient_kdf_info(&arena, recipient);
    Secret shared;
    kek->size = recipient->wrap.key_size;
    bool ok = arena_check(&arena, error) &&
              ec_agree(&shared, exchange.curve, exchange.scalar, exchange.peer, error) &&
              kdf_derive((Output){kek->bytes, kek->size},
                         (Kdf){KDF_2, algorithm(recipient->scheme.id)->hash}, secret_span(&shared),
                         info, error);
    secret_wipe(&shared);
    arena_free(&arena);
    return ok;
}

bool lock_agreement(Recipient *recipient, const Locking *locking) {
    const Key *key = locking->party->key;
    Curve curve = key->item.curve;
    Secret scalar, kek;
    Point point;
    bool ok = ec_random_scalar(&scalar, curve, locking->random, locking->error) &&
              ec_public_point(&point, curve, secret_span(&scalar), locking->error) &&
              derive_kek(&kek, recipient, (Exchange){curve, secret_span(&scalar), &key->point},
                         locking->error);
    if (ok)
        recipient->originator_point = arena_copy(locking->arena, span_of(point.bytes, point.size));
    ok = ok && lock_with_kek(recipient, locking, secret_span(&kek), NO_SPAN);
    secret_wipe(&scalar);
    secret_wipe(&kek);
    return ok;
}

bool agree_on_kek(Secret *kek, const Attempt *attempt) {
    const KeyItem *key = &attempt->credential->key->item;
    Point peer;
    return ec_read_point(&peer, key->curve, attempt->recipient->originator_point, attempt->error) &&
           derive_kek(kek, attempt->recipient, (Exchange){key->curve, key->scalar, &peer},
                      attempt->error);
}
