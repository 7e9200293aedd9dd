#include "core/recipient/options.h"

#include <strings.h>

enum { TWO_KEY_SIZE = 16 };

const Profile profiles[] = {
    {"modern", OID_AES256_GCM, OID_HMAC_SHA256, OID_AES256_CBC, 600000},
    {"compat", OID_AES256_CBC, OID_HMAC_SHA256, OID_AES256_CBC, 100000},
    {"rfc3211", OID_DES3_CBC, OID_HMAC_SHA1, OID_DES3_CBC, 100000},
    {"pkcs7", OID_AES256_CBC, .uses_pkcs1 = true, .is_pkcs7 = true},
};

const Profile mail_profile = {"mail",         OID_AES256_CBC, OID_HMAC_SHA256,
                              OID_AES256_CBC, 600000,         .uses_pkcs1 = true};

static bool parse_scrypt_cost(RecipientOption *out, const Option *option) {
    return parse_number(&out->number, option, 2, 1U << 26) &&
           ((out->number & (out->number - 1)) == 0 || fail_option(option, "a power of two"));
}

static bool parse_kek_cipher(RecipientOption *out, const Option *option) {
    if (algorithm_named(option->value, SET_UNCHAINED_CIPHERS | SET_AUTHENTICATED_CIPHERS, NAMED))
        return FAIL(option->error, CMSENV_USAGE,
                    OPTION "%s needs a CBC cipher, such as aes-256-cbc; a stream mode or ECB "
                           "breaks RFC 3211's wrap",
                    option->name);
    bool ok = parse_cipher(&out->cipher, option, SET_CBC_CIPHERS);
    out->id = out->cipher.algorithm.id;
    return ok;
}

static bool parse_pwri(RecipientOption *out, const Option *option) {
    return parse_word(&out->number, option);
}

static bool parse_rsa(RecipientOption *out, const Option *option) {
    static const ObjectId schemes[] = {OID_RSA_OAEP, OID_RSA_KEM, OID_KEM_RSA, OID_RSA};
    uint64_t index;
    if (!parse_word(&index, option))
        return false;
    out->id = schemes[index];
    return true;
}

static bool parse_kem_kdf(RecipientOption *out, const Option *option) {
    const char *value = option->value;
    bool is_kdf2 = strncasecmp(value, "kdf2-", 5) == 0;
    if (is_kdf2 || strncasecmp(value, "kdf3-", 5) == 0) {
        out->id = is_kdf2 ? OID_KDF2 : OID_KDF3;
        out->hash = algorithm_named(value + 5, SET_HASHES, WRITTEN);
    } else {
        out->id = algorithm_named(value, SET_KEM_KDFS, WRITTEN);
    }
    return out->hash || algorithm(out->id)->hash ||
           fail_option(option, "kdf2-HASH or kdf3-HASH with sha1, sha224, sha256, sha384 or sha512 "
                               "(such as kdf3-sha256); or hkdf-sha256, hkdf-sha384, hkdf-sha512");
}

static bool parse_wrap(RecipientOption *out, const Option *option) {
    bool has_two_keys =
        strcasecmp(option->value, "des-ede") == 0 || strcasecmp(option->value, "des-ede-wrap") == 0;
    out->id = OID_TDES_WRAP;
    bool ok = has_two_keys || parse_algorithm(&out->id, option, SET_KEY_WRAPS);
    out->cipher = cipher_spec(out->id);
    if (has_two_keys)
        out->cipher.key_size = TWO_KEY_SIZE;
    return ok;
}

static bool parse_keyid(RecipientOption *out, const Option *option) {
    bool on = false, ok = parse_switch(&on, option);
    out->number = on;
    return ok;
}

/* An option takes what its function does, a member of its sets, a number in its range, or hex. */
static const struct {
    const char *name;
    bool (*parse)(RecipientOption *out, const Option *option);
    ObjectSets sets;
    uint64_t least, most;
    const char *const *words;
} rows[NAMED_OPTION_COUNT] = {
#include "recipient_options.h"
};

const char *recipient_option_name(OptionKind kind) {
    return rows[kind].name;
}

OptionKind recipient_option_named(const char *name) {
    for (OptionKind kind = 0; kind < NAMED_OPTION_COUNT; kind++)
        if (strcmp(name, rows[kind].name) == 0)
            return kind;
    return OPTION_COUNT;
}

bool recipient_option_parse(RecipientOption *out, OptionKind kind, const char *value, Arena *arena,
                            Error *error) {
    Option option = {rows[kind].name, value, error, rows[kind].words};
    *out = (RecipientOption){.name = option.name};
    if (rows[kind].parse)
        return rows[kind].parse(out, &option);
    if (rows[kind].sets)
        return parse_algorithm(&out->id, &option, rows[kind].sets);
    return rows[kind].most ? parse_number(&out->number, &option, rows[kind].least, rows[kind].most)
                           : parse_hex(&out->bytes, &option, arena);
}

ObjectId chosen_rsa_scheme(const RecipientKey *key, const Profile *profile) {
    const Key *public_key = key->material.keys;
    if (!public_key || public_key->type != OID_RSA)
        return OID_UNKNOWN;
    ObjectId usual = profile->uses_pkcs1 ? OID_RSA : OID_RSA_OAEP;
    return chosen_id(key, OPTION_RSA, key_is_for_kem_only(public_key) ? OID_RSA_KEM : usual);
}

bool has_two_key_wrap(const RecipientKey *key) {
    const RecipientOption *wrap = key->options[OPTION_WRAP];
    const KeyMaterial *material = &key->material;
    if (!wrap || wrap->id != OID_TDES_WRAP)
        return false;
    return material->keys ? wrap->cipher.key_size == TWO_KEY_SIZE
                          : material->kek_id.data && material->bytes.size == TWO_KEY_SIZE;
}
