/* Reads a file of keys and certificates part by part: DER, PEM, bare base64 and LDIF, in any order,
 * in UTF-8 or UTF-16, with prose between them. */
#pragma once

#include "core/keys/key_file.h"

/* The items are copies, in the arena. Any other part but prose is accounted for in the result. */
KeyFile key_file_read(Arena *arena, Span bytes);
