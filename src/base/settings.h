/* The options that reach into every layer. */
#pragma once

#include "base/buffer.h"
#include "base/limits.h"
#include "cmsenv.h"

/* A source of random bytes. Zeroed, it is the system's. */
typedef struct {
    int (*fill)(void *context, void *data, size_t size);
    void *context;
} Random;

/* Is told how far a key derivation is. Zeroed, there is none. */
typedef struct {
    int (*step)(void *context, uint64_t done, uint64_t total);
    void *context;
} Progress;

/* ENGINE_AUTO takes the fastest library for each algorithm. ENGINE_MBEDTLS takes mbedTLS for all
 * that it has. */
typedef enum { ENGINE_AUTO, ENGINE_MBEDTLS } EngineChoice;

/* Which of RFC 3211's two ASN.1 modules reads and writes password recipients. */
typedef enum { SYNTAX_1988, SYNTAX_1997 } Syntax;

typedef struct {
    Limits limits;
    Random random;
    Progress progress;
    cmsenv_writer trace; /* gets the secret values of each wrap; may be zeroed */
    EngineChoice engine;
    Syntax syntax;
    uint64_t threads; /* that one call may use, with the caller's own */
    OptionNames option_names;
} Settings;

#define DEFAULT_SETTINGS ((Settings){.limits = DEFAULT_LIMITS, .threads = 1})
