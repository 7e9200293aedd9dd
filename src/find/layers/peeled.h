/* The two layers that only peeling has. One goes into an S/MIME entity, or else writes it. The
 * other writes content that is no MIME. Both put the fields of the outer mail before what they
 * write. */
#pragma once

#include "find/layer.h"

/* The owner of their reading starts with this. */
typedef struct {
    Sink content;
    Buffer *notice;
    Buffer mail_header;
    bool is_mail_body;
} PeeledOutput;

/* Whether a plaintext starts with a further layer of CMS or S/MIME. It looks at PART_START_SIZE
 * bytes. */
bool can_be_peeled(Span start);
