#include "report/json.h"

#include "built_with.h"
#include "crypto/libraries.h"

#include <jansson.h>
#include <pthread.h>

#define FUNCTIONS(each)                                                                            \
    each(json_loadb) each(json_delete) each(json_string_value) each(json_integer_value)            \
        each(json_array_size) each(json_array_get) each(json_object_iter)                          \
            each(json_object_iter_next) each(json_object_iter_key) each(json_object_iter_value)
#define DECLARE(name) __typeof__ (&(name))(name);
#define FIND(name) jansson.name = LIBRARY_FUNCTION(LIBRARY_JANSSON, name);

/* They are found once, since a document may have millions of values. */
static struct { FUNCTIONS(DECLARE) } jansson;

static void find_functions(void){FUNCTIONS(FIND)}

Json *json_read(Span text, size_t *position, Error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_functions);
    json_error_t problem;
    Json *root = jansson.json_loadb(text.size ? (const char *)text.data : "", text.size,
                                    JSON_REJECT_DUPLICATES, &problem);
    if (root)
        return root;
    *position = (size_t)problem.position;
    if (json_error_code(&problem) == json_error_out_of_memory || !problem.text[0])
        fail_memory(error);
    else
        error_set(error, CMSENV_MALFORMED, "%s", problem.text);
    return NULL;
}

void json_free(Json *root) {
    if (root)
        jansson.json_delete(root);
}

JsonValue json_value(const Json *json) {
    if (json_is_array(json))
        return (JsonValue){KIND_ARRAY, .number = (int64_t)jansson.json_array_size(json)};
    if (json_is_string(json))
        return (JsonValue){KIND_STRING, jansson.json_string_value(json)};
    if (json_is_integer(json))
        return (JsonValue){KIND_INTEGER, .number = jansson.json_integer_value(json)};
    if (json_is_boolean(json))
        return (JsonValue){KIND_SWITCH, .number = json_is_true(json)};
    return (JsonValue){json_is_object(json) ? KIND_OBJECT : KIND_OTHER};
}

Json *json_item(const Json *array, size_t index) {
    return jansson.json_array_get(array, index);
}

Json *json_next_member(const char **key, void **cursor, Json *object) {
    *cursor =
        *cursor ? jansson.json_object_iter_next(object, *cursor) : jansson.json_object_iter(object);
    *key = *cursor ? jansson.json_object_iter_key(*cursor) : NULL;
    return *cursor ? jansson.json_object_iter_value(*cursor) : NULL;
}
