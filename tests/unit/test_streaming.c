#include "helpers.h"

#include <stdio.h>

static const uint64_t past_32_bits = (UINT64_C(1) << 32) + 16;

/* Serves a head, then claims to have read the content without touching memory. */
typedef struct {
    Span head;
    uint64_t content;
} Hollow;

static ptrdiff_t read_hollow(void *context, void *data, size_t size) {
    Hollow *hollow = context;
    Span piece = span_take(&hollow->head, size);
    span_copy(data, piece);
    if (piece.size)
        return (ptrdiff_t)piece.size;
    size = smaller(size, hollow->content);
    hollow->content -= size;
    return (ptrdiff_t)size;
}

static int keep_first_write(void *buffer, const void *data, size_t size) {
    buffer_add(buffer, span_of(data, size));
    return -1;
}

Test(streaming, lengths_past_32_bits) {
    Buffer head = {0}, report = {0};
    Hollow hollow = {.content = past_32_bits - 1};
    cmsenv_reader reader = {read_hollow, &hollow};
    cmsenv *env = with_password(handle("profile=compat iterations=1 json=yes"));
    cr_assert_eq(
        cmsenv_seal(env, &(cmsenv_writer){keep_first_write, &head}, &reader, hollow.content),
        CMSENV_SYSTEM);
    assert_bytes(span_after(buffer_span(&head), head.size - 7), hex("80 85 0100000010"));

    cmsenv_writer writer = writer_of_buffer(&report);
    hollow = (Hollow){buffer_span(&head), past_32_bits};
    cr_assert(!cmsenv_inspect(env, &writer, &reader), "%s", cmsenv_error(env));
    cr_assert(strstr(buffer_text(&report), "\"content_size\": 4294967312"));
    hollow = (Hollow){buffer_span(&head), past_32_bits - 1};
    cr_assert_eq(cmsenv_inspect(env, &writer, &reader), CMSENV_MALFORMED);
    cr_assert_eq(cmsenv_error_offset(env), head.size + past_32_bits - 1);
    buffer_free(&head);
    buffer_free(&report);
}

Test(streaming, gcm_refuses_more_than_it_can_hold) {
    Buffer out = {0};
    cmsenv_writer writer = writer_of_buffer(&out);
    cmsenv *env = with_password(handle(""));
    cr_assert_eq(cmsenv_seal(env, &writer, &(cmsenv_reader){read_hollow, &(Hollow){NO_SPAN}},
                             UINT64_C(1) << 36),
                 CMSENV_UNSUPPORTED);
    cr_assert_eq(out.size, 0);
}

Test(streaming, content_of_another_size_than_stated) {
    cmsenv *env = with_password(handle("iterations=1"));
    for (uint64_t stated = 6; stated <= 8; stated++) {
        Buffer out = {0};
        Pieces pieces = {SPAN_LITERAL("content"), 1};
        cmsenv_reader reader = reader_of_pieces(&pieces);
        cmsenv_writer writer = writer_of_buffer(&out);
        cr_assert_eq(cmsenv_seal(env, &writer, &reader, stated),
                     stated == 7 ? CMSENV_OK : CMSENV_SYSTEM);
        buffer_free(&out);
    }
}

static Span patterned(size_t size) {
    static uint8_t bytes[12 * STREAM_CHUNK];
    for (uint32_t i = 0, state = 1; !bytes[0] && i < sizeof bytes; i++)
        bytes[sizeof bytes - 1 - i] = (uint8_t)(next_random(&state) | (i == sizeof bytes - 1));
    return span_first(span_of(bytes, sizeof bytes), size);
}

Test(streaming, only_early_release_writes_before_the_tag_is_checked) {
    Span content = patterned(SIZE_MAX),
         message = seal(with_password(handle("iterations=1")), content), out;
    cmsenv *env = opener("", false);
    cr_assert(!open_in_steps(env, &out, message, 5000));
    assert_bytes(out, content);
    ((uint8_t *)message.data)[message.size - 1] ^= 1;
    cr_assert_eq(open_in_steps(env, &out, message, 5000), CMSENV_DENIED);
    cr_assert_eq(out.size, 0);

    Buffer early = {0};
    Pieces pieces = {message, 5000};
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_writer writer = writer_of_buffer(&early);
    cr_assert_eq(cmsenv_open(env, &writer, &reader, CMSENV_RELEASE_EARLY), CMSENV_DENIED);
    cr_assert(early.size > 0 && early.size < content.size);
    buffer_free(&early);
}

#define ANY_OF(...)                                                                                \
    ((const char *[]){__VA_ARGS__})[next_random(state) % COUNT_OF(((const char *[]){__VA_ARGS__}))]

/* Returns whether the recipient needs a private key. */
static bool add_random_recipient(cmsenv *env, uint32_t *state) {
    char options[200];
    uint32_t kind = next_random(state) % 8;
    const char *hash = ANY_OF("sha1", "sha224", "sha256", "sha384", "sha512");
    const char *cipher =
        ANY_OF("aes-128", "aes-192", "aes-256", "camellia-128", "camellia-192", "camellia-256");
    const char *pem = test_keys[kind == 0 ? 1 + next_random(state) % 3 : 0].pem;
    if (kind == 0)
        (void)snprintf(options, sizeof options, "ecdh=%s wrap=%s", hash, cipher);
    else if (kind == 1)
        (void)snprintf(options, sizeof options, "rsa=%s kem-kdf=kdf2-%s wrap=%s",
                       ANY_OF("kem", "kemri"), hash, cipher);
    else if (kind == 2)
        (void)snprintf(options, sizeof options, "oaep-hash=%s", hash);
    else
        (void)snprintf(options, sizeof options, "prf=%s kek-cipher=%s iterations=%u", hash, cipher,
                       kind);
    cr_assert(!set_options(env, options));
    cr_assert(kind > 2 ? with_password(env) != NULL
                       : !cmsenv_add_certificate(env, pem, strlen(pem)));
    return kind <= 2;
}

Test(streaming, seeded_round_trips) {
    cmsenv *readers[] = {opener("", false), opener("", true)};
    for (uint32_t seed = 0; seed < 200; seed++) {
        uint32_t *state = &(uint32_t){seed * 2654435761U};
        cmsenv *env = handle(ANY_OF("format=der", "format=pem", "format=smime"));
        cr_assert(!cmsenv_set(env, "cipher",
                              ANY_OF("aes-128-gcm", "aes-192-gcm", "aes-256-gcm", "aes-128",
                                     "aes-256", "camellia-192", "des3")));
        bool keys = add_random_recipient(env, state);
        Span content =
                 patterned(seed % 8 ? next_random(state) % 200
                                    : STREAM_CHUNK * (1 + seed % 3) - 20 + next_random(state) % 40),
             out;
        Buffer message = {0};
        Pieces pieces = {content, 0, seed};
        cmsenv_reader reader = reader_of_pieces(&pieces);
        cmsenv_writer writer = writer_of_buffer(&message);
        cr_assert(!cmsenv_seal(env, &writer, &reader,
                               next_random(state) % 2 ? content.size : CMSENV_UNKNOWN));
        cr_assert(!open_in_steps(readers[keys], &out, buffer_span(&message), seed % 5), "seed %u",
                  seed);
        assert_bytes(out, content);
        buffer_free(&message);
    }
}

/* The OID claims 93 bytes. Its first 11, which end at byte 24, are those of AuthEnvelopedData. */
Test(streaming, part_of_a_longer_oid_starts_no_envelope) {
    Buffer input = {0};
    buffer_add(&input, hex("30 85 0100000105 06 84 0000005d 2a864886f70d0109100117"));
    buffer_add(&input, hex("35 0102030405060708090a0b0c0d0e0f 101112131415161718191a1b"));
    buffer_add(&input, seal(with_password(handle("iterations=1")), SPAN_LITERAL("content")));
    for (size_t step = 1; step <= input.size; step++) {
        Span out;
        cr_assert(!open_in_steps(opener("", false), &out, buffer_span(&input), step), "%zu", step);
        assert_bytes(out, SPAN_LITERAL("content"));
    }
    buffer_free(&input);
}
