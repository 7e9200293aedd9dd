#include "codec/recipient.h"
#include "codec/write_algorithm.h"

static IssuerAndSerialNumber_t certificate_name(Arena *arena, const KeyName *name) {
    /* The encoder edits an INTEGER in place. */
    Span serial = arena_copy(arena, name->serial);
    return (IssuerAndSerialNumber_t){AS(ANY_t, name->issuer), AS(INTEGER_t, serial)};
}

static RecipientIdentifier_t rid_for(Arena *arena, const KeyName *name) {
    if (name->issuer.size)
        return (RecipientIdentifier_t){RecipientIdentifier_PR_issuerAndSerialNumber,
                                       {.issuerAndSerialNumber = certificate_name(arena, name)}};
    return (RecipientIdentifier_t){RecipientIdentifier_PR_subjectKeyIdentifier,
                                   {.subjectKeyIdentifier = AS(OCTET_STRING_t, name->key_id)}};
}

static OCTET_STRING_t *ukm_for(Arena *arena, const Recipient *recipient) {
    return recipient->ukm.data
               ? boxed(arena, &AS(OCTET_STRING_t, recipient->ukm), sizeof(OCTET_STRING_t))
               : NULL;
}

static EncryptedKey_t key_for(const Recipient *recipient) {
    return AS(EncryptedKey_t, recipient->slots[0].encrypted_key);
}

static AlgorithmIdentifier_t transport_identifier(Arena *arena, const Recipient *recipient) {
    if (recipient->scheme.id == OID_RSA_OAEP)
        return oaep_identifier(arena, recipient->scheme, &recipient->oaep);
    if (recipient->scheme.id != OID_RSA_KEM)
        return identifier_for(arena, recipient->scheme);
    return identifier_with(
        arena, recipient->scheme,
        &(GenericHybridParameters_t){kem_rsa_identifier(arena, &recipient->kdf),
                                     cipher_identifier(arena, &recipient->wrap)});
}

static PasswordRecipientInfo_t pwri_for(Arena *arena, const Recipient *recipient,
                                        INTEGER_t version) {
    PasswordRecipientInfo_t value = {version, NULL, cipher_identifier(arena, &recipient->wrap),
                                     key_for(recipient)};
    if (recipient->kdf.algorithm.oid.size) {
        AlgorithmIdentifier_t kdf = kdf_identifier(arena, &recipient->kdf);
        value.keyDerivationAlgorithm = boxed(arena, &kdf, sizeof kdf);
    }
    if (recipient->scheme.id == OID_PWRI_KEK)
        value.keyEncryptionAlgorithm =
            identifier_with(arena, recipient->scheme, &value.keyEncryptionAlgorithm);
    return value;
}

static KeyAgreeRecipientInfo_t kari_for(Arena *arena, const Recipient *recipient,
                                        INTEGER_t version) {
    const KeyName *name = &recipient->slots[0].name;
    RecipientEncryptedKey_t key = {
        {KeyAgreeRecipientIdentifier_PR_rKeyId, {.rKeyId = {AS(OCTET_STRING_t, name->key_id)}}},
        key_for(recipient)};
    if (name->issuer.size)
        key.rid = (KeyAgreeRecipientIdentifier_t){
            KeyAgreeRecipientIdentifier_PR_issuerAndSerialNumber,
            {.issuerAndSerialNumber = certificate_name(arena, name)}};
    void *keys[] = {boxed(arena, &key, sizeof key)};
    OriginatorPublicKey_t originator = {identifier_for(arena, algorithm_id(OID_EC)),
                                        AS(BIT_STRING_t, recipient->originator_point)};
    AlgorithmIdentifier_t wrap = cipher_identifier(arena, &recipient->wrap);
    return (KeyAgreeRecipientInfo_t){
        .version = version,
        .originator = {OriginatorIdentifierOrKey_PR_originatorKey, {.originatorKey = originator}},
        .ukm = ukm_for(arena, recipient),
        .keyEncryptionAlgorithm = identifier_with(arena, recipient->scheme, &wrap),
        .recipientEncryptedKeys.list = {.array = boxed(arena, keys, sizeof keys), .count = 1},
    };
}

static OtherRecipientInfo_t kemri_for(Arena *arena, const Recipient *recipient, INTEGER_t version) {
    KEMRecipientInfo_t value = {
        .version = version,
        .rid = rid_for(arena, &recipient->slots[0].name),
        .kem = recipient->secret_kdf.has_key_length
                   ? kem_rsa_identifier(arena, &recipient->secret_kdf)
                   : identifier_for(arena, recipient->scheme),
        .kemct = AS(OCTET_STRING_t, recipient->kem_ciphertext),
        .kdf = kdf_identifier(arena, &recipient->kdf),
        .kekLength = integer_of(arena, recipient->kdf.key_length),
        .ukm = ukm_for(arena, recipient),
        .wrap = cipher_identifier(arena, &recipient->wrap),
        .encryptedKey = key_for(recipient),
    };
    Span type = algorithm_id(OID_ORI_KEM).oid,
         encoded = asn1_encode(arena, &asn_DEF_KEMRecipientInfo, &value);
    return (OtherRecipientInfo_t){AS(OBJECT_IDENTIFIER_t, type), AS(ANY_t, encoded)};
}

Span recipient_write(Arena *arena, const Recipient *recipient) {
    INTEGER_t version = integer_of(arena, recipient->has_version ? recipient->version
                                                                 : recipient_version(recipient));
    const KeyName *name = &recipient->slots[0].name;
    RecipientInfo_t value = {0};
    switch (recipient->kind) {
    case KTRI:
        value.present = RecipientInfo_PR_ktri;
        value.choice.ktri =
            (KeyTransRecipientInfo_t){version, rid_for(arena, name),
                                      transport_identifier(arena, recipient), key_for(recipient)};
        break;
    case KARI:
        value.present = RecipientInfo_PR_kari;
        value.choice.kari = kari_for(arena, recipient, version);
        break;
    case KEKRI:
        value.present = RecipientInfo_PR_kekri;
        value.choice.kekri = (KEKRecipientInfo_t){version,
                                                  {AS(OCTET_STRING_t, name->key_id)},
                                                  cipher_identifier(arena, &recipient->wrap),
                                                  key_for(recipient)};
        break;
    case PWRI:
        value.present = RecipientInfo_PR_pwri;
        value.choice.pwri = pwri_for(arena, recipient, version);
        break;
    default:
        value.present = RecipientInfo_PR_ori;
        value.choice.ori = kemri_for(arena, recipient, version);
    }
    return asn1_encode(arena, &asn_DEF_RecipientInfo, &value);
}

Span recipient_kdf_info(Arena *arena, const Recipient *recipient) {
    AlgorithmIdentifier_t wrap = cipher_identifier(arena, &recipient->wrap);
    OCTET_STRING_t *ukm = ukm_for(arena, recipient);
    size_t size = recipient->wrap.key_size;
    if (recipient->kind == KEMRI)
        return asn1_encode(arena, &asn_DEF_CMSORIforKEMOtherInfo,
                           &(CMSORIforKEMOtherInfo_t){wrap, integer_of(arena, (int64_t)size), ukm});
    const uint8_t bits[] = {0, 0, (uint8_t)(size >> 5), (uint8_t)(size << 3)};
    return asn1_encode(
        arena, &asn_DEF_ECC_CMS_SharedInfo,
        &(ECC_CMS_SharedInfo_t){wrap, ukm, AS(OCTET_STRING_t, span_of(bits, sizeof bits))});
}

Span rsa_kem_identifier_write(Arena *arena, const Recipient *recipient) {
    AlgorithmIdentifier_t value = transport_identifier(arena, recipient);
    return asn1_encode(arena, &asn_DEF_AlgorithmIdentifier, &value);
}
