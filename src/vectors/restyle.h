/* Re-frames a DER message in other forms of BER, with the same meaning. */
#pragma once

#include "base/buffer.h"

/* style combines the STYLE_ values of case.h. */
void add_restyled(Buffer *out, Span der, unsigned style);
