/* Walks a decoded SET OF or SEQUENCE OF, with one item in memory at a time. */
#pragma once

#include "core/schema/codec.h"

typedef struct {
    Type *type; /* of the items */
    Span rest;
    Arena arena;
} List;

/* items is ITEMS_OF() a list that was decoded. */
static inline List list_open(Type *item_type, Span items) {
    return (List){item_type, items};
}

/* Returns the next item, which replaces the one before; or NULL at the end, or without memory. */
const void *list_next(List *list);

/* Frees the list's memory, and passes on any failure to its owner's arena. */
void list_close(List *list, Arena *owner);
