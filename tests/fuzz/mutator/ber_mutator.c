#include "ber_mutator.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { CONSTRUCTED = 0x20, MOST_DEPTH = 100, LEAF_ROOM = 2048 };

static const char *const oids[] = {
#include "oids.inc"
};

typedef enum { SHORTEST, PADDED, INDEFINITE, FORM_COUNT } Form;

typedef struct {
    uint8_t tag;
    Form form;
    const uint8_t *start, *contents, *contents_end, *end;
} Node;

typedef struct {
    uint8_t *out;
    size_t size, room;
    bool overflowed;
    uint64_t random;
    size_t count, target; /* of nodes, in the order that they start */
    Node donor;           /* some node, to copy in */
    BerByteMutator *mutate_bytes;
} Mutation;

static size_t pick(Mutation *mutation, size_t count) {
    mutation->random = mutation->random * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(mutation->random >> 33) % count;
}

/* Checks the whole value, not only its header. */
static bool read_node(Node *node, const uint8_t *at, const uint8_t *end, int depth) {
    if (end - at < 2 || at[0] == 0 || (at[0] & 0x1f) == 0x1f || depth > MOST_DEPTH)
        return false;
    size_t length = at[1] < 0x80 ? at[1] : 0, digits = at[1] < 0x80 ? 0 : at[1] & 0x7f;
    if (digits > 4 || digits > (size_t)(end - at - 2) || (at[1] == 0x80 && !(at[0] & CONSTRUCTED)))
        return false;
    for (size_t i = 0; i < digits; i++)
        length = length << 8 | at[2 + i];
    *node = (Node){at[0], digits == 4 ? PADDED : SHORTEST, at, at + 2 + digits};
    if (length > (size_t)(end - node->contents))
        return false;
    node->end = node->contents_end = node->contents + length;
    if (at[1] == 0x80)
        node->form = INDEFINITE;
    else
        end = node->end;
    Node child;
    for (at = node->contents; (node->tag & CONSTRUCTED) && at < end; at = child.end) {
        if (node->form == INDEFINITE && end - at >= 2 && at[0] == 0 && at[1] == 0) {
            node->contents_end = at;
            node->end = at + 2;
            return true;
        }
        if (!read_node(&child, at, end, depth + 1))
            return false;
    }
    return node->form != INDEFINITE;
}

static void put(Mutation *mutation, const void *bytes, size_t size) {
    mutation->overflowed |= size > mutation->room - mutation->size;
    if (mutation->overflowed)
        return;
    memcpy(mutation->out + mutation->size, bytes, size);
    mutation->size += size;
}

/* Puts a header before what has been written since start. */
static void frame(Mutation *mutation, size_t start, uint8_t tag, Form form) {
    size_t length = mutation->size - start, digits = form == PADDED ? 4 : 0;
    uint8_t header[2 + sizeof length] = {tag, (uint8_t)length};
    if (form == INDEFINITE && (tag & CONSTRUCTED)) {
        header[1] = 0x80;
        put(mutation, "\0", 2);
    } else if (digits || length >= 0x80) {
        while (digits < sizeof length && length >> 8 * digits)
            digits++;
        header[1] = (uint8_t)(0x80 | digits);
        for (size_t i = 0; i < digits; i++)
            header[1 + digits - i] = (uint8_t)(length >> 8 * i);
    }
    put(mutation, header, 2 + digits);
    if (mutation->overflowed)
        return;
    uint8_t *place = mutation->out + start;
    memmove(place + 2 + digits, place, mutation->size - start - 2 - digits);
    memcpy(place, header, 2 + digits);
}

static void put_framed(Mutation *mutation, uint8_t tag, Form form, const uint8_t *from,
                       const uint8_t *to) {
    size_t start = mutation->size;
    put(mutation, from, (size_t)(to - from));
    frame(mutation, start, tag, form);
}

static void put_whole(Mutation *mutation, const Node *node) {
    put(mutation, node->start, (size_t)(node->end - node->start));
}

/* Neighbours in the list are of one kind, so a near one often passes the decoder's first checks. */
static void put_other_oid(Mutation *mutation, const Node *node) {
    size_t count = sizeof oids / sizeof *oids, size = (size_t)(node->end - node->start);
    size_t index = pick(mutation, count);
    for (size_t i = 0; i < count; i++)
        if ((size_t)oids[i][1] + 2 == size && memcmp(oids[i], node->start, size) == 0 &&
            pick(mutation, 4))
            index = (i + count - 8 + pick(mutation, 17)) % count;
    put(mutation, oids[index], (size_t)oids[index][1] + 2);
}

static size_t edge_integer(Mutation *mutation, uint8_t *leaf) {
    static const uint8_t leads[] = {0, 1, 2, 3, 4, 8, 12, 16, 24, 32, 0x7f, 0x80, 0xff};
    size_t size = pick(mutation, 2) ? 1 : 1 + pick(mutation, 10);
    memset(leaf, pick(mutation, 2) ? 0xff : 0, size);
    leaf[0] = leads[pick(mutation, sizeof leads)];
    return size;
}

static void put_changed_leaf(Mutation *mutation, const Node *node) {
    uint8_t leaf[LEAF_ROOM] = {0};
    size_t size = (size_t)(node->contents_end - node->contents);
    size = size < LEAF_ROOM / 2 ? size : LEAF_ROOM / 2;
    memcpy(leaf, node->contents, size);
    size_t how = pick(mutation, 4);
    if (node->tag == 0x02 && how < 3)
        size = edge_integer(mutation, leaf);
    else if (how == 0)
        size = pick(mutation, 2) ? 8 * pick(mutation, size / 8 + 4) : pick(mutation, size + 3);
    else if (mutation->mutate_bytes)
        size = mutation->mutate_bytes(leaf, size, size + 32);
    else if (size)
        leaf[pick(mutation, size)] ^= (uint8_t)(1U << pick(mutation, 8));
    put_framed(mutation, node->tag, node->form, leaf, leaf + size);
}

static void put_split_string(Mutation *mutation, const Node *node) {
    size_t start = mutation->size;
    const uint8_t *middle =
        node->contents + pick(mutation, (size_t)(node->end - node->contents) + 1);
    put_framed(mutation, 0x04, SHORTEST, node->contents, middle);
    put_framed(mutation, 0x04, SHORTEST, middle, node->end);
    frame(mutation, start, node->tag | CONSTRUCTED, (Form)pick(mutation, FORM_COUNT));
}

static uint8_t other_tag(Mutation *mutation, bool constructed) {
    static const uint8_t tags[2][8] = {{0x02, 0x03, 0x04, 0x05, 0x0c, 0x1c, 0x1e, 0x80},
                                       {0x30, 0x31, 0x24, 0xa0, 0xa1, 0xa2, 0xa3, 0xa4}};
    return tags[constructed][pick(mutation, 8)];
}

static void put_mutated(Mutation *mutation, const Node *node) {
    enum { DROP, REPEAT, REPLACE, APPEND, RETAG, REFORM, WRAP, UNWRAP_OR_SPLIT, SHAPE_CHANGES };
    bool constructed = node->tag & CONSTRUCTED;
    switch (pick(mutation, constructed ? SHAPE_CHANGES : 3 * SHAPE_CHANGES)) {
    case DROP:
        break;
    case REPEAT:
        put_whole(mutation, node);
        put_whole(mutation, node);
        break;
    case APPEND:
        put_whole(mutation, node);
        /* fall through */
    case REPLACE:
        put_whole(mutation, &mutation->donor);
        break;
    case RETAG:
        put_framed(mutation, other_tag(mutation, constructed), node->form, node->contents,
                   node->contents_end);
        break;
    case REFORM:
        put_framed(mutation, node->tag, (Form)pick(mutation, FORM_COUNT), node->contents,
                   node->contents_end);
        break;
    case WRAP:
        put_framed(mutation, other_tag(mutation, true), SHORTEST, node->start, node->end);
        break;
    case UNWRAP_OR_SPLIT:
        if (constructed)
            put(mutation, node->contents, (size_t)(node->contents_end - node->contents));
        else
            put_split_string(mutation, node);
        break;
    default:
        (node->tag == 0x06 && pick(mutation, 8) ? put_other_oid : put_changed_leaf)(mutation, node);
    }
}

/* Copies a node, and mutates the target within it. With no target yet, it only counts nodes and
 * draws a donor. */
static void visit(Mutation *mutation, const Node *node) {
    if (mutation->count++ == mutation->target) {
        put_mutated(mutation, node);
        return;
    }
    if (mutation->target == SIZE_MAX && pick(mutation, mutation->count) == 0)
        mutation->donor = *node;
    if (!(node->tag & CONSTRUCTED)) {
        put_whole(mutation, node);
        return;
    }
    size_t start = mutation->size;
    Node child;
    for (const uint8_t *at = node->contents; read_node(&child, at, node->contents_end, 0);
         at = child.end)
        visit(mutation, &child);
    frame(mutation, start, node->tag, node->form);
}

size_t ber_mutate(uint8_t *data, size_t size, size_t room, unsigned seed,
                  BerByteMutator *mutate_bytes) {
    Node root;
    if (size == 0 || !read_node(&root, data, data + size, 0))
        return 0;
    Mutation mutation = {.overflowed = true,
                         .random = seed,
                         .target = SIZE_MAX,
                         .donor = root,
                         .mutate_bytes = mutate_bytes};
    visit(&mutation, &root);
    mutation.target = mutation.count > 1 ? 1 + pick(&mutation, mutation.count - 1) : 0;
    mutation.count = 0;
    mutation.room = room;
    mutation.out = malloc(room);
    if (!mutation.out)
        return 0;
    mutation.overflowed = false;
    visit(&mutation, &root);
    size = mutation.overflowed ? 0 : mutation.size;
    memcpy(data, mutation.out, size);
    free(mutation.out);
    return size;
}
