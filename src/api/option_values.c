#include "api/option_values.h"

#include "base/unicode.h"

#include <inttypes.h>
#include <strings.h>

/* Frees the list. */
static bool fail_listing(const Option *option, Buffer *valid) {
    Buffer shown = {0};
    add_visible_utf8(&shown, span_first(span_of_text(option->value), 40));
    error_set(option->error, CMSENV_USAGE, "--%s cannot be \"%s\"; it takes %s", option->name,
              buffer_text(&shown), buffer_text(valid));
    buffer_free(&shown);
    buffer_free(valid);
    return false;
}

static bool fail_expecting(const Option *option, const char *expected) {
    Buffer valid = {0};
    buffer_add_text(&valid, expected);
    return fail_listing(option, &valid);
}

bool parse_word(size_t *out, const Option *option, const char *const *words) {
    for (*out = 0; words[*out]; ++*out)
        if (strcasecmp(option->value, words[*out]) == 0)
            return true;
    Buffer valid = {0};
    for (size_t i = 0; words[i]; i++)
        buffer_print(&valid, "%s%s", i ? ", " : "", words[i]);
    return fail_listing(option, &valid);
}

bool parse_switch(bool *out, const Option *option) {
    size_t index;
    if (!parse_word(&index, option, (const char *const[]){"no", "yes", NULL}))
        return false;
    *out = index;
    return true;
}

bool parse_number(uint64_t *out, const Option *option, uint64_t least, uint64_t most) {
    static const char units[] = "KMG";
    const char *text = option->value;
    uint64_t number = 0;
    for (; *text >= '0' && *text <= '9' && number <= most; text++)
        number = number * 10 + (uint64_t)(*text - '0');
    const char *unit = *text ? strchr(units, *text) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if (text != option->value && text[unit != NULL] == '\0' && number <= most >> shift &&
        number << shift >= least) {
        *out = number << shift;
        return true;
    }
    Buffer valid = {0};
    buffer_print(&valid, "a number from %" PRIu64 " to %" PRIu64, least, most);
    return fail_listing(option, &valid);
}

bool parse_algorithm(ObjectId *out, const Option *option, unsigned sets) {
    const char *name = strcasecmp(option->value, "3des") == 0 ? "des3" : option->value;
    ObjectId id = algorithm_named(name, sets, WRITTEN);
    if (id) {
        *out = id;
        return true;
    }
    Buffer valid = {0};
    add_algorithm_names(&valid, sets);
    if (sets == SET_KEY_WRAPS)
        buffer_add_text(&valid, ", des-ede-wrap");
    return fail_listing(option, &valid);
}

static bool parse_hex(Span *out, const Option *option, Arena *arena) {
    static const char digits[] = "0123456789abcdefABCDEF";
    size_t size = strlen(option->value);
    if (size % 2 || strspn(option->value, digits) != size)
        return fail_expecting(option, "pairs of hex digits");
    uint8_t *bytes = arena_new(arena, size / 2);
    for (size_t i = 0; bytes && i < size; i++) {
        unsigned index = (unsigned)(strchr(digits, option->value[i]) - digits);
        bytes[i / 2] = (uint8_t)((unsigned)bytes[i / 2] << 4 | (index < 16 ? index : index - 6));
    }
    *out = span_of(bytes, size / 2);
    return arena_check(arena, option->error);
}

static bool parse_kek_cipher(Choice *choice, const Option *option) {
    if (algorithm_named(option->value, SET_UNCHAINED_CIPHERS | SET_AUTHENTICATED_CIPHERS, NAMED))
        return FAIL(option->error, CMSENV_USAGE,
                    "--%s needs a CBC cipher, such as aes-256-cbc; a stream mode or ECB breaks RFC "
                    "3211's wrap",
                    option->name);
    choice->id = algorithm_named(option->value, SET_CBC_CIPHERS, READ);
    return choice->id == OID_DES_CBC || parse_algorithm(&choice->id, option, SET_CBC_CIPHERS);
}

static bool parse_kem_kdf(Choice *choice, const Option *option) {
    const char *value = option->value;
    bool is_kdf2 = strncasecmp(value, "kdf2-", 5) == 0;
    if (is_kdf2 || strncasecmp(value, "kdf3-", 5) == 0) {
        choice->id = is_kdf2 ? OID_KDF2 : OID_KDF3;
        choice->hash = algorithm_named(value + 5, SET_HASHES, WRITTEN);
    } else {
        choice->id = algorithm_named(value, SET_KEM_KDFS, WRITTEN);
    }
    return choice->hash || algorithm(choice->id)->hash ||
           fail_expecting(option,
                          "kdf2-HASH or kdf3-HASH with sha1, sha224, sha256, sha384 or sha512 "
                          "(such as kdf3-sha256); or hkdf-sha256, hkdf-sha384, hkdf-sha512");
}

static bool parse_wrap(Choice *choice, const Option *option) {
    if (strcasecmp(option->value, "des-ede") != 0 && strcasecmp(option->value, "des-ede-wrap") != 0)
        return parse_algorithm(&choice->id, option, SET_KEY_WRAPS);
    choice->id = OID_DES3_WRAP;
    choice->number = 16;
    return true;
}

static bool parse_rsa(Choice *choice, const Option *option) {
    static const ObjectId schemes[] = {OID_RSA_OAEP, OID_RSA_KEM, OID_KEM_RSA};
    size_t index;
    if (!parse_word(&index, option, (const char *const[]){"oaep", "kem", "kemri", NULL}))
        return false;
    choice->id = schemes[index];
    return true;
}

const char *choice_name(ChoiceKind kind) {
    static const char *const names[CHOICE_COUNT] = {
        [CHOICE_KDF] = "kdf",
        [CHOICE_PRF] = "prf",
        [CHOICE_ITERATIONS] = "iterations",
        [CHOICE_SCRYPT_COST] = "scrypt-cost",
        [CHOICE_SALT_SIZE] = "salt-size",
        [CHOICE_KEK_CIPHER] = "kek-cipher",
        [CHOICE_RSA] = "rsa",
        [CHOICE_OAEP_HASH] = "oaep-hash",
        [CHOICE_OAEP_MASK_HASH] = "oaep-mask-hash",
        [CHOICE_OAEP_LABEL] = "oaep-label",
        [CHOICE_KEM_KDF] = "kem-kdf",
        [CHOICE_ECDH] = "ecdh",
        [CHOICE_WRAP] = "wrap",
        [CHOICE_UKM] = "ukm",
        [CHOICE_KEYID] = "keyid",
    };
    return names[kind];
}

bool parse_choice(Choice *choice, ChoiceKind kind, const Option *option, Arena *arena) {
    *choice = (Choice){.name = choice_name(kind)};
    bool on = false;
    switch (kind) {
    case CHOICE_KDF:
        return parse_algorithm(&choice->id, option, SET_PASSWORD_KDFS);
    case CHOICE_PRF:
        return parse_algorithm(&choice->id, option, SET_PRFS);
    case CHOICE_ITERATIONS:
        return parse_number(&choice->number, option, 1, INT32_MAX);
    case CHOICE_SCRYPT_COST:
        return parse_number(&choice->number, option, 2, 1U << 26) &&
               ((choice->number & (choice->number - 1)) == 0 ||
                fail_expecting(option, "a power of two"));
    case CHOICE_SALT_SIZE:
        return parse_number(&choice->number, option, 8, 1024);
    case CHOICE_KEK_CIPHER:
        return parse_kek_cipher(choice, option);
    case CHOICE_RSA:
        return parse_rsa(choice, option);
    case CHOICE_OAEP_HASH:
    case CHOICE_OAEP_MASK_HASH:
        return parse_algorithm(&choice->id, option, SET_HASHES);
    case CHOICE_KEM_KDF:
        return parse_kem_kdf(choice, option);
    case CHOICE_ECDH:
        return parse_algorithm(&choice->id, option, SET_KEY_AGREEMENTS);
    case CHOICE_WRAP:
        return parse_wrap(choice, option);
    case CHOICE_KEYID:
        if (!parse_switch(&on, option))
            return false;
        choice->number = on;
        return true;
    default:
        return parse_hex(&choice->bytes, option, arena);
    }
}
