/* Finds the keys and certificates in a file: DER, PEM or bare base64, in UTF-8 or UTF-16, with
 * other text around them. */
#pragma once

#include "codec/key_item.h"

typedef struct {
    Arena *arena;
    Span rest;
    bool is_text;
    const char *obstacle; /* why a key that was passed over cannot be read */
} KeyFile;

KeyFile key_file_open(Arena *arena, Span bytes);

/* Finds the next item and returns its kind, or NO_KEY_ITEM at the end. */
KeyItemKind key_file_next(KeyFile *file, Span *der);
