/* Changes one field of a DER message, and mends the lengths around it. */
#pragma once

#include "base/arena.h"

typedef enum {
    NO_EDIT,
    /* These also add a field that is absent. */
    SET_INTEGER,   /* to the amount */
    SET_ENCODING,  /* to the bytes, or remove it if there are none */
    SET_ALGORITHM, /* to the ObjectId in the amount, with the bytes as its parameters */
    /* These change what is there. */
    CUT_TO,         /* amount bytes of contents */
    FLIP_BIT,       /* in the byte at amount; a negative one counts from the end */
    KEEP_FIRST,     /* replace it by the first value in it */
    MAKE_EXPLICIT,  /* its implicit tag */
    COMPRESS_POINT, /* in a BIT STRING */
} EditKind;

typedef struct {
    /* Names of fields and numbers of items, from the envelope on, such as
     * "recipientInfos.1.pwri.version". It leads through ANY by the OID before that. */
    const char *path;
    EditKind kind;
    int64_t amount;
    const char *bytes; /* one encoded value, or NULL */
} Edit;

/* message is a ContentInfo. */
void apply_edit(Buffer *message, const Edit *edit);

/* Where the field at a path is, or would be. */
size_t offset_of_field(Span message, const char *path);

/* Returns a DER value with new in place of old, which lies in the contents of a primitive value. */
Span replace_within(Arena *arena, Span whole, Span old, Span new);
