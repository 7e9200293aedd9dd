/* What MIME and HTTP share: a header, and a body that is read as the header says. */
#pragma once

#include "find/mime_header.h"
#include "find/reading.h"

/* The most of a mail's header that peeling keeps. */
enum { LONGEST_KEPT_HEADER = 1 << 20 };

/* Reads what it can of a header. That is searched too, since other text can look like one. With
 * is_mail, the part may keep it. */
MUST_USE bool entity_read_header(Part *part, MimeHeader *header, Span *rest, bool at_end,
                                 bool is_mail);

/* The kind of the body. It points at the header. */
PartKind body_kind(const MimeHeader *header);
