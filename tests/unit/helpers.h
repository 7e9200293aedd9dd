/* What the Criterion tests share. Each test is a process, so these keep their memory to its end. */
#pragma once

#include "support.h"
#include "workbench/case.h"

#include <criterion/criterion.h>

/* Spaces are ignored. */
Span hex(const char *text);

/* Keeps a result's bytes, and frees the result. */
Span kept(cmsenv_buffer *result);

#define assert_bytes(actual, expected) assert_same_bytes(actual, expected, __LINE__)
void assert_same_bytes(Span actual, Span expected, int line);

/* A new handle with options as set_options() takes them, after any in $CMSENV_OPTIONS. */
cmsenv *handle(const char *options);

/* A handle that has the secrets of the conformance suite. */
cmsenv *opener(const char *options, bool keys);

/* Adds the suite's password as a recipient. Returns the handle. */
cmsenv *with_password(cmsenv *env);

Span seal(cmsenv *env, Span content);

/* Opens in reads of step bytes, and keeps what was written in out, which may be NULL. */
cmsenv_status open_in_steps(cmsenv *env, Span *out, Span message, size_t step);

/* A random source that hands out the bytes of a Span, and fails when they run out. */
int fill_from_span(void *span, void *data, size_t size);

/* The messages of the conformance suite, up to one with no name. */
typedef struct {
    const char *name;
    Span bytes;
} Vector;
const Vector *all_vectors(void);
Span vector(const char *name);
