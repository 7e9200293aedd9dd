/* Tells binary formats by their first bytes. */
#pragma once

#include "base/span.h"

typedef enum { NO_MARK, MARK_GZIP, MARK_ZIP, MARK_COMPOUND_FILE, MARK_NOT_READ } Mark;

Mark mark_of(Span start);

/* For MARK_NOT_READ, returns a sentence that names the format. Otherwise it returns NULL. */
const char *refusal_of(Span start);
