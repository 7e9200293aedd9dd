/* The optional libraries. Nettle is linked. Few runs need the others, so each is loaded when it is
 * first used. */
#pragma once

#include "base/error.h"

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
    LIBRARY_COUNT
} Library;

/* Loads the library, if that has not been tried. LIBRARY_NONE is always present. */
bool library_is_present(Library library);

/* Says what to install, as in "libgcrypt (Debian: libgcrypt20)". */
const char *library_remedy(Library library);

/* Fails with CMSENV_UNSUPPORTED if the library is absent. */
MUST_USE bool library_require(Library library, const char *purpose, Error *error);

/* Finds a function of a library that is present. The macro gives it the type in its header. */
typedef void AnyFunction(void);
AnyFunction *library_function(Library library, const char *name);
#define LIBRARY_FUNCTION(library, name) ((__typeof__(&(name)))library_function(library, #name))

/* Returns a line for each library that cmsenv can use: its version, or that it is absent. */
const char *library_list(void);
