/* Watches the heap of the library and of mbedTLS, through the linker's --wrap. */
#pragma once

#include "base/span.h"

typedef struct {
    long live;
    /* Counts of requests, and the one to fail; 0 for none. The library calls malloc, and mbedTLS
     * calloc. */
    long mallocs, callocs, failing_malloc, failing_calloc;
    bool failed;
    Span secrets[4]; /* looked for in every block that is freed */
    long leaks;      /* of a secret, in such a block */
} Heap;

extern Heap heap;
