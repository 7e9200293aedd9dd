#include "keys/key_file.h"

#include "armor/utf16.h"
#include "base/memory.h"
#include "ber/scanner.h"
#include "crypto/base64_secret.h"

Span framed_value(Span bytes) {
    Error unused;
    Span value;
    return scan_span(&value, bytes, &DEFAULT_LIMITS, &unused) ? value : NO_SPAN;
}

KeyItem key_item_of(Span bytes) {
    static const KeyItem formats[] = {
        {.kind = CERTIFICATE, &asn_DEF_Certificate},
        {.kind = PUBLIC_KEY, &asn_DEF_SubjectPublicKeyInfo},
        {.kind = PUBLIC_KEY, &asn_DEF_RSAPublicKey},
        {.kind = PRIVATE_KEY, &asn_DEF_PrivateKeyInfo},
        {.kind = PRIVATE_KEY, &asn_DEF_RSAPrivateKey},
        {.kind = PRIVATE_KEY, &asn_DEF_ECPrivateKey},
        {.kind = ENCRYPTED_KEY, &asn_DEF_EncryptedPrivateKeyInfo},
        {.kind = PKCS12, &asn_DEF_PFX},
    };
    Span value = framed_value(bytes);
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (conforms(formats[i].type, value))
            return (KeyItem){NULL, formats[i].kind, formats[i].type, value};
    return (KeyItem){0};
}

const char *key_item_name(KeyItemKind kind) {
    static const char *const names[] = {NULL,
                                        "a certificate",
                                        "a public key",
                                        "a private key",
                                        "an encrypted private key",
                                        "a PKCS#12 file"};
    return names[kind];
}

/* Returns what precedes a word, and leaves rest after it. Without the word, rest becomes empty. */
static Span split_at(Span *rest, Span word) {
    const uint8_t *found = rest->size ? memmem(rest->data, rest->size, word.data, word.size) : NULL;
    Span before = span_take(rest, found ? (size_t)(found - rest->data) : SIZE_MAX);
    span_take(rest, word.size);
    return before;
}

static bool contains(Span text, Span word) {
    return text.size && memmem(text.data, text.size, word.data, word.size);
}

/* Skips white space, and takes what comes before the next. */
static Span take_word(Span *rest) {
    size_t size = 0;
    while (rest->size && rest->data[0] <= ' ')
        span_take(rest, 1);
    while (size < rest->size && rest->data[size] > ' ')
        size++;
    return span_take(rest, size);
}

#define DEK_INFO SPAN_LITERAL("DEK-Info:")

static KeyItem next_pem_block(KeyFile *file, Span *rest, Arena *arena) {
    split_at(rest, PEM_BEGIN);
    Span label = split_at(rest, SPAN_LITERAL("-----"));
    Span body = split_at(rest, PEM_END);
    if (contains(body, DEK_INFO)) {
        split_at(&body, DEK_INFO);
        Span dek_info = arena_copy(arena, take_word(&body));
        return (KeyItem){
            .kind = ENCRYPTED_KEY, .bytes = base64_decode_secret(arena, body), dek_info};
    }
    if (contains(label, SPAN_LITERAL("OPENSSH")))
        file->obstacle =
            "this is an OpenSSH key; convert a copy with: ssh-keygen -p -m PKCS8 -f COPY";
    KeyItem item = key_item_of(base64_decode_secret(arena, body));
    file->has_damaged_block |= !item.kind && (span_equal(label, SPAN_LITERAL("CERTIFICATE")) ||
                                              span_equal(label, SPAN_LITERAL("PUBLIC KEY")));
    return item;
}

static KeyItem next_value(Span *rest) {
    Value value;
    if (!value_take(&value, rest))
        *rest = NO_SPAN;
    return key_item_of(value.whole);
}

KeyFile key_file_read(Arena *arena, Span bytes) {
    Buffer text = {0};
    Error unused;
    Utf16Filter filter = {sink_of_buffer(&text), &unused};
    arena->failed |= !utf16_filter_write(&filter, bytes) || !utf16_filter_finish(&filter);
    wipe(&filter, sizeof filter);

    Span rest = buffer_span(&text);
    bool is_binary = sniff_ber(rest), is_pem = !is_binary && contains(rest, PEM_BEGIN);
    if (!is_pem)
        rest = is_binary ? arena_copy(arena, rest) : base64_decode_secret(arena, rest);
    KeyFile file = {0};
    for (KeyItem **end = &file.items; rest.size && !arena->failed;) {
        KeyItem item = is_pem ? next_pem_block(&file, &rest, arena) : next_value(&rest);
        if (item.kind)
            *end = ARENA_COPY(arena, &item);
        end = *end ? &(*end)->next : end;
    }
    buffer_free(&text);
    return file;
}

void key_reader_start(KeyReader *reader, Arena *arena, const Settings *settings) {
    error_clear(&reader->problem);
    reader->checker = (Checker){.arena = arena, .settings = settings, .problem = &reader->problem};
}

const void *key_reader_decode(KeyReader *reader, Type *type, Span bytes) {
    Place place = {.name = type->name, .type = type, .bytes = framed_value(bytes)};
    if (place.bytes.size)
        return decode_root(&reader->checker, &place);
    flag(&reader->checker, RULE_ENCODING, &place, "it is not valid BER");
    return NULL;
}

bool key_reader_finish(const KeyReader *reader, Error *error) {
    return arena_check(reader->checker.arena, error) &&
           (!reader->problem.status || fail_with(error, &reader->problem));
}
