#include "hex.h"

#include <string.h>

#define WHITE_SPACE " \t\r\n"

cmsenv_status hex_digits_of(Bytes *digits, HexStyle *style, const Bytes *text) {
    const char *start = text->data ? (const char *)text->data : "", *at = start;
    cmsenv_status status = bytes_add(digits, "", 0);
    bool is_decorated = false, is_unpaired = false;
    for (size_t size = 1; !status && size; at += size) {
        const char *gap = at;
        at += strspn(at, WHITE_SPACE ":,-");
        if (at[0] == '0' && (at[1] == 'x' || at[1] == 'X'))
            at += 2;
        size = strspn(at, "0123456789abcdefABCDEF");
        /* A line may end anywhere, but any other gap ends a byte. */
        is_unpaired |= size && digits->size % 2 && gap + strspn(gap, "\r\n") < at;
        is_decorated |= size ? at > gap : gap + strspn(gap, WHITE_SPACE) < at;
        status = bytes_add(digits, at, size);
    }
    if (digits->size == 0 || at != start + text->size)
        *style = HEX_NONE;
    else if (!is_decorated)
        *style = HEX_PLAIN;
    else
        *style = is_unpaired || digits->size % 2 ? HEX_UNPAIRED : HEX_DECORATED;
    return status;
}
