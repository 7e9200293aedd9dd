/* Makes the smime-type of a mail or an HTTP message follow an envelope that is reencrypted. The
 * header comes before the envelope, so what is written back waits until the new envelope's form is
 * known. */
#pragma once

#include "find/layer.h"
#include "find/layers/mime_header.h"

typedef struct {
    Part *part;
    const MimeHeader *header;
    Sink out;
    Buffer held;
    bool is_holding;
} Relabel;

/* Is called before each header. It puts itself in front of where the part is written back, if its
 * envelopes may change their form. */
MUST_USE bool relabel_start(Relabel *relabel, Part *part, const MimeHeader *header);

/* These serve a layer whose state starts with a Relabel. */
MUST_USE bool relabel_finish(Part *part);
void relabel_free(Part *part);
