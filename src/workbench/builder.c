/* Builds the message of one case. */
#include "workbench/suite.h"

enum { USUAL_SIZE = 43 };

static bool set_options(Sample *sample, Error *error) {
    char text[160], *rest = text;
    (void)snprintf(text, sizeof text, "iterations=1000 scrypt-cost=256 %s",
                   sample->recipe->options ? sample->recipe->options : "");
    while (rest && *rest) {
        char *value = split_text(&rest, ' ');
        OptionKind kind = recipient_option_named(split_text(&value, '='));
        RecipientOption *option = sample->key.options[kind] =
            arena_new(&sample->arena, sizeof *option);
        if (!arena_check(&sample->arena, error) ||
            !recipient_option_parse(option, kind, value, &sample->arena, error))
            return false;
    }
    return true;
}

static void choose_secret(Sample *sample) {
    const Case *recipe = sample->recipe;
    bool is_named = recipe->holder == FOR_NAMED_KEK;
    const RecipientOption *cipher = sample->key.options[is_named ? OPTION_WRAP : OPTION_KEK_CIPHER];
    if (recipe->holder == FOR_PASSWORD)
        sample->key.material = (KeyMaterial){
            MATERIAL_PASSWORD, span_of_text(recipe->password ? recipe->password : TEST_PASSWORD)};
    else if (recipe->holder < FOR_RSA)
        sample->key.material = (KeyMaterial){
            MATERIAL_KEK, span_first(TEST_KEK, cipher ? cipher->cipher.key_size : SIZE_MAX),
            is_named ? SPAN_LITERAL("kek 1") : NO_SPAN};
    else if (recipe->holder == FOR_DH)
        sample->key.options[OPTION_ECDH] =
            ARENA_COPY(&sample->arena, &(RecipientOption){.id = OID_ESDH});
    else if (recipe->holder == FOR_ML_KEM)
        sample->key.options[OPTION_KEM_CIPHERTEXT] = ARENA_COPY(
            &sample->arena,
            &(RecipientOption){.bytes = base64_decode_secret(
                                   &sample->arena, SPAN_LITERAL(TEST_ML_KEM_768_CIPHERTEXT))});
}

static bool choose_algorithms(Sample *sample, Error *error) {
    CipherSpec *cipher = &sample->cipher;
    *cipher = cipher_spec(sample->recipe->cipher ? sample->recipe->cipher : OID_AES256_CBC);
    bool has_tag = sample->outline.is_authenticated = cipher_is_authenticated(cipher);
    cipher->tag_size = has_tag ? AEAD_TAG_MAX : 0;
    sample->mac_size = AEAD_TAG_MAX;
    sample->nonce_size = cipher_iv_size(cipher);
    sample->content_type = OID_DATA;
    if (!set_options(sample, error))
        return false;
    apply_variation(sample);
    choose_secret(sample);
    const RecipientOption *kek = sample->key.options[OPTION_KEK_CIPHER];
    return arena_check(&sample->arena, error) &&
           ((algorithm_is_supported(cipher->algorithm.id) &&
             (!kek || algorithm_is_supported(kek->cipher.algorithm.id))) ||
            FAIL(error, CMSENV_UNSUPPORTED, "this build lacks a cipher"));
}

static void add_set(Buffer *out, uint8_t tag, const Buffer *values) {
    header_add(out, tag, values->size);
    buffer_add(out, buffer_span(values));
    out->failed |= values->failed;
}

bool sample_encrypt(Sample *sample, Span cek, Error *error) {
    Buffer ciphertext = {0}, aad = {0};
    if (sample->auth_attributes.size)
        add_set(&aad, TAG_SET, &sample->auth_attributes);
    if (sample->recipe->variation == CEK_HKDF)
        derive_cek_by_hkdf(&sample->cipher, &sample->arena);
    if (sample->recipe->variation == AUTH_ENC)
        derive_cek_by_auth_enc(&sample->cipher,
                               cek.size == 16 ? OID_AUTH_ENC_128 : OID_AUTH_ENC_256,
                               (ObjectId)sample->recipe->amount, &sample->arena);
    Content content = {&sample->cipher,
                       cek,
                       ENCRYPT,
                       sample->settings->engine,
                       sink_of_buffer(&ciphertext),
                       buffer_span(&aad),
                       sample->plaintext.size,
                       sample->mac_size};
    bool ok = arena_check(&sample->arena, error) && buffer_check(&aad, error) &&
              content_start(&content, error) &&
              sink_write(content_sink(&content), sample->plaintext, error) &&
              content_end_encrypting(&content, error);
    if (sample->cipher.tag_in_content)
        buffer_add(&ciphertext, span_of(content_tag(&content), AEAD_TAG_MAX));
    sample->ciphertext = arena_adopt(&sample->arena, &ciphertext);
    sample->mac = arena_copy(&sample->arena, span_of(content_tag(&content), sample->mac_size));
    content_free(&content);
    buffer_free(&aad);
    return ok;
}

/* The size of its salt decides whether DER sorts it before the case's own recipient or after. */
static bool add_other_password(Sample *sample, WrapContext context) {
    RecipientKey other = sample->key;
    NewRecipient recipient;
    other.material.bytes = SPAN_LITERAL("another password");
    other.options[OPTION_SALT_SIZE] =
        &(RecipientOption){.number = (uint64_t)sample->recipe->amount};
    context.key = &other;
    context.used = NULL;
    return recipient_choose(&recipient, &context) &&
           recipient_make(&sample->recipients, &recipient, &context);
}

static bool make_parts(Sample *sample, Error *error) {
    const Random *random = &sample->settings->random;
    const Case *recipe = sample->recipe;
    Secret cek = {.size = sample->cipher.key_size};
    Buffer notice = {0};
    WorkLeft work = work_allowed(&DEFAULT_LIMITS);
    WrapContext context = {&sample->key,
                           profiles,
                           &sample->cipher,
                           secret_span(&cek),
                           sample->settings,
                           &work,
                           &sample->arena,
                           &notice,
                           error,
                           .allow_legacy = true,
                           .used = &sample->used};
    NewRecipient recipient;
    bool ok =
        recipient_choose(&recipient, &context) &&
        content_new_cek(&cek, &sample->cipher, has_two_key_wrap(&sample->key), random, error) &&
        random_span(random, &sample->cipher.iv, sample->nonce_size, &sample->arena, error) &&
        random_span(random, &sample->plaintext, recipe->has_size ? recipe->size : USUAL_SIZE,
                    &sample->arena, error) &&
        recipient_make(&sample->recipients, &recipient, &context) &&
        (recipe->variation != OTHER_PASSWORD || add_other_password(sample, context)) &&
        (!recipe->flaw.bits || put_flaw_in(sample, context.cek, error)) &&
        sample_encrypt(sample, context.cek, error);
    sample->cek = cek;
    buffer_free(&notice);
    return ok;
}

static void add_attribute_set(Buffer *out, const Sample *sample, const char *name,
                              const Buffer *values) {
    const Type *type =
        sample->outline.is_authenticated ? &asn_DEF_AuthEnvelopedData : &asn_DEF_EnvelopedData;
    add_set(out, member_tag(member_named(type, name)), values);
}

void sample_assemble(Buffer *der, Sample *sample) {
    Outline *outline = &sample->outline;
    Buffer rest = {0};
    add_content_opening(&rest, algorithm_id(sample->content_type).oid, &sample->cipher,
                        sample->ciphertext.size);
    buffer_add(&rest, sample->ciphertext);
    if (sample->auth_attributes.size || sample->auth_attributes.failed)
        add_attribute_set(&rest, sample, "authAttrs", &sample->auth_attributes);
    if (outline->is_authenticated)
        add_mac(&rest, sample->mac);
    if (outline->has_attributes)
        add_attribute_set(&rest, sample,
                          outline->is_authenticated ? "unauthAttrs" : "unprotectedAttrs",
                          &sample->attributes);
    outline->bare = sample->recipe->variation == NO_CONTENT_INFO;
    outline->recipients = buffer_span(&sample->recipients);
    outline->rest = rest.size;
    add_opening(der, outline);
    buffer_add(der, buffer_span(&rest));
    der->failed |= rest.failed;
    buffer_free(&rest);
}

bool sample_build(Sample *sample, Error *error) {
    const Case *recipe = sample->recipe;
    Buffer der = {0}, *message = &sample->message;
    if (!choose_algorithms(sample, error) || !make_parts(sample, error))
        return false;
    sample_assemble(&der, sample);
    apply_edit(&der, &recipe->edit);
    if (recipe->variation == DETACHED)
        apply_edit(&der, &(Edit){CIPHERTEXT, SET_ENCODING});
    add_restyled(message, buffer_span(&der), recipe->style);
    message->failed |= der.failed;
    buffer_free(&der);
    if (recipe->variation == MESSAGE_CUT)
        buffer_truncate(message, message->size - (size_t)recipe->amount);
    if (recipe->variation == TRAILING_DATA)
        buffer_add(message, ENCODED_NULL);
    return arena_check(&sample->arena, error) && buffer_check(message, error);
}

void sample_free(Sample *sample) {
    buffer_free(&sample->recipients);
    buffer_free(&sample->auth_attributes);
    buffer_free(&sample->attributes);
    buffer_free(&sample->message);
    arena_free(&sample->arena);
}
