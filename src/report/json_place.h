/* Relates a path in a JSON text, such as ".values[0].hex", to its line. Jansson gives a line for an
 * error of syntax but no path, and keeps no line for the values that it has read. */
#pragma once

#include "base/buffer.h"

/* Adds the path of the value that the text ends in. */
void json_add_path(Buffer *path, Span text);

/* Returns the line where the value with this path starts, from 1. */
size_t json_line_of(Span text, Span path);
