/* The local header of a member of a zip archive (PKWARE's APPNOTE, 4.3.7). */
#pragma once

#include "base/span.h"

#define ZIP_LOCAL_HEADER SPAN_LITERAL("PK\3\4")

enum { ZIP_HEADER_SIZE = 30 };
enum { ZIP_STORED = 0, ZIP_DEFLATED = 8 };

typedef struct {
    uint32_t crc;
    uint64_t packed_size, size;
} ZipSums;

typedef struct {
    bool is_encrypted;
    bool has_descriptor; /* the sums follow the data */
    uint64_t method;
    ZipSums sums;
    uint64_t name_size, extra_size;
} ZipHeader;

/* The bytes must be that many. */
static inline ZipHeader zip_header_of(Span bytes) {
    enum {
        FLAGS = 6,
        METHOD = 8,
        CRC = 14,
        PACKED_SIZE = 18,
        SIZE = 22,
        NAME_SIZE = 26,
        EXTRA_SIZE = 28
    };
    return (ZipHeader){.is_encrypted = bytes.data[FLAGS] & 1,
                       .has_descriptor = bytes.data[FLAGS] & 8,
                       .method = little_endian_at(bytes, METHOD, 2),
                       .sums = {(uint32_t)little_endian_at(bytes, CRC, 4),
                                little_endian_at(bytes, PACKED_SIZE, 4),
                                little_endian_at(bytes, SIZE, 4)},
                       .name_size = little_endian_at(bytes, NAME_SIZE, 2),
                       .extra_size = little_endian_at(bytes, EXTRA_SIZE, 2)};
}
