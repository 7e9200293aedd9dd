/* What all the layers of one input share, and what their owner sets and is told. */
#pragma once

#include "base/spool.h"
#include "find/layer.h"

#define EVERY_ENVELOPE UINT64_MAX

/* Where an envelope was found. What it points at lasts only for the call of begin(). */
typedef struct {
    const Part *part;
    Span start;
    bool is_whole_input;     /* the input is binary, and starts with it */
    bool is_in_unknown_data; /* whose framing, if it has any, would pass for the envelope's bytes */
    const char *refusal;     /* of the format around it, if that is not read */
    uint64_t longest;        /* that that format stores in one piece, or 0 */
    Span mail_header;
    bool is_mail_body; /* and not an attachment of the mail with that header */
} Origin;

/* Gets each envelope that is wanted. Its bytes may go on past its end. A fault of a layer around it
 * comes to fail(), at any time until the next envelope begins. Each returns false to stop the
 * reading. */
typedef struct {
    bool (*begin)(void *context, const Origin *origin);
    bool (*write)(void *context, Span bytes);
    bool (*fail)(void *context, const Error *fault);
} EnvelopeVisitor;

typedef enum {
    FIND_ENVELOPES,
    FIND_SIGNATURES, /* SignedData takes the place of envelopes */
    PEEL             /* only the layers of CMS and S/MIME are read, and what they hold is written */
} Purpose;

/* What the layers have cost so far. Peeling shares it with the reading that found its envelope. */
typedef struct {
    uint64_t skipped, skipped_text, inflation, members;
} Costs;

struct Reading {
    /* The owner sets these, and zeroes the rest. */
    Purpose purpose;
    const Limits *limits;
    Costs *costs;
    Error *error;
    Buffer *notice;
    const EnvelopeVisitor *visitor;
    void *context;
    uint64_t wanted; /* a number from 1, or EVERY_ENVELOPE */
    bool may_search;
    bool keeps_headers;
    bool shows_wrappers; /* without an envelope, the first SignedData or the like counts as one, */
    bool shows_whole_input; /* and so does any that is the whole binary input */
    Sink rewritten; /* gets the input, with what replacement is given in place of each envelope */
    Sink content;   /* gets what is left after peeling, */
    Buffer *mail_header; /* with these fields before it if it is a mail */
    bool is_mail_body;

    /* Results. */
    uint64_t count;  /* of the envelopes so far */
    bool has_found;  /* a wanted one */
    bool holds_more; /* the input has other content too, or was searched */
    Sink replacement;

    Part input;
    uint64_t size;
    uint64_t values; /* envelopes and wrappers so far */
    Error remark;    /* the first fault that harmed no envelope */
    uint64_t remarks;
    Error late_fault;                   /* of a layer whose envelope had ended */
    const char *foreign, *foreign_type; /* the first other format, and other type of CMS */
    Spool fallback; /* to read if there is no envelope, for the error that that gives */
    bool fallback_is_input;
};
