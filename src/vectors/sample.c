#include "vectors/sample.h"

#include "api/option_values.h"
#include "ber/value.h"
#include "envelope/content.h"
#include "vectors/restyle.h"

#include <stdio.h>

enum { USUAL_SIZE = 43 };

static bool set_options(Sample *sample, Error *error) {
    char text[160], *rest = text;
    (void)snprintf(text, sizeof text, "iterations=1000 scrypt-cost=256 %s",
                   sample->recipe->options ? sample->recipe->options : "");
    while (rest && *rest) {
        char *value = strsep(&rest, " ");
        const char *name = strsep(&value, "=");
        ChoiceKind kind = 0;
        while (strcmp(choice_name(kind), name) != 0)
            kind++;
        Choice *choice = sample->party.choices[kind] = arena_new(&sample->arena, sizeof *choice);
        if (!arena_check(&sample->arena, error) ||
            !parse_choice(choice, kind, &(Option){name, value, error}, &sample->arena))
            return false;
    }
    return true;
}

static bool make_party(Sample *sample, Error *error) {
    const Case *recipe = sample->recipe;
    Party *party = &sample->party;
    if (!set_options(sample, error))
        return false;
    party->kind = recipe->holder >= FOR_RSA
                      ? PARTY_KEY
                      : (recipe->holder == FOR_PASSWORD ? PARTY_PASSWORD : PARTY_KEK);
    if (party->kind == PARTY_PASSWORD)
        party->bytes = span_of_text(recipe->password ? recipe->password : TEST_PASSWORD);
    if (party->kind != PARTY_KEK)
        return true;
    if (recipe->holder == FOR_NAMED_KEK)
        party->kek_id = SPAN_LITERAL("kek 1");
    const Choice *cipher = party->choices[party->kek_id.data ? CHOICE_WRAP : CHOICE_KEK_CIPHER];
    party->bytes = span_first(TEST_KEK, cipher ? algorithm(cipher->id)->key_size : SIZE_MAX);
    return true;
}

/* RFC 8017, 7.2.1. Nothing but this suite writes it. */
static bool lock_pkcs1(Recipient *recipient, const Locking *locking) {
    const RsaNumbers *key = &locking->party->key->item.rsa;
    uint8_t encoded[RSA_MAX_SIZE] = {0, 2}, *out = arena_new(locking->arena, key->modulus.size);
    size_t padding = key->modulus.size - locking->cek.size - 3;
    if (!arena_check(locking->arena, locking->error) ||
        !random_fill(locking->random, encoded + 2, padding, locking->error))
        return false;
    for (size_t i = 0; i < padding; i++)
        encoded[2 + i] |= encoded[2 + i] == 0;
    span_copy(encoded + 3 + padding, locking->cek);
    recipient->slots[0].encrypted_key = span_of(out, key->modulus.size);
    return rsa_encrypt(key, out, encoded, locking->error);
}

static void add_set(Buffer *out, uint8_t tag, const Buffer *values) {
    header_add(out, tag, values->size);
    buffer_add(out, buffer_span(values));
    out->failed |= values->failed;
}

static bool encrypt_content(Sample *sample, Span cek, Error *error) {
    Buffer ciphertext = {0}, aad = {0};
    uint8_t tag[GCM_TAG_MAX] = {0};
    if (sample->auth_attributes.size)
        add_set(&aad, TAG_SET, &sample->auth_attributes);
    Content content;
    bool ok =
        content_start(&content, &sample->cipher, cek, ENCRYPT, error) && buffer_check(&aad, error);
    content.out = sink_of_buffer(&ciphertext);
    ok = ok && sink_write(content_sink(&content), sample->plaintext, error) &&
         content_end_encrypting(&content, tag, buffer_span(&aad), error);
    if (sample->cipher.tag_in_content)
        buffer_add(&ciphertext, span_of(tag, sizeof tag));
    sample->ciphertext = arena_adopt(&sample->arena, &ciphertext);
    sample->mac = arena_copy(&sample->arena, span_of(tag, sample->mac_size));
    content_free(&content);
    buffer_free(&aad);
    return ok && arena_check(&sample->arena, error);
}

static bool make_parts(Sample *sample, const Random *random, Error *error) {
    const Case *recipe = sample->recipe;
    CipherSpec *cipher = &sample->cipher;
    Recipient *recipient = &sample->recipient;
    *cipher = cipher_spec(recipe->cipher ? recipe->cipher : OID_AES256_CBC);
    bool gcm = cipher_is_authenticated(cipher);
    cipher->tag_size = gcm ? GCM_TAG_MAX : 0;
    sample->mac_size = GCM_TAG_MAX;
    sample->nonce_size = gcm ? GCM_NONCE_SIZE : cipher_spec_block_size(cipher);
    sample->content_type = OID_DATA;
    sample->opening = (Opening){.container = gcm ? AUTH_ENVELOPED : ENVELOPED, .version = -1};

    Secret cek = {.size = cipher->key_size};
    Buffer notice = {0};
    Locking locking = {&sample->party, profiles,       cipher,  secret_span(&cek),
                       random,         &sample->arena, &notice, error};
    bool ok = recipient_plan(recipient, &locking);
    buffer_free(&notice);
    if (!ok)
        return false;
    twist_plan(sample);
    locking.cek.size = cipher->key_size;
    if (!random_fill(random, cek.bytes, cipher->key_size, error))
        return false;
    if (cipher->algorithm.id == OID_DES3_CBC || cipher->algorithm.id == OID_DES_CBC)
        des_set_parity(cek.bytes, cipher->key_size);
    if (party_has_two_key_wrap(&sample->party))
        memcpy(cek.bytes + 16, cek.bytes, 8);
    return random_span(random, &cipher->iv, sample->nonce_size, &sample->arena, error) &&
           random_span(random, &sample->plaintext, recipe->has_size ? recipe->size : USUAL_SIZE,
                       &sample->arena, error) &&
           (recipient->scheme.id == OID_RSA ? lock_pkcs1 : recipient_lock)(recipient, &locking) &&
           encrypt_content(sample, locking.cek, error);
}

/* Everything after the recipients. */
static void add_rest(Buffer *out, const Sample *sample) {
    bool auth = sample->opening.container == AUTH_ENVELOPED,
         detached = sample->recipe->twist == DETACHED;
    Span content = detached ? NO_SPAN : sample->ciphertext;
    add_content_opening(out, sample->content_type, &sample->cipher, content.size);
    buffer_add(out, content);
    if (detached && !out->failed) {
        /* Drop the empty content, and shorten the one length octet of its SEQUENCE. */
        buffer_truncate(out, out->size - 2);
        out->data[1] -= 2;
    }
    if (sample->auth_attributes.size)
        add_set(out, TAG_FIELD + 1, &sample->auth_attributes);
    if (auth)
        add_mac(out, sample->mac);
    if (sample->has_attributes)
        add_set(out, TAG_FIELD + 1 + auth, &sample->attributes);
    out->failed |= sample->auth_attributes.failed;
}

static void assemble(Sample *sample) {
    Opening *opening = &sample->opening;
    Buffer recipients = {0}, rest = {0}, der = {0};
    twist_recipients(sample, &recipients, recipient_write(&sample->arena, &sample->recipient));
    add_rest(&rest, sample);
    opening->recipients = buffer_span(&recipients);
    opening->rest = rest.size;
    if (opening->version < 0)
        opening->version = opening->container == ENVELOPED
                               ? enveloped_version(opening->originator, opening->recipients,
                                                   sample->has_attributes)
                               : 0;
    add_opening(&der, opening);
    buffer_add(&der, buffer_span(&rest));
    sample->message.failed |= recipients.failed || rest.failed || der.failed;
    add_restyled(&sample->message, buffer_span(&der), sample->recipe->style);
    buffer_free(&recipients);
    buffer_free(&rest);
    buffer_free(&der);
}

bool sample_build(Sample *sample, const Random *random, Error *error) {
    if (!make_party(sample, error) || !make_parts(sample, random, error))
        return false;
    twist_parts(sample);
    assemble(sample);
    twist_message(sample);
    return arena_check(&sample->arena, error) && buffer_check(&sample->message, error);
}

void sample_free(Sample *sample) {
    buffer_free(&sample->auth_attributes);
    buffer_free(&sample->attributes);
    buffer_free(&sample->message);
    arena_free(&sample->arena);
}
