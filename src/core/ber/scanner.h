/* Checks the framing of one BER value as its bytes are pushed: that every length fits its parent,
 * and that no limit is passed. It allocates for the bytes that arrive, never for what a length
 * claims. */
#pragma once

#include "base/base.h"
#include "core/ber/header.h"

/* A constructed value that is open. Packed, the default number of them takes less than 1 KiB, with
 * which allocators are quickest. */
typedef struct __attribute__((packed)) {
    uint64_t end; /* its own, or if it is indefinite that of the nearest definite parent */
    bool indefinite;
    uint8_t tag;
} Frame;

/* Names a field for errors, as "outer" or "outer.inner". */
typedef struct {
    const char *outer, *inner;
} FieldName;

/* A place where the encoding is BER but not DER. */
typedef struct {
    const char *reason; /* NULL if there is none */
    FieldName field;
    uint64_t offset;
} NonDerEncoding;

/* What the scanner's owner hears about the values that it watches. */
typedef struct {
    bool (*begin)(void *context, const Header *header); /* before the header is passed on */
    bool (*close)(void *context); /* their parent has no more; its end-of-contents is to come */
    bool (*done)(void *context);  /* after the value's last byte */
} ScanEvents;

typedef struct {
    /* The owner sets these, and may change the second group at any event. It calls scanner_send()
     * before it reads what is kept, or changes keep, copy or in_content. */
    const Limits *limits;
    Error *error;
    Frame *frames; /* room for limits->depth */
    const ScanEvents *events;
    void *context;

    unsigned watched; /* values with at most this many parents cause events */
    FieldName field;
    Buffer *keep;    /* gets the bytes outside the content; may be NULL */
    Sink copy;       /* gets every byte */
    bool in_content; /* the value is a string in any form, and counts toward no limit */
    Sink content;    /* gets that string's octets */
    bool takes_primitive_sequence; /* as smallstep sends for the parameters of GCM */

    /* Results. */
    uint64_t offset;
    bool is_whole;
    NonDerEncoding non_der; /* the first from DER */

    uint64_t metadata; /* bytes so far outside the content */
    uint64_t left;     /* of the primitive value that is being read */
    Span unsent;       /* counted in the offset, but not yet kept or copied */
    unsigned depth;
    const Frame *parent;               /* the innermost that is open */
    uint8_t held[HEADER_READ_MAX + 2]; /* the start of a value, while it arrives in pieces */
    size_t held_size;
} Scanner;

/* Takes bytes off the front of rest, but none past the value's end. */
MUST_USE bool scanner_write(Scanner *scanner, Span *rest);

/* Bytes go to keep and copy in runs. This sends those that have been passed so far. */
MUST_USE bool scanner_send(Scanner *scanner);

/* Fails if the value is not whole. */
MUST_USE bool scanner_finish(Scanner *scanner);

/* Fails at the scanner's field and offset. */
PRINTF_LIKE(3) bool scanner_fail(Scanner *scanner, cmsenv_status status, const char *format, ...);

/* Checks that bytes in memory start with one well-framed value, and returns it in value. */
MUST_USE bool scan_span(Span *value, Span bytes, const Limits *limits, Error *error);
