/* Cuts a message into the head before its content, the content, and the tail after it. Head and
 * tail are kept for the codec; the content only streams by. Call the steps in order. */
#pragma once

#include "ber/scanner.h"

typedef enum {
    SHAPE_CONTENT_INFO,
    SHAPE_BARE_ENVELOPE, /* with no ContentInfo around it */
    SHAPE_OTHER,         /* one value, all of which is in the head */
} Shape;

typedef struct {
    Scanner scanner;
    Shape shape;
    Buffer head; /* from offset 0 */
    Buffer tail; /* the fields after the EncryptedContentInfo */
    Frame info, wrapper, body, content_info;
    /* Offsets in the head. */
    size_t type_at, type_end, body_at, fields_at, recipients_at, content_info_at;
    size_t recipient_count;
    Header content; /* of size 0 if the content is detached */
    uint64_t tail_at;
} Framer;

/* The framer must not move afterwards. */
void framer_start(Framer *framer, Source *source, const Limits *limits, Error *error);
void framer_free(Framer *framer);

/* Reads far enough to know the shape and, in a ContentInfo, the type. */
MUST_USE bool framer_lead(Framer *framer);
MUST_USE bool framer_head(Framer *framer);
MUST_USE bool framer_content(Framer *framer, Sink sink);

/* Reads to the end of the message. The scanner's copy gets the fields, not the outer closings. */
MUST_USE bool framer_tail(Framer *framer);
