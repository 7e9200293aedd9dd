/* The message behind cmsenv_message. */
#pragma once

#include "api/handle.h"
#include "core/report/report.h"

enum { PART_COUNT = CMSENV_UNPROTECTED_ATTRIBUTES + 1 };

/* A value that a caller has been given, and may be given again. */
typedef struct Answer {
    struct Answer *next;
    const char *key, *text;
} Answer;

typedef struct {
    const Location *list;
    size_t count;
    uint32_t *ends;   /* of each item in the list's bytes; the one before the first is its start */
    Answer **answers; /* for each item; NULL until one is asked for */
} Index;

struct cmsenv_message {
    Message message;
    Request *request;         /* only while it is parsed */
    bool has_stopped_at_head; /* so the operation's failure is none */
    Settings settings;
    Index parts[PART_COUNT];
    Recipient recipient;
    size_t recipient_number; /* of the one that is held, or 0 */
    Fields fields;
};

/* The task's context is a zeroed message. */
extern const Operation parse_operation;
