/* A filter that reads a message in whatever form it was saved: the armor, feeding the message. */
#pragma once

#include "armor/reader.h"
#include "envelope/job.h"
#include "envelope/message.h"

typedef struct {
    Job *job;
    Armor armor;
    Message message;
} Input;

/* The input starts out zeroed, must not move afterwards, and must be freed. The caller may set the
 * armor's around and the message's first fields. The listener may be NULL. */
MUST_USE bool input_start(Input *input, Job *job, Listener *listener);

/* These two also serve an Operation whose state starts with an Input. */
MUST_USE bool input_write(void *input, Span bytes, Error *error);
void input_free(void *input);

MUST_USE bool input_finish(Input *input);
