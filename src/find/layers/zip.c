/* A zip archive (PKWARE's APPNOTE, 4.3). It streams: the members are read by their local headers,
 * and the central directory at the end must list the same ones. */
#include "find/layers/layers.h"

#define ZIP_LOCAL_HEADER SPAN_LITERAL("PK\3\4")
#define DESCRIPTOR SPAN_LITERAL("PK\7\x08")
#define DIRECTORY_ENTRY SPAN_LITERAL("PK\1\2")
#define DIRECTORY_END SPAN_LITERAL("PK\5\6")
#define ZIP64_END SPAN_LITERAL("PK\6\6")
#define ZIP64_LOCATOR SPAN_LITERAL("PK\6\7")

enum { AT_RECORD, IN_NAME_AND_EXTRA, IN_DATA, AT_DESCRIPTOR, IN_COMMENT, IN_SKIPPED, IN_REST };

/* The sizes of the records' fixed parts, and where their comments' sizes are. */
enum {
    ENTRY_SIZE = 46,
    ENTRY_COMMENT = 32,
    ENTRY_MODE = 40,
    END_SIZE = 22,
    END_COMMENT = 20,
    ZIP64_END_START = 12,
    LOCATOR_SIZE = 20
};
enum { ZIP64_FIELD = 1, LONGEST_DESCRIPTOR = 24 };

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

/* 4.3.7. The bytes must be as many as a local header has. */
static ZipHeader zip_header_of(Span bytes) {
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

typedef struct {
    Inflater *inflater;
    enum { AMONG_MEMBERS, IN_DIRECTORY, PAST_END } place;
    uint64_t count;
    /* The members' hashes, less those of the directory's entries. It ends at 0 if the two agree. */
    uint64_t balance;
    uint64_t left; /* of a comment, or of what is skipped */
    /* Only the directory says which members are symbolic links. This counts those that are named as
     * messages and hold what may be a path, less those that it has confirmed. */
    uint64_t presumed_links;
    /* Of the member or entry that is being read. */
    ZipHeader header;
    Buffer name_and_extra;
    bool is_readable, is_zip64, may_be_link;
    ZipSums found;
} Zip;

static bool bid_for_zip(const PartKind *kind, Span start) {
    (void)kind;
    return mark_of(start) == MARK_ZIP;
}

static bool fail_zip(Part *part, const char *what) {
    return part_fault(part, CMSENV_MALFORMED, "the archive is damaged: %s", what);
}

static Span take_structure(Part *part, Span *rest, uint64_t size) {
    Span bytes = span_take(rest, size);
    part_account(part, BYTES_STRUCTURE, bytes.size, NULL);
    return bytes;
}

static Span name_of(const Zip *zip) {
    return span_first(buffer_span(&zip->name_and_extra), zip->header.name_size);
}

/* FNV-1a of the name and the CRC. It only has to show a mistake. */
static uint64_t hash_of_member(const Zip *zip) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325) ^ zip->header.sums.crc;
    for (Span name = name_of(zip); name.size; span_take(&name, 1))
        hash = (hash ^ name.data[0]) * UINT64_C(0x100000001b3);
    return hash;
}

/* ---- Records ---- */

static void begin_name(Part *part, ZipHeader header) {
    Zip *zip = part->state;
    zip->header = header;
    zip->found = (ZipSums){0};
    buffer_truncate(&zip->name_and_extra, 0);
    part->phase = IN_NAME_AND_EXTRA;
}

static bool read_local_header(Part *part, Span *rest) {
    if (rest->size < ZIP_HEADER_SIZE)
        return fail_zip(part, "it is cut short");
    if (!part_count_member(part))
        return part_fault_from_error(part);
    ((Zip *)part->state)->place = AMONG_MEMBERS;
    begin_name(part, zip_header_of(take_structure(part, rest, ZIP_HEADER_SIZE)));
    return true;
}

static bool read_end(Part *part, Span *rest) {
    Zip *zip = part->state;
    bool agrees = zip->balance == 0;
    if (zip->presumed_links)
        return fail_zip(part, "a member whose name ends in .p7m is no message");
    zip->left = little_endian_at(take_structure(part, rest, END_SIZE), END_COMMENT, 2);
    zip->place = PAST_END;
    zip->balance = 0;
    part->phase = IN_COMMENT;
    return agrees || part_leave_unread(part, CMSENV_MALFORMED,
                                       "the central directory and the local headers list different "
                                       "members; one that only the directory lists is not read");
}

/* 4.3.12 to 4.3.16. Whatever else comes is searched, as any other data would be. */
static bool read_directory_record(Part *part, Span *rest) {
    Zip *zip = part->state;
    bool has_ended = zip->place == PAST_END;
    zip->place = has_ended ? PAST_END : IN_DIRECTORY;
    if (span_starts_with(*rest, DIRECTORY_END) && rest->size >= END_SIZE)
        return read_end(part, rest);
    if (!has_ended && span_starts_with(*rest, DIRECTORY_ENTRY) && rest->size >= ENTRY_SIZE) {
        /* An entry has two bytes more before the fields that it shares with a local header. */
        Span entry = take_structure(part, rest, ENTRY_SIZE);
        zip->left = little_endian_at(entry, ENTRY_COMMENT, 2);
        begin_name(part, zip_header_of(span_after(entry, 2)));
        zip->may_be_link = (little_endian_at(entry, ENTRY_MODE, 2) & 0170000) == 0120000;
        return true;
    }
    part->phase = IN_SKIPPED;
    if (span_starts_with(*rest, ZIP64_END) && rest->size >= ZIP64_END_START)
        zip->left = ZIP64_END_START + little_endian_at(*rest, ZIP64_END.size, 2);
    else if (span_starts_with(*rest, ZIP64_LOCATOR))
        zip->left = LOCATOR_SIZE;
    else
        part->phase = IN_REST;
    return part->phase == IN_SKIPPED ||
           part_open_child(part, (PartKind){.role = ROLE_EXTRA, .label = "data after it"});
}

/* Zeros may pad an archive, and another archive may follow it. */
static bool read_record(Part *part, Span *rest) {
    const Zip *zip = part->state;
    size_t zeros = 0;
    if (!part_close_child(part))
        return false;
    while (zip->place == PAST_END && zeros < rest->size && rest->data[zeros] == 0)
        zeros++;
    if (zeros)
        return part_count_skipped(part, take_structure(part, rest, zeros).size, false);
    if (span_starts_with(*rest, ZIP_LOCAL_HEADER))
        return read_local_header(part, rest);
    if (mark_of(*rest) == MARK_ZIP)
        return take_structure(part, rest, DESCRIPTOR.size).size;
    if (zip->place == AMONG_MEMBERS && !span_starts_with(*rest, SPAN_LITERAL("PK")))
        return fail_zip(part, rest->size < ZIP_HEADER_SIZE ? "it is cut short"
                                                           : "a member has no header");
    return rest->size == 0 || read_directory_record(part, rest);
}

/* Whether an extra field is one of the usual ones, for sizes, times, owners, names or alignment. */
static bool is_usual_field(uint64_t id) {
    static const uint16_t ids[] = {0,      ZIP64_FIELD, 0x000a, 0x000d, 0x4453, 0x5455, 0x5855,
                                   0x6c78, 0x7075,      0x7855, 0x7875, 0xa220, 0xcafe, 0xd935};
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        if (id == ids[i])
            return true;
    return false;
}

/* 4.5.3: sizes that do not fit the header are in an extra field. */
static void read_extra_fields(Part *part) {
    Zip *zip = part->state;
    ZipSums *stated = &zip->header.sums;
    Span rest = span_after(buffer_span(&zip->name_and_extra), zip->header.name_size);
    zip->is_zip64 = false;
    while (rest.size >= 4) {
        Span header = span_take(&rest, 4), field = span_take(&rest, little_endian_at(header, 2, 2));
        uint64_t id = little_endian_at(header, 0, 2);
        if (!is_usual_field(id))
            part_account(part, BYTES_CONTENT, 0, "an extra field");
        if (id != ZIP64_FIELD)
            continue;
        zip->is_zip64 = true;
        if (stated->size == UINT32_MAX && field.size >= 8)
            stated->size = little_endian_at(span_take(&field, 8), 0, 8);
        if (stated->packed_size == UINT32_MAX && field.size >= 8)
            stated->packed_size = little_endian_at(field, 0, 8);
    }
}

static bool begin_member(Part *part) {
    Zip *zip = part->state;
    const ZipHeader *header = &zip->header;
    zip->is_readable =
        !header->is_encrypted && (header->method == ZIP_STORED || header->method == ZIP_DEFLATED);
    part->phase = IN_DATA;
    PartKind kind = {.number = ++zip->count,
                     .declared =
                         zip->is_readable ? declared_by_name(name_of(zip)) : DECLARED_NOTHING};
    zip->may_be_link = kind.declared == DECLARED_MESSAGE;
    bool ok = part_open_child(part, kind);
    if (header->is_encrypted)
        ok = ok && part_leave_unread(
                       part, CMSENV_UNSUPPORTED,
                       "an encrypted zip archive is not read; unpack it with: unzip -p FILE");
    else if (!zip->is_readable)
        ok = ok && part_leave_unread(part, CMSENV_UNSUPPORTED,
                                     "the compression method %" PRIu64
                                     " is not read; unpack it with: bsdtar -xOf FILE",
                                     header->method);
    return ok && inflater_start(&zip->inflater, part, BARE_DEFLATE);
}

static bool read_name_and_extra(Part *part, Span *rest) {
    Zip *zip = part->state;
    Buffer *both = &zip->name_and_extra;
    uint64_t size = zip->header.name_size + zip->header.extra_size;
    Span piece = take_structure(part, rest, size - both->size);
    buffer_add(both, piece);
    if (!buffer_check(both, part->error) || !part_count_skipped(part, piece.size, false))
        return false;
    if (both->size < size)
        return true;
    read_extra_fields(part);
    if (zip->place == AMONG_MEMBERS)
        return begin_member(part);
    zip->balance -= hash_of_member(zip);
    if (zip->may_be_link && zip->presumed_links && declared_by_name(name_of(zip)))
        zip->presumed_links--;
    part->phase = IN_COMMENT;
    return part_count_skipped(part, ENTRY_SIZE, false);
}

static bool read_comment(Part *part, Span *rest) {
    Zip *zip = part->state;
    Span bytes = span_take(rest, zip->left);
    PartKind kind = {
        .form = FORM_SEARCHED, .role = ROLE_EXTRA, .label = "a comment", .is_fragment = true};
    zip->left -= bytes.size;
    part->phase = zip->left ? IN_COMMENT : AT_RECORD;
    return bytes.size == 0 ||
           ((part->child || part_open_child(part, kind)) && part_hand_on(part, bytes));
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
    for (size_t i = 0; zip->may_be_link && i < bytes.size; i++)
        zip->may_be_link = bytes.data[i] >= ' ' && zip->found.size < PART_START_SIZE;
    return part_write_child(part, bytes);
}

/* 4.3.9: Java gives a descriptor long sizes only where they are needed. */
static size_t descriptor_width(const Zip *zip) {
    bool is_large = zip->found.size >= UINT32_MAX || zip->found.packed_size >= UINT32_MAX;
    return zip->is_zip64 || is_large ? 8 : 4;
}

/* Returns how much of rest is data that is not deflated, and stores whether that is the last. If
 * its size only follows it, it ends at the first descriptor that has the right size, and that a
 * record follows. The descriptor's own mark is optional (4.3.9.3). */
static size_t stored_size(const Zip *zip, Span rest, bool at_end, bool *is_last) {
    uint64_t done = zip->found.packed_size;
    if (!zip->header.has_descriptor || zip->header.sums.packed_size) {
        *is_last = rest.size >= zip->header.sums.packed_size - done;
        return smaller(rest.size, zip->header.sums.packed_size - done);
    }
    size_t fields = 4 + 2 * descriptor_width(zip);
    for (size_t at = 0;
         (at += text_find(span_after(rest, at + fields), SPAN_LITERAL("PK"))) + fields < rest.size;
         at++) {
        bool has_mark = at >= DESCRIPTOR.size &&
                        span_starts_with(span_after(rest, at - DESCRIPTOR.size), DESCRIPTOR);
        size_t size = has_mark ? at - DESCRIPTOR.size : at;
        *is_last = little_endian_at(rest, at + 4, 4) == (uint32_t)(done + size);
        if (*is_last)
            return size;
    }
    return at_end ? rest.size : rest.size - smaller(rest.size, LONGEST_DESCRIPTOR + 1);
}

static bool read_data(Part *part, Span *rest, bool at_end) {
    Zip *zip = part->state;
    size_t before = rest->size;
    bool is_last = false, ok;
    if (zip->is_readable && zip->header.method == ZIP_DEFLATED) {
        ok = inflater_run(zip->inflater, part, rest, (Sink){take_unpacked, part});
        is_last = inflater_has_ended(zip->inflater);
    } else {
        ok = take_unpacked(
            part, take_structure(part, rest, stored_size(zip, *rest, at_end, &is_last)), NULL);
    }
    zip->found.packed_size += before - rest->size;
    part->phase = is_last ? AT_DESCRIPTOR : IN_DATA;
    return ok;
}

static bool read_descriptor(Part *part, Span *rest) {
    Zip *zip = part->state;
    size_t width = descriptor_width(zip);
    take_structure(part, rest, span_starts_with(*rest, DESCRIPTOR) ? DESCRIPTOR.size : 0);
    Span fields = take_structure(part, rest, 4 + 2 * width);
    if (fields.size < 4 + 2 * width)
        return false;
    zip->header.sums =
        (ZipSums){(uint32_t)little_endian_at(fields, 0, 4), little_endian_at(fields, 4, width),
                  little_endian_at(fields, 4 + width, width)};
    return true;
}

static bool end_member(Part *part, Span *rest) {
    Zip *zip = part->state;
    part->phase = AT_RECORD;
    if (zip->header.has_descriptor && !read_descriptor(part, rest))
        return fail_zip(part, "it is cut short");
    if (zip->is_readable && zip->found.crc != zip->header.sums.crc)
        return fail_zip(part, "the member's CRC is wrong");
    if (zip->is_readable && zip->found.size != zip->header.sums.size)
        return fail_zip(part, "the member's size is wrong");
    zip->balance += hash_of_member(zip);
    if (!zip->may_be_link || zip->found.size == 0)
        return part_close_child(part);
    uint64_t before = part_messages_so_far(part);
    part->child->kind.declared = DECLARED_NOTHING;
    bool ok = part_close_child(part);
    zip->presumed_links += part_messages_so_far(part) == before;
    return ok;
}

/* ---- The layer ---- */

static bool zip_step(Part *part, Span *rest, bool at_end) {
    Zip *zip = part->state;
    switch (part->phase) {
    case AT_RECORD:
        return !can_see(*rest, ENTRY_SIZE, at_end) || read_record(part, rest);
    case IN_NAME_AND_EXTRA:
        return read_name_and_extra(part, rest);
    case IN_DATA:
        return read_data(part, rest, at_end);
    case AT_DESCRIPTOR:
        return !can_see(*rest, LONGEST_DESCRIPTOR, at_end) || end_member(part, rest);
    case IN_COMMENT:
        return read_comment(part, rest);
    case IN_SKIPPED: {
        size_t size = take_structure(part, rest, zip->left).size;
        zip->left -= size;
        part->phase = zip->left ? IN_SKIPPED : AT_RECORD;
        return part_count_skipped(part, size, false);
    }
    default:
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    }
}

static bool zip_finish(Part *part) {
    return ((Zip *)part->state)->place != AMONG_MEMBERS || fail_zip(part, "it is cut short");
}

static void zip_free(Part *part) {
    Zip *zip = part->state;
    inflater_free(zip->inflater);
    buffer_free(&zip->name_and_extra);
}

const Layer zip_layer = {.name = "zip",
                         .part_name = "zip member",
                         .needs = LAYERS_ALL,
                         .is_container = true,
                         .has_checksum = true,
                         .bid = bid_for_zip,
                         .state_size = sizeof(Zip),
                         .step = zip_step,
                         .finish = zip_finish,
                         .free = zip_free};
