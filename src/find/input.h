/* The state of input_operation, and the two ways in which it reads: one envelope, or every one. */
#pragma once

#include "find/envelope_run.h"
#include "find/queue.h"

typedef struct Input Input;

typedef struct {
    EnvelopeVisitor visitor; /* its owner is the Input */
    /* Ends the operation. If the reading stopped, the request has its error. */
    Finish (*conclude)(Input *input, bool was_read);
} InputMode;

extern const InputMode one_envelope_mode, every_envelope_mode;

struct Input {
    Task task;
    const InputMode *mode;
    enum { READING, CONCLUDING } phase;
    Reading reading;
    Costs costs;
    Buffer work_left;
    /* An envelope is settled only when the next begins or the input ends, because a layer around it
     * may still find a fault, such as a wrong CRC. */
    EnvelopeRun run;

    /* These are for every envelope. */
    Queue queue;
    Error first_failure;
    Buffer first_details;
    uint64_t settled, failure_count;
};

static inline Outcome *outcome_of(const Input *input) {
    return &input->task.request->outcome;
}
