/* An Outlook .msg file, or another compound file. Reading it takes seeking, so it waits in a spool.
 */
#include "find/layer.h"
#include "find/layers/compound_file.h"
#include "find/layers/marks.h"

#include <inttypes.h>

typedef struct {
    Spool file;
    uint64_t count;
    bool has_stopped; /* the reading, and not only the walk */
} Outlook;

static bool bid_for_outlook(const PartKind *kind, Span start) {
    (void)kind;
    return mark_of(start) == MARK_COMPOUND_FILE;
}

static bool outlook_step(Part *part, Span *rest, bool at_end) {
    Outlook *outlook = part->state;
    (void)at_end;
    if (spool_size(&outlook->file) + rest->size > part->limits->search)
        return part_fault(part, CMSENV_LIMIT,
                          "it has more than %" PRIu64
                          " bytes; " OPTION("max-search") " raises the limit",
                          part->limits->search);
    outlook->file.stays_in_memory = part->limits->stays_in_memory;
    if (outlook->file.stays_in_memory && !part_count_inflation(part, rest->size))
        return part_fault_from_error(part);
    return sink_write(spool_sink(&outlook->file), span_take(rest, SIZE_MAX), part->error);
}

static bool goes_on(Part *part, bool ok) {
    ((Outlook *)part->state)->has_stopped = !ok;
    return ok;
}

static bool begin_stream(void *context) {
    Part *part = context;
    return goes_on(part,
                   part_open_child(part, (PartKind){.number = ++((Outlook *)part->state)->count}));
}

static bool write_stream(void *part, Span bytes, Error *error) {
    (void)error;
    return goes_on(part, part_write_child(part, bytes));
}

static bool end_stream(void *part) {
    return goes_on(part, part_close_child(part));
}

static bool outlook_finish(Part *part) {
    Outlook *outlook = part->state;
    part->note = "the message was found in an Outlook or Office file";
    StreamVisitor visitor = {begin_stream, {write_stream, part}, end_stream};
    return compound_file_walk(&outlook->file, &visitor, part->error) ||
           (!outlook->has_stopped && part_fault_from_error(part));
}

static void outlook_free(Part *part) {
    spool_free(&((Outlook *)part->state)->file);
}

const Layer outlook_layer = {.name = "an Outlook or Office file",
                             .part_name = "Outlook stream",
                             .is_container = true,
                             .state_size = sizeof(Outlook),
                             .needs = LAYERS_ALL,
                             .bid = bid_for_outlook,
                             .step = outlook_step,
                             .finish = outlook_finish,
                             .free = outlook_free};
