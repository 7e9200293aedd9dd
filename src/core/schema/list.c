/* Walks a decoded SET OF or SEQUENCE OF, with one item in memory at a time. */
#include "core/schema/schema.h"

const void *list_next(List *list) {
    Value item;
    if (list->arena.failed || !value_take(&item, &list->rest))
        return NULL;
    arena_reset(&list->arena);
    return asn1_decode(&list->arena, list->type, item.whole, false);
}

void list_close(List *list, Arena *owner) {
    owner->failed |= list->arena.failed;
    arena_free(&list->arena);
}
