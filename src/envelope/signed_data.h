/* A filter that takes the content out of SignedData (RFC 5652, 5). It checks the framing of the
 * rest, and verifies nothing. */
#pragma once

#include "algorithm/table.h"
#include "ber/scanner.h"

typedef struct {
    /* The owner sets these. */
    bool (*on_content)(void *context, ObjectId type);
    Sink content; /* its context serves all three */
    bool (*on_content_end)(void *context);

    Scanner scanner;
    unsigned step; /* of the way to the content */
    size_t passed; /* values at this step */
    Buffer type;
} SignedReader;

/* The reader starts out zeroed, and must not move afterwards. Bytes then go to its scanner. */
MUST_USE bool signed_reader_start(SignedReader *reader, const Limits *limits, Error *error);
void signed_reader_free(SignedReader *reader);
