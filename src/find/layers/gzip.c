/* A gzip file (RFC 1952), all of whose members together are one file; and a zlib stream (RFC 1950).
 */
#include "find/layers/layers.h"

enum { AT_HEADER, IN_STREAM, AFTER_STREAM, IN_REST };

typedef struct {
    Inflater *inflater;
    DeflateForm form;
} Deflated;

static bool begin_stream(Part *part, DeflateForm form) {
    PartKind kind = decoded_kind(part);
    if (kind.declared == DECLARED_ZLIB)
        kind.declared = DECLARED_CONTENT;
    ((Deflated *)part->state)->form = form;
    return inflater_start(&((Deflated *)part->state)->inflater, part, form) &&
           (part->is_done || part_open_child(part, kind));
}

/* RFC 1952, 2.3.1. bgzip's extra field only gives the member's size. */
static void account_for_header(Part *part, Span header) {
    enum { FLAGS = 3, HAS_EXTRA = 4, HAS_COMMENT = 16, EXTRA_AT = 10 };
    uint8_t flags = header.size > FLAGS ? header.data[FLAGS] : 0;
    bool is_bgzip = span_starts_with(span_after(header, EXTRA_AT), SPAN_LITERAL("\6\0BC"));
    if (flags & HAS_COMMENT || (flags & HAS_EXTRA && !is_bgzip))
        part_account(part, BYTES_CONTENT, 0, "a comment or extra field");
}

/* What follows the last member is read as a file of its own. */
static bool deflated_step(Part *part, Span *rest, bool at_end) {
    Deflated *deflated = part->state;
    enum { LOOKED_AHEAD = 16 };
    if (part->phase == AT_HEADER && can_see(*rest, LOOKED_AHEAD, at_end)) {
        if (deflated->form == IN_GZIP)
            account_for_header(part, *rest);
        part->phase = IN_STREAM;
    }
    if (part->phase == AT_HEADER)
        return true;
    if (part->phase == IN_REST)
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    if (part->phase == IN_STREAM) {
        if (!inflater_run(deflated->inflater, part, rest, sink_of_child(part)))
            return false;
        part->phase = inflater_has_ended(deflated->inflater) ? AFTER_STREAM : IN_STREAM;
        return true;
    }
    if (rest->size == 0 || !can_see(*rest, 4, at_end))
        return true;
    if (deflated->form == IN_GZIP && mark_of(*rest) == MARK_GZIP) {
        part->phase = AT_HEADER;
        return inflater_start(&deflated->inflater, part, IN_GZIP);
    }
    part->phase = IN_REST;
    return part_open_child(
        part, (PartKind){.role = ROLE_EXTRA, .label = "data after it", .is_fragment = true});
}

static bool deflated_finish(Part *part) {
    return part->phase != IN_STREAM ||
           part_fault(part, CMSENV_MALFORMED, "the compressed data is cut short");
}

static void deflated_free(Part *part) {
    inflater_free(((Deflated *)part->state)->inflater);
}

static bool bid_for_gzip(const PartKind *kind, Span start) {
    (void)kind;
    return mark_of(start) == MARK_GZIP;
}

static bool gzip_begin(Part *part) {
    return begin_stream(part, IN_GZIP);
}

const Layer gzip_layer = {.name = "gzip",
                          .is_container = true,
                          .state_size = sizeof(Deflated),
                          .needs = LAYERS_ALL,
                          .has_checksum = true,
                          .bid = bid_for_gzip,
                          .begin = gzip_begin,
                          .step = deflated_step,
                          .finish = deflated_finish,
                          .free = deflated_free};

/* Its mark is too short to go by, unless such a stream is due. */
static bool bid_for_zlib(const PartKind *kind, Span start) {
    enum { DEFLATE = 8, DIVISOR = 31 };
    return kind->declared == DECLARED_ZLIB && start.size > 1 && (start.data[0] & 0x8f) == DEFLATE &&
           big_endian_at(start, 0, 2) % DIVISOR == 0;
}

static bool zlib_begin(Part *part) {
    return begin_stream(part, IN_ZLIB);
}

const Layer zlib_layer = {.name = "zlib",
                          .is_silent = true,
                          .state_size = sizeof(Deflated),
                          .needs = LAYERS_MAIL,
                          .has_checksum = true,
                          .bid = bid_for_zlib,
                          .begin = zlib_begin,
                          .step = deflated_step,
                          .finish = deflated_finish,
                          .free = deflated_free};
