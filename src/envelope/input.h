/* A filter that reads a message in whatever form it was saved. The armor finds it in the file. What
 * the armor finds may also be SignedData or a compound file, whose contents are read as further
 * files, each in a layer of its own. */
#pragma once

#include "armor/reader.h"
#include "base/spool.h"
#include "envelope/job.h"
#include "envelope/message.h"
#include "envelope/signed_data.h"

typedef struct Input Input;

typedef struct Layer {
    Input *input;
    struct Layer *outer, *inner;
    unsigned depth;
    Armor armor;
    ContentClass reading;
    SignedReader signed_data;
    Spool compound_file;
    bool is_walked;
} Layer;

/* Takes a message's bytes in place of its reader, with the Input as the context. SignedData is then
 * a message like any other. */
typedef struct {
    void (*begin)(void *context, Span start, bool is_whole_file); /* may be NULL */
    bool (*write)(void *context, Span *rest);
    uint64_t (*needs)(void *context);
    bool (*finish)(void *context);
} RawReader;

struct Input {
    Job *job;
    const RawReader *raw; /* the owner may set it */
    Layer file;
    Message message;
    uint64_t count; /* of the envelopes so far */
    bool is_found;
    const char *held_by; /* "SignedData" or the like, if the envelope came out of such a thing */
};

/* The input starts out zeroed, must not move afterwards, and must be freed. The caller may set the
 * armor's around and the message's first fields. The listener may be NULL. */
MUST_USE bool input_start(Input *input, Job *job, Listener *listener);

/* These two also serve an Operation whose state starts with an Input. */
MUST_USE bool input_write(void *input, Span bytes, Error *error);
void input_free(void *input);

MUST_USE bool input_finish(Input *input);

/* After the end, frees all but the message. */
void input_release_file(Input *input);
