/* Gives a sample the algorithms and attributes that its case's variation calls for. */
#include "workbench/suite.h"

#include "core/recipient/kinds.h"

/* 2.999, the arc for examples. */
#define EXAMPLE_OID SPAN_LITERAL("\x88\x37\x01")

/* The draft's own identifier is for an effective size that differs from the actual one. */
static CipherSpec rc2_spec(bool is_sized, int64_t bits) {
    CipherSpec cipher = cipher_spec(is_sized ? OID_RC2_SIZED_CBC : OID_RC2_CBC);
    cipher.key_size = (size_t)bits / 8;
    cipher.effective_bits = (unsigned)(is_sized ? 240 - bits : bits);
    return cipher;
}

static void add_attribute(Buffer *out, Arena *arena, Span type, Span value) {
    Attribute_t attribute = {AS(OBJECT_IDENTIFIER_t, type),
                             AS_LIST(struct Attribute__attrValues, value)};
    buffer_add(out, asn1_encode(arena, &asn_DEF_Attribute, &attribute));
}

static void add_attributes(Buffer *out, Sample *sample) {
    Arena *arena = &sample->arena;
    Span type = algorithm_id(sample->content_type).oid;
    if (sample->recipe->variation != ATTRIBUTES)
        add_attribute(
            out, arena, algorithm_id(OID_CONTENT_TYPE).oid,
            asn1_encode(arena, &asn_DEF_OBJECT_IDENTIFIER, &AS(OBJECT_IDENTIFIER_t, type)));
    add_attribute(out, arena, EXAMPLE_OID, SPAN_LITERAL("\x0c\x04note"));
    if (sample->recipe->variation != UNSORTED_AUTH_ATTRIBUTES)
        out->failed |= !values_sort(out->data, out->size);
}

/* Adds an RSA and a KEK recipient that nobody can open. They are short, so that DER sorts them
 * before any other of their kind. */
static void add_other_recipients(Sample *sample) {
    static const uint8_t filler[64] = {1};
    Arena *arena = &sample->arena;
    Span name = SPAN_LITERAL("x");
    AlgorithmId rsa = algorithm_id(OID_RSA);
    rsa.parameters = ENCODED_NULL;
    KeyTransRecipientInfo_t by_key = {
        integer_of(arena, 2), rid_of_name(arena, &(KeyName){.key_id = name}),
        identifier_for(arena, rsa), AS(EncryptedKey_t, span_of(filler, sizeof filler))};
    size_t size = sample->cipher.key_size;
    KEKRecipientInfo_t by_kek = {integer_of(arena, 4),
                                 {AS(OCTET_STRING_t, name)},
                                 identifier_for(arena, algorithm_id(aes_wrap_for(size))),
                                 AS(EncryptedKey_t, span_of(filler, size + 8))};
    buffer_add(&sample->recipients, encode_recipient(arena, &ktri_kind, ktri_kind.type, &by_key));
    buffer_add(&sample->recipients, encode_recipient(arena, &kekri_kind, kekri_kind.type, &by_kek));
}

/* Returns the option that the variation of a recipient sets, or OPTION_COUNT. */
static OptionKind vary_recipient(RecipientOption *option, Variation variation, int64_t amount) {
    switch (variation) {
    case KEK_CIPHER_IS:
        option->cipher = cipher_spec((ObjectId)amount);
        return OPTION_KEK_CIPHER;
    case KEK_RC2_BITS:
    case KEK_RC2_SIZED:
        option->cipher = rc2_spec(variation == KEK_RC2_SIZED, amount);
        return OPTION_KEK_CIPHER;
    case KEK_RC2_LONG_KEY:
        option->cipher = rc2_spec(false, 128);
        option->cipher.effective_bits = 64;
        return OPTION_KEK_CIPHER;
    case KEK_TWO_KEY:
        option->cipher = cipher_spec(OID_DES3_CBC);
        option->cipher.key_size = 16;
        return OPTION_KEK_CIPHER;
    case WRAP_IS:
        option->cipher = cipher_spec((ObjectId)amount);
        return OPTION_WRAP;
    case WRAP_WITH_NULL:
        option->cipher = cipher_spec(OID_AES256_WRAP);
        option->cipher.algorithm.parameters = ENCODED_NULL;
        return OPTION_WRAP;
    case KEM_PARAMETERS:
        *option = (RecipientOption){.id = OID_KDF2, .hash = OID_SHA384};
        return OPTION_KEM_SECRET_KDF;
    case PKCS1_PADDING:
        option->id = OID_RSA;
        return OPTION_RSA;
    default:
        return OPTION_COUNT;
    }
}

void apply_variation(Sample *sample) {
    Variation variation = sample->recipe->variation;
    int64_t amount = sample->recipe->amount;
    CipherSpec *cipher = &sample->cipher;
    RecipientOption option = {0};
    OptionKind kind = vary_recipient(&option, variation, amount);
    if (kind != OPTION_COUNT)
        sample->key.options[kind] = ARENA_COPY(&sample->arena, &option);
    switch (variation) {
    case CONTENT_RC2_BITS:
    case CONTENT_RC2_SIZED:
        *cipher = rc2_spec(variation == CONTENT_RC2_SIZED, amount);
        break;
    case CONTENT_RC5_ROUNDS:
        cipher->rounds = (unsigned)amount;
        break;
    case AUTH_ENC:
        sample->outline.is_authenticated = true;
        sample->mac_size = hash_size(algorithm((ObjectId)amount)->hash);
        add_attributes(&sample->auth_attributes, sample);
        break;
    case NONCE_SIZE:
        sample->nonce_size = (size_t)amount;
        break;
    case TAG_SIZE:
    case TAG_UNSTATED:
        cipher->tag_size = variation == TAG_SIZE ? amount : 0;
        sample->mac_size = (size_t)amount;
        break;
    case TAG_IN_CONTENT:
    case OTHER_CONTAINER:
        cipher->tag_in_content = variation == TAG_IN_CONTENT;
        sample->outline.is_authenticated = !cipher_is_authenticated(cipher);
        break;
    case INNER_TYPE:
    case INNER_TYPE_ALONE:
        sample->content_type = OID_COMPRESSED_DATA;
        if (variation == INNER_TYPE && cipher_is_authenticated(cipher))
            add_attributes(&sample->auth_attributes, sample);
        break;
    case AFTER_OTHERS:
        add_other_recipients(sample);
        break;
    case ATTRIBUTES:
    case UNPROTECTED_CONTENT_TYPE:
        add_attributes(&sample->attributes, sample);
        /* fall through */
    case EMPTY_ATTRIBUTES:
        sample->outline.has_attributes = true;
        break;
    case AUTH_ATTRIBUTES:
    case UNSORTED_AUTH_ATTRIBUTES:
        add_attributes(&sample->auth_attributes, sample);
        break;
    default:
        break;
    }
}
