#include "find/layers/marks.h"

#define TEXT(text) text, sizeof(text) - 1

/* A question mark stands for any byte. */
static const struct {
    const char *bytes;
    size_t size;
    Mark mark;
} rows[] = {
    {TEXT("\x1f\x8b\x08"), MARK_GZIP},
    {TEXT("PK\3\4"), MARK_ZIP},
    {TEXT("PK\7\x08PK\3\4"), MARK_ZIP}, /* APPNOTE 8.5.3 and 8.5.4: it was to span several disks */
    {TEXT("PK00PK\3\4"), MARK_ZIP},
    {TEXT("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), MARK_COMPOUND_FILE},
    {TEXT("\3757zXZ\0"), MARK_XZ},
    {TEXT("\x28\xb5\x2f\xfd"), MARK_ZSTD},
    {TEXT("\x04\x22\x4d\x18"), MARK_LZ4},
    {TEXT("7z\xbc\xaf\x27\x1c"), MARK_7Z},
    {TEXT("BZh?1AY&SY"), MARK_BZIP2},
    {TEXT("SQLite format 3\0"), MARK_SQLITE},
    {TEXT("\xd4\xc3\xb2\xa1"), MARK_PCAP},
    {TEXT("\xa1\xb2\xc3\xd4"), MARK_PCAP},
    {TEXT("\x4d\x3c\xb2\xa1"), MARK_PCAP},
    {TEXT("\xa1\xb2\x3c\x4d"), MARK_PCAP},
    {TEXT("\n\r\r\n????\x4d\x3c\x2b\x1a"), MARK_PCAPNG},
    {TEXT("\n\r\r\n????\x1a\x2b\x3c\x4d"), MARK_PCAPNG},
    {TEXT("!BDN????SM"), MARK_PST},
};

Mark mark_of(Span start) {
    for (size_t row = 0; row < COUNT_OF(rows); row++) {
        const char *bytes = rows[row].bytes;
        size_t at = 0, size = smaller(rows[row].size, start.size);
        while (at < size && (bytes[at] == '?' || (uint8_t)bytes[at] == start.data[at]))
            at++;
        if (at == rows[row].size)
            return rows[row].mark;
    }
    return NO_MARK;
}

bool starts_with_zlib_header(Span start) {
    enum { DEFLATE = 8, DIVISOR = 31 };
    return start.size > 1 && (start.data[0] & 0x8f) == DEFLATE &&
           big_endian_at(start, 0, 2) % DIVISOR == 0;
}

/* RFC 1951, 3.2.4: its size is followed by the complement of that. */
bool starts_with_stored_block(Span start) {
    return start.size > 4 && start.data[0] <= 1 &&
           (little_endian_at(start, 1, 2) ^ little_endian_at(start, 3, 2)) == UINT16_MAX;
}
