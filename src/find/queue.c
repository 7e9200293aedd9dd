/* Holds envelopes back until the checksum of the layer around them has come. Their plaintexts would
 * otherwise be kept before a wrong CRC showed that they are damaged. */
#include "find/operations.h"

typedef enum { PLACE, PATH, MAIL_HEADER, BYTES, FAULT } RecordKind;

/* So many bytes follow it. */
typedef struct {
    uint64_t kind, size;
} Record;

typedef struct {
    uint64_t first, last;
    Error error;
} SharedFault;

static bool add_record(Queue *queue, RecordKind kind, Span bytes, Error *error) {
    Record record = {kind, bytes.size};
    Sink out = spool_sink(&queue->records);
    return sink_write(out, span_of(&record, sizeof record), error) && sink_write(out, bytes, error);
}

bool queue_add_envelope(Queue *queue, const Place *place, Error *error) {
    queue->last = place->origin.number;
    return add_record(queue, PATH, buffer_span(&place->path), error) &&
           add_record(queue, MAIL_HEADER, buffer_span(&place->surroundings.mail_header), error) &&
           add_record(queue, PLACE, span_of(place, sizeof *place), error);
}

bool queue_add_bytes(Queue *queue, Span bytes, Error *error) {
    bool ok = true;
    while (ok && bytes.size)
        ok = add_record(queue, BYTES, span_take(&bytes, STREAM_CHUNK), error);
    return ok;
}

/* The fault of an outer layer takes the place of those within it. Past a bound on their memory, it
 * takes that of the one before it too, and so harms the envelopes between them. */
bool queue_add_fault(Queue *queue, uint64_t first, const Error *fault, Error *error) {
    enum { MOST_FAULTS = 1024 };
    if (first == queue->last)
        return add_record(queue, FAULT, span_of(fault, sizeof *fault), error);
    const SharedFault *faults = (const SharedFault *)queue->faults.data;
    size_t count = queue->faults.size / sizeof *faults;
    while (count && faults[count - 1].first >= first)
        count--;
    if (count == MOST_FAULTS)
        first = faults[--count].first;
    buffer_truncate(&queue->faults, count * sizeof *faults);
    buffer_add(&queue->faults, span_of(&(SharedFault){first, queue->last, *fault}, sizeof *faults));
    return buffer_check(&queue->faults, error);
}

/* ---- Replaying ---- */

typedef struct {
    const QueueReader *reader;
    Place place;
    Span faults; /* that may still apply */
} Replay;

static bool begin_envelope(Replay *replay, Span bytes) {
    const QueueReader *reader = replay->reader;
    Place place = {0};
    span_copy(&place, bytes);
    place.path = replay->place.path;
    place.surroundings.mail_header = replay->place.surroundings.mail_header;
    replay->place = (Place){0};
    uint64_t number = place.origin.number;
    while (replay->faults.size && ((const SharedFault *)replay->faults.data)->last < number)
        span_take(&replay->faults, sizeof(SharedFault));
    const SharedFault *fault = (const SharedFault *)replay->faults.data;
    bool is_harmed = replay->faults.size && fault->first <= number;
    return reader->begin(reader->owner, &place) &&
           (!is_harmed || reader->fail(reader->owner, &fault->error));
}

static bool replay_record(Replay *replay, uint64_t kind, Buffer *bytes) {
    const QueueReader *reader = replay->reader;
    if (kind == PATH || kind == MAIL_HEADER) {
        *(kind == PATH ? &replay->place.path : &replay->place.surroundings.mail_header) = *bytes;
        *bytes = (Buffer){0};
        return true;
    }
    if (kind == PLACE)
        return begin_envelope(replay, buffer_span(bytes));
    return kind == FAULT ? reader->fail(reader->owner, (const Error *)bytes->data)
                         : reader->write(reader->owner, buffer_span(bytes));
}

bool queue_replay(Queue *queue, const QueueReader *reader, Error *error) {
    Replay replay = {reader, .faults = buffer_span(&queue->faults)};
    Buffer bytes = {0};
    bool ok = true;
    for (uint64_t offset = 0; ok && offset < spool_size(&queue->records);) {
        Record record = {0};
        ok =
            spool_read(&queue->records, (Output){(uint8_t *)&record, sizeof record}, offset, error);
        buffer_truncate(&bytes, 0);
        Output room = {buffer_extend(&bytes, (size_t)record.size), (size_t)record.size};
        ok = ok && buffer_check(&bytes, error) &&
             spool_read(&queue->records, room, offset + sizeof record, error) &&
             replay_record(&replay, record.kind, &bytes);
        offset += sizeof record + record.size;
    }
    buffer_free(&bytes);
    place_free(&replay.place);
    queue_free(queue);
    return ok;
}

void queue_free(Queue *queue) {
    spool_free(&queue->records);
    buffer_free(&queue->faults);
    queue->last = 0;
}
