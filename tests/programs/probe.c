/* Lets the Python tests reach the library's primitives. Usage: probe ENGINE OPERATION VARIANT
 * Each line of input is comma-separated hex arguments; each line of output is hex, or "refused". */
#include "core/crypto/engine.h"
#include "core/keywrap/keywrap.h"
#include "support.h"

#include <stdio.h>
#include <stdlib.h>

static const Engine *engine;
static const char *variant;
static Error error;

static size_t number_of(Span bytes) {
    size_t number = 0;
    for (size_t i = 0; i < bytes.size; i++)
        number = number << 8 | bytes.data[i];
    return number;
}

static Output output_of(Buffer *out, size_t size) {
    return (Output){buffer_extend(out, size), size};
}

static CipherKey key_of(Span bytes) {
    return (CipherKey){strcmp(variant, "aes") == 0 ? CIPHER_AES : CIPHER_CAMELLIA, bytes};
}

/* password, salt, iterations, size */
static bool run_pbkdf2(Buffer *out, const Span *in) {
    Pbkdf2 kdf = {algorithm(algorithm_named(variant, SET_HASHES, READ))->hash, in[1],
                  (uint32_t)number_of(in[2])};
    kdf.engine = engine == &engine_mbedtls ? ENGINE_MBEDTLS : ENGINE_AUTO;
    return pbkdf2_derive(output_of(out, number_of(in[3])), &kdf, in[0], &error);
}

/* secret, info, size, salt */
static bool run_hkdf(Buffer *out, const Span *in) {
    return kdf_derive(output_of(out, number_of(in[2])), (Kdf){KDF_HKDF, HASH_SHA256, in[3]}, in[0],
                      in[1], &error);
}

/* key, iv, ciphertext */
static bool run_cbc(Buffer *out, const Span *in) {
    CipherKey key = key_of(in[0]);
    Cipher *cbc = engine->cipher_new(&key, DECRYPT);
    size_t kept = 0;
    bool ok = in[2].size &&
              cbc->run(cbc, (uint8_t *)in[1].data, buffer_extend(out, in[2].size), in[2]) &&
              cbc_unpad(&kept, span_after(buffer_span(out), out->size - 16));
    buffer_truncate(out, out->size - 16 + kept);
    cipher_free(cbc);
    return ok;
}

/* key, nonce, AAD, ciphertext, tag. The variant is the mode, or "late" for GCM with its AAD last.
 */
static bool run_aead(Buffer *out, const Span *in) {
    bool late = strcmp(variant, "late") == 0;
    Mode mode = strcmp(variant, "ccm") == 0 ? MODE_CCM : MODE_GCM;
    AeadSetup setup = {strcmp(variant, "chacha") == 0 ? MODE_POLY1305 : mode,
                       in[0],
                       in[1],
                       late ? NO_SPAN : in[2],
                       DECRYPT,
                       .size = in[3].size,
                       in[4].size};
    uint8_t tag[AEAD_TAG_MAX];
    Aead *gcm = engine->aead_new(&setup);
    setup.aad = in[2];
    bool ok = gcm->run(gcm, buffer_extend(out, in[3].size), in[3]) && gcm->finish(gcm, tag) &&
              (!late || gcm_add_late_aad(tag, setup, in[3].size, &error)) &&
              mask_same_bytes(tag, in[4].data, in[4].size);
    aead_free(gcm);
    return ok;
}

/* private key, public key */
static bool run_x25519(Buffer *out, const Span *in) {
    Point peer;
    return ec_read_point(&peer, CURVE_X25519, in[1], &error) &&
           ec_agree(buffer_extend(out, peer.size), CURVE_X25519, in[0], &peer, ENGINE_AUTO, &error);
}

/* seed, ciphertext */
static bool run_ml_kem(Buffer *out, const Span *in) {
    static uint8_t public_key[4096], private_key[4096];
    const MlKem *kem = algorithm(algorithm_named(variant, SET_ML_KEMS, READ))->ml_kem;
    return in[0].size == ML_KEM_SEED_SIZE && in[1].size == kem->ciphertext_size &&
           ml_kem_expand(kem, public_key, private_key, in[0].data, &error) &&
           ml_kem_decapsulate(kem, buffer_extend(out, ML_KEM_SECRET_SIZE), in[1].data, private_key,
                              &error);
}

/* KEK, key */
static bool run_wrap(Buffer *out, const Span *in) {
    return key_wrap(out, OID_AES128_WRAP, &(Wrapping){key_of(in[0])}, in[1], &error);
}

/* KEK, wrapped key */
static bool run_unwrap(Buffer *out, const Span *in) {
    Secret cek = {0};
    bool ok =
        rfc3394.unwrap(&cek, &(Wrapping){key_of(in[0]), .sizes = ANY_CEK_SIZE}, in[1], &error);
    buffer_add(out, secret_span(&cek));
    return ok;
}

/* A message. Gives a byte for each password recipient: 1 if both codecs decode it alike. */
static bool run_codecs(Buffer *out, const Span *in) {
    cmsenv *env = cmsenv_new();
    cmsenv_message *message;
    bool ok = cmsenv_parse_buffer(env, &message, in[0].data, in[0].size) == CMSENV_OK;
    for (size_t number = 1; ok && number <= cmsenv_message_count(message, CMSENV_RECIPIENTS);
         number++) {
        Span info;
        bool decoded;
        info.data = cmsenv_message_bytes(message, &info.size, CMSENV_RECIPIENTS, number);
        if (info.data[0] == 0xa3) {
            ok = codecs_agree(info, &decoded);
            buffer_add_byte(out, decoded);
        }
    }
    cmsenv_message_free(message);
    cmsenv_free(env);
    return ok;
}

static void answer(char *line, bool (*run)(Buffer *out, const Span *in)) {
    Span in[5] = {0};
    for (size_t i = 0; line && i < COUNT_OF(in); i++) {
        char *field = strsep(&line, ",");
        size_t size = strcspn(field, "\n") / 2;
        for (size_t k = 0; k < size; k++)
            field[k] = (char)strtoul((char[]){field[2 * k], field[2 * k + 1], 0}, NULL, 16);
        in[i] = span_of(field, size);
    }
    Buffer out = {0}, text = {0};
    bool ok = run(&out, in);
    buffer_add_hex(&text, buffer_span(&out));
    puts(ok ? buffer_text(&text) : "refused");
    buffer_free(&out);
    buffer_free(&text);
}

int main(int count, char **words) {
    static const struct {
        const char *name;
        bool (*run)(Buffer *out, const Span *in);
    } operations[] = {{"pbkdf2", run_pbkdf2}, {"hkdf", run_hkdf},     {"cbc", run_cbc},
                      {"x25519", run_x25519}, {"aead", run_aead},     {"wrap", run_wrap},
                      {"unwrap", run_unwrap}, {"codecs", run_codecs}, {"ml-kem", run_ml_kem}};
    static char line[1 << 22];
    for (size_t i = 0; count == 4 && i < COUNT_OF(operations); i++) {
        engine = chosen_engine(strcmp(words[1], "mbedtls") == 0 ? ENGINE_MBEDTLS : ENGINE_AUTO);
        variant = words[3];
        if (strcmp(words[1], engine->name) != 0 || strcmp(words[2], operations[i].name) != 0)
            continue;
        while (fgets(line, sizeof line, stdin))
            answer(line, operations[i].run);
        return 0;
    }
    return 2;
}
