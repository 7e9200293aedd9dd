/* What the fuzz targets share. Each target defines fuzz(). */
#pragma once

#include "support.h"

void fuzz(Span input);

/* libFuzzer calls this, and so does replay.c. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Makes a broken property a finding. */
#define REQUIRE(condition) ((condition) ? (void)0 : fail_property(#condition, __FILE__, __LINE__))
_Noreturn void fail_property(const char *condition, const char *file, int line);

/* A handle whose limits keep each input quick. */
cmsenv *new_frugal_handle(const char *options);

/* Pieces whose sizes depend on the input alone, so that a finding can be repeated. */
Pieces pieces_of(Span input);

typedef cmsenv_status WholeCall(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size);
typedef cmsenv_status StreamCall(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in);

/* Runs both forms of an operation, requires the same status, error and output of them, and returns
 * the status. The caller frees out. */
cmsenv_status run_both_ways(cmsenv *env, cmsenv_buffer *out, Span input, WholeCall *whole,
                            StreamCall *stream);

/* Opening, for run_both_ways(), with verified release. */
StreamCall open_verified;

/* A random source that gives the same bytes each time. */
int fill_alike(void *unused, void *data, size_t size);

/* Judges an error as a user sees it, with the names of its options spelled. */
bool is_safe_error(const Error *error);
