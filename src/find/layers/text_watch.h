/* Watches the searched data around an envelope, for a sign that it would not stay valid with an
 * envelope of another size. */
#pragma once

#include "base/span.h"

enum { MOST_TEXT_MARKS = 24 };

/* Zeroed, it is at the start of a text. */
typedef struct {
    bool has_begun;
    bool saw_filler;    /* zeros and the like, which may only end a text */
    uint32_t character; /* the start of one in UTF-8, */
    unsigned due, size; /* how many bytes it still needs, and how many it has in all */
    uint8_t matched[MOST_TEXT_MARKS]; /* characters of each mark */
} TextWatch;

/* Each returns what stands in the way, as a clause that starts with "which", or NULL. The second is
 * for the places where a message starts, and the third for the end. */
const char *text_watch_write(TextWatch *watch, Span bytes);
const char *text_watch_break(const TextWatch *watch);
const char *text_watch_end(const TextWatch *watch);

extern const char not_text[];
