/* Tells binary formats by their first bytes. */
#include "find/layers/layers.h"

#define TEXT(text) text, sizeof(text) - 1

/* A question mark stands for any byte. */
typedef struct {
    const char *bytes;
    size_t size;
    Mark mark;
    const char *refusal;
} Signature;

static const char pcap[] = "a pcap capture is not read; save the TCP stream in it as a file first";

static const Signature signatures[] = {
    {TEXT("\x1f\x8b\x08"), MARK_GZIP},
    {TEXT("PK\3\4"), MARK_ZIP},
    {TEXT("PK\7\x08PK\3\4"), MARK_ZIP}, /* APPNOTE 8.5.3 and 8.5.4: it was to span several disks */
    {TEXT("PK00PK\3\4"), MARK_ZIP},
    {TEXT("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), MARK_COMPOUND_FILE},
    {TEXT("\3757zXZ\0"), MARK_NOT_READ, "an xz file is not read; unpack it with: xz -dc FILE"},
    {TEXT("\x28\xb5\x2f\xfd"), MARK_NOT_READ,
     "a zstd file is not read; unpack it with: zstd -dc FILE"},
    {TEXT("\x04\x22\x4d\x18"), MARK_NOT_READ,
     "an lz4 file is not read; unpack it with: lz4 -dc FILE"},
    {TEXT("7z\xbc\xaf\x27\x1c"), MARK_NOT_READ,
     "a 7z archive is not read; unpack it with: bsdtar -xOf FILE"},
    {TEXT("BZh?1AY&SY"), MARK_NOT_READ, "a bzip2 file is not read; unpack it with: bzip2 -dc FILE"},
    {TEXT("SQLite format 3\0"), MARK_NOT_READ,
     "an SQLite database is not read; save the value in it as a file first"},
    {TEXT("!BDN????SM"), MARK_NOT_READ,
     "a PST mailbox is not read; export its mail as an mbox first"},
    {TEXT("\xd4\xc3\xb2\xa1"), MARK_NOT_READ, pcap},
    {TEXT("\xa1\xb2\xc3\xd4"), MARK_NOT_READ, pcap},
    {TEXT("\x4d\x3c\xb2\xa1"), MARK_NOT_READ, pcap},
    {TEXT("\xa1\xb2\x3c\x4d"), MARK_NOT_READ, pcap},
    {TEXT("\n\r\r\n????\x4d\x3c\x2b\x1a"), MARK_NOT_READ, pcap},
    {TEXT("\n\r\r\n????\x1a\x2b\x3c\x4d"), MARK_NOT_READ, pcap},
    {TEXT(""), NO_MARK},
};

static const Signature *signature_of(Span start) {
    for (const Signature *each = signatures;; each++) {
        size_t at = 0, size = smaller(each->size, start.size);
        while (at < size && (each->bytes[at] == '?' || (uint8_t)each->bytes[at] == start.data[at]))
            at++;
        if (at == each->size)
            return each;
    }
}

Mark mark_of(Span start) {
    return signature_of(start)->mark;
}

const char *refusal_of(Span start) {
    return signature_of(start)->refusal;
}
