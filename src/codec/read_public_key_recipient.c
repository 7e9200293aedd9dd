#include "codec/read_recipient.h"

#include <inttypes.h>

/* holder has the rid. Returns false, with an empty issuer, if that is no Name. */
static bool read_certificate_name(const Reading *reading, KeyName *name, const Place *holder,
                                  const IssuerAndSerialNumber_t *value) {
    Place rid = place_in(holder, "rid"), chosen = place_in(&rid, "issuerAndSerialNumber");
    Place issuer = place_in(&chosen, "issuer");
    issuer.type = &asn_DEF_Name;
    bool ok = conforms_at(reading->checker, &issuer, BYTES_OF(value->issuer), RULE_STRUCTURE);
    *name = (KeyName){ok ? BYTES_OF(value->issuer) : SPAN_LITERAL("\x30\x00"),
                      BYTES_OF(value->serialNumber)};
    return ok;
}

static KeyName name_of_rid(const Reading *reading, const Place *holder,
                           const RecipientIdentifier_t *rid) {
    KeyName name = {0};
    if (rid->present == RecipientIdentifier_PR_issuerAndSerialNumber)
        read_certificate_name(reading, &name, holder, &rid->choice.issuerAndSerialNumber);
    else
        name.key_id = BYTES_OF(rid->choice.subjectKeyIdentifier);
    return name;
}

/* NIST SP 800-57, part 1, table 2, from the size of a ciphertext that may end in a wrapped key. */
static unsigned rsa_strength(size_t size) {
    if (size >= 7680 / 8)
        return 192;
    return size >= 3072 / 8 ? 128 : 112;
}

/* kek is what keyLength is the length of. */
static bool read_rsa_kem_parameters(Checker *checker, KdfSpec *kdf, const Parameters *parameters,
                                    CipherSpec *kek) {
    const RsaKemParameters_t *value = parameters->value;
    Identifier function =
        identifier_in(&parameters->place, "keyDerivationFunction", &value->keyDerivationFunction);
    Place length = place_in(&parameters->place, "keyLength");
    kdf->has_key_length = true;
    kdf->key_length = integer_value(&value->keyLength);
    bool ok = read_kem_kdf(checker, kdf, &function);
    return settle_kek_size(checker, &length, kek, kdf->key_length) && ok;
}

static void check_rsa_kem_size(const Reading *reading, size_t size) {
    enum { LEAST_MODULUS = 64, LEAST_WRAPPED = 24 };
    Place key = place_in(&reading->place, "encryptedKey");
    if (size < LEAST_MODULUS + LEAST_WRAPPED)
        flag(reading->checker, RULE_RSA_KEM_SIZE, &key,
             "%zu bytes cannot hold an RSA value and a wrapped key", size);
}

static void read_rsa_kem(const Reading *reading, const Parameters *hybrid) {
    Checker *checker = reading->checker;
    Recipient *recipient = reading->recipient;
    const GenericHybridParameters_t *value = hybrid->value;
    Identifier kem = identifier_in(&hybrid->place, "kem", &value->kem);
    Identifier dem = identifier_in(&hybrid->place, "dem", &value->dem);
    size_t size = recipient->slots[0].encrypted_key.size;
    bool usable = read_cipher(checker, &recipient->wrap, &dem, SET_KEY_WRAPS);
    AlgorithmId id;
    Parameters parameters;
    if (read_identifier(checker, &id, &parameters, &kem, SET_KEMS)) {
        if (parameters.value)
            read_rsa_kem_parameters(checker, &recipient->kdf, &parameters, &recipient->wrap);
        else
            flag(checker, RULE_PARAMETER_TYPE, &parameters.place, "RsaKemParameters are missing");
    }
    check_rsa_kem_size(reading, size);
    if (usable)
        check_kek_strength(reading, &dem.place, rsa_strength(size));
}

void read_ktri(const Reading *reading, const KeyTransRecipientInfo_t *value) {
    Recipient *recipient = reading->recipient;
    Identifier scheme =
        identifier_in(&reading->place, "keyEncryptionAlgorithm", &value->keyEncryptionAlgorithm);
    if (!make_slots(reading, 1))
        return;
    recipient->slots[0] = (KeySlot){name_of_rid(reading, &reading->place, &value->rid),
                                    BYTES_OF(value->encryptedKey)};
    check_version(reading, &reading->place, &value->version);
    Parameters parameters;
    if (!read_identifier(reading->checker, &recipient->scheme, &parameters, &scheme,
                         SET_KEY_TRANSPORTS))
        return;
    if (recipient->scheme.id == OID_RSA_OAEP)
        read_oaep(reading->checker, &recipient->oaep, &parameters);
    else if (recipient->scheme.id == OID_RSA_KEM)
        read_rsa_kem(reading, &parameters);
    else
        flag(reading->checker, RULE_RSA_PKCS1, &scheme.place,
             "RSA PKCS #1 v1.5 invites padding oracles; use OAEP or RSA-KEM");
}

static void read_originator(const Reading *reading, const OriginatorIdentifierOrKey_t *value) {
    Checker *checker = reading->checker;
    Recipient *recipient = reading->recipient;
    Place place = place_in(&reading->place, "originator");
    if (value->present != OriginatorIdentifierOrKey_PR_originatorKey) {
        flag(checker, RULE_UNSUPPORTED, &place, "static-static key agreement is not supported");
        return;
    }
    const OriginatorPublicKey_t *key = &value->choice.originatorKey;
    AlgorithmId type = identifier_id(&key->algorithm);
    recipient->originator_point = BYTES_OF(key->publicKey);
    if (type.id != OID_EC && type.id != OID_EC_DH_ONLY) {
        flag(checker, RULE_UNSUPPORTED, &place, "an originator's key of type %s is not supported",
             algorithm_label(&type).text);
    } else if (conforms(&asn_DEF_OBJECT_IDENTIFIER, type.parameters)) {
        recipient->curve = algorithm_of_oid(value_contents(type.parameters));
        check_role(checker, &place, &recipient->curve, SET_CURVES);
    }
}

static void read_agreed_keys(const Reading *reading, const Place *list,
                             const RecipientEncryptedKeys_t *keys) {
    for (size_t i = 0; i < reading->recipient->slot_count; i++) {
        const RecipientEncryptedKey_t *key = keys->list.array[i];
        KeySlot *slot = &reading->recipient->slots[i];
        Place place = place_item(list, i + 1);
        slot->encrypted_key = BYTES_OF(key->encryptedKey);
        if (key->rid.present == KeyAgreeRecipientIdentifier_PR_rKeyId)
            slot->name.key_id = BYTES_OF(key->rid.choice.rKeyId.subjectKeyIdentifier);
        else if (!read_certificate_name(reading, &slot->name, &place,
                                        &key->rid.choice.issuerAndSerialNumber))
            return; /* Placing a finding walks the list, so one for each key would be quadratic. */
    }
}

/* One key of the wrong size must not shut out the holders of the others. */
static void check_agreed_sizes(const Reading *reading, const Place *list) {
    const Recipient *recipient = reading->recipient;
    for (size_t i = 0; i < recipient->slot_count; i++)
        if (!wrapped_size_problem(reading, recipient->slots[i].encrypted_key.size))
            return;
    Place first = place_item(list, 1), key = place_in(&first, "encryptedKey");
    if (recipient->slot_count)
        check_wrapped_size(reading, &key, recipient->slots[0].encrypted_key.size);
}

/* Half the size of the curve, going by a point in either form. */
static unsigned point_strength(Span point) {
    size_t size = point.size && point.data[0] == 4 ? point.size / 2 : point.size;
    return size > 49 ? 256 : (size > 33 ? 192 : 128);
}

void read_kari(const Reading *reading, const KeyAgreeRecipientInfo_t *value) {
    Checker *checker = reading->checker;
    Recipient *recipient = reading->recipient;
    Identifier scheme =
        identifier_in(&reading->place, "keyEncryptionAlgorithm", &value->keyEncryptionAlgorithm);
    Place list = place_in(&reading->place, "recipientEncryptedKeys");
    if (!make_slots(reading, (size_t)value->recipientEncryptedKeys.list.count))
        return;
    read_agreed_keys(reading, &list, &value->recipientEncryptedKeys);
    check_version(reading, &reading->place, &value->version);
    if (value->ukm)
        recipient->ukm = BYTES_OF(*value->ukm);
    Parameters parameters;
    if (!read_identifier(checker, &recipient->scheme, &parameters, &scheme, SET_KEY_AGREEMENTS))
        return;
    read_originator(reading, &value->originator);
    Identifier wrap = identifier_of(&parameters);
    if (!read_cipher(checker, &recipient->wrap, &wrap, SET_KEY_WRAPS))
        return;
    check_agreed_sizes(reading, &list);
    check_kek_strength(reading, &wrap.place, point_strength(recipient->originator_point));
}

/* RFC 9690, 3: without parameters, the shared secret is KDF3 with SHA-256, as long as the KEK. */
static void read_kem(const Reading *reading, const Identifier *kem) {
    Recipient *recipient = reading->recipient;
    Parameters parameters;
    if (!read_identifier(reading->checker, &recipient->scheme, &parameters, kem, SET_KEMS))
        return;
    CipherSpec secret = {.algorithm = recipient->scheme, .sizes = {1, CEK_MAX, 1}};
    if (parameters.value)
        read_rsa_kem_parameters(reading->checker, &recipient->secret_kdf, &parameters, &secret);
}

static void read_kemri(const Reading *reading, const Place *place,
                       const KEMRecipientInfo_t *value) {
    Checker *checker = reading->checker;
    Recipient *recipient = reading->recipient;
    Identifier kem = identifier_in(place, "kem", &value->kem),
               kdf = identifier_in(place, "kdf", &value->kdf);
    Identifier wrap = identifier_in(place, "wrap", &value->wrap);
    Place length = place_in(place, "kekLength"), key = place_in(place, "encryptedKey");
    if (!make_slots(reading, 1))
        return;
    recipient->slots[0] =
        (KeySlot){name_of_rid(reading, place, &value->rid), BYTES_OF(value->encryptedKey)};
    recipient->kem_ciphertext = BYTES_OF(value->kemct);
    recipient->kdf.has_key_length = true;
    recipient->kdf.key_length = integer_value(&value->kekLength);
    if (value->ukm)
        recipient->ukm = BYTES_OF(*value->ukm);
    check_version(reading, place, &value->version);
    read_kem(reading, &kem);
    read_kem_kdf(checker, &recipient->kdf, &kdf);
    if (!read_cipher(checker, &recipient->wrap, &wrap, SET_KEY_WRAPS))
        return;
    settle_kek_size(checker, &length, &recipient->wrap, recipient->kdf.key_length);
    const char *problem = wrapped_size_problem(reading, recipient->slots[0].encrypted_key.size);
    if (problem)
        flag(checker, RULE_RSA_KEM_SIZE, &key, "the wrapped key has %d bytes; %s",
             value->encryptedKey.size, problem);
    if (recipient->scheme.id == OID_KEM_RSA)
        check_kek_strength(reading, &wrap.place, rsa_strength(recipient->kem_ciphertext.size));
}

void read_ori(const Reading *reading, const OtherRecipientInfo_t *value) {
    Recipient *recipient = reading->recipient;
    Place type = place_in(&reading->place, "oriType"),
          inner = place_in(&reading->place, "oriValue");
    recipient->scheme = algorithm_of_oid(BYTES_OF(value->oriType));
    if (!check_role(reading->checker, &type, &recipient->scheme, SET_OTHER_RECIPIENTS))
        return;
    recipient->kind = KEMRI;
    inner.type = &asn_DEF_KEMRecipientInfo;
    const KEMRecipientInfo_t *kemri =
        decode_at(reading->checker, &inner, BYTES_OF(value->oriValue), RULE_STRUCTURE);
    if (kemri)
        read_kemri(reading, &inner, kemri);
}
