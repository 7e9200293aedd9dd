/* Stands first in each source file of the flat core, in place of a build's flags. */
#pragma once

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif
#ifndef _FILE_OFFSET_BITS
#define _FILE_OFFSET_BITS 64
#endif
#define CMSENV_VERSION "@VERSION@"

/* Every inner name gets a prefix. A static function may have the same name, and needs none. */
#pragma GCC diagnostic ignored "-Wpragmas"
#include "inner_names.h"

/* A structure's other fields start out as zero on purpose. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
