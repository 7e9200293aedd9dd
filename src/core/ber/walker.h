/* Follows the tree of any BER value as its bytes are pushed. Unlike the scanner it judges nothing
 * but the lengths, and it accounts for every byte even if those are wrong. */
#pragma once

#include "core/ber/header.h"

typedef struct {
    Header header;
    uint64_t offset; /* of the header */
    uint64_t limit;  /* its end, or if it is indefinite that of the nearest definite parent */
} OpenValue;

typedef struct {
    void (*begin)(void *context, const OpenValue *value, Span header);
    void (*contents)(void *context, Span bytes); /* of a primitive value */
    void (*end)(void *context, const OpenValue *value, bool is_as_stated);
    void (*rest)(void *context, Span bytes); /* all that follows a stop */
} WalkEvents;

typedef struct {
    /* The owner sets these. */
    const WalkEvents *events;
    void *context;
    OpenValue *open; /* room for one more than most_depth */
    uint64_t most_depth;
    uint64_t most_cost, cost; /* of showing the values */

    uint64_t offset;
    size_t depth;
    bool is_whole;
    Error stop; /* why the walk cannot go on; it has no status until then */
    uint8_t held[HEADER_READ_MAX];
    size_t held_size;
} Walker;

/* Takes bytes off the front of rest, but none past the value's end. After a stop it takes them all.
 */
void walker_write(Walker *walker, Span *rest);

/* Stops at the present offset, unless it has stopped already. */
PRINTF_LIKE(3) void walker_stop(Walker *walker, cmsenv_status status, const char *format, ...);

/* Ends every value that is still open. */
void walker_finish(Walker *walker);
