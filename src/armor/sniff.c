#include "armor/sniff.h"

#include "armor/decoder.h"

/* The first octets of a SEQUENCE, and of the first and last tagged kinds of RecipientInfo. */
enum { SEQUENCE = 0x30, FIRST_RECIPIENT = 0xa1, LAST_RECIPIENT = 0xa4 };

static bool is_plain(uint8_t byte) {
    return byte >= ' ' || (byte >= '\t' && byte <= '\r');
}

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

Span sniff_encoded(uint8_t out[SNIFF_START_SIZE], Span text, bool is_hex) {
    Output decoded = {out, SNIFF_START_SIZE};
    text = span_first(text, SNIFF_LINE_SIZE);
    decoder_run(&(Decoder){is_hex}, &decoded, &text, UINT64_MAX, true);
    return span_of(out, decoded.size);
}

/* A message starts with a SEQUENCE's tag, a length, and an OID's tag. */
static bool is_candidate(const uint8_t *at, bool is_text) {
    switch (at[0]) {
    case SEQUENCE:
        return (at[1] >= 0x80 && at[1] <= 0x88) || at[2] == 0x06;
    case '3':
        return at[1] == '0' && at[2] != '0';
    case 'M':
        return (at[1] >= 'A' && at[1] <= 'I') || (is_text && (at[1] | 0x20) == 'u');
    case 'm':
        return is_text && (at[1] | 0x20) == 'u';
    default:
        return is_text;
    }
}

size_t sniff_candidate(Span bytes, bool is_text, bool at_end) {
    static const bool is_first[256] = {
        [SEQUENCE] = 1, ['3'] = 1, ['M'] = 1, ['m'] = 1, ['\n'] = 1, ['\r'] = 1};
    size_t size = 0;
    while (size + 2 < bytes.size &&
           !(is_first[bytes.data[size]] && is_candidate(bytes.data + size, is_text)))
        size++;
    return at_end && size + 2 >= bytes.size ? bytes.size : size;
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
        if (memmem(label.data, label.size, words[i].mark, strlen(words[i].mark)))
            return words[i].name;
    return "PEM of another kind";
}
