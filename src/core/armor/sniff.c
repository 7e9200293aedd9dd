/* Tells from their first bytes what files and lines are. */
#include "core/armor/armor.h"

/* The first octets of a SEQUENCE, and of the first and last tagged kinds of RecipientInfo. */
enum { SEQUENCE = 0x30, FIRST_RECIPIENT = 0xa1, LAST_RECIPIENT = 0xa4 };

bool sniff_text(Span start) {
    for (size_t i = 0; i < smaller(start.size, SNIFF_SIZE); i++)
        if (!is_plain(start.data[i]))
            return false;
    return true;
}

static bool is_ascii_in_utf16(Span start, size_t high) {
    for (size_t i = 0; i + 1 < SNIFF_SIZE; i += 2)
        if (start.data[i + high] || !is_plain(start.data[i + !high]))
            return false;
    return true;
}

Utf16 sniff_utf16(Span start, size_t *mark_size) {
    *mark_size = 2;
    if (span_starts_with(start, SPAN_LITERAL("\xff\xfe")))
        return UTF16_LITTLE;
    if (span_starts_with(start, SPAN_LITERAL("\xfe\xff")))
        return UTF16_BIG;
    *mark_size = 0;
    if (start.size < SNIFF_SIZE)
        return NOT_UTF16;
    if (is_ascii_in_utf16(start, 1))
        return UTF16_LITTLE;
    return is_ascii_in_utf16(start, 0) ? UTF16_BIG : NOT_UTF16;
}

void add_as_utf8(Buffer *out, Span file) {
    size_t mark_size;
    Utf16 form = sniff_utf16(file, &mark_size);
    span_take(&file, span_starts_with(file, UTF8_MARK) ? UTF8_MARK.size : mark_size);
    uint8_t bytes[UTF8_MAX];
    while (form && file.size)
        buffer_add(out, span_of(bytes, utf8_write(bytes, utf16_take(&file, form == UTF16_BIG))));
    buffer_add(out, file);
}

bool sniff_ber(Span start) {
    if (start.size == 0)
        return false;
    if (start.data[0] >= FIRST_RECIPIENT && start.data[0] <= LAST_RECIPIENT)
        return true;
    /* A SEQUENCE's tag is also the digit 0, which text may start with. */
    return start.data[0] == SEQUENCE &&
           (start.size == 1 || (start.data[1] >= 0x80 && start.data[1] <= 0x88) ||
            !sniff_text(start));
}

Span sniff_encoded(Output out, Span text, bool is_hex) {
    Decoder decoder = {.is_hex = is_hex, .may_be_url = true};
    size_t size = 0;
    text = span_first(text, SNIFF_LINE_SIZE);
    for (DecoderStop stop = STOP_SPACE; stop == STOP_SPACE;) {
        Output word = {out.data + size, out.size - size};
        stop = decoder_run(&decoder, &word, &text, true);
        size += word.size;
        bool is_line_start = false;
        for (size_t gap = 1; text.size && gap; span_take(&text, gap))
            gap = gap_character_size(text, is_hex, &is_line_start);
    }
    return span_of(out.data, size);
}

typedef struct {
    const char *mark, *name;
} Signature;

const char *sniff_foreign(Span start) {
    static const Signature signatures[] = {
        {"Salted__", "the output of `openssl enc`"},
        {"U2FsdGVkX1", "the output of `openssl enc`"},
        {"age-encryption.", "an age file"},
        {"%PDF-", "a PDF file"},
        {"PK\3\4", "a ZIP archive"},
        {"\x1f\x8b", "a gzip file"},
        {"\xd0\xcf\x11\xe0", "an Outlook or Office file"},
    };
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if (span_starts_with(start, span_of_text(signatures[i].mark)))
            return signatures[i].name;
    /* RFC 4880, 4.2: a session key packet, in the old or the new format. */
    uint8_t packet = start.size && !sniff_text(start) ? start.data[0] : 0;
    if (packet == 0x84 || packet == 0x85 || packet == 0x8c || packet == 0xc1 || packet == 0xc3)
        return "an OpenPGP message";
    return NULL;
}

const char *sniff_pem_label(Span label) {
    static const Signature words[] = {
        {"CMS", NULL},
        {"PKCS7", NULL},
        {"PKCS #7", NULL},
        {"PGP", "OpenPGP data"},
        {"AGE ", "an age file"},
        {"REQUEST", "a certificate request"},
        {"CERTIFICATE", "a certificate"},
        {"PRIVATE KEY", "a private key"},
        {"PUBLIC KEY", "a public key"},
    };
    for (size_t i = 0; label.size && i < COUNT_OF(words); i++)
        if (find_bytes(label.data, label.size, words[i].mark, strlen(words[i].mark)))
            return words[i].name;
    return "PEM of another kind";
}
