/* Names the formats of key that cmsenv does not read, and says how to convert them. */
#pragma once

#include "base/span.h"

/* Each returns such a sentence, or NULL: for the start of a file, and for one line of text. */
const char *foreign_key_file(Span start);
const char *foreign_key_line(Span line);
