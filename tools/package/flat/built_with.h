/* The flat core uses no optional library, and tells the system by its predefined macros. */
#pragma once

#include <string.h>

#define BUILT_WITH_NETTLE NULL
#define BUILT_WITH_HOGWEED NULL
#define BUILT_WITH_GCRYPT NULL
#define BUILT_WITH_TOMCRYPT NULL
#define BUILT_WITH_FIPS203 NULL
#define BUILT_WITH_JANSSON NULL
#define BUILT_WITH_ZLIB NULL
#define BUILT_WITH_P11KIT NULL
#define LIBRARIES_ARE_LINKED 0
#define HOGWEED_HAS_P224 0

#ifndef CMSENV_SMALL
#define HAVE_PTHREADS
#endif
#if !defined(CMSENV_SMALL) || (!defined(CMSENV_NO_SODIUM) && __has_include(<sodium.h>))
#define CMSENV_SODIUM
#endif
#ifndef _WIN32
#define HAVE_SIGNAL_MASKS
#define HAVE_MEMMEM
#define HAVE_GMTIME_R
#define HAVE_STRERROR_R
#endif
#if defined(__GLIBC__) || defined(__BIONIC__) || defined(__NEWLIB__)
#define HAVE_GNU_STRERROR_R
#endif
