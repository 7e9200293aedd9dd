/* Runs the operation on one envelope of an input, and keeps the error that is to be told of it. */
#pragma once

#include "core/envelope/operation.h"
#include "find/place.h"

/* Zeroed, it has not begun. */
typedef struct {
    const Task *task; /* of the input */
    const Reading *reading;
    Running running;
    Place place;
    ContentFacts facts;
    uint64_t size;
    bool has_output;
    Failure failure;
} EnvelopeRun;

/* The operation may begin before its envelope is found. number is that of its record, or 0. */
MUST_USE bool run_begin(EnvelopeRun *run, const Task *task, const Reading *reading,
                        uint64_t number);

/* Neither fails. They leave an error in the run's failure. */
void run_write(EnvelopeRun *run, Span bytes);
void run_offer_failure(EnvelopeRun *run, ErrorSource source, const Error *error);

/* Leaves any failure in the request's outcome. */
MUST_USE Finish run_finish_some(EnvelopeRun *run);
void run_free(EnvelopeRun *run);
