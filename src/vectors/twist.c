#include "ber/value.h"
#include "vectors/sample.h"

/* 2.999, the arc for examples. */
#define EXAMPLE_OID SPAN_LITERAL("\x88\x37\x01")

static void set_rc2(CipherSpec *cipher, ObjectId id, int64_t bits) {
    Span iv = span_first(cipher->iv, 8);
    *cipher = cipher_spec(id);
    cipher->iv = iv;
    cipher->key_size = (size_t)bits / 8;
    /* The draft's own identifier is for an effective size that differs from the actual one. */
    cipher->effective_bits = (unsigned)(id == OID_RC2_SIZED_CBC ? 240 - bits : bits);
}

static void set_kek_cipher(CipherSpec *wrap, ObjectId id) {
    Span iv = wrap->iv;
    *wrap = cipher_spec(id);
    wrap->iv = span_first(iv, cipher_spec_block_size(wrap));
}

static void add_attributes(Buffer *out, ObjectId content_type, bool sorted) {
    Buffer type = {0}, attributes = {0};
    Span oid = algorithm_id(content_type).oid;
    header_add(&type, TAG_OID, oid.size);
    buffer_add(&type, oid);
    if (!type.failed)
        add_attribute(&attributes, algorithm_id(OID_CONTENT_TYPE).oid, buffer_span(&type));
    add_attribute(&attributes, EXAMPLE_OID, SPAN_LITERAL("\x0c\x04note"));
    (sorted ? values_add_sorted : buffer_add)(out, buffer_span(&attributes));
    out->failed |= type.failed || attributes.failed;
    buffer_free(&type);
    buffer_free(&attributes);
}

static void twist_recipient_plan(Recipient *recipient, Twist twist, int64_t amount) {
    KdfSpec *kdf = &recipient->kdf;
    CipherSpec *wrap = &recipient->wrap;
    switch (twist) {
    case PRF_IS:
    case PRF_WITH_NULL:
        kdf->hash = algorithm_id((ObjectId)amount);
        kdf->hash.parameters = twist == PRF_IS ? NO_SPAN : ENCODED_NULL;
        break;
    case KDF_HASH_WITH_NULL:
        kdf->hash.parameters = ENCODED_NULL;
        break;
    case KEK_TWO_KEY:
    case KEY_LENGTH_STATED:
        wrap->key_size = twist == KEK_TWO_KEY ? 16 : wrap->key_size;
        kdf->has_key_length = true;
        kdf->key_length = (int64_t)wrap->key_size;
        break;
    case KEK_CIPHER_IS:
        set_kek_cipher(wrap, (ObjectId)amount);
        break;
    case KEK_RC2_BITS:
    case KEK_RC2_SIZED:
        set_rc2(wrap, twist == KEK_RC2_BITS ? OID_RC2_CBC : OID_RC2_SIZED_CBC, amount);
        break;
    case DIRECT_KEY_WRAP:
    case WITHOUT_PWRI_KEK:
        *wrap = twist == DIRECT_KEY_WRAP ? cipher_spec(OID_AES256_WRAP) : *wrap;
        recipient->scheme = wrap->algorithm;
        break;
    case WRAP_WITH_NULL:
        wrap->algorithm.parameters = ENCODED_NULL;
        break;
    case WRAP_WITHOUT_NULL:
        wrap->as_sent = true;
        break;
    case KEM_PARAMETERS:
        recipient->secret_kdf = (KdfSpec){algorithm_id(OID_KDF2), algorithm_id(OID_SHA384),
                                          .has_key_length = true, .key_length = kdf->key_length};
        break;
    case PKCS1_PADDING:
        recipient->scheme = algorithm_id(OID_RSA);
        recipient->scheme.parameters = ENCODED_NULL;
        break;
    default:
        break;
    }
}

void twist_plan(Sample *sample) {
    Twist twist = sample->recipe->twist;
    int64_t amount = sample->recipe->amount;
    CipherSpec *cipher = &sample->cipher;
    switch (twist) {
    case CONTENT_RC2_BITS:
    case CONTENT_RC2_SIZED:
        set_rc2(cipher, twist == CONTENT_RC2_BITS ? OID_RC2_CBC : OID_RC2_SIZED_CBC, amount);
        break;
    case NONCE_SIZE:
        sample->nonce_size = (size_t)amount;
        break;
    case TAG_SIZE:
    case TAG_UNSTATED:
        cipher->tag_size = twist == TAG_SIZE ? amount : 0;
        sample->mac_size = (size_t)amount;
        break;
    case TAG_IN_CONTENT:
        cipher->tag_in_content = true;
        sample->opening.container = ENVELOPED;
        break;
    case INNER_TYPE:
    case INNER_TYPE_ALONE:
        sample->content_type = OID_COMPRESSED_DATA;
        if (twist == INNER_TYPE && cipher_is_authenticated(cipher))
            add_attributes(&sample->auth_attributes, sample->content_type, true);
        break;
    case ATTRIBUTES:
        add_attributes(&sample->attributes, OID_DATA, true);
        /* fall through */
    case EMPTY_ATTRIBUTES:
        sample->has_attributes = true;
        break;
    case AUTH_ATTRIBUTES:
    case AUTH_ATTRIBUTES_CHANGED:
    case UNSORTED_AUTH_ATTRIBUTES:
        add_attributes(&sample->auth_attributes, OID_DATA, twist != UNSORTED_AUTH_ATTRIBUTES);
        break;
    default:
        twist_recipient_plan(&sample->recipient, twist, amount);
    }
}

/* The bytes are the sample's own. A negative place counts from the end. */
static void change(Span bytes, int64_t place) {
    if (bytes.size)
        ((uint8_t *)bytes.data)[place < 0 ? bytes.size - (size_t)-place : (size_t)place] ^= 0x40;
}

static void cut(Span *bytes, int64_t size) {
    *bytes = span_first(*bytes, (uint64_t)size);
}

static void compress_point(Span *point) {
    ((uint8_t *)point->data)[0] = 2 | (point->data[point->size - 1] & 1);
    point->size = point->size / 2 + 1;
}

static void twist_locked_recipient(Recipient *recipient, Twist twist, int64_t amount) {
    switch (twist) {
    case COMPRESSED_POINT:
        compress_point(&recipient->originator_point);
        break;
    case RECIPIENT_VERSION:
        recipient->has_version = true;
        recipient->version = amount;
        break;
    case STATED_ITERATIONS:
        recipient->kdf.cost = amount;
        break;
    case STATED_KEY_LENGTH:
        recipient->kdf.has_key_length = true;
        recipient->kdf.key_length = amount;
        break;
    case STATED_KEK_CIPHER:
        recipient->wrap.algorithm = algorithm_id((ObjectId)amount);
        break;
    case STATED_PRF:
        recipient->kdf.hash = algorithm_id((ObjectId)amount);
        break;
    case KDF_PARAMETERS_NULL:
        recipient->kdf.algorithm.parameters = ENCODED_NULL;
        break;
    case KEK_PARAMETERS_NULL:
        recipient->wrap.algorithm.parameters = ENCODED_NULL;
        break;
    case KEK_IV_CUT:
        cut(&recipient->wrap.iv, amount);
        break;
    case KEY_CUT:
        cut(&recipient->slots[0].encrypted_key, amount);
        break;
    case KEY_CHANGED:
        change(recipient->slots[0].encrypted_key, amount);
        break;
    default:
        break;
    }
}

void twist_parts(Sample *sample) {
    int64_t amount = sample->recipe->amount;
    Opening *opening = &sample->opening;
    switch (sample->recipe->twist) {
    case ORIGINATOR_INFO:
        opening->originator = SPAN_LITERAL("\xa0\x02\xa0\x00");
        break;
    case ENVELOPE_VERSION:
        opening->version = amount;
        break;
    case OTHER_CONTAINER:
        opening->container = AUTH_ENVELOPED;
        break;
    case NO_CONTENT_INFO:
        opening->bare = true;
        break;
    case STATED_TAG_SIZE:
        sample->cipher.tag_size = amount;
        break;
    case CIPHER_PARAMETERS_NULL:
        sample->cipher.algorithm.parameters = ENCODED_NULL;
        break;
    case IV_CUT:
        cut(&sample->cipher.iv, amount);
        break;
    case CONTENT_CUT:
        cut(&sample->ciphertext, amount);
        break;
    case CONTENT_CHANGED:
        change(sample->ciphertext, amount);
        break;
    case MAC_CUT:
        cut(&sample->mac, amount);
        break;
    case MAC_CHANGED:
        change(sample->mac, amount);
        break;
    case AUTH_ATTRIBUTES_CHANGED:
        change(buffer_span(&sample->auth_attributes), -1);
        break;
    default:
        twist_locked_recipient(&sample->recipient, sample->recipe->twist, amount);
    }
}

void twist_recipients(const Sample *sample, Buffer *recipients, Span encoded) {
    Twist twist = sample->recipe->twist;
    if (twist == UNKNOWN_RECIPIENT_TOO)
        buffer_add(recipients, SPAN_LITERAL("\xa4\x07\x06\x03\x88\x37\x02\x05\x00"));
    if (twist == EXPLICIT_TAG && encoded.size) {
        header_add(recipients, encoded.data[0], encoded.size);
        buffer_add_byte(recipients, TAG_SEQUENCE);
        span_take(&encoded, 1);
    }
    if (twist != NO_RECIPIENT)
        buffer_add(recipients, encoded);
}

void twist_message(Sample *sample) {
    Buffer *message = &sample->message;
    if (sample->recipe->twist == MESSAGE_CUT)
        buffer_truncate(message, message->size - (size_t)sample->recipe->amount);
    if (sample->recipe->twist == TRAILING_DATA)
        buffer_add(message, ENCODED_NULL);
}
