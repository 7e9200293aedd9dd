/* The identifier and length octets of one BER value (X.690, 8.1). */
#pragma once

#include "base/buffer.h"

/* First identifier octets. */
enum {
    TAG_BOOLEAN = 0x01,
    TAG_INTEGER = 0x02,
    TAG_BIT_STRING = 0x03,
    TAG_OCTET_STRING = 0x04,
    TAG_NULL = 0x05,
    TAG_OID = 0x06,
    TAG_CONSTRUCTED = 0x20,
    TAG_SEQUENCE = 0x30,
    TAG_SET = 0x31,
    TAG_CONTEXT = 0x80, /* plus the number */
    TAG_FIELD = 0xa0,   /* constructed; plus the number */
};

#define INDEFINITE UINT64_MAX
#define END_OF_CONTENTS SPAN_LITERAL("\0\0")
#define ENCODED_NULL SPAN_LITERAL("\x05\x00")

/* A tag of five octets and a length of 127 can be read. */
enum { HEADER_READ_MAX = 132, HEADER_WRITE_MAX = 10 };

typedef struct {
    uint8_t tag;     /* the first octet */
    bool minimal;    /* the length is definite, in the fewest octets */
    uint32_t number; /* of the tag */
    size_t size;     /* of the header */
    uint64_t length; /* of the contents: below 2^62, or INDEFINITE */
} Header;

/* What header_read returns when it needs more bytes. */
extern const char *const header_is_cut;

const char *header_read_any(Header *header, Span bytes);

/* Returns NULL, or what is wrong. */
static inline const char *header_read(Header *header, Span bytes) {
    const uint8_t *at = bytes.data;
    if (bytes.size < 2) {
        *header = (Header){0};
        return header_is_cut;
    }
    if ((at[0] & 0x1f) == 0x1f || at[1] >= 0x80)
        return header_read_any(header, bytes);
    *header = (Header){at[0], true, at[0] & 0x1f, 2, at[1]};
    return NULL;
}

/* Writes a header in the fewest octets and returns its size. */
size_t header_write(uint8_t out[HEADER_WRITE_MAX], uint8_t tag, uint64_t length);
void header_add(Buffer *out, uint8_t tag, uint64_t length);

/* The size of a DER value with contents of this length. */
uint64_t framed_size(uint64_t length);

static inline bool is_constructed(uint8_t tag) {
    return tag & TAG_CONSTRUCTED;
}

static inline uint8_t primitive_form(uint8_t tag) {
    return tag & (uint8_t)~TAG_CONSTRUCTED;
}

/* Whether this is OCTET STRING, or a character string or time, in either form. */
static inline bool is_string(uint8_t tag) {
    enum { NUMBERS = 1 << TAG_OCTET_STRING | 1 << 12 | ((1 << 29) - (1 << 18)) | 1 << 30 };
    return tag >> 6 == 0 && NUMBERS >> (tag & 0x1f) & 1;
}

/* Names a tag for a message, such as "a SEQUENCE" or "a [3]". */
typedef struct {
    char text[40];
} TagName;
TagName tag_name(uint8_t tag, uint32_t number);
