#include "core/crypto/libraries.h"

#include <mbedtls/version.h>

#if defined(MBEDTLS_ARIA_C) || defined(PSA_WANT_KEY_TYPE_ARIA)
#define BUILT_WITH_ARIA "present"
#else
#define BUILT_WITH_ARIA NULL
#endif

#ifdef CMSENV_HOGWEED
#include <nettle/version.h>
#define HOGWEED_FILE (NETTLE_VERSION_MAJOR < 4 ? "libhogweed.so.6" : "libhogweed.so.7")
#else
#define HOGWEED_FILE NULL
#endif

typedef struct {
    const char *name;
    const char *version; /* of its headers; NULL if the build leaves it out */
    const char *file;    /* NULL if it is linked */
    const char *newest;  /* of the functions that cmsenv calls */
    const char *to_run, *to_build;
} Row;

static const Row rows[LIBRARY_COUNT] = {
    [LIBRARY_NONE] = {.version = ""},
#ifndef CMSENV_SMALL
    [LIBRARY_NETTLE] = {"Nettle", BUILT_WITH_NETTLE,
                        .to_build = "a build with Nettle (Debian: nettle-dev)"},
    [LIBRARY_HOGWEED] = {"hogweed", BUILT_WITH_HOGWEED, HOGWEED_FILE, "__gmpz_roinit_n",
                         "hogweed (Debian: libhogweed6)",
                         "a build with Nettle (Debian: nettle-dev)"},
    [LIBRARY_GCRYPT] = {"libgcrypt", BUILT_WITH_GCRYPT, "libgcrypt.so.20", "gcry_cipher_gettag",
                        "libgcrypt (Debian: libgcrypt20)",
                        "a build with libgcrypt (Debian: libgcrypt20-dev)"},
    [LIBRARY_TOMCRYPT] = {"LibTomCrypt", BUILT_WITH_TOMCRYPT, "libtomcrypt.so.1", "skipjack_setup",
                          "LibTomCrypt (Debian: libtomcrypt1)",
                          "a build with LibTomCrypt (Debian: libtomcrypt-dev)"},
    [LIBRARY_FIPS203] = {"libfips203", BUILT_WITH_FIPS203, "libfips203.so.0",
                         "ml_kem_768_keygen_from_seed",
                         "libfips203 (Debian 13: libfips203-0; Debian 12 has no package)",
                         "a build that allows libfips203 (Debian 13: libfips203-0)"},
    [LIBRARY_P11KIT] = {"p11-kit", BUILT_WITH_P11KIT, "libp11-kit.so.0",
                        "p11_kit_uri_get_module_path", "p11-kit (Debian: libp11-kit0)",
                        "a build with p11-kit (Debian: libp11-kit-dev)"},
    [LIBRARY_JANSSON] = {"Jansson", BUILT_WITH_JANSSON, "libjansson.so.4", "json_loadb",
                         "Jansson (Debian: libjansson4)",
                         "a build with Jansson (Debian: libjansson-dev)"},
    [LIBRARY_ZLIB] = {"zlib", BUILT_WITH_ZLIB, "libz.so.1", "crc32_z", "zlib (Debian: zlib1g)",
                      "a build with zlib (Debian: zlib1g-dev)"},
#endif
    [LIBRARY_ARIA] = {"ARIA", BUILT_WITH_ARIA,
                      .to_build = "an mbedTLS that has ARIA, as that of Debian 13 does"},
    [LIBRARY_OTHER_MBEDTLS] = {.to_build = "an mbedTLS that is configured with it"},
};

typedef enum { UNSETTLED, PRESENT, ABSENT } State;

static Lock lock = LOCK_INITIALIZER;
static State states[LIBRARY_COUNT];
static void *handles[LIBRARY_COUNT];

/* A failure to load leaves the state unsettled, so that the next call tries again. */
static State state_of(Library library) {
    const Row *row = &rows[library];
    if (!row->version || !row->file || LIBRARIES_ARE_LINKED)
        return row->version ? PRESENT : ABSENT;
    lock_take(&lock);
    if (states[library] == UNSETTLED) {
        bool is_absent;
        void *handle = handles[library] = loader_open(row->file, &is_absent);
        if (handle || is_absent)
            states[library] = handle && loader_find(handle, row->newest) ? PRESENT : ABSENT;
    }
    State state = states[library];
    lock_release(&lock);
    return state;
}

bool library_is_present(Library library) {
    return state_of(library) == PRESENT;
}

bool library_is_absent(Library library) {
    return state_of(library) == ABSENT;
}

const char *library_remedy(Library library) {
    const char *remedy = rows[library].version ? rows[library].to_run : rows[library].to_build;
    return remedy ? remedy : "a build without CMSENV_SMALL";
}

bool library_look_for(bool *is_present, Library library, Error *error) {
    State state = state_of(library);
    *is_present = state == PRESENT;
    return state != UNSETTLED ||
           FAIL(error, CMSENV_SYSTEM,
                "%s could not be loaded; memory or file descriptors may have run out",
                rows[library].file);
}

bool library_require(Library library, const char *purpose, Error *error) {
    bool is_present;
    return library_look_for(&is_present, library, error) &&
           (is_present || FAIL_FOR(CMSENV_REASON_LIBRARY_NEEDED, error, CMSENV_UNSUPPORTED,
                                   "%s is not supported here; " ADVICE "it needs %s", purpose,
                                   library_remedy(library)));
}

AnyFunction *library_function(AnyFunction *_Atomic *kept, Library library, const char *name) {
    if (!*kept)
        *kept = loader_find(handles[library], name);
    return *kept;
}

void library_describe(Output out, Library library) {
    const Row *row = &rows[library];
    if (!library_is_absent(library))
        (void)snprintf((char *)out.data, out.size, "%s: %s", row->name, row->version);
    else if (handles[library])
        (void)snprintf((char *)out.data, out.size, "%s: absent; %s is there, but has no %s",
                       row->name, row->file, row->newest);
    else
        (void)snprintf((char *)out.data, out.size, "%s: absent; it takes %s", row->name,
                       library_remedy(library));
}
