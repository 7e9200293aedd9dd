#include "core/ber/header.h"

const char *const header_is_cut = "the header is cut short";

enum { NUMBER_BITS = 0x1f, LONG_FORM = 0x80 };

static const char *read_long_tag(Header *header, Span bytes) {
    header->number = 0;
    for (bool more = true; more; header->size++) {
        if (header->size == bytes.size)
            return header_is_cut;
        if (header->size > 4)
            return "the tag number is too large";
        uint8_t octet = bytes.data[header->size];
        if (header->number == 0 && octet == LONG_FORM)
            return "the tag number has leading zeros";
        header->number = header->number << 7 | (octet & 0x7f);
        more = octet & LONG_FORM;
    }
    return header->number < NUMBER_BITS ? "a small tag number is in the long form" : NULL;
}

static const char *read_long_length(Header *header, Span bytes, size_t octets) {
    if (octets == 0) {
        header->length = INDEFINITE;
        return is_constructed(header->tag) ? NULL : "a primitive value has an indefinite length";
    }
    if (octets == 0x7f)
        return "the length octet 0xff is reserved";
    if (bytes.size - header->size < octets)
        return header_is_cut;
    const uint8_t *digits = bytes.data + header->size;
    uint64_t length = 0;
    header->size += octets;
    for (size_t i = 0; i < octets; i++) {
        if (length >> 54)
            return "the length is impossibly large";
        length = length << 8 | digits[i];
    }
    header->length = length;
    header->minimal = digits[0] != 0 && length >= LONG_FORM;
    return NULL;
}

/* It is kept out of header_read_any(), whose usual cases then have no registers to save. */
__attribute__((noinline)) static const char *read_in_full(Header *header, Span bytes) {
    *header = (Header){0};
    if (bytes.size < 2)
        return header_is_cut;
    header->tag = bytes.data[0];
    header->number = header->tag & NUMBER_BITS;
    header->size = 1;
    if (header->number == NUMBER_BITS) {
        const char *problem = read_long_tag(header, bytes);
        if (problem || header->size == bytes.size)
            return problem ? problem : header_is_cut;
    }
    uint8_t first = bytes.data[header->size++];
    if (first & LONG_FORM)
        return read_long_length(header, bytes, first & 0x7f);
    header->length = first;
    header->minimal = true;
    return NULL;
}

const char *header_read_any(Header *header, Span bytes) {
    const uint8_t *at = bytes.data;
    if (bytes.size < 4 || (at[0] & NUMBER_BITS) == NUMBER_BITS)
        return read_in_full(header, bytes);
    if (at[1] == (LONG_FORM | 1))
        *header = (Header){at[0], at[2] >= LONG_FORM, at[0] & NUMBER_BITS, 3, at[2]};
    else if (at[1] == (LONG_FORM | 2))
        *header = (Header){at[0], at[2] != 0, at[0] & NUMBER_BITS, 4, (unsigned)at[2] << 8 | at[3]};
    else
        return read_in_full(header, bytes);
    return NULL;
}

size_t header_write(uint8_t out[HEADER_WRITE_MAX], uint8_t tag, uint64_t length) {
    out[0] = tag;
    if (length < LONG_FORM || length == INDEFINITE) {
        out[1] = length == INDEFINITE ? LONG_FORM : (uint8_t)length;
        return 2;
    }
    size_t octets = 0;
    for (uint64_t rest = length; rest; rest >>= 8)
        octets++;
    out[1] = (uint8_t)(LONG_FORM | octets);
    for (size_t i = 0; i < octets; i++)
        out[1 + octets - i] = (uint8_t)(length >> 8 * i);
    return 2 + octets;
}

void header_add(Buffer *out, uint8_t tag, uint64_t length) {
    uint8_t bytes[HEADER_WRITE_MAX];
    buffer_add(out, span_of(bytes, header_write(bytes, tag, length)));
}

uint64_t framed_size(uint64_t length) {
    uint8_t bytes[HEADER_WRITE_MAX];
    return header_write(bytes, 0, length) + length;
}

TagName tag_name(uint8_t tag, uint32_t number) {
    static const char *const classes[] = {"UNIVERSAL ", "APPLICATION ", "", "PRIVATE "};
    static const char *const universal[] = {
        [0] = "an end-of-contents",   [1] = "a BOOLEAN",       [2] = "an INTEGER",
        [3] = "a BIT STRING",         [4] = "an OCTET STRING", [5] = "a NULL",
        [6] = "an OBJECT IDENTIFIER", [16] = "a SEQUENCE",     [17] = "a SET",
    };
    TagName name;
    if (tag >> 6 == 0 && number < COUNT_OF(universal) && universal[number])
        (void)snprintf(name.text, sizeof name.text, "%s", universal[number]);
    else
        (void)snprintf(name.text, sizeof name.text, "a [%s%" PRIu32 "]", classes[tag >> 6], number);
    return name;
}
