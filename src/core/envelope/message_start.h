/* Tells from its first bytes which CMS message, if any, some data is. */
#pragma once

#include "base/text.h"

#include "core/algorithm/table.h"

enum { ENVELOPE_START_SIZE = 24 };

/* Returns the content type of the ContentInfo that some bytes start with, or OID_UNKNOWN. */
ObjectId content_type_of(Span start);

/* Whether they start with SignedData that has no ContentInfo around it. */
bool starts_with_bare_signed_data(Span start);

static inline bool is_envelope_type(ObjectId type) {
    return object_in(type, SET_ENVELOPES) && type != OID_ENCRYPTED_DATA;
}

/* For the error that a message is of this type, and so no envelope. */
static inline const char *reason_for_other_type(ObjectId type) {
    bool can_be_peeled =
        type == OID_SIGNED_DATA || type == OID_COMPRESSED_DATA || type == OID_DIGESTED_DATA;
    return can_be_peeled ? CMSENV_REASON_NOT_ENCRYPTED : CMSENV_REASON_OTHER_CMS;
}

/* Whether the bytes are at least that many, and start with an envelope's ContentInfo. */
bool starts_with_envelope(Span start);

/* Whether an envelope's OID is near the start, with one byte wrong at most. That is enough where a
 * message is due, and it must then get its own error. */
bool starts_with_damaged_envelope(Span start);

/* Whether a SEQUENCE that starts after the first byte has its contents at this offset. */
bool has_later_header(Span start, size_t contents_at);

/* Whether a message that ends so has a cipher with a tag as its last field. Windows puts the
 * content after such an envelope. */
bool ends_before_content(Span last);

/* Whether a file's name declares it to be a message (RFC 8551, 3.10). */
bool names_a_message(Span path);
