/* What MIME and HTTP share: a header, and a body that is read as the header says. */
#pragma once

#include "find/layer.h"
#include "find/layers/mime_header.h"

/* Reads what it can of a header. That is searched too, since other text can look like one. With
 * is_mail, the reading may keep it. */
MUST_USE bool entity_read_header(Part *part, MimeHeader *header, Span *rest, bool at_end,
                                 bool is_mail);

/* Accounts for a header that has ended, and returns the kind of its body, which points at the
 * header. start is the body's, with ENTITY_LOOKS_AHEAD bytes if it has so many. */
enum { ENTITY_LOOKS_AHEAD = LOOKAHEAD_MAX - 8 };
PartKind entity_end_header(Part *part, const MimeHeader *header, Span start);

/* Leaves the body unread if it is in an encoding that no layer knows. */
MUST_USE bool entity_check_encoding(Part *part, const MimeHeader *header);

PartKind body_kind(const MimeHeader *header);

static inline bool is_mime_part(const PartKind *kind) {
    return kind->declared == DECLARED_MIME_PART || kind->declared == DECLARED_SIGNATURE_PART;
}
