/* Writes the conformance suite as files, with a manifest. */
#pragma once

#include "base/printer.h"
#include "core/envelope/request.h"

typedef struct {
    int (*save)(void *context, const char *name, const void *data, size_t size);
    void *context;
    bool messages_only; /* it gets no other file */
} Saver;

MUST_USE bool vectors_write(Request *request, uint64_t seed, Saver saver);

MUST_USE bool save_file(Saver saver, const char *name, Span bytes, Error *error);

/* A manifest has a seed and one list. The second saves it if all is ok so far, and frees it. */
void manifest_begin(Printer *manifest, uint64_t seed, const char *list);
MUST_USE bool manifest_end(Printer *manifest, bool ok, Saver saver, Error *error);
