/* Reads JSON one value at a time. Jansson, which must be present, decodes the strings and numbers.
 * It is not given the whole text, because its tree would take up to eighty times the memory. */
#pragma once

#include "base/buffer.h"

typedef enum {
    KIND_NONE,
    KIND_OBJECT,
    KIND_ARRAY,
    KIND_STRING,
    KIND_INTEGER,
    KIND_SWITCH,
    KIND_OTHER
} JsonKind;

typedef struct {
    JsonKind kind;
    const char *text; /* of a string */
    int64_t number;   /* also a switch */
    size_t line;
} JsonValue;

typedef struct {
    char *at, *end; /* strings are decoded where they lie; a zero byte follows the end */
    size_t line;
    Error *error;
} JsonReader;

/* Reads a value, or only the bracket that opens it. */
MUST_USE bool json_read(JsonReader *reader, JsonValue *value);

/* Moves on to item number index, from 0, of an open array or object. key gets KIND_NONE at the end,
 * and else the item's key, if it has one. The item's value is to be read next. */
MUST_USE bool json_next(JsonReader *reader, JsonValue *key, JsonKind parent, size_t index);

/* Reads the rest of a value that json_read() began, which may nest so many levels deep. */
MUST_USE bool json_skip(JsonReader *reader, JsonKind kind, unsigned levels);

MUST_USE bool json_end(JsonReader *reader);
