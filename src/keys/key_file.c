#include "keys/key_file.h"

#include "armor/sniff.h"
#include "base/unicode.h"
#include "ber/value.h"
#include "crypto/base64_secret.h"

/* Returns what precedes the word, and leaves rest after it. Without the word, rest becomes empty.
 */
static Span split_at(Span *rest, Span word) {
    const uint8_t *found = rest->size ? memmem(rest->data, rest->size, word.data, word.size) : NULL;
    Span before = span_take(rest, found ? (size_t)(found - rest->data) : SIZE_MAX);
    span_take(rest, word.size);
    return before;
}

static bool contains(Span text, Span word) {
    return text.size && memmem(text.data, text.size, word.data, word.size);
}

static Span as_utf8(Arena *arena, Span bytes) {
    size_t mark_size;
    Utf16 utf16 = sniff_utf16(bytes, &mark_size);
    if (!utf16)
        return span_after(bytes, span_starts_with(bytes, UTF8_MARK) ? UTF8_MARK.size : 0);
    Buffer text = {0};
    uint8_t character[UTF8_MAX];
    for (span_take(&bytes, mark_size); bytes.size;)
        buffer_add(&text, span_of(character,
                                  utf8_write(character, utf16_take(&bytes, utf16 == UTF16_BIG))));
    return arena_adopt(arena, &text);
}

KeyFile key_file_open(Arena *arena, Span bytes) {
    bytes = as_utf8(arena, bytes);
    if (sniff_ber(bytes))
        return (KeyFile){.arena = arena, .rest = bytes};
    if (contains(bytes, PEM_BEGIN))
        return (KeyFile){.arena = arena, .rest = bytes, .is_text = true};
    return (KeyFile){.arena = arena, .rest = base64_decode_secret(arena, bytes)};
}

static Span next_pem_block(KeyFile *file) {
    split_at(&file->rest, PEM_BEGIN);
    Span label = split_at(&file->rest, SPAN_LITERAL("-----"));
    Span body = split_at(&file->rest, PEM_END);
    if (contains(body, SPAN_LITERAL("Proc-Type:")))
        file->obstacle = "the key has OpenSSL's old PEM encryption; convert it with: openssl pkcs8 "
                         "-topk8 -in FILE -out key.pem";
    else if (contains(label, SPAN_LITERAL("OPENSSH")))
        file->obstacle =
            "this is an OpenSSH key; convert a copy with: ssh-keygen -p -m PKCS8 -f COPY";
    return base64_decode_secret(file->arena, body);
}

KeyItemKind key_file_next(KeyFile *file, Span *der) {
    while (file->rest.size) {
        Value value;
        if (file->is_text)
            *der = next_pem_block(file);
        else if (value_take(&value, &file->rest))
            *der = value.whole;
        else
            break;
        KeyItemKind kind = key_item_kind(*der);
        if (kind == PKCS12)
            file->obstacle =
                "this is a PKCS#12 file; convert it with: openssl pkcs12 -in FILE -out key.pem";
        else if (kind)
            return kind;
    }
    return NO_KEY_ITEM;
}
