/* All that a build with CMSENV_SMALL and no libsodium does, on an allocator that counts and fails.
 * It prints the most heap and stack that opening a long message takes. */
#include <cmsenv.h>
#include <mbedtls/aes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* mbedTLS declares this only in the configuration that tools/test-ports gives it. */
int mbedtls_platform_set_calloc_free(void *(*allocate)(size_t, size_t), void (*release)(void *));

#define CHECK(condition) ((condition) || (printf("line %d fails\n", __LINE__), exit(1), 0))
#define BYTES(literal) literal, sizeof(literal) - 1

/* ---- Memory ---- */

enum { PREFIX = 16, PAINTED = 64 << 10, PAINT = 0xa5 };
static size_t in_use, most_in_use;
static long until_failure = -1;

static void *allocate(size_t count, size_t size) {
    size *= count;
    char *block = until_failure-- == 0 ? NULL : calloc(1, PREFIX + size);
    if (!block)
        return NULL;
    memcpy(block, &size, sizeof size);
    in_use += size;
    most_in_use = in_use > most_in_use ? in_use : most_in_use;
    return block + PREFIX;
}

static void release(void *memory) {
    if (!memory)
        return;
    size_t size;
    memcpy(&size, (char *)memory - PREFIX, sizeof size);
    in_use -= size;
    free((char *)memory - PREFIX);
}

/* Returns how much of the stack below the caller has changed since the last call. */
__attribute__((noinline)) static size_t repaint_stack(void) {
    unsigned char area[PAINTED];
    __asm__ volatile("" : "=m"(area));
    size_t untouched = 0;
    while (untouched < PAINTED && area[untouched] == PAINT)
        untouched++;
    memset(area, PAINT, PAINTED);
    __asm__ volatile("" : : "m"(area));
    return PAINTED - untouched;
}

/* ---- Handles ---- */

static const unsigned char kek[16] = "a key of 16 byte";

static int count_up(void *context, void *data, size_t size) {
    static unsigned char next;
    (void)context;
    while (size)
        ((unsigned char *)data)[--size] = next++;
    return 0;
}

static int run_token(int mode, unsigned char *out, const unsigned char *in) {
    mbedtls_aes_context aes;
    mbedtls_aes_init(&aes);
    return (mode ? mbedtls_aes_setkey_enc : mbedtls_aes_setkey_dec)(&aes, kek, 128) ||
           mbedtls_aes_crypt_ecb(&aes, mode, in, out);
}

static int token_encrypt(void *context, unsigned char *out, const unsigned char *in, size_t size) {
    (void)context, (void)size;
    return run_token(MBEDTLS_AES_ENCRYPT, out, in);
}

static int token_decrypt(void *context, unsigned char *out, const unsigned char *in, size_t size) {
    (void)context, (void)size;
    return run_token(MBEDTLS_AES_DECRYPT, out, in);
}

typedef enum { PASSWORD, KEK, TOKEN, KINDS } Kind;

static cmsenv_status prepare(cmsenv *env, Kind kind, int seals) {
    static const cmsenv_token token = {"aes-128-cbc", token_encrypt, token_decrypt};
    cmsenv_status status = env ? cmsenv_set_random(env, count_up, NULL) : CMSENV_SYSTEM;
    if (!status && seals && kind == PASSWORD)
        status = cmsenv_set(env, "iterations", "1000");
    if (status)
        return status;
    if (kind == PASSWORD)
        return (seals ? cmsenv_add_password : cmsenv_use_password)(env, BYTES("secret"));
    if (kind == KEK)
        return (seals ? cmsenv_add_kek : cmsenv_use_kek)(env, kek, sizeof kek, BYTES("id"));
    return (seals ? cmsenv_add_token : cmsenv_use_token)(env, &token);
}

static cmsenv_status convert(cmsenv_buffer *out, Kind kind, int seals, const void *in,
                             size_t size) {
    cmsenv *env = cmsenv_new();
    cmsenv_status status = prepare(env, kind, seals);
    if (!status)
        status = (seals ? cmsenv_seal_buffer : cmsenv_open_buffer)(env, out, in, size);
    cmsenv_free(env);
    return status;
}

/* ---- Checks ---- */

/* RFC 3211, section 3. */
static void check_vector(const char *password, const char *const *options, const char *cek,
                         size_t cek_size, const char *wrapped, size_t wrapped_size) {
    cmsenv *env = cmsenv_new();
    cmsenv_buffer info, again;
    CHECK(!cmsenv_set(env, "allow-legacy", "yes") && !cmsenv_set(env, "prf", "sha1") &&
          !cmsenv_set(env, "salt", "1234567878563412"));
    for (; *options; options += 2)
        CHECK(!cmsenv_set(env, options[0], options[1]));
    CHECK(!cmsenv_add_password(env, password, strlen(password)) &&
          !cmsenv_set_cek(env, cek, cek_size) && !cmsenv_wrap(env, &info));
    CHECK(memcmp(info.data + info.size - wrapped_size, wrapped, wrapped_size) == 0);
    CHECK(!cmsenv_password_unwrap(&again, info.data, info.size, password, strlen(password)));
    CHECK(again.size == cek_size && memcmp(again.data, cek, cek_size) == 0);
    cmsenv_buffer_free(&info);
    cmsenv_buffer_free(&again);
    cmsenv_free(env);
}

static void check_vectors(void) {
    check_vector("password",
                 (const char *[]){"kek-cipher", "des-cbc", "iterations", "5", "iv",
                                  "EFE598EF21B33D6D", "padding", "C436F541", NULL},
                 BYTES("\x8C\x62\x7C\x89\x73\x23\xA2\xF8"),
                 BYTES("\xB8\x1B\x25\x65\xEE\x37\x3C\xA6\xDE\xDC\xA2\x6A\x17\x8B\x0C\x10"));
    check_vector("All n-entities must communicate with other n-entities via n-1 entiteeheehees",
                 (const char *[]){"kek-cipher", "des-ede3-cbc", "iterations", "500", "iv",
                                  "BAF1CA7931213C4E", "padding", "FA060A45", NULL},
                 BYTES("\x8C\x63\x7D\x88\x72\x23\xA2\xF9\x65\xB5\x66\xEB\x01\x4B\x0F\xA5"
                       "\xD5\x23\x00\xA3\xF7\xEA\x40\xFF\xFC\x57\x72\x03\xC7\x1B\xAF\x3B"),
                 BYTES("\xC0\x3C\x51\x4A\xBD\xB9\xE2\xC5\xAA\xC0\x38\x57\x2B\x5E\x24\x55"
                       "\x38\x76\xB3\x77\xAA\xFB\x82\xEC\xA5\xA9\xD7\x3F\x8A\xB1\x43\xD9"
                       "\xEC\x74\xE6\xCA\xD7\xDB\x26\x0C"));
}

static void check_refusals(void) {
    cmsenv *env = cmsenv_new();
    cmsenv_buffer out;
    cmsenv_message *message;
    CHECK(cmsenv_password_seal(&out, BYTES("text"), BYTES("secret")) == CMSENV_SYSTEM);
    CHECK(cmsenv_add_certificate(env, BYTES("any")) == CMSENV_UNSUPPORTED);
    CHECK(cmsenv_inspect_buffer(env, &out, BYTES("any")) == CMSENV_UNSUPPORTED);
    CHECK(cmsenv_parse_buffer(env, &message, BYTES("any")) == CMSENV_UNSUPPORTED && !message);
    CHECK(!prepare(env, PASSWORD, 0));
    CHECK(cmsenv_open_buffer(env, &out, BYTES("-----BEGIN CMS-----\n")) == CMSENV_UNSUPPORTED);
    cmsenv_free(env);
}

static void check_failing_allocations(Kind kind) {
    cmsenv_status status = CMSENV_SYSTEM;
    for (long failing = 0; status; failing++) {
        cmsenv_buffer sealed = {0}, opened = {0};
        until_failure = failing;
        status = convert(&sealed, kind, 1, BYTES("text"));
        if (!status)
            status = convert(&opened, kind, 0, sealed.data, sealed.size);
        CHECK(status ? status == CMSENV_SYSTEM
                     : opened.size == 4 && !memcmp(opened.data, "text", 4));
        cmsenv_buffer_free(&sealed);
        cmsenv_buffer_free(&opened);
        CHECK(in_use == 0 && (failing > 0 || status));
    }
    until_failure = -1;
}

static ptrdiff_t read_rest(void *context, void *data, size_t size) {
    cmsenv_buffer *rest = context;
    size = size < rest->size ? size : rest->size;
    memcpy(data, rest->data, size);
    *rest = (cmsenv_buffer){rest->data + size, rest->size - size};
    return (ptrdiff_t)size;
}

static int count_bytes(void *count, const void *data, size_t size) {
    (void)data;
    *(size_t *)count += size;
    return 0;
}

static cmsenv_status open_counting(size_t *count, cmsenv_buffer rest, cmsenv_release when) {
    cmsenv *env = cmsenv_new();
    cmsenv_status status = prepare(env, PASSWORD, 0);
    *count = 0;
    if (!status)
        status = cmsenv_open(env, &(cmsenv_writer){count_bytes, count},
                             &(cmsenv_reader){read_rest, &rest}, when);
    cmsenv_free(env);
    return status;
}

static void check_long_content(void) {
    static char content[1 << 20];
    cmsenv_buffer sealed;
    size_t count;
    CHECK(!convert(&sealed, PASSWORD, 1, content, 30000));
    CHECK(!open_counting(&count, sealed, CMSENV_RELEASE_VERIFIED) && count == 30000);
    CHECK(!convert(&sealed, PASSWORD, 1, content, sizeof content));
    CHECK(open_counting(&count, sealed, CMSENV_RELEASE_VERIFIED) == CMSENV_LIMIT && count == 0);

    size_t before = most_in_use = in_use;
    repaint_stack();
    cmsenv_status status = open_counting(&count, sealed, CMSENV_RELEASE_EARLY);
    size_t stack = repaint_stack();
    CHECK(!status && count == sizeof content);
    printf("%lu %lu\n", (unsigned long)(most_in_use - before), (unsigned long)stack);
}

int main(void) {
    mbedtls_platform_set_calloc_free(allocate, release);
    check_vectors();
    check_refusals();
    for (Kind kind = PASSWORD; kind < KINDS; kind++)
        check_failing_allocations(kind);
    check_long_content();
    return 0;
}
