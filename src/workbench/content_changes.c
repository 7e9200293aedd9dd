/* Changes to the content and the attributes of a draft. */
#include "workbench/mutation.h"

/* ---- The content ---- */

static size_t content_block_size(const Draft *draft) {
    return cipher_is_padded(&draft->sample.cipher) ? cipher_spec_block_size(&draft->sample.cipher)
                                                   : 16;
}

/* Its end often looks like padding. */
bool change_plaintext(Draft *draft) {
    Buffer *plaintext = &draft->mutant->plaintext;
    if (!draft->original->cipher)
        return false;
    size_t unit = content_block_size(draft);
    size_t size = unit * draw(draft, draw(draft, 8) ? 5 : MOST_KEPT_PLAINTEXT / unit);
    size += draw(draft, 2) ? draw(draft, unit) : 0;
    size_t like_padding = draw(draft, 2) ? smaller(1 + draw(draft, unit), size) : 0;
    buffer_truncate(plaintext, 0);
    add_random_bytes(&draft->generator, size - like_padding);
    for (size_t i = 0; i < like_padding; i++)
        buffer_add_byte(plaintext, (uint8_t)like_padding);
    return describe_change(draft, EXPECT_OPEN, "RFC 5652 6.3",
                           "encrypted another plaintext, of %zu bytes", size);
}

bool change_content_padding(Draft *draft) {
    Buffer *padded = &draft->mutant->plaintext;
    if (!draft->original->cipher || cipher_is_authenticated(draft->original->cipher))
        return false;
    size_t unit = content_block_size(draft), how = draw(draft, 4);
    size_t count = how == 0   ? 0
                   : how == 1 ? unit + 1 + draw(draft, 255 - unit)
                              : 2 + draw(draft, unit - 1);
    size_t size = unit * (1 + draw(draft, draw(draft, 2) ? 3 : 17)),
           same = smaller(count ? count : 1, size);
    buffer_truncate(padded, 0);
    add_random_bytes(&draft->generator, size - same);
    for (size_t i = 0; i < same; i++)
        buffer_add_byte(padded, (uint8_t)count);
    draft->has_own_padding = true;
    if (how < 2)
        return describe_change(draft, EXPECT_REFUSE, "RFC 5652 6.3",
                               "padded the content with the count %zu", count);
    size_t at = draw(draft, count - 1);
    if (!padded->failed)
        padded->data[size - count + at] ^= (uint8_t)(1 + draw(draft, 255));
    return describe_change(draft, EXPECT_REFUSE, "RFC 5652 6.3",
                           "changed byte %zu of the content's %zu bytes of padding", at + 1, count);
}

/* Each of these is optional for a reader. */
bool change_content_cipher(Draft *draft) {
    static const ObjectId ciphers[] = {OID_AES128_CBC, OID_AES192_CBC,       OID_CAMELLIA256_CBC,
                                       OID_DES3_CBC,   OID_AES128_GCM,       OID_AES256_GCM,
                                       OID_AES128_CCM, OID_CHACHA20_POLY1305};
    ObjectId id = ciphers[draw(draft, COUNT_OF(ciphers))];
    Sample *sample = &draft->sample;
    CipherSpec *cipher = &sample->cipher;
    if (!draft->original->cipher || !can_change_cek(draft) || !algorithm_is_supported(id))
        return false;
    *cipher = cipher_spec(id);
    size_t iv_size = cipher_iv_size(cipher);
    sample->outline.is_authenticated = cipher_is_authenticated(cipher);
    sample->mac_size = AEAD_TAG_MAX;
    if (cipher_mode(cipher) == MODE_GCM || cipher_mode(cipher) == MODE_CCM) {
        iv_size = cipher_mode(cipher) == MODE_GCM ? 1 + draw(draft, 20) : 7 + draw(draft, 7);
        sample->mac_size = GCM_TAG_MIN + 2 * draw(draft, 3);
    }
    cipher->tag_size = sample->outline.is_authenticated ? (int64_t)sample->mac_size : 0;
    draft->cek.size = cipher->key_size;
    change_cek(draft);
    draft->ok = draft->ok &&
                random_span(&draft->random, &cipher->iv, iv_size, &sample->arena, draft->error);
    if (sample->outline.is_authenticated && draw(draft, 2))
        add_type_attribute(&sample->auth_attributes, algorithm_id(OID_DATA).oid);
    bool is_derived = draft->ok && draw(draft, 4) == 0;
    if (is_derived)
        derive_cek_by_hkdf(cipher, &sample->arena);
    return describe_change(draft, EXPECT_EITHER, "RFC 5652 10.1.4",
                           "encrypted with %s, an IV of %zu bytes%s", algorithm(id)->name, iv_size,
                           is_derived ? " and a derived key" : " and a new key");
}

/* ---- Attributes ---- */

/* Its type is under 2.999, the arc for examples. */
static void add_example_attribute(Draft *draft, Buffer *out, size_t number) {
    Generator generator = {draw(draft, UINT32_MAX), out};
    size_t start = out->size;
    buffer_add(out, SPAN_LITERAL("\x06\x03\x88\x37"));
    buffer_add_byte(out, (uint8_t)(1 + number));
    size_t value = out->size;
    add_random_bytes(&generator, draw(draft, draw(draft, 4) ? 20 : 300));
    close_value(out, value, SPAN_LITERAL("\x04"), 0);
    close_value(out, value, SPAN_LITERAL("\x31"), 0);
    close_value(out, start, SPAN_LITERAL("\x30"), 0);
}

static Buffer *add_attributes(Draft *draft) {
    Sample *sample = &draft->sample;
    bool has_tag = sample->outline.is_authenticated;
    Buffer *set = has_tag ? &sample->auth_attributes : &sample->attributes;
    sample->outline.has_attributes = !has_tag;
    if (has_tag)
        add_type_attribute(set, algorithm_id(OID_DATA).oid);
    for (size_t count = 1 + draw(draft, 3); count > 0; count--)
        add_example_attribute(draft, set, count);
    set->failed = set->failed || !values_sort(set->data, set->size);
    return set;
}

bool change_attributes(Draft *draft) {
    bool has_tag = draft->sample.outline.is_authenticated;
    if (!draft->original->cipher)
        return false;
    add_attributes(draft);
    draft->tag_omits_attributes = has_tag && draw(draft, 3) == 0;
    if (draft->tag_omits_attributes)
        return describe_change(draft, EXPECT_REFUSE, "RFC 5083 2.2",
                               "added attributes that the tag does not cover");
    return describe_change(draft, EXPECT_OPEN, has_tag ? "RFC 5083 2.1" : "RFC 5652 6.1",
                           "added attributes%s", has_tag ? ", under a right tag" : "");
}

/* No specification says what a reader does with an attribute that it cannot read. */
bool break_attributes(Draft *draft) {
    if (!draft->sample.outline.is_authenticated)
        return false;
    Buffer *set = add_attributes(draft);
    Span rest = buffer_span(set), first = value_next(&rest).whole;
    Mutant changed = {0};
    if (set->failed || !mutate(&changed, first, draw(draft, UINT32_MAX)))
        changed.bytes.failed = true;
    buffer_add(&changed.bytes, rest);
    buffer_free(set);
    *set = changed.bytes;
    set->failed |= changed.field.failed;
    buffer_free(&changed.field);
    draft->mutant->is_well_framed = changed.is_well_framed;
    return describe_change(draft, EXPECT_EITHER, "RFC 5083 2.1",
                           "added attributes under a right tag, took a field of the first, and %s",
                           changed.change ? changed.change : "");
}
