/* The build puts this before every file of asn1c's runtime and output. It moves their allocations
 * into an arena, which wipes them and frees what the decoders leak on failure. */
#pragma once

#include <stdlib.h>
#include <string.h>

void *asn1_allocate(size_t size);

static inline void asn1_release(void *memory) {
    (void)memory;
}

#define malloc(size) asn1_allocate(size)
#define calloc(count, size) asn1_allocate((count) * (size))
#define realloc(memory, size) NULL /* only the decoders that schema/in_place.c replaces call it */
#define free asn1_release

/* The runtime's own version evaluates its arguments, which write to a static buffer. */
#define ASN_DEBUG(...) ((void)0)

/* cmsenv never prints with asn1c, nor uses its constraints, XER or PER. Without the descriptors'
 * pointers to them, the linker can drop that code. */
#ifdef CMSENV_SMALL
#include "unused_runtime.h"
#endif
#if defined(__OPTIMIZE_SIZE__) || defined(CMSENV_SMALL)
#define UNLESS_SMALL(field) 0
#else
#define UNLESS_SMALL(field) field
#endif
