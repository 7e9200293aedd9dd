/* An Outlook .msg file, or another compound file. Reading it takes seeking, so it waits in a spool.
 */
#include "find/layers/layers.h"

/* Reads the streams of a compound file ([MS-CFB]), which is what Outlook's .msg files are. Such a
 * file is a small file system: each stream is a chain of sectors, in any order. */

enum {
    HEADER_SIZE = 512,
    SECTOR_MAX = 4096,
    MINI_SECTOR = 64,
    ENTRY_SIZE = 128,
    MINI_CUTOFF = 4096
};

/* Offsets in the header (2.2), and in an entry of the directory (2.6.1). */
enum {
    SECTOR_SHIFT = 30,
    FAT_COUNT = 44,
    DIRECTORY_START = 48,
    MINI_FAT_START = 60,
    DIFAT_START = 68,
    HEADER_DIFAT = 76
};
enum { ENTRY_TYPE = 66, ENTRY_START = 116, ENTRY_BYTES = 120 };
enum { TYPE_STREAM = 2, TYPE_ROOT = 5 };

#define END_OF_CHAIN 0xfffffffeU

typedef struct {
    Part *part;
    Spool file;
    Error *error;
    uint64_t stream_count;
    bool has_stopped; /* the reading, and not only the walk */
    size_t sector_size;
    uint64_t sector_count;
    uint64_t bytes_left; /* each sector belongs to one chain at most */

    /* Each lists its sectors, as numbers of four bytes. The two tables give the next of each
     * sector, and of each mini sector; the mini stream holds the mini sectors. */
    Buffer fat, mini_fat, mini_stream, directory;
} CompoundFile;

static uint32_t number_at(const uint8_t *bytes) {
    return (uint32_t)little_endian_at(span_of(bytes, 4), 0, 4);
}

static bool fail_file(CompoundFile *cfb, const char *what) {
    return FAIL(cfb->error, CMSENV_MALFORMED, "it is damaged: %s", what);
}

static bool read_sector(CompoundFile *cfb, Output out, uint32_t sector, size_t offset) {
    uint64_t at = (sector + UINT64_C(1)) * cfb->sector_size + offset;
    return at + out.size <= spool_size(&cfb->file) ? spool_read(&cfb->file, out, at, cfb->error)
                                                   : fail_file(cfb, "a sector lies past its end");
}

/* Reads from what a list of sectors holds. The bytes must lie within one. */
static bool read_listed(CompoundFile *cfb, Output out, const Buffer *list, uint64_t offset) {
    uint64_t index = offset / cfb->sector_size;
    return index < list->size / 4 ? read_sector(cfb, out, number_at(list->data + 4 * index),
                                                (size_t)(offset % cfb->sector_size))
                                  : fail_file(cfb, "a chain of sectors breaks off");
}

static bool follow(CompoundFile *cfb, uint32_t *sector, const Buffer *table) {
    uint8_t next[4] = {0};
    bool ok = read_listed(cfb, (Output){next, 4}, table, UINT64_C(4) * *sector);
    *sector = number_at(next);
    return ok;
}

static bool list_chain(CompoundFile *cfb, Buffer *list, uint32_t sector) {
    while (sector < END_OF_CHAIN) {
        const uint8_t bytes[] = {(uint8_t)sector, (uint8_t)(sector >> 8), (uint8_t)(sector >> 16),
                                 (uint8_t)(sector >> 24)};
        buffer_add(list, span_of(bytes, 4));
        if (list->size / 4 > cfb->sector_count)
            return fail_file(cfb, "a chain of sectors loops");
        if (!buffer_check(list, cfb->error) || !follow(cfb, &sector, &cfb->fat))
            return false;
    }
    return true;
}

/* The header lists the table's first sectors. The rest are in sectors that each end with the next.
 */
static bool list_fat(CompoundFile *cfb, const uint8_t *header) {
    uint8_t sector[SECTOR_MAX];
    uint64_t count = number_at(header + FAT_COUNT);
    if (count > cfb->sector_count)
        return fail_file(cfb, "its table is larger than the file");
    buffer_add(&cfb->fat, span_of(header + HEADER_DIFAT, HEADER_SIZE - HEADER_DIFAT));
    for (uint32_t next = number_at(header + DIFAT_START);
         !cfb->fat.failed && cfb->fat.size / 4 < count;
         next = number_at(sector + cfb->sector_size - 4)) {
        if (!read_sector(cfb, (Output){sector, cfb->sector_size}, next, 0))
            return false;
        buffer_add(&cfb->fat, span_of(sector, cfb->sector_size - 4));
    }
    return buffer_check(&cfb->fat, cfb->error);
}

static bool goes_on(CompoundFile *cfb, bool ok) {
    cfb->has_stopped = !ok;
    return ok;
}

static bool read_stream(CompoundFile *cfb, const uint8_t *entry) {
    uint8_t bytes[SECTOR_MAX];
    uint32_t sector = number_at(entry + ENTRY_START);
    uint64_t size = number_at(entry + ENTRY_BYTES);
    if (cfb->sector_size == SECTOR_MAX) /* with small sectors, the upper half may be anything */
        size |= (uint64_t)number_at(entry + ENTRY_BYTES + 4) << 32;
    bool is_mini = size < MINI_CUTOFF;
    if (size > cfb->bytes_left)
        return fail_file(cfb, "its streams are larger than the file");
    cfb->bytes_left -= size;
    bool ok = goes_on(cfb, part_open_child(cfb->part, (PartKind){.number = ++cfb->stream_count}));
    while (ok && size) {
        Output piece = {bytes, smaller(size, is_mini ? MINI_SECTOR : cfb->sector_size)};
        size -= piece.size;
        ok = (is_mini ? read_listed(cfb, piece, &cfb->mini_stream, (uint64_t)sector * MINI_SECTOR)
                      : read_sector(cfb, piece, sector, 0)) &&
             goes_on(cfb, part_write_child(cfb->part, span_of(bytes, piece.size))) &&
             (size == 0 || follow(cfb, &sector, is_mini ? &cfb->mini_fat : &cfb->fat));
    }
    return ok && goes_on(cfb, part_close_child(cfb->part));
}

/* The work is linear in the file's size, since a file whose chains loop or overlap is refused. */
static bool walk(CompoundFile *cfb) {
    uint8_t header[HEADER_SIZE], entry[ENTRY_SIZE];
    if (cfb->bytes_left < HEADER_SIZE)
        return fail_file(cfb, "it is cut short");
    if (!spool_read(&cfb->file, (Output){header, sizeof header}, 0, cfb->error))
        return false;
    if (header[SECTOR_SHIFT] != 9 && header[SECTOR_SHIFT] != 12)
        return fail_file(cfb, "its sectors have neither 512 nor 4096 bytes");
    cfb->sector_size = (size_t)1 << header[SECTOR_SHIFT];
    cfb->sector_count = cfb->bytes_left / cfb->sector_size;
    bool ok = list_fat(cfb, header) &&
              list_chain(cfb, &cfb->mini_fat, number_at(header + MINI_FAT_START)) &&
              list_chain(cfb, &cfb->directory, number_at(header + DIRECTORY_START));
    for (uint64_t at = 0; ok && at / cfb->sector_size < cfb->directory.size / 4; at += ENTRY_SIZE) {
        ok = read_listed(cfb, (Output){entry, sizeof entry}, &cfb->directory, at);
        if (ok && at == 0 && entry[ENTRY_TYPE] == TYPE_ROOT && number_at(entry + ENTRY_BYTES))
            ok = list_chain(cfb, &cfb->mini_stream, number_at(entry + ENTRY_START));
        else if (ok && entry[ENTRY_TYPE] == TYPE_STREAM)
            ok = read_stream(cfb, entry);
    }
    return ok;
}

/* ---- The layer ---- */

static bool bid_for_outlook(const PartKind *kind, Span start) {
    (void)kind;
    return mark_of(start) == MARK_COMPOUND_FILE;
}

static bool outlook_step(Part *part, Span *rest, bool at_end) {
    CompoundFile *outlook = part->state;
    (void)at_end;
    if (spool_size(&outlook->file) + rest->size > part->limits->search)
        return part_fault(part, CMSENV_LIMIT,
                          "it has more than %" PRIu64 " bytes; " OPTION
                          "max-search raises the limit",
                          part->limits->search);
    outlook->file.stays_in_memory = part->limits->stays_in_memory;
    if (outlook->file.stays_in_memory && !part_count_inflation(part, rest->size))
        return part_fault_from_error(part);
    return sink_write(spool_sink(&outlook->file), span_take(rest, SIZE_MAX), part->error);
}

static bool outlook_finish(Part *part) {
    CompoundFile *cfb = part->state;
    part->note = "the message was found in an Outlook or Office file";
    cfb->part = part;
    cfb->error = part->error;
    cfb->bytes_left = spool_size(&cfb->file);
    return walk(cfb) || (!cfb->has_stopped && part_fault_from_error(part));
}

static void outlook_free(Part *part) {
    CompoundFile *cfb = part->state;
    Buffer *const lists[] = {&cfb->fat, &cfb->mini_fat, &cfb->mini_stream, &cfb->directory};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        buffer_free(lists[i]);
    spool_free(&cfb->file);
}

const Layer outlook_layer = {.name = "an Outlook or Office file",
                             .part_name = "Outlook stream",
                             .is_container = true,
                             .state_size = sizeof(CompoundFile),
                             .needs = LAYERS_ALL,
                             .bid = bid_for_outlook,
                             .step = outlook_step,
                             .finish = outlook_finish,
                             .free = outlook_free};
