/* Says where in a message a field is. A place is only a path, and costs nothing until a finding
 * needs its name and offset, which come from walking asn1c's descriptors over the bytes. */
#pragma once

#include "schema/type.h"

typedef struct Place {
    const struct Place *parent; /* NULL at a root */
    const char *name;           /* NULL for an item of a list, and for an unnamed root */
    size_t number;              /* of an item, from 1 */
    Type *type;                 /* at a root, and where the module says ANY */
    /* At a root only. */
    Span bytes; /* as they were sent */
    uint64_t offset;
    bool retagged; /* their outer tag is an implicit one */
} Place;

static inline Place place_in(const Place *parent, const char *name) {
    return (Place){.parent = parent, .name = name};
}

static inline Place place_item(const Place *list, size_t number) {
    return (Place){.parent = list, .number = number};
}

/* Gives an error the place's name and offset. Returns false. */
bool place_error(Error *error, const Place *place);

/* Makes item, which starts out zeroed, the root for the next item of a list that is itself a root.
 * Returns false at the end. */
bool place_next_item(Place *item, const Place *list);
