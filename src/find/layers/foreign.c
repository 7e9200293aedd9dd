/* The containers that cmsenv does not read, as a whole part or in the middle of unknown data. They
 * may still store an envelope as it is, but with framing of their own in the middle of a long one.
 * So each stored stretch between two pieces of framing is searched by itself, and an envelope that
 * runs past its stretch gets the container's name and not a wrong plaintext. What they compress is
 * not searched. */
#include "find/layer.h"
#include "find/layers/marks.h"

#include <inttypes.h>

enum { AT_FRAMING, IN_FRAMING, IN_STRETCH };
enum { LOOKED_AHEAD = 40 };

/* The blocks of a PST file start anywhere, but none holds more than this. */
enum { PST_BLOCK = 8176 };

/* What comes next: so many bytes of framing or compressed data, and then a stretch. */
typedef struct {
    uint64_t framing, size;
} Stretch;

#define ALL_THE_REST ((Stretch){0, UINT64_MAX})
/* The container has ended, or cannot be followed any further. */
#define THE_END ((Stretch){UINT64_MAX, 0})

typedef struct Container Container;

typedef struct {
    const Container *format;
    Stretch left;
    uint64_t offset; /* of what comes next */
    bool is_in_block;
    uint64_t setting; /* what the format keeps from the file's header */
} Foreign;

struct Container {
    const char *refusal;
    /* Gets LOOKED_AHEAD bytes, which are zeros past the end. NULL stands for one stretch. */
    Stretch (*next)(Foreign *foreign, Span at, bool is_first);
    uint64_t longest_envelope;
};

/* LZMA2, in xz and 7z: a chunk is stored, compressed, or the end. */
static Stretch next_lzma2(Span at) {
    enum { LAST_STORED = 2, COMPRESSED = 0x80, WITH_PROPERTIES = 0xc0 };
    if (at.data[0] >= COMPRESSED)
        return (Stretch){(at.data[0] >= WITH_PROPERTIES ? 6 : 5) + big_endian_at(at, 3, 2) + 1, 0};
    if (at.data[0] && at.data[0] <= LAST_STORED)
        return (Stretch){3, big_endian_at(at, 1, 2) + 1};
    return THE_END;
}

/* A block is a header, chunks, padding to four bytes and a check, whose size is the setting. */
static Stretch next_xz(Foreign *foreign, Span at, bool is_first) {
    enum { STREAM_HEADER = 12, CHECK_TYPE = 7 };
    if (is_first) {
        unsigned type = at.data[CHECK_TYPE] & 15U;
        foreign->setting = type ? 4U << (type - 1) / 3 : 0;
        return (Stretch){STREAM_HEADER, 0};
    }
    bool was_in_block = foreign->is_in_block;
    foreign->is_in_block = at.data[0] != 0;
    if (!was_in_block)
        return at.data[0] ? (Stretch){(at.data[0] + UINT64_C(1)) * 4, 0} : THE_END;
    return at.data[0] ? next_lzma2(at) : (Stretch){4 - foreign->offset % 4 + foreign->setting, 0};
}

/* Only the directory at its end says how it is packed, but a stored chunk of LZMA2 shows itself, as
 * does a stored block of deflate. The setting is the size of the packed data. */
static Stretch next_7z(Foreign *foreign, Span at, bool is_first) {
    enum { HEADER = 32, PACKED_SIZE = 12, FIRST_STORED_CHUNK = 1, FIRST_COMPRESSED_CHUNK = 0xe0 };
    if (is_first) {
        foreign->setting = little_endian_at(at, PACKED_SIZE, 7);
        return (Stretch){HEADER, 0};
    }
    if (foreign->offset > HEADER)
        return foreign->is_in_block ? next_lzma2(at) : THE_END;
    if (starts_with_stored_block(at))
        return (Stretch){foreign->setting + 1, 0};
    foreign->is_in_block = at.data[0] == FIRST_STORED_CHUNK || at.data[0] >= FIRST_COMPRESSED_CHUNK;
    return foreign->is_in_block ? next_lzma2(at) : (Stretch){0, foreign->setting + 1};
}

/* RFC 8878, 3.1.1. The setting says that the last block has come. */
static Stretch next_zstd(Foreign *foreign, Span at, bool is_first) {
    static const uint8_t dictionary_sizes[] = {0, 1, 2, 4}, content_sizes[] = {0, 2, 4, 8};
    enum { RAW, RUN_OF_ONE_BYTE, COMPRESSED, LARGEST_BLOCK = 128 << 10, UNUSED_FLAGS = 0x18 };
    if (is_first) {
        uint8_t flags = at.data[4];
        bool is_single_segment = flags & 0x20;
        uint64_t size = 5U + (!is_single_segment || flags < 0x40) + dictionary_sizes[flags & 3] +
                        content_sizes[flags >> 6];
        return flags & UNUSED_FLAGS ? THE_END : (Stretch){size, 0};
    }
    uint64_t header = little_endian_at(at, 0, 3), type = header >> 1 & 3, size = header >> 3;
    if (foreign->setting || type > COMPRESSED || size > LARGEST_BLOCK)
        return THE_END;
    foreign->setting = header & 1;
    return type == RAW ? (Stretch){3, size} : (Stretch){3 + (type == COMPRESSED ? size : 1), 0};
}

/* The setting is the size of a block's checksum. */
static Stretch next_lz4(Foreign *foreign, Span at, bool is_first) {
    enum { HAS_DICTIONARY = 1, HAS_SIZE = 8, HAS_BLOCK_SUMS = 16, LARGEST_BLOCK = 4 << 20 };
    if (is_first) {
        uint8_t flags = at.data[4];
        bool is_version_1 = (flags & 0xc2) == 0x40 && (at.data[5] & 0xcf) == 0x40;
        foreign->setting = flags & HAS_BLOCK_SUMS ? 4 : 0;
        uint64_t size = 7U + (flags & HAS_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0);
        return is_version_1 ? (Stretch){size - foreign->setting, 0} : THE_END;
    }
    uint64_t header = little_endian_at(at, (size_t)foreign->setting, 4), size = header & INT32_MAX;
    if (size == 0 || size > LARGEST_BLOCK)
        return THE_END;
    return header > INT32_MAX ? (Stretch){foreign->setting + 4, size}
                              : (Stretch){foreign->setting + 4 + size, 0};
}

/* For a container that stores nothing as it is, or whose end is not known. */
static Stretch next_nothing(Foreign *foreign, Span at, bool is_first) {
    (void)foreign, (void)at;
    return is_first ? (Stretch){4, 0} : THE_END;
}

/* The setting is the size of a page, where 1 stands for 65,536. */
static Stretch next_sqlite(Foreign *foreign, Span at, bool is_first) {
    enum { SMALLEST_PAGE = 512, LARGEST_PAGE = 65536 };
    if (is_first)
        foreign->setting = big_endian_at(at, 16, 2);
    return (Stretch){0, foreign->setting < SMALLEST_PAGE ? LARGEST_PAGE : foreign->setting};
}

/* The setting of the next two says that numbers are big-endian. */
static uint64_t number_at(const Foreign *foreign, Span at, size_t offset) {
    return foreign->setting ? big_endian_at(at, offset, 4) : little_endian_at(at, offset, 4);
}

static Stretch next_pcap(Foreign *foreign, Span at, bool is_first) {
    enum { FILE_HEADER = 24, RECORD_HEADER = 16 };
    if (is_first)
        foreign->setting = at.data[0] == 0xa1;
    return is_first ? (Stretch){FILE_HEADER, 0}
                    : (Stretch){RECORD_HEADER, number_at(foreign, at, 8)};
}

static Stretch next_pcapng(Foreign *foreign, Span at, bool is_first) {
    enum { BLOCK_HEADER = 8, SMALLEST_BLOCK = 12 };
    if (is_first)
        foreign->setting = at.data[BLOCK_HEADER] == 0x1a;
    uint64_t size = number_at(foreign, at, 4);
    return size < SMALLEST_BLOCK ? THE_END : (Stretch){BLOCK_HEADER, size - SMALLEST_BLOCK + 4};
}

static const char pcap[] = "a pcap capture is not read; save the TCP stream in it as a file first";

static const Container formats[] = {
    [MARK_COMPOUND_FILE] = {"an Outlook or Office file is not read within other data",
                            next_nothing},
    [MARK_XZ] = {"an xz file is not read; unpack it with: xz -dc FILE", next_xz},
    [MARK_ZSTD] = {"a zstd file is not read; unpack it with: zstd -dc FILE", next_zstd},
    [MARK_LZ4] = {"an lz4 file is not read; unpack it with: lz4 -dc FILE", next_lz4},
    [MARK_7Z] = {"a 7z archive is not read; unpack it with: bsdtar -xOf FILE", next_7z},
    [MARK_BZIP2] = {"a bzip2 file is not read; unpack it with: bzip2 -dc FILE", next_nothing},
    [MARK_SQLITE] = {"an SQLite database is not read; save the value in it as a file first",
                     next_sqlite},
    [MARK_PCAP] = {pcap, next_pcap},
    [MARK_PCAPNG] = {pcap, next_pcapng},
    [MARK_PST] = {"a PST mailbox is not read; export its mail as an mbox first", NULL, PST_BLOCK},
};

static bool bid_for_foreign(const PartKind *kind, Span start) {
    (void)kind;
    return mark_of(start) >= MARK_XZ;
}

/* The marks of captures are too short for this, and their data is not compressed. */
static bool starts_within_data(Span text) {
    uint8_t padded[2 * LOOKED_AHEAD] = {0};
    Mark mark = mark_of(text);
    if (mark < MARK_COMPOUND_FILE || mark > MARK_BZIP2)
        return false;
    span_copy(padded, span_first(text, sizeof padded));
    Foreign trial = {&formats[mark]};
    Stretch header = trial.format->next(&trial, span_of(padded, LOOKED_AHEAD), true);
    if (header.framing > LOOKED_AHEAD || mark != MARK_ZSTD)
        return header.framing <= LOOKED_AHEAD;
    return next_zstd(&trial, span_of(padded + header.framing, LOOKED_AHEAD), false).framing !=
           THE_END.framing;
}

static Bid spot_foreign(const PartKind *host, const Position *position, Span text) {
    (void)position;
    return (Bid){.takes = !host->is_converted && starts_within_data(text)};
}

static bool end_stretch(Part *part) {
    part->phase = AT_FRAMING;
    return part_close_child(part);
}

static bool begin_container(Part *part, Span at) {
    Foreign *foreign = part->state;
    foreign->format = &formats[mark_of(at)];
    part->refusal = foreign->format->refusal;
    part->longest_envelope = foreign->format->longest_envelope;
    if (!part->kind.is_embedded)
        return part_leave_unread(part, CMSENV_UNSUPPORTED, "%s", part->refusal);
    return part_leave_unread(part, CMSENV_UNSUPPORTED, "at offset %" PRIu64 ", %s",
                             part->kind.offset, part->refusal);
}

static bool read_framing(Part *part, Span rest) {
    Foreign *foreign = part->state;
    uint8_t padded[LOOKED_AHEAD] = {0};
    Span at = span_of(padded, sizeof padded);
    bool is_first = !foreign->format;
    span_copy(padded, span_first(rest, sizeof padded));
    if (is_first && !begin_container(part, at))
        return false;
    foreign->offset = part->offset;
    foreign->left =
        foreign->format->next ? foreign->format->next(foreign, at, is_first) : ALL_THE_REST;
    part->phase = IN_FRAMING;
    part->is_done = foreign->left.framing == THE_END.framing;
    return true;
}

static bool foreign_step(Part *part, Span *rest, bool at_end) {
    Stretch *left = &((Foreign *)part->state)->left;
    if (rest->size == 0)
        return true;
    if (part->phase == AT_FRAMING)
        return !can_see(*rest, LOOKED_AHEAD, at_end) || read_framing(part, *rest);
    if (part->phase == IN_FRAMING) {
        size_t size = span_take(rest, left->framing).size;
        left->framing -= size;
        part->phase = left->framing ? IN_FRAMING : IN_STRETCH;
        part_account(part, BYTES_UNREAD, size, NULL);
        return part_count_skipped(part, size, false);
    }
    Span bytes = span_take(rest, left->size);
    left->size -= bytes.size;
    if (bytes.size && !part->child &&
        !part_open_child(
            part, (PartKind){.form = FORM_SEARCHED, .role = ROLE_EXPLAINED, .is_fragment = true}))
        return false;
    return part_hand_on(part, bytes) && (left->size || end_stretch(part));
}

const Layer foreign_layer = {.name = "a container that is not read",
                             .needs = LAYERS_ALL,
                             .is_silent = true,
                             .is_container = true,
                             .bid = bid_for_foreign,
                             .state_size = sizeof(Foreign),
                             .step = foreign_step,
                             .first_bytes = "\xd0\xfd\x28\x04"
                                            "7B",
                             .second_bytes = "\xcf"
                                             "7\xb5\"zZ",
                             .may_start = starts_within_data,
                             .spot = spot_foreign,
                             .has_label = true,
                             .is_binary = true};
