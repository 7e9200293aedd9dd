/* Holds envelopes back until the checksum of the layer around them has come. Their plaintexts would
 * otherwise be kept before a wrong CRC showed that they are damaged. */
#pragma once

#include "find/place.h"

/* Zeroed, it is empty. */
typedef struct {
    Spool records;
    Buffer faults; /* that each harm several envelopes, in the order of these */
    uint64_t last; /* the number of the newest envelope, or 0 */
} Queue;

/* Gets what was queued. begin() takes over the place's memory. */
typedef struct {
    bool (*begin)(void *owner, Place *place);
    bool (*write)(void *owner, Span bytes);
    bool (*fail)(void *owner, const Error *fault);
    void *owner;
} QueueReader;

MUST_USE bool queue_add_envelope(Queue *queue, const Place *place, Error *error);
MUST_USE bool queue_add_bytes(Queue *queue, Span bytes, Error *error);

/* The fault harms the envelopes so far, from this number on. */
MUST_USE bool queue_add_fault(Queue *queue, uint64_t first, const Error *fault, Error *error);

/* Gives all that it holds to a reader, and is then empty. */
MUST_USE bool queue_replay(Queue *queue, const QueueReader *reader, Error *error);
void queue_free(Queue *queue);
