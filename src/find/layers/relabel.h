/* Makes a mail's smime-type follow an envelope that is reencrypted. The header comes before the
 * envelope, so what is written back waits until the new envelope's form is known. */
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

/* Puts itself in front of where the part is written back, if its envelopes may change their form.
 */
void relabel_start(Relabel *relabel, Part *part, const MimeHeader *header);

/* Writes what still waits. It is called after the part's child has closed. */
MUST_USE bool relabel_release(Relabel *relabel);
