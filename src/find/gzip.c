/* A gzip file (RFC 1952), all of whose members together are one file; and a zlib stream (RFC 1950).
 */
#include "find/inflater.h"

#define GZIP_MARK SPAN_LITERAL("\x1f\x8b\x08")

enum { IN_STREAM, AFTER_STREAM, IN_REST };

typedef struct {
    Inflater *inflater;
} Deflated;

static bool begin_stream(Part *part, DeflateForm form) {
    PartKind kind = decoded_kind(part);
    if (kind.declared == DECLARED_ZLIB)
        kind.declared = DECLARED_NOTHING;
    return inflater_start(&((Deflated *)part->state)->inflater, part, form) &&
           (part->is_done || part_open_child(part, kind));
}

/* What follows the last member is searched, as it would be in any other data. */
static bool deflated_step(Part *part, Span *rest, bool at_end) {
    Deflated *deflated = part->state;
    if (part->phase == IN_REST)
        return part_write_child(part, span_take(rest, SIZE_MAX));
    if (part->phase == IN_STREAM) {
        if (!inflater_run(deflated->inflater, part, rest, sink_of_child(part)))
            return false;
        part->phase = inflater_has_ended(deflated->inflater) ? AFTER_STREAM : IN_STREAM;
        return true;
    }
    if (rest->size == 0 || !can_see(*rest, GZIP_MARK.size, at_end))
        return true;
    if (part->layer == &gzip_layer && span_starts_with(*rest, GZIP_MARK)) {
        part->phase = IN_STREAM;
        return inflater_start(&deflated->inflater, part, IN_GZIP);
    }
    part->phase = IN_REST;
    return part_open_child(part, (PartKind){.layer = &search_layer});
}

static bool deflated_finish(Part *part) {
    return part->phase != IN_STREAM ||
           part_fault(part, CMSENV_MALFORMED, "the compressed data is cut short");
}

static void deflated_free(Part *part) {
    inflater_free(((Deflated *)part->state)->inflater);
}

static bool recognise_gzip(const Part *part, Span start) {
    (void)part;
    return span_starts_with(start, GZIP_MARK);
}

static bool gzip_begin(Part *part) {
    return begin_stream(part, IN_GZIP);
}

const Layer gzip_layer = {.name = "gzip",
                          .is_container = true,
                          .state_size = sizeof(Deflated),
                          .recognise = recognise_gzip,
                          .begin = gzip_begin,
                          .step = deflated_step,
                          .finish = deflated_finish,
                          .free = deflated_free};

/* Its mark is too short to go by, unless such a stream is due. */
static bool recognise_zlib(const Part *part, Span start) {
    enum { DEFLATE = 8, DIVISOR = 31 };
    return part->kind.declared == DECLARED_ZLIB && start.size > 1 &&
           (start.data[0] & 0x8f) == DEFLATE && (start.data[0] << 8 | start.data[1]) % DIVISOR == 0;
}

static bool zlib_begin(Part *part) {
    return begin_stream(part, IN_ZLIB);
}

const Layer zlib_layer = {.name = "zlib",
                          .is_silent = true,
                          .state_size = sizeof(Deflated),
                          .recognise = recognise_zlib,
                          .begin = zlib_begin,
                          .step = deflated_step,
                          .finish = deflated_finish,
                          .free = deflated_free};
