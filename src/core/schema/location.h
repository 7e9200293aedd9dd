/* Says where in a message a field is. A place is only a path, and costs nothing until a finding
 * needs its name and offset, which come from walking asn1c's descriptors over the bytes. */
#pragma once

#include "core/schema/type.h"

typedef struct Location {
    const struct Location *parent; /* NULL at a root */
    const char *name;              /* NULL for an item of a list, and for an unnamed root */
    size_t number;                 /* of an item, from 1 */
    Type *type;                    /* at a root, and where the module says ANY */
    /* At a root only. */
    Span bytes; /* as they were sent */
    uint64_t offset;
    bool retagged; /* their outer tag is an implicit one */
    bool is_der;   /* they are known to be framed as DER demands */
} Location;

static inline Location place_in(const Location *parent, const char *name) {
    return (Location){.parent = parent, .name = name};
}

static inline Location place_item(const Location *list, size_t number) {
    return (Location){.parent = list, .number = number};
}

/* Gives an error the place's name and offset. Returns false. */
bool place_error(Error *error, const Location *place);

/* Makes item, which starts out zeroed, the root for the next item of a list that is itself a root.
 * Returns false at the end. */
bool place_next_item(Location *item, const Location *list);
