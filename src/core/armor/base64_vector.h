/* Base64 on sixteen characters at a time, where the processor has SSSE3. Each function does as many
 * groups of four characters as it can, which may be none, and returns their number. */
#pragma once

#include "base/span.h"

size_t vector_decode_groups(uint8_t *out, const uint8_t *text, size_t groups);
size_t vector_encode_groups(uint8_t *out, const uint8_t *bytes, size_t groups);
