/* Tells whether peeling has anything to do. */
#pragma once

#include "base/span.h"

/* Whether a plaintext starts with a further layer of CMS or S/MIME. It looks at PART_START_SIZE
 * bytes. */
bool can_be_peeled(Span start);
