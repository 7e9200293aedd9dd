#include "crypto/libraries.h"

#include "built_with.h"

#include <dlfcn.h>
#include <mbedtls/version.h>
#include <pthread.h>
#include <sodium.h>
#include <stdio.h>

typedef struct {
    const char *name;
    const char *version; /* of its headers; NULL if the build leaves it out */
    const char *file;    /* NULL if it is linked */
    const char *newest;  /* of the functions that cmsenv calls */
    const char *to_run, *to_build;
} Row;

static const Row rows[LIBRARY_COUNT] = {
    [LIBRARY_NONE] = {.version = ""},
    [LIBRARY_NETTLE] = {"Nettle", BUILT_WITH_NETTLE,
                        .to_build = "a build with Nettle (Debian: nettle-dev)"},
    [LIBRARY_HOGWEED] = {"hogweed", BUILT_WITH_HOGWEED, "libhogweed.so.6", "__gmpz_roinit_n",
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
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool was_tried[LIBRARY_COUNT];
static void *handles[LIBRARY_COUNT];

static void *handle_of(Library library) {
    const Row *row = &rows[library];
    pthread_mutex_lock(&lock);
    if (!was_tried[library]) {
        void *handle = dlopen(row->file, RTLD_LAZY | RTLD_LOCAL);
        handles[library] = handle && dlsym(handle, row->newest) ? handle : NULL;
        was_tried[library] = true;
    }
    pthread_mutex_unlock(&lock);
    return handles[library];
}

bool library_is_present(Library library) {
    return rows[library].version && (!rows[library].file || handle_of(library));
}

const char *library_remedy(Library library) {
    return rows[library].version ? rows[library].to_run : rows[library].to_build;
}

bool library_require(Library library, const char *purpose, Error *error) {
    return library_is_present(library) ||
           FAIL(error, CMSENV_UNSUPPORTED, "%s needs %s", purpose, library_remedy(library));
}

AnyFunction *library_function(Library library, const char *name) {
    union {
        void *address;
        AnyFunction *function;
    } found = {dlsym(handle_of(library), name)};
    return found.function;
}

static char list[1024];

static void make_list(void) {
    char mbedtls[16];
    mbedtls_version_get_string(mbedtls);
    (void)snprintf(list, sizeof list, "mbedTLS: %s\nlibsodium: %s\n", mbedtls,
                   sodium_version_string());
    for (Library library = LIBRARY_NONE + 1; library < LIBRARY_COUNT; library++) {
        bool present = library_is_present(library);
        size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s: %s%s\n", rows[library].name,
                       present ? "" : "absent; it takes ",
                       present ? rows[library].version : library_remedy(library));
    }
}

const char *library_list(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_list);
    return list;
}
