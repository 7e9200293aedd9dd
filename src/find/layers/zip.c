/* A zip archive (PKWARE's APPNOTE, 4.3). It streams: the members are read by their local headers,
 * and the central directory at the end is only searched. */
#include "base/text.h"
#include "find/layers/inflater.h"

#include <inttypes.h>

#define LOCAL_HEADER SPAN_LITERAL("PK\3\4")
#define DESCRIPTOR SPAN_LITERAL("PK\7\x08")

enum { AT_HEADER, IN_NAME_AND_EXTRA, IN_DATA, AT_DESCRIPTOR, IN_DIRECTORY };

/* Offsets in a local header, and its size. */
enum {
    FLAGS = 6,
    METHOD = 8,
    CRC = 14,
    PACKED_SIZE = 18,
    SIZE = 22,
    NAME_SIZE = 26,
    EXTRA_SIZE = 28,
    HEADER_SIZE = 30
};
enum { IS_ENCRYPTED = 1, HAS_DESCRIPTOR = 8 };
enum { STORED = 0, DEFLATED = 8 };
enum { ZIP64_FIELD = 1, LONGEST_DESCRIPTOR = 24 };

typedef struct {
    uint32_t crc;
    uint64_t packed_size, size;
} Sums;

typedef struct {
    Inflater *inflater;
    uint64_t count;
    /* Of the member that is being read. */
    uint64_t flags, method, name_size, extra_size;
    Buffer name_and_extra;
    bool is_readable, is_zip64;
    Sums stated, found;
} Zip;

static bool bid_for_zip(const PartKind *kind, Span start) {
    (void)kind;
    return span_starts_with(start, LOCAL_HEADER);
}

static bool fail_zip(Part *part, const char *what) {
    return part_fault(part, CMSENV_MALFORMED, "the archive is damaged: %s", what);
}

/* ---- The header ---- */

static bool read_header(Part *part, Span *rest) {
    Zip *zip = part->state;
    if (!part_close_child(part))
        return false;
    if (span_starts_with(*rest, SPAN_LITERAL("PK")) && !span_starts_with(*rest, LOCAL_HEADER)) {
        part->phase = IN_DIRECTORY;
        return part_open_child(
            part, (PartKind){.form = FORM_SEARCHED, .role = ROLE_EXPLAINED, .is_fragment = true});
    }
    if (!span_starts_with(*rest, LOCAL_HEADER) || rest->size < HEADER_SIZE)
        return fail_zip(part,
                        rest->size < HEADER_SIZE ? "it is cut short" : "a member has no header");
    if (!part_count_member(part))
        return part_fault_from_error(part);
    if (zip->count)
        part_account(part, BYTES_CONTENT, 0, NULL);
    Span header = span_take(rest, HEADER_SIZE);
    zip->flags = little_endian_at(header, FLAGS, 2);
    zip->method = little_endian_at(header, METHOD, 2);
    zip->name_size = little_endian_at(header, NAME_SIZE, 2);
    zip->extra_size = little_endian_at(header, EXTRA_SIZE, 2);
    zip->stated =
        (Sums){(uint32_t)little_endian_at(header, CRC, 4), little_endian_at(header, PACKED_SIZE, 4),
               little_endian_at(header, SIZE, 4)};
    zip->found = (Sums){0};
    buffer_truncate(&zip->name_and_extra, 0);
    part->phase = IN_NAME_AND_EXTRA;
    return true;
}

/* 4.5.3: sizes that do not fit the header are in an extra field. */
static void read_extra_fields(Zip *zip, Span rest) {
    zip->is_zip64 = false;
    while (rest.size >= 4) {
        Span header = span_take(&rest, 4), field = span_take(&rest, little_endian_at(header, 2, 2));
        if (little_endian_at(header, 0, 2) != ZIP64_FIELD)
            continue;
        zip->is_zip64 = true;
        if (zip->stated.size == UINT32_MAX && field.size >= 8)
            zip->stated.size = little_endian_at(span_take(&field, 8), 0, 8);
        if (zip->stated.packed_size == UINT32_MAX && field.size >= 8)
            zip->stated.packed_size = little_endian_at(field, 0, 8);
    }
}

static bool begin_member(Part *part) {
    Zip *zip = part->state;
    Span extra = buffer_span(&zip->name_and_extra), name = span_take(&extra, zip->name_size);
    read_extra_fields(zip, extra);
    zip->is_readable =
        !(zip->flags & IS_ENCRYPTED) && (zip->method == STORED || zip->method == DEFLATED);
    part->phase = IN_DATA;
    PartKind kind = {.number = ++zip->count,
                     .declared = text_ends_with(name, ".p7m") ? DECLARED_CMS : DECLARED_NOTHING};
    if (!part_open_child(part, kind))
        return false;
    bool ok = true;
    if (zip->flags & IS_ENCRYPTED)
        ok = part_leave_unread(
            part, CMSENV_UNSUPPORTED,
            "an encrypted zip archive is not read; unpack it with: unzip -p FILE");
    else if (!zip->is_readable)
        ok = part_leave_unread(part, CMSENV_UNSUPPORTED,
                               "the compression method %" PRIu64
                               " is not read; unpack it with: bsdtar -xOf FILE",
                               zip->method);
    return ok && inflater_start(&zip->inflater, part, BARE_DEFLATE);
}

static bool read_name_and_extra(Part *part, Span *rest) {
    Zip *zip = part->state;
    Buffer *both = &zip->name_and_extra;
    Span piece = span_take(rest, zip->name_size + zip->extra_size - both->size);
    buffer_add(both, piece);
    return buffer_check(both, part->error) && part_count_skipped(part, piece.size, false) &&
           (both->size < zip->name_size + zip->extra_size || begin_member(part));
}

/* ---- The data ---- */

static bool take_unpacked(void *context, Span bytes, Error *error) {
    Part *part = context;
    Zip *zip = part->state;
    (void)error;
    if (!zip->is_readable)
        return part_count_skipped(part, bytes.size, false);
    zip->found.crc = inflater_crc32(zip->inflater, zip->found.crc, bytes);
    zip->found.size += bytes.size;
    return part_write_child(part, bytes);
}

/* Returns how much of rest is data that is not deflated, and stores whether that is the last. If
 * its size only follows it, it ends at the first descriptor that has the right size. */
static size_t stored_size(const Zip *zip, Span rest, bool at_end, bool *is_last) {
    uint64_t done = zip->found.packed_size;
    if (!(zip->flags & HAS_DESCRIPTOR) || zip->stated.packed_size) {
        *is_last = rest.size >= zip->stated.packed_size - done;
        return smaller(rest.size, zip->stated.packed_size - done);
    }
    size_t at = text_find(rest, DESCRIPTOR), size_at = DESCRIPTOR.size + 4;
    if (at == rest.size)
        return at_end ? at : at - smaller(at, DESCRIPTOR.size - 1);
    if (at + size_at + 4 > rest.size)
        return at_end ? rest.size : at;
    *is_last = little_endian_at(rest, at + size_at, 4) == (uint32_t)(done + at);
    return at + !*is_last;
}

static bool read_data(Part *part, Span *rest, bool at_end) {
    Zip *zip = part->state;
    size_t before = rest->size;
    bool is_last = false, ok;
    if (zip->is_readable && zip->method == DEFLATED) {
        ok = inflater_run(zip->inflater, part, rest, (Sink){take_unpacked, part});
        is_last = inflater_has_ended(zip->inflater);
    } else {
        ok = take_unpacked(part, span_take(rest, stored_size(zip, *rest, at_end, &is_last)), NULL);
    }
    zip->found.packed_size += before - rest->size;
    part->phase = is_last ? AT_DESCRIPTOR : IN_DATA;
    return ok;
}

/* 4.3.9: its mark is optional. Java gives it long sizes only where they are needed. */
static bool read_descriptor(Zip *zip, Span *rest) {
    bool is_large = zip->found.size >= UINT32_MAX || zip->found.packed_size >= UINT32_MAX;
    size_t width = zip->is_zip64 || is_large ? 8 : 4;
    span_take(rest, span_starts_with(*rest, DESCRIPTOR) ? DESCRIPTOR.size : 0);
    Span fields = span_take(rest, 4 + 2 * width);
    if (fields.size < 4 + 2 * width)
        return false;
    zip->stated =
        (Sums){(uint32_t)little_endian_at(fields, 0, 4), little_endian_at(fields, 4, width),
               little_endian_at(fields, 4 + width, width)};
    return true;
}

static bool end_member(Part *part, Span *rest) {
    Zip *zip = part->state;
    part->phase = AT_HEADER;
    if (zip->flags & HAS_DESCRIPTOR && !read_descriptor(zip, rest))
        return fail_zip(part, "it is cut short");
    if (zip->is_readable && zip->found.crc != zip->stated.crc)
        return fail_zip(part, "the member's CRC is wrong");
    return !zip->is_readable || zip->found.size == zip->stated.size ||
           fail_zip(part, "the member's size is wrong");
}

/* ---- The layer ---- */

static bool zip_step(Part *part, Span *rest, bool at_end) {
    switch (part->phase) {
    case AT_HEADER:
        return !can_see(*rest, HEADER_SIZE, at_end) || read_header(part, rest);
    case IN_NAME_AND_EXTRA:
        return read_name_and_extra(part, rest);
    case IN_DATA:
        return read_data(part, rest, at_end);
    case AT_DESCRIPTOR:
        return !can_see(*rest, LONGEST_DESCRIPTOR, at_end) || end_member(part, rest);
    default:
        return part_write_child(part, span_take(rest, SIZE_MAX));
    }
}

static bool zip_finish(Part *part) {
    return part->phase == IN_DIRECTORY || fail_zip(part, "it is cut short");
}

static void zip_free(Part *part) {
    Zip *zip = part->state;
    inflater_free(zip->inflater);
    buffer_free(&zip->name_and_extra);
}

const Layer zip_layer = {.name = "zip",
                         .part_name = "zip member",
                         .is_container = true,
                         .state_size = sizeof(Zip),
                         .needs = LAYERS_ALL,
                         .is_encoding = true,
                         .bid = bid_for_zip,
                         .step = zip_step,
                         .finish = zip_finish,
                         .free = zip_free};
