/* Stands first in each file of the flat core that comes from asn1c. */
#pragma once

#include "before.h"

/* This code needs -fno-strict-aliasing, -fwrapv and -fno-delete-null-pointer-checks. Clang has no
 * pragma for those, but makes no such assumption where it does not optimise. */
#ifdef __clang__
#pragma clang optimize off
#pragma clang diagnostic ignored "-Weverything"
#else
#pragma GCC optimize("no-strict-aliasing", "wrapv", "no-delete-null-pointer-checks")
/* asn_long2INTEGER(), which cmsenv does not call, points one byte before a number. */
#pragma GCC diagnostic ignored "-Warray-bounds"
#endif

#include "core/schema/asn1c_prelude.h"
