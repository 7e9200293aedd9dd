#include "core/report/json.h"

#include "core/crypto/libraries.h"

#include <jansson.h>

#define JANSSON(name) LIBRARY_FUNCTION(LIBRARY_JANSSON, name)

static char peek(JsonReader *reader) {
    for (; *reader->at && strchr(" \t\r\n", *reader->at); reader->at++)
        reader->line += *reader->at == '\n';
    return *reader->at;
}

static bool take(JsonReader *reader, char mark) {
    bool is_there = peek(reader) == mark;
    reader->at += is_there;
    return is_there;
}

static bool expected(const JsonReader *reader, const char *what) {
    return FAIL(reader->error, CMSENV_MALFORMED, "%s is expected%s", what,
                reader->at == reader->end ? ", but the text ends" : "");
}

static bool decode(JsonReader *reader, JsonValue *value, char *start) {
    json_error_t problem;
    json_t *json =
        JANSSON(json_loadb)(start, (size_t)(reader->at - start), JSON_DECODE_ANY, &problem);
    if (!json && (json_error_code(&problem) == json_error_out_of_memory || !problem.text[0]))
        return fail_memory(reader->error);
    if (!json)
        return FAIL(reader->error, CMSENV_MALFORMED, "%s", problem.text);
    if (json_is_string(json)) {
        const char *text = JANSSON(json_string_value)(json);
        *value =
            (JsonValue){KIND_STRING, memcpy(start, text, strlen(text) + 1), .line = value->line};
    } else if (json_is_integer(json)) {
        *value = (JsonValue){KIND_INTEGER, NULL, JANSSON(json_integer_value)(json), value->line};
    } else if (json_is_boolean(json)) {
        *value = (JsonValue){KIND_SWITCH, NULL, json_is_true(json), value->line};
    }
    JANSSON(json_delete)(json);
    return true;
}

/* Plain ASCII needs no decoding. */
static bool read_string(JsonReader *reader, JsonValue *value) {
    char *start = reader->at, *at = start + 1;
    bool is_plain = true;
    for (; at < reader->end && *at != '"'; at++) {
        is_plain &= *at >= ' ' && *at <= '~' && *at != '\\';
        at += *at == '\\' && at + 1 < reader->end;
    }
    reader->at = at + (at < reader->end);
    if (!is_plain || at == reader->end)
        return decode(reader, value, start);
    *at = 0;
    *value = (JsonValue){KIND_STRING, start + 1, .line = value->line};
    return true;
}

bool json_read(JsonReader *reader, JsonValue *value) {
    char first = peek(reader), *start = reader->at;
    *value = (JsonValue){KIND_OTHER, .line = reader->line};
    if (first == '"')
        return read_string(reader, value);
    if (take(reader, '{') || take(reader, '[')) {
        value->kind = first == '{' ? KIND_OBJECT : KIND_ARRAY;
        return true;
    }
    size_t size = strcspn(start, " \t\r\n,:[]{}\"");
    reader->at += size;
    if (size == 0)
        return expected(reader, "a value");
    if (size > 18 || strspn(start, "0123456789") < size || (first == '0' && size > 1))
        return decode(reader, value, start);
    *value = (JsonValue){KIND_INTEGER, NULL, strtoll(start, NULL, 10), value->line};
    return true;
}

bool json_next(JsonReader *reader, JsonValue *key, JsonKind parent, size_t index) {
    *key = (JsonValue){KIND_NONE};
    if (take(reader, parent == KIND_ARRAY ? ']' : '}'))
        return true;
    if (index && !take(reader, ','))
        return expected(reader, parent == KIND_ARRAY ? "',' or ']'" : "',' or '}'");
    key->kind = KIND_OTHER;
    if (parent == KIND_ARRAY)
        return true;
    if (peek(reader) != '"')
        return expected(reader, "a key in quotes");
    return json_read(reader, key) && (take(reader, ':') || expected(reader, "':'"));
}

bool json_skip(JsonReader *reader, JsonKind kind, unsigned levels) {
    JsonValue key, item;
    if (kind != KIND_OBJECT && kind != KIND_ARRAY)
        return true;
    if (levels == 0)
        return FAIL(reader->error, CMSENV_MALFORMED, "this nests too deeply");
    for (size_t i = 0; json_next(reader, &key, kind, i); i++) {
        if (!key.kind)
            return true;
        if (!json_read(reader, &item) || !json_skip(reader, item.kind, levels - 1))
            return false;
    }
    return false;
}

bool json_end(JsonReader *reader) {
    return (!peek(reader) && reader->at == reader->end) || expected(reader, "the end of the text");
}
