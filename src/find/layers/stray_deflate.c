/* Deflated data that the search comes upon in unknown data: gzip, zlib, or a member of a zip
 * archive. Deflate stores what it cannot compress, with a header every few kilobytes, and the
 * search would take those headers for ciphertext. So this layer follows the stream to its end, and
 * opens nothing. */
#include "core/crypto/libraries.h"
#include "find/layers/inflater.h"
#include "find/layers/marks.h"
#include "find/layers/zip_header.h"

#include <inttypes.h>

enum { AT_MARK, BEFORE_STREAM, IN_STREAM, IN_REST };

typedef struct {
    Inflater *inflater;
    uint64_t left; /* before the stream */
    bool is_sure, is_deflated;
} Stray;

/* RFC 1952, 2.3.1: the flags have reserved bits, and the next two fields few values. */
static bool is_gzip(Span text) {
    enum { FLAGS = 3, LEVEL = 8, SYSTEM = 9, LAST_SYSTEM = 19, UNKNOWN_SYSTEM = 255 };
    return mark_of(text) == MARK_GZIP && text.size > SYSTEM && text.data[FLAGS] < 0x20 &&
           text.data[LEVEL] <= 4 &&
           (text.data[SYSTEM] <= LAST_SYSTEM || text.data[SYSTEM] == UNKNOWN_SYSTEM);
}

/* A stored member is left to the search. */
static bool is_packed_member(Span text) {
    enum { HIGHEST_VERSION = 100, HIGHEST_METHOD = 99 };
    if (!span_starts_with(text, ZIP_LOCAL_HEADER) || text.size < ZIP_HEADER_SIZE)
        return false;
    ZipHeader header = zip_header_of(text);
    return text.data[ZIP_LOCAL_HEADER.size] < HIGHEST_VERSION && header.method <= HIGHEST_METHOD &&
           (header.method != ZIP_STORED || header.is_encrypted);
}

static bool is_sure_start(Span text) {
    if (text.data[0] == 'x')
        return starts_with_zlib_header(text) && starts_with_stored_block(span_after(text, 2));
    return text.data[0] == 'P' ? text.size > 1 && text.data[1] == 'K' && is_packed_member(text)
                               : is_gzip(text);
}

/* Only at the start of a file is the header of zlib enough. "x^" could start a text. */
static Bid spot_stray(const PartKind *host, const Position *position, Span text) {
    bool may_be_zlib = position->is_at_start && text.data[0] == 'x' &&
                       starts_with_zlib_header(text) && text.data[1] != '^' &&
                       !(text.data[1] & 0x20);
    return (Bid){.takes = !host->is_converted && (may_be_zlib || is_sure_start(text))};
}

static bool read_mark(Part *part, Span start) {
    Stray *stray = part->state;
    DeflateForm form = start.data[0] == 'x' ? IN_ZLIB : IN_GZIP;
    const char *name = form == IN_ZLIB ? "zlib" : "gzip";
    stray->is_sure = is_sure_start(start);
    stray->is_deflated = true;
    if (start.data[0] == 'P') {
        ZipHeader header = zip_header_of(start);
        form = BARE_DEFLATE;
        name = "zip";
        stray->is_deflated = header.method == ZIP_DEFLATED && !header.is_encrypted;
        stray->left = ZIP_HEADER_SIZE + header.name_size + header.extra_size;
        stray->left += stray->is_deflated || header.sums.packed_size == UINT32_MAX
                           ? 0
                           : header.sums.packed_size;
    }
    bool has_zlib;
    if (!library_look_for(&has_zlib, LIBRARY_ZLIB, part->error) ||
        !part_leave_unread(part, CMSENV_UNSUPPORTED,
                           "%s data at offset %" PRIu64
                           " is not read, since the data around it has an unknown format",
                           name, part->kind.offset))
        return false;
    part->phase = has_zlib || !stray->is_deflated ? BEFORE_STREAM : IN_REST;
    part->is_done = !has_zlib && !stray->is_sure;
    return !has_zlib || !stray->is_deflated || inflater_start(&stray->inflater, part, form);
}

/* Nothing shows where a damaged stream ends. */
static bool read_stream(Part *part, Span *rest) {
    Stray *stray = part->state;
    if (!inflater_run(stray->inflater, part, rest, (Sink){0}))
        return false;
    if (part->is_done && stray->is_sure)
        part->phase = IN_REST;
    part->is_done =
        part->phase == IN_STREAM && (part->is_done || inflater_has_ended(stray->inflater));
    return true;
}

static bool stray_step(Part *part, Span *rest, bool at_end) {
    Stray *stray = part->state;
    size_t before = rest->size;
    if (part->phase == AT_MARK)
        return !can_see(*rest, ZIP_HEADER_SIZE, at_end) || read_mark(part, *rest);
    if (part->phase == IN_STREAM) {
        if (!read_stream(part, rest))
            return false;
    } else if (part->phase == IN_REST) {
        span_take(rest, SIZE_MAX);
    } else {
        stray->left -= span_take(rest, stray->left).size;
        part->phase = stray->left ? BEFORE_STREAM : IN_STREAM;
        part->is_done = !stray->left && !stray->is_deflated;
    }
    return part_count_skipped(part, before - rest->size, false);
}

static void stray_free(Part *part) {
    inflater_free(((Stray *)part->state)->inflater);
}

/* Each byte that makes a header of zlib after an "x". */
#define ZLIB_FLAGS "\x01\x20\x3f\x5e\x7d\x9c\xbb\xda\xf9"

const Layer stray_deflate_layer = {.name = "compressed data",
                                   .needs = LAYERS_ALL,
                                   .is_silent = true,
                                   .is_encoding = true,
                                   .first_bytes = "\x1fxP",
                                   .second_bytes = "K\x8b" ZLIB_FLAGS,
                                   .may_start = is_sure_start,
                                   .spot = spot_stray,
                                   .has_label = true,
                                   .is_binary = true,
                                   .state_size = sizeof(Stray),
                                   .step = stray_step,
                                   .free = stray_free};
