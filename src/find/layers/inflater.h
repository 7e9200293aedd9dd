/* Decompresses with zlib, which is optional, and keeps count for max-inflation. */
#pragma once

#include "find/layer.h"

/* What is around the deflated data. zlib checks the sums of the last two. */
typedef enum { BARE_DEFLATE, IN_ZLIB, IN_GZIP } DeflateForm;

typedef struct Inflater Inflater;

/* Starts a stream, with the same inflater if there is one. If zlib is absent, that is the part's
 * fault. */
MUST_USE bool inflater_start(Inflater **inflater, Part *part, DeflateForm form);

/* Takes what it can of the stream off rest. What is wrong with it is the part's fault. */
MUST_USE bool inflater_run(Inflater *inflater, Part *part, Span *rest, Sink out);

bool inflater_has_ended(const Inflater *inflater);

/* NULL is allowed. */
void inflater_free(Inflater *inflater);

/* Only after an inflater has started. */
uint32_t inflater_crc32(const Inflater *inflater, uint32_t crc, Span bytes);
