/* Runs the operation on one envelope of an input, and keeps the error that is to be told of it. */
#pragma once

#include "core/envelope/operation.h"
#include "find/reading.h"

/* What peeling is told of the input around its envelope, before the first byte. */
typedef struct Surroundings {
    Buffer mail_header;
    bool is_mail_body;
    unsigned containers;
    Costs *costs;
} Surroundings;

/* Zeroed, it has not begun. */
typedef struct {
    const Task *task; /* of the input */
    const Reading *reading;
    Running running;
    Surroundings surroundings;
    ContentFacts facts;
    Origin origin; /* its number is 0 until the envelope is found; its part is not kept */
    Buffer path;   /* empty if it would say little */
    uint64_t size;
    bool has_output;
    Failure failure;
} EnvelopeRun;

/* The operation may begin before its envelope is found. number is that of its record, or 0. */
MUST_USE bool run_begin(EnvelopeRun *run, const Task *task, const Reading *reading,
                        uint64_t number);
MUST_USE bool run_locate(EnvelopeRun *run, const Origin *origin);

/* Neither fails. They leave an error in the run's failure. */
void run_write(EnvelopeRun *run, Span bytes);
void run_offer_failure(EnvelopeRun *run, ErrorSource source, const Error *error);

/* Leaves any failure in the request's outcome. */
MUST_USE Finish run_finish_some(EnvelopeRun *run);
void run_free(EnvelopeRun *run);
