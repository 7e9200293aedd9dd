/* Reads JSON with Jansson, which must be present. */
#pragma once

#include "base/buffer.h"

typedef struct json_t Json;

typedef enum {
    KIND_OBJECT,
    KIND_ARRAY,
    KIND_STRING,
    KIND_INTEGER,
    KIND_SWITCH,
    KIND_OTHER
} JsonKind;

/* A value as far as it has one of each. */
typedef struct {
    JsonKind kind;
    const char *text;
    int64_t number; /* also a switch, and the size of an array or object */
} JsonValue;

/* Returns NULL on failure, and then stores how much of the text was read. */
MUST_USE Json *json_read(Span text, size_t *position, Error *error);
void json_free(Json *root);

JsonValue json_value(const Json *json);
Json *json_item(const Json *array, size_t index);

/* Returns an object's member after the one at a cursor, which starts out NULL; or NULL at the end.
 */
Json *json_next_member(const char **key, void **cursor, Json *object);
