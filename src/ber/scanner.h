/* Checks the framing of BER as it streams by: that every length fits its parent, and that no limit
 * is passed. It allocates for the bytes that arrive, never for what a length claims. */
#pragma once

#include "base/limits.h"
#include "base/stream.h"
#include "ber/header.h"

/* A constructed value that has been entered. */
typedef struct {
    uint64_t end; /* its own, or if it is indefinite that of the nearest definite parent */
    bool indefinite;
    unsigned depth;
} Frame;

#define OUTERMOST_FRAME ((Frame){.end = UINT64_MAX})

/* The first place where the encoding is BER but not DER. */
typedef struct {
    const char *reason; /* NULL if there is none */
    const char *field;
    uint64_t offset;
} Departure;

typedef struct {
    Source *source;
    const Limits *limits;
    Error *error;
    const char *field; /* what is being read, for errors */
    Buffer *keep;      /* gets the bytes outside the content; may be NULL */
    Sink copy;         /* gets every byte */
    uint64_t offset;
    uint64_t metadata; /* bytes read outside the content */
    bool in_content;
    bool irregular; /* something outside the content had a form that DER forbids */
    Departure departure;
} Scanner;

/* Reads the next header in a frame without consuming it. Sets its size to 0 at the frame's end. */
MUST_USE bool scan_peek(Scanner *scanner, const Frame *frame, Header *header);

/* Like scan_peek, but the frame must go on, with this tag. */
MUST_USE bool scan_expect(Scanner *scanner, const Frame *frame, Header *header, uint8_t tag);

/* Consumes the constructed header just peeked in parent. */
MUST_USE bool scan_enter(Scanner *scanner, Frame *frame, const Frame *parent, const Header *header);

/* Consumes the end of a frame, which must come next. */
MUST_USE bool scan_leave(Scanner *scanner, const Frame *frame);

/* Consumes the whole value just peeked. */
MUST_USE bool scan_value(Scanner *scanner, const Frame *parent, const Header *header);

/* Consumes the string just peeked, in any form, as content: its octets go to the sink, and count
 * toward no limit. */
MUST_USE bool scan_content(Scanner *scanner, const Frame *parent, const Header *header, Sink sink);

/* Fails with the scanner's field and offset. */
#define SCAN_FAIL(scanner, ...)                                                                    \
    (error_set((scanner)->error, __VA_ARGS__),                                                     \
     error_locate((scanner)->error, (scanner)->field, (scanner)->offset), false)

/* Records a departure from DER, unless an earlier one is known. */
void scan_depart(Scanner *scanner, uint64_t offset, const char *reason);

/* Checks that bytes in memory start with one well-framed value, and returns it in value. */
MUST_USE bool scan_span(Span *value, Span bytes, const Limits *limits, Error *error);
