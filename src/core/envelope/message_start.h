/* Tells from its first bytes which CMS message, if any, some data is. */
#pragma once

#include "core/algorithm/table.h"

enum { ENVELOPE_START_SIZE = 24 };

/* Returns the content type of the ContentInfo that some bytes start with, or OID_UNKNOWN. */
ObjectId content_type_of(Span start);

static inline bool is_envelope_type(ObjectId type) {
    return object_in(type, SET_ENVELOPES) && type != OID_ENCRYPTED_DATA;
}

/* Whether the bytes are at least that many, and start with an envelope's ContentInfo. */
bool starts_with_envelope(Span start);

/* Whether an envelope's OID is near the start, with one byte wrong at most. That is enough where a
 * message is due, and it must then get its own error. */
bool starts_with_damaged_envelope(Span start);

/* Whether a SEQUENCE that starts after the first byte has its contents at this offset. */
bool has_later_header(Span start, size_t contents_at);
