/* The two layers that only peeling has. One goes into an S/MIME entity, or else writes it. The
 * other writes content that is no MIME. Both put the fields of the outer mail before what they
 * write. */
#pragma once

#include "find/layer.h"

/* The owner of their reading starts with this. */
typedef struct {
    Sink content;
    Buffer *notice;
    Buffer
        mail_header; /* the fields of the mails so far; empty if the envelope was no mail's body */
} PeeledOutput;

/* Whether a plaintext starts with a further layer of CMS or S/MIME. It needs the whole of a header,
 * so it is given this many bytes. */
enum { PLAINTEXT_START_SIZE = 32 << 10 };
bool can_be_peeled(Span start);

/* The same for multipart/signed alone. */
bool starts_with_clear_signed(Span start);
