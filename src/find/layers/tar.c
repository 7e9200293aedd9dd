/* A tar archive: POSIX's ustar and pax, GNU's, and the older form with no mark. Each entry is a
 * block of header, and then its data in whole blocks. Tar has no checksum of the data, so damage to
 * it harms no envelope that is whole. */
#include "find/layers/layers.h"

enum { AT_HEADER, IN_SPARSE_MAP, IN_EXTENSION, IN_MEMBER, IN_PADDING, IN_REST };

/* The size of a block, and of the fields of a header with their offsets. */
enum {
    BLOCK = 512,
    NAME_SIZE = 100,
    SIZE_AT = 124,
    SIZE_SIZE = 12,
    SUM_AT = 148,
    SUM_SIZE = 8,
    TYPE_AT = 156
};
/* GNU's sparse files: whether another block of the map follows a header, and follows such a block.
 */
enum { HEADER_GOES_ON = 482, MAP_GOES_ON = 504 };

enum { LONGEST_EXTENSION = 1 << 20 };

#define NO_NUMBER UINT64_MAX

/* What pax's and GNU's extensions say of the next entry. */
typedef struct {
    bool has_name, has_size;
    Declared declared;
    uint64_t size;
} Extended;

typedef struct {
    uint8_t block[BLOCK];
    size_t filled;
    uint64_t count;
    bool follows_end; /* the last block was all zeros */
    Extended extended;
    /* Of the entry that is being read. */
    uint8_t type;
    uint64_t left, padding;
    Buffer extension;
} Tar;

/* Octal, or in GNU's form a flag and then base 256. */
static uint64_t number_in(Span field) {
    if (field.data[0] == 0x80 && field.size == SIZE_SIZE)
        return big_endian_at(field, 1, 4) ? NO_NUMBER : big_endian_at(field, 5, 7);
    uint64_t number = 0;
    text_take_while(&field, " ");
    Span digits = text_take_while(&field, "01234567");
    for (size_t i = 0; i < digits.size; i++)
        number = number * 8 + hex_value(digits.data[i]);
    return is_all_filler(field) ? number : NO_NUMBER;
}

/* Some old writers add the bytes up as signed. */
static bool is_header(Span block) {
    if (block.size < BLOCK || block.data[0] == 0)
        return false;
    uint64_t stated = number_in(span_of(block.data + SUM_AT, SUM_SIZE)), sum = 0, high_bytes = 0;
    if (stated == NO_NUMBER || number_in(span_of(block.data + SIZE_AT, SIZE_SIZE)) == NO_NUMBER)
        return false;
    for (size_t i = 0; i < BLOCK; i++) {
        uint8_t byte = i >= SUM_AT && i < SUM_AT + SUM_SIZE ? ' ' : block.data[i];
        sum += byte;
        high_bytes += byte >> 7;
    }
    return stated && (stated == sum || stated == sum - 256 * high_bytes);
}

static bool bid_for_tar(const PartKind *kind, Span start) {
    return !kind->is_converted && is_header(start);
}

static Span up_to_zero(Span field) {
    return span_first(field, text_find(field, SPAN_LITERAL("\0")));
}

/* ---- Extensions ---- */

static uint64_t decimal_of(Span digits) {
    enum { MOST_DIGITS = 18 };
    uint64_t number = 0;
    for (size_t i = 0; i < digits.size; i++)
        number = number * 10 + hex_value(digits.data[i]);
    return digits.size && digits.size <= MOST_DIGITS ? number : NO_NUMBER;
}

/* Whether a key of pax only says what a header could, if that had the room. */
static bool describes_file(Span key) {
    static const char *const keys[] = {"path",  "linkpath", "size",  "uid",   "gid",       "uname",
                                       "gname", "mtime",    "atime", "ctime", "hdrcharset"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (text_is(key, keys[i]))
            return true;
    return false;
}

/* Each record is "SIZE KEY=VALUE" and a line end, and its size counts all of that. */
static void read_pax_records(Part *part, Span rest) {
    Extended *extended = &((Tar *)part->state)->extended;
    bool is_for_next = ((Tar *)part->state)->type != 'g';
    while (rest.size) {
        Span ahead = rest, digits = text_take_while(&ahead, "0123456789");
        uint64_t size = decimal_of(digits);
        bool is_record = size <= rest.size && size > digits.size + 2;
        Span value = is_record ? span_of(ahead.data + 1, (size_t)size - digits.size - 2) : NO_SPAN;
        Span key = text_take_until(&value, "=");
        span_take(&value, 1);
        span_take(&rest, is_record ? size : rest.size);
        if (!describes_file(key))
            part_account(part, BYTES_CONTENT, 0, "a comment or attribute");
        if (is_for_next && text_is(key, "path")) {
            extended->has_name = true;
            extended->declared = declared_by_name(value);
        } else if (is_for_next && text_is(key, "size")) {
            extended->size = decimal_of(text_take_while(&value, "0123456789"));
            extended->has_size = extended->size != NO_NUMBER;
        }
    }
}

static bool read_extension(Part *part, Span *rest) {
    Tar *tar = part->state;
    Span piece = span_take(rest, tar->left);
    tar->left -= piece.size;
    buffer_add(&tar->extension, piece);
    part_account(part, BYTES_STRUCTURE, piece.size, NULL);
    if (!buffer_check(&tar->extension, part->error) || !part_count_skipped(part, piece.size, false))
        return false;
    if (tar->left)
        return true;
    if (tar->type == 'L') {
        tar->extended.has_name = true;
        tar->extended.declared = declared_by_name(up_to_zero(buffer_span(&tar->extension)));
    } else if (tar->type != 'K') {
        read_pax_records(part, buffer_span(&tar->extension));
    }
    buffer_truncate(&tar->extension, 0);
    part->phase = IN_PADDING;
    return true;
}

/* ---- Entries ---- */

static bool begin_entry(Part *part) {
    Tar *tar = part->state;
    Span header = span_of(tar->block, BLOCK);
    Extended extended = tar->extended;
    tar->type = tar->block[TYPE_AT];
    tar->left = number_in(span_of(tar->block + SIZE_AT, SIZE_SIZE));
    bool is_extension = tar->type && strchr("xXgLK", tar->type);
    bool has_no_data = tar->type >= '1' && tar->type <= '6'; /* a link, a device or a folder */
    if (!is_extension && extended.has_size)
        tar->left = extended.size;
    /* A hard link may bring its data along, but only where pax says so. */
    if (has_no_data && !(tar->type == '1' && extended.has_size))
        tar->left = 0;
    tar->padding = (BLOCK - tar->left % BLOCK) % BLOCK;
    if (is_extension && tar->left <= LONGEST_EXTENSION) {
        part->phase = IN_EXTENSION;
        return true;
    }
    tar->extended = (Extended){0};
    part->phase = tar->type == 'S' && tar->block[HEADER_GOES_ON] ? IN_SPARSE_MAP : IN_MEMBER;
    PartKind kind = {.number = ++tar->count};
    if (!has_no_data)
        kind.declared = extended.has_name
                            ? extended.declared
                            : declared_by_name(up_to_zero(span_first(header, NAME_SIZE)));
    part_account(part, kind.declared ? BYTES_HEADER : BYTES_OTHER_HEADER, 0, NULL);
    return part_open_child(part, kind);
}

static bool begin_rest(Part *part, Span start) {
    const Tar *tar = part->state;
    part->phase = IN_REST;
    if (!tar->follows_end &&
        !part_remark(part, "a header is damaged or cut short, so the rest is only searched"))
        return false;
    PartKind kind = {
        .role = ROLE_EXTRA, .label = "data after it", .is_fragment = !tar->follows_end};
    return part_open_child(part, kind) && part_hand_on(part, start);
}

/* Zeros end an archive, but another may follow. */
static bool read_block(Part *part, Span *rest, bool at_end) {
    static const uint8_t zeros[BLOCK];
    Tar *tar = part->state;
    Span piece = span_take(rest, BLOCK - tar->filled);
    span_copy(tar->block + tar->filled, piece);
    Span block = span_of(tar->block, tar->filled += piece.size);
    if (block.size == 0 || (block.size < BLOCK && !at_end))
        return true;
    tar->filled = 0;
    bool is_end = span_equal(block, span_of(zeros, block.size));
    if (part->phase == AT_HEADER && !is_end && !is_header(block))
        return begin_rest(part, block);
    part_account(part, BYTES_STRUCTURE, block.size, NULL);
    if (!part_count_skipped(part, block.size, false))
        return false;
    if (part->phase == IN_SPARSE_MAP) {
        part->phase = tar->block[MAP_GOES_ON] ? IN_SPARSE_MAP : IN_MEMBER;
        return true;
    }
    tar->follows_end = is_end;
    return is_end || begin_entry(part);
}

static bool read_member(Part *part, Span *rest) {
    Tar *tar = part->state;
    Span bytes = span_take(rest, tar->left);
    tar->left -= bytes.size;
    part->phase = tar->left ? IN_MEMBER : IN_PADDING;
    return part_hand_on(part, bytes) && (tar->left || part_close_child(part));
}

static bool read_padding(Part *part, Span *rest) {
    Tar *tar = part->state;
    Span bytes = span_take(rest, tar->padding);
    tar->padding -= bytes.size;
    part->phase = tar->padding ? IN_PADDING : AT_HEADER;
    part_account(part, is_all_filler(bytes) ? BYTES_STRUCTURE : BYTES_CONTENT, bytes.size,
                 "padding");
    return part_count_skipped(part, bytes.size, false);
}

static bool tar_step(Part *part, Span *rest, bool at_end) {
    switch (part->phase) {
    case IN_EXTENSION:
        return read_extension(part, rest);
    case IN_MEMBER:
        return read_member(part, rest);
    case IN_PADDING:
        return read_padding(part, rest);
    case IN_REST:
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    default:
        return read_block(part, rest, at_end);
    }
}

static bool tar_finish(Part *part) {
    bool is_cut =
        part->phase == IN_MEMBER || part->phase == IN_EXTENSION || part->phase == IN_SPARSE_MAP;
    return !is_cut || part_leave_unread(part, CMSENV_MALFORMED, "the archive is cut short");
}

static void tar_free(Part *part) {
    buffer_free(&((Tar *)part->state)->extension);
}

const Layer tar_layer = {.name = "tar",
                         .part_name = "tar member",
                         .needs = LAYERS_ALL,
                         .is_container = true,
                         .holds_bulk = true,
                         .bid = bid_for_tar,
                         .state_size = sizeof(Tar),
                         .step = tar_step,
                         .finish = tar_finish,
                         .free = tar_free};
