#include "crypto/libraries.h"

#include "crypto/engine.h"

#include <mbedtls/version.h>
#include <pthread.h>
#include <sodium.h>
#include <stdio.h>

#ifdef CMSENV_NETTLE
#include <nettle/version.h>
#endif

static char list[512];

const char *engine_name(void) {
    return fast_engine->name;
}

static void make_list(void) {
    char mbedtls[16], nettle[48] = "absent (Debian: nettle-dev)";
    mbedtls_version_get_string(mbedtls);
#ifdef CMSENV_NETTLE
    (void)snprintf(nettle, sizeof nettle, "%d.%d", nettle_version_major(), nettle_version_minor());
#endif
    (void)snprintf(list, sizeof list, "mbedTLS: %s\nlibsodium: %s\nNettle: %s\n", mbedtls,
                   sodium_version_string(), nettle);
}

const char *library_list(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_list);
    return list;
}
