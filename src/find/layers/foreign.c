/* The containers that cmsenv does not read. They may still store an envelope as it is, but with
 * framing of their own in the middle of a long one. So each stretch between two pieces of framing
 * is searched by itself, and an envelope that runs past its stretch gets the container's name and
 * not a wrong plaintext. */
#include "find/layer.h"
#include "find/layers/marks.h"

enum { AT_FRAMING, IN_FRAMING, IN_STRETCH };
enum { LOOKED_AHEAD = 40 };

/* The blocks of a PST file start anywhere, but none holds more than this. */
enum { PST_BLOCK = 8176 };

/* What comes next: so many bytes of framing, and then a stretch. */
typedef struct {
    uint64_t framing, size;
} Stretch;

#define ALL_THE_REST ((Stretch){0, UINT64_MAX})

typedef struct Container Container;

typedef struct {
    const Container *format;
    Stretch left;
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
        return (Stretch){at.data[0] >= WITH_PROPERTIES ? 6 : 5, big_endian_at(at, 3, 2) + 1};
    if (at.data[0] && at.data[0] <= LAST_STORED)
        return (Stretch){3, big_endian_at(at, 1, 2) + 1};
    return (Stretch){UINT64_MAX, 0};
}

static Stretch next_xz(Foreign *foreign, Span at, bool is_first) {
    enum { STREAM_HEADER = 12 };
    (void)foreign;
    return is_first ? (Stretch){STREAM_HEADER + (at.data[STREAM_HEADER] + 1U) * 4, 0}
                    : next_lzma2(at);
}

/* Only the directory at its end says how it is packed, but a stored chunk of LZMA2 shows itself. */
static Stretch next_7z(Foreign *foreign, Span at, bool is_first) {
    enum { HEADER = 32, FIRST_STORED_CHUNK = 1, FIRST_COMPRESSED_CHUNK = 0xe0 };
    if (!is_first)
        return foreign->setting ? next_lzma2(at) : ALL_THE_REST;
    foreign->setting =
        at.data[HEADER] == FIRST_STORED_CHUNK || at.data[HEADER] >= FIRST_COMPRESSED_CHUNK;
    return (Stretch){HEADER, 0};
}

/* RFC 8878, 3.1.1. The setting says that the last block has come. */
static Stretch next_zstd(Foreign *foreign, Span at, bool is_first) {
    static const uint8_t dictionary_sizes[] = {0, 1, 2, 4}, content_sizes[] = {0, 2, 4, 8};
    enum { RUN_OF_ONE_BYTE = 1 };
    if (is_first) {
        uint8_t flags = at.data[4];
        bool is_single_segment = flags & 0x20;
        return (Stretch){5U + (!is_single_segment || flags < 0x40) + dictionary_sizes[flags & 3] +
                             content_sizes[flags >> 6],
                         0};
    }
    if (foreign->setting)
        return (Stretch){UINT64_MAX, 0};
    uint64_t header = little_endian_at(at, 0, 3);
    foreign->setting = header & 1;
    return (Stretch){3, (header >> 1 & 3) == RUN_OF_ONE_BYTE ? 1 : header >> 3};
}

/* The setting is the size of a block's checksum. */
static Stretch next_lz4(Foreign *foreign, Span at, bool is_first) {
    enum { HAS_DICTIONARY = 1, HAS_SIZE = 8, HAS_BLOCK_SUMS = 16 };
    if (is_first) {
        uint8_t flags = at.data[4];
        foreign->setting = flags & HAS_BLOCK_SUMS ? 4 : 0;
        return (Stretch){7U + (flags & HAS_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0) -
                             foreign->setting,
                         0};
    }
    uint64_t size = little_endian_at(at, (size_t)foreign->setting, 4) & INT32_MAX;
    return (Stretch){size ? foreign->setting + 4 : UINT64_MAX, size};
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
    return size < SMALLEST_BLOCK ? (Stretch){UINT64_MAX, 0}
                                 : (Stretch){BLOCK_HEADER, size - SMALLEST_BLOCK + 4};
}

static const char pcap[] = "a pcap capture is not read; save the TCP stream in it as a file first";

static const Container formats[] = {
    [MARK_XZ] = {"an xz file is not read; unpack it with: xz -dc FILE", next_xz},
    [MARK_ZSTD] = {"a zstd file is not read; unpack it with: zstd -dc FILE", next_zstd},
    [MARK_LZ4] = {"an lz4 file is not read; unpack it with: lz4 -dc FILE", next_lz4},
    [MARK_7Z] = {"a 7z archive is not read; unpack it with: bsdtar -xOf FILE", next_7z},
    [MARK_BZIP2] = {"a bzip2 file is not read; unpack it with: bzip2 -dc FILE"},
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

static bool end_stretch(Part *part) {
    part->phase = AT_FRAMING;
    return part_close_child(part);
}

static bool read_framing(Part *part, Span rest) {
    Foreign *foreign = part->state;
    uint8_t padded[LOOKED_AHEAD] = {0};
    Span at = span_of(padded, sizeof padded);
    span_copy(padded, span_first(rest, sizeof padded));
    if (part->offset == 0) {
        foreign->format = &formats[mark_of(at)];
        part->refusal = foreign->format->refusal;
        part->longest_envelope = foreign->format->longest_envelope;
    }
    foreign->left = foreign->format->next ? foreign->format->next(foreign, at, part->offset == 0)
                                          : ALL_THE_REST;
    part->phase = IN_FRAMING;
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

static bool foreign_finish(Part *part) {
    return part_close_child(part) &&
           part_leave_unread(part, CMSENV_UNSUPPORTED, "%s", part->refusal);
}

const Layer foreign_layer = {.name = "a container that is not read",
                             .needs = LAYERS_ALL,
                             .is_silent = true,
                             .bid = bid_for_foreign,
                             .state_size = sizeof(Foreign),
                             .step = foreign_step,
                             .finish = foreign_finish};
