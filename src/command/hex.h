/* Reads hex as people and programs write keys: on several lines, with 0x, or with spaces, colons,
 * commas or dashes between the bytes. */
#pragma once

#include "bytes.h"

typedef enum {
    HEX_NONE,
    HEX_PLAIN,     /* digits alone, apart from white space at the end */
    HEX_DECORATED, /* with anything else of the above */
    HEX_UNPAIRED   /* decorated, but it is not clear which digits make a byte */
} HexStyle;

/* Stores how a text is written and, if it is hex, adds its digits alone to digits. */
cmsenv_status hex_digits_of(Bytes *digits, HexStyle *style, const Bytes *text);
