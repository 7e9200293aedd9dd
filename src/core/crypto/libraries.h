/* The optional libraries. Nettle is linked. Few runs need the others, so each is loaded when it is
 * first used. */
#pragma once

#include "base/error.h"
#include "built_with.h"
#include "platform/platform.h"

typedef enum {
    LIBRARY_NONE,
    LIBRARY_NETTLE,
    LIBRARY_HOGWEED,
    LIBRARY_GCRYPT,
    LIBRARY_TOMCRYPT,
    LIBRARY_FIPS203,
    LIBRARY_P11KIT,
    LIBRARY_JANSSON,
    LIBRARY_ZLIB,
    LIBRARY_ARIA,          /* an optional part of mbedTLS */
    LIBRARY_OTHER_MBEDTLS, /* never present: one with a part that this one has turned off */
    LIBRARY_COUNT
} Library;

/* Each of the next three loads the library if need be. One that is installed may still fail to
 * load, as when no file descriptor is free. It is then neither present nor absent, and the next
 * call tries again. LIBRARY_NONE is always present. */
bool library_is_present(Library library);
bool library_is_absent(Library library);

/* Reports a failure to load as CMSENV_SYSTEM. */
MUST_USE bool library_look_for(bool *is_present, Library library, Error *error);

/* Says what to install, as in "libgcrypt (Debian: libgcrypt20)". */
const char *library_remedy(Library library);

/* Fails with CMSENV_UNSUPPORTED if the library is absent. */
MUST_USE bool library_require(Library library, const char *purpose, Error *error);

/* Finds a function of a library that is present. The macro gives it the type in its header, and
 * a place to be kept in for each use, since a search costs as much as a small operation. */
AnyFunction *library_function(AnyFunction *_Atomic *kept, Library library, const char *name);
#if LIBRARIES_ARE_LINKED
#define LIBRARY_FUNCTION(library, name) (&(name))
#else
#define LIBRARY_FUNCTION(library, name)                                                            \
    __extension__({                                                                                \
        static AnyFunction *_Atomic kept;                                                          \
        (__typeof__(&(name)))library_function(&kept, library, #name);                              \
    })
#endif

/* Stores a library's name, and its version or why it is absent, as a string. */
void library_describe(Output out, Library library);

/* Returns a line for each library that cmsenv can use: its version, or that it is absent. */
const char *library_list(void);
