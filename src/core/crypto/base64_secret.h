/* Base64 decoding in constant time, for key files. Messages use the faster one in src/core/armor.
 */
#pragma once

#include "base/arena.h"

/* Decodes text, with white space ignored. Returns an empty span if it is not base64. */
Span base64_decode_secret(Arena *arena, Span text);
