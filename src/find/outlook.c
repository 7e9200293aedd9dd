/* An Outlook .msg file, or another compound file. Reading it takes seeking, so it waits in a spool.
 */
#include "find/compound_file.h"
#include "find/reading.h"

#include <inttypes.h>

typedef struct {
    Spool file;
    uint64_t count;
    bool has_stopped; /* the reading, and not only the walk */
} Outlook;

static bool recognise_outlook(const Part *part, Span start) {
    (void)part;
    return span_starts_with(start, COMPOUND_FILE_MARK);
}

static bool outlook_step(Part *part, Span *rest, bool at_end) {
    Outlook *outlook = part->state;
    const Reading *reading = part->reading;
    (void)at_end;
    if (spool_size(&outlook->file) + rest->size > reading->limits->search)
        return part_fault(part, CMSENV_LIMIT,
                          "it has more than %" PRIu64 " bytes; --max-search raises the limit",
                          reading->limits->search);
    return sink_write(spool_sink(&outlook->file), span_take(rest, SIZE_MAX), reading->error);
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
    StreamVisitor visitor = {begin_stream, {write_stream, part}, end_stream};
    return compound_file_walk(&outlook->file, &visitor, part->reading->error) ||
           (!outlook->has_stopped && part_fault_from_error(part));
}

static void outlook_free(Part *part) {
    spool_free(&((Outlook *)part->state)->file);
}

const Layer outlook_layer = {.name = "an Outlook or Office file",
                             .part_name = "Outlook stream",
                             .note = "the message was found in an Outlook or Office file",
                             .is_container = true,
                             .state_size = sizeof(Outlook),
                             .recognise = recognise_outlook,
                             .step = outlook_step,
                             .finish = outlook_finish,
                             .free = outlook_free};
