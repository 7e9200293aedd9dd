/* Follows the tree of any BER value as its bytes are pushed. Unlike the scanner it judges nothing
 * but the lengths, and it accounts for every byte even if those are wrong. */
#include "core/ber/ber.h"

void walker_stop(Walker *walker, cmsenv_status status, const char *format, ...) {
    if (walker->stop.status)
        return;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&walker->stop, status, format, arguments);
    va_end(arguments);
    walker->stop.offset = walker->offset;
    walker->is_whole = false;
}

static void pass_rest(Walker *walker, Span bytes) {
    walker->offset += bytes.size;
    if (bytes.size)
        walker->events->rest(walker->context, bytes);
}

static void end_value(Walker *walker, bool is_as_stated) {
    walker->depth--;
    walker->is_whole = walker->depth == 0 && !walker->stop.status;
    walker->events->end(walker->context, &walker->open[walker->depth], is_as_stated);
}

static void end_full_values(Walker *walker) {
    while (walker->depth && !walker->stop.status &&
           walker->open[walker->depth - 1].limit == walker->offset) {
        if (walker->open[walker->depth - 1].header.length == INDEFINITE)
            walker_stop(walker, CMSENV_MALFORMED, "an end-of-contents is missing");
        else
            end_value(walker, true);
    }
}

/* A value's line is longer than a small value, and grows with the depth. Chunks of content are
 * free.
 */
static bool pay_for(Walker *walker, const Header *header) {
    enum { LINE_COST = 12, SMALL = 256 };
    if (is_constructed(header->tag) || header->length < SMALL)
        walker->cost += LINE_COST + 2 * walker->depth;
    return walker->cost <= walker->most_cost;
}

static void take_header(Walker *walker, const Header *header, Span bytes) {
    OpenValue parent =
        walker->depth ? walker->open[walker->depth - 1] : (OpenValue){.limit = UINT64_MAX};
    uint64_t limit = parent.limit;
    uint64_t claimed = header->size + (header->length == INDEFINITE ? 0 : header->length);
    if (claimed > limit - walker->offset) {
        walker_stop(walker, CMSENV_MALFORMED,
                    "a value claims %" PRIu64 " bytes where its parent has %" PRIu64 " left",
                    claimed, limit - walker->offset);
    } else if (parent.header.length == INDEFINITE && span_equal(bytes, END_OF_CONTENTS)) {
        walker->offset += bytes.size;
        end_value(walker, true);
    } else if (walker->depth == walker->most_depth && is_constructed(header->tag)) {
        walker_stop(walker, CMSENV_LIMIT,
                    "values nest more than %" PRIu64 " deep; " OPTION "max-depth raises the limit",
                    walker->most_depth);
    } else if (!pay_for(walker, header)) {
        walker_stop(walker, CMSENV_LIMIT,
                    "there are too many small values to show; " OPTION
                    "max-metadata raises the limit");
    } else {
        walker->open[walker->depth] =
            (OpenValue){*header, walker->offset,
                        header->length == INDEFINITE ? limit : walker->offset + claimed};
        walker->events->begin(walker->context, &walker->open[walker->depth], bytes);
        walker->depth++;
        walker->offset += bytes.size;
    }
}

/* A byte at a time, because what follows the header may follow the whole value. */
static void gather_header(Walker *walker, Span *rest) {
    Header header;
    walker->held[walker->held_size++] = span_take(rest, 1).data[0];
    Span held = span_of(walker->held, walker->held_size);
    const char *problem = header_read(&header, held);
    if (problem == header_is_cut)
        return;
    walker->held_size = 0;
    if (problem)
        walker_stop(walker, CMSENV_MALFORMED, "%s", problem);
    else
        take_header(walker, &header, held);
    if (walker->stop.status)
        pass_rest(walker, held);
}

void walker_write(Walker *walker, Span *rest) {
    while (rest->size && !walker->is_whole && !walker->stop.status) {
        if (walker->depth && !is_constructed(walker->open[walker->depth - 1].header.tag)) {
            Span bytes = span_take(rest, walker->open[walker->depth - 1].limit - walker->offset);
            walker->offset += bytes.size;
            walker->events->contents(walker->context, bytes);
        } else {
            gather_header(walker, rest);
        }
        end_full_values(walker);
    }
    if (walker->stop.status)
        pass_rest(walker, span_take(rest, SIZE_MAX));
}

void walker_finish(Walker *walker) {
    if (!walker->is_whole)
        walker_stop(walker, CMSENV_MALFORMED, "the input ends here; it is cut short");
    pass_rest(walker, span_of(walker->held, walker->held_size));
    walker->held_size = 0;
    while (walker->depth)
        end_value(walker, false);
}
