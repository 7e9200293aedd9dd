/* A message being read from a file in whatever form it was saved. */
#pragma once

#include "armor/reader.h"
#include "codec/message.h"
#include "envelope/job.h"

typedef struct {
    Armor armor;
    Message message;
} Input;

/* Prepares the input, which must not move afterwards, and must be freed. The caller may then set
 * the armor's around and the message's listener. */
void input_start(Input *input, Job *job, Source *source);

MUST_USE bool input_read_head(Input *input, Job *job);

/* Reads what follows the message, after message_read_rest(). */
MUST_USE bool input_finish(Input *input, Job *job);

/* All three steps, with the content discarded. */
MUST_USE bool input_read_all(Input *input, Job *job);

void input_free(Input *input);
