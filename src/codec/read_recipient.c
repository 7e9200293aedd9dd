#include "codec/read_recipient.h"

#include "codec/recipient.h"

#include <inttypes.h>

bool make_slots(const Reading *reading, size_t count) {
    Recipient *recipient = reading->recipient;
    recipient->slots = arena_new(reading->checker->arena, count * sizeof(KeySlot));
    recipient->slot_count = recipient->slots ? count : 0;
    return recipient->slots != NULL;
}

void check_version(const Reading *reading, const Place *parent, const CMSVersion_t *version) {
    Recipient *recipient = reading->recipient;
    Place place = place_in(parent, "version");
    recipient->has_version = true;
    recipient->version = integer_value(version);
    if (recipient->version != recipient_version(recipient))
        flag(reading->checker, RULE_RECIPIENT_VERSION, &place,
             "the version is %" PRId64 ", and must be %" PRId64, recipient->version,
             recipient_version(recipient));
}

const char *wrapped_size_problem(const Reading *reading, size_t size) {
    const CipherSpec *wrap = &reading->recipient->wrap;
    KeySizes cek = reading->content ? reading->content->sizes : ANY_CEK_SIZE;
    size_t block = cipher_spec_block_size(wrap);
    if (!object_in(wrap->algorithm.id, SET_KEY_WRAPS)) {
        if (size % block || size < 2 * block)
            return "it must be two or more whole blocks";
        return size < 4 + cek.min ? "it is too short for the content cipher's key" : NULL;
    }
    if (size % 8 || size < 24)
        return "it must be three or more words of 8 bytes";
    if (wrap->algorithm.id == OID_RC2_WRAP)
        return NULL;
    size_t overhead = block == 8 ? 16 : 8;
    return mask_size_fits(cek, size - overhead) ? NULL : "that fits no key of the content cipher";
}

void check_wrapped_size(const Reading *reading, const Place *place, size_t size) {
    const char *problem = wrapped_size_problem(reading, size);
    if (problem)
        flag(reading->checker, RULE_WRAPPED_KEY_SIZE, place, "the wrapped key has %zu bytes; %s",
             size, problem);
}

void check_kek_strength(const Reading *reading, const Place *place, unsigned key_strength) {
    const CipherSpec *wrap = &reading->recipient->wrap;
    check_strength(reading->checker, place, wrap);
    if (!reading->content)
        return;
    unsigned kek = cipher_strength(wrap), cek = cipher_strength(reading->content);
    /* A KEK is no weak point if the public key that it comes from is weaker still. */
    if (kek < cek && (!key_strength || kek < key_strength))
        flag(reading->checker, RULE_WEAK_KEK, place, "a KEK of %u bits protects a CEK of %u", kek,
             cek);
}

static bool read_kek_cipher(const Reading *reading, const Identifier *from, unsigned sets) {
    CipherSpec *wrap = &reading->recipient->wrap;
    AlgorithmId id = identifier_id(from->value);
    if (!object_in(id.id, SET_UNCHAINED_CIPHERS | SET_AUTHENTICATED_CIPHERS))
        return read_cipher(reading->checker, wrap, from, sets);
    wrap->algorithm = id;
    flag(reading->checker, RULE_KEK_MODE, &from->place,
         "%s is refused as a KEK cipher: the wrap needs CBC, and a stream mode or ECB breaks it",
         algorithm(id.id)->name);
    return false;
}

static bool read_password_wrap(const Reading *reading, const Identifier *from) {
    Recipient *recipient = reading->recipient;
    recipient->scheme = identifier_id(from->value);
    if (recipient->scheme.id != OID_PWRI_KEK) {
        if (object_in(recipient->scheme.id, SET_PASSWORD_KEY_ENCRYPTIONS))
            flag(reading->checker, RULE_PWRI_KEK_MISSING, &from->place,
                 "%s stands here without id-alg-PWRI-KEK around it",
                 algorithm(recipient->scheme.id)->name);
        return read_kek_cipher(reading, from, SET_PASSWORD_KEY_ENCRYPTIONS);
    }
    Parameters parameters;
    if (!read_identifier(reading->checker, &recipient->scheme, &parameters, from,
                         SET_KEY_ENCRYPTION_ALGORITHMS))
        return false;
    Identifier cipher = identifier_of(&parameters);
    return read_kek_cipher(reading, &cipher, SET_CBC_CIPHERS);
}

static void read_pwri(const Reading *reading, const PasswordRecipientInfo_t *value) {
    Recipient *recipient = reading->recipient;
    const Place *place = &reading->place;
    Identifier kdf = identifier_in(place, "keyDerivationAlgorithm", value->keyDerivationAlgorithm);
    Identifier wrap =
        identifier_in(place, "keyEncryptionAlgorithm", &value->keyEncryptionAlgorithm);
    Place key = place_in(place, "encryptedKey");
    if (!make_slots(reading, 1))
        return;
    recipient->slots[0].encrypted_key = BYTES_OF(value->encryptedKey);
    check_version(reading, place, &value->version);
    bool usable = read_password_wrap(reading, &wrap);
    if (kdf.value)
        read_password_kdf(reading->checker, &recipient->kdf, &kdf, &recipient->wrap);
    if (usable || recipient->wrap.iv.data)
        check_wrapped_size(reading, &key, recipient->slots[0].encrypted_key.size);
    if (usable)
        check_kek_strength(reading, &wrap.place, 0);
}

static void read_kekri(const Reading *reading, const KEKRecipientInfo_t *value) {
    Recipient *recipient = reading->recipient;
    Identifier wrap =
        identifier_in(&reading->place, "keyEncryptionAlgorithm", &value->keyEncryptionAlgorithm);
    Place key = place_in(&reading->place, "encryptedKey");
    if (!make_slots(reading, 1))
        return;
    recipient->slots[0] =
        (KeySlot){{.key_id = BYTES_OF(value->kekid.keyIdentifier)}, BYTES_OF(value->encryptedKey)};
    check_version(reading, &reading->place, &value->version);
    if (!read_cipher(reading->checker, &recipient->wrap, &wrap, SET_KEY_WRAPS))
        return;
    check_wrapped_size(reading, &key, recipient->slots[0].encrypted_key.size);
    check_kek_strength(reading, &wrap.place, 0);
}

static RecipientKind kind_of_tag(uint8_t tag) {
    if (tag == TAG_SEQUENCE)
        return KTRI;
    return tag >= TAG_FIELD + KARI && tag <= TAG_FIELD + ORI ? (RecipientKind)(tag - TAG_FIELD)
                                                             : UNKNOWN_RECIPIENT;
}

static bool is_untagged_pwri(Span bytes) {
    return !conforms(&asn_DEF_KeyTransRecipientInfo, bytes) &&
           conforms(&asn_DEF_PasswordRecipientInfo, bytes);
}

bool looks_like_recipient(Span bytes) {
    RecipientKind kind = kind_of_tag(bytes.data[0]);
    if (kind != KTRI)
        return kind != UNKNOWN_RECIPIENT;
    return conforms(&asn_DEF_KeyTransRecipientInfo, bytes) ||
           conforms(&asn_DEF_PasswordRecipientInfo, bytes);
}

/* Settles the kind and type, and steps inside an explicit tag, which some early writers used. */
static void classify(Reading *reading, bool is_bare) {
    Place *place = &reading->place;
    RecipientKind kind = kind_of_tag(place->bytes.data[0]);
    Span contents = value_contents(place->bytes);
    if (kind == UNKNOWN_RECIPIENT) {
        Header header;
        header_read(&header, place->bytes);
        flag(reading->checker, RULE_UNSUPPORTED, place, "%s is no kind of recipient that is known",
             tag_name(header.tag, header.number).text);
    } else if (kind == KTRI && is_untagged_pwri(place->bytes)) {
        kind = PWRI;
        if (!is_bare)
            flag(reading->checker, RULE_RECIPIENT_TAG, place, "a password recipient lacks its [3]");
    } else if (kind != KTRI && contents.size && contents.data[0] == TAG_SEQUENCE &&
               value_count(contents) == 1) {
        flag(reading->checker, RULE_RECIPIENT_TAG, place,
             "the tag is explicit, and must be implicit");
        place->offset += (uint64_t)(contents.data - place->bytes.data);
        place->bytes = contents;
    } else {
        place->retagged = kind != KTRI;
    }
    reading->recipient->kind = kind;
}

void recipient_read(Checker *checker, Recipient *recipient, const Item *item,
                    const CipherSpec *content) {
    *recipient = (Recipient){0};
    Reading reading = {
        checker,
        recipient,
        content && content->sizes.max ? content : NULL,
        {.name = item->list, .number = item->number, .bytes = item->bytes, .offset = item->offset}};
    classify(&reading, item->number == 0);
    if (recipient->kind == UNKNOWN_RECIPIENT)
        return;
    reading.place.type = asn_DEF_RecipientInfo.elements[recipient->kind].type;
    const void *value = decode_at(checker, &reading.place, reading.place.bytes, RULE_STRUCTURE);
    if (!value)
        return;
    switch (recipient->kind) {
    case KTRI:
        read_ktri(&reading, value);
        break;
    case KARI:
        read_kari(&reading, value);
        break;
    case KEKRI:
        read_kekri(&reading, value);
        break;
    case PWRI:
        read_pwri(&reading, value);
        break;
    default:
        read_ori(&reading, value);
    }
}
