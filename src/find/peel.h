/* What peeling offers the rest of the finder, beside what find.h has. */
#pragma once

#include "find/find.h"

/* Takes SignedData or the like, or a signed mail, and goes on through its layers. */
extern const Operation peel_unsealed_operation;
