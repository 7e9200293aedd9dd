/* Prints the tree that a walker follows, as text or as the JSON that report/build.c reads. */
#pragma once

#include "base/printer.h"
#include "core/ber/walker.h"
#include "core/report/naming.h"

enum { SHORT_VALUE = 128 };

/* Where the line of the value at an offset starts in the text. */
typedef struct {
    uint64_t offset;
    size_t position, depth;
} Line;

typedef struct {
    Walker walker;
    Printer *printer;
    Buffer text, lines;         /* in the text form, until the owner takes them */
    Naming *namings;            /* of the open values */
    uint8_t start[SHORT_VALUE]; /* of the primitive value that is open */
    size_t start_size;
    bool is_printed; /* its line is, or in JSON the start of its hex */
    bool has_rest;
} Tree;

/* The tree starts out zeroed, and must not move afterwards. Bytes then go to its walker. The caller
 * may set namings[0], for the root, before the first. */
MUST_USE bool tree_start(Tree *tree, Printer *printer, const Limits *limits, Error *error);

/* Ends the walk, and names the field of any stop. */
void tree_finish(Tree *tree);
void tree_free(Tree *tree);
