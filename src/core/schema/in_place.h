/* Replaces asn1c's decoders of strings, numbers and lists with ones that copy nothing. A decoded
 * value points into its encoding, and a list stays encoded until it is walked (schema/list.h). So
 * decoding takes little memory, whatever a message holds. */
#pragma once

#include "base/arena.h"
#include "core/schema/type.h"

/* asn1c passes the context on to each decoder, so these find their arena beside it. */
typedef struct {
    asn_codec_ctx_t context;
    Arena *arena;
} Decoding;

/* Changes the descriptors of a type and of all the types within it. */
void decode_in_place(Type *type);

/* The bytes of a decoded string, INTEGER, OBJECT IDENTIFIER or ANY. */
#define BYTES_OF(value) span_of((value).buf, (size_t)(value).size)

/* Such a value that points at bytes, for encoding. */
#define AS(type, bytes) ((type){.buf = (uint8_t *)(bytes).data, .size = (int)(bytes).size})

/* The same two for a list, whose bytes are its encoded items. */
#define ITEMS_OF(value) span_of((value).list.array, (size_t)(value).list.size)
#define AS_LIST(type, items)                                                                       \
    ((type){.list = {.array = (void *)(items).data, .size = (int)(items).size}})
