/* Turns the JSON of report/tree.c back into bytes. docs/workbench.md gives the format. */
#include "algorithm/names.h"
#include "armor/escape.h"
#include "armor/utf16.h"
#include "base/unicode.h"
#include "ber/header.h"
#include "report/json.h"
#include "report/json_place.h"
#include "report/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    Task task;
    Error *error;
    Utf16Filter utf16;
    Buffer text, path, out;
} Building;

/* The first five each give a value's contents. Those from KEY_NAME on only describe. */
typedef enum {
    KEY_VALUES,
    KEY_HEX,
    KEY_INTEGER,
    KEY_OID,
    KEY_RAW,
    KEY_TAG,
    KEY_LENGTH_FORM,
    KEY_WRONG_LENGTH,
    KEY_END_OF_CONTENTS,
    KEY_OID_NAME,
    KEY_NAME,
    KEY_ALTERNATIVE,
    KEY_TYPE,
    KEY_OFFSET,
    KEY_LENGTH,
    KEY_FINDINGS,
    KEY_PROBLEM,
    KEY_COUNT
} JsonKey;

static const char *const key_names[KEY_COUNT] = {
    "values",      "hex",          "integer",         "oid",      "raw",    "tag",
    "length_form", "wrong_length", "end_of_contents", "oid_name", "name",   "alternative",
    "type",        "offset",       "length",          "findings", "problem"};

typedef struct {
    Json *members[KEY_COUNT];
} Node;

/* Puts the line and the path before the error's text. */
static bool locate(Building *building, size_t line) {
    enum { MOST_SHOWN = 120 };
    Error cause = *building->error;
    Buffer shown = {0};
    Span path = buffer_span(&building->path);
    buffer_print(&shown, "line %zu, at %s", line, path.size > MOST_SHOWN ? "..." : "");
    path = span_after(path, path.size - smaller(path.size, MOST_SHOWN));
    add_visible_utf8(&shown, path.size ? path : SPAN_LITERAL("."));
    size_t place_size = shown.size;
    buffer_add_text(&shown, ": ");
    add_visible_utf8(&shown, span_of_text(cause.text));
    if (cause.status != CMSENV_SYSTEM && buffer_check(&shown, building->error)) {
        error_set(building->error, cause.status, "%s", buffer_text(&shown));
        buffer_truncate(&shown, place_size);
        error_locate(building->error, buffer_text(&shown), CMSENV_UNKNOWN);
    }
    buffer_free(&shown);
    return false;
}

/* Fails at the value that is being read, or at one of its members. */
static bool fail_at(Building *building, const char *key, const char *text) {
    if (key)
        buffer_print(&building->path, ".%.40s", key);
    return FAIL(building->error, CMSENV_MALFORMED, "%s", text);
}

static bool read_node(Building *building, Node *node, Json *object) {
    void *cursor = NULL;
    const char *name;
    *node = (Node){0};
    if (json_value(object).kind != KIND_OBJECT)
        return fail_at(building, NULL, "this must be an object");
    for (Json *member; (member = json_next_member(&name, &cursor, object));) {
        JsonKey key = 0;
        while (key < KEY_COUNT && strcmp(name, key_names[key]) != 0)
            key++;
        if (key == KEY_COUNT)
            return fail_at(building, name, "there is no such key");
        node->members[key] = member;
    }
    return true;
}

static bool add_hex(Building *building, const Node *node, JsonKey key) {
    const char *text = json_value(node->members[key]).text;
    size_t size = text ? strlen(text) : 1;
    uint8_t *out = buffer_extend(&building->out, size / 2);
    unsigned all = size % 2 ? 16 : 0;
    for (size_t i = 0; out && i < size / 2; i++) {
        unsigned high = hex_value((uint8_t)text[2 * i]), low = hex_value((uint8_t)text[2 * i + 1]);
        all |= high | low;
        out[i] = (uint8_t)(high << 4 | low);
    }
    return all < 16 ||
           fail_at(building, key_names[key], "this must be a string of pairs of hex digits");
}

static bool add_integer(Building *building, JsonValue value) {
    size_t size = 1;
    while (size < 8 && (value.number < 0 ? ~value.number : value.number) >> (8 * size - 1))
        size++;
    while (size--)
        buffer_add_byte(&building->out, (uint8_t)((uint64_t)value.number >> 8 * size));
    return value.kind == KIND_INTEGER ||
           fail_at(building, "integer", "this must be a whole number; a large one goes in \"hex\"");
}

static bool add_oid(Building *building, const Node *node) {
    uint8_t room[OID_MAX];
    const char *text = json_value(node->members[KEY_OID]).text;
    const char *name =
        node->members[KEY_OID_NAME] ? json_value(node->members[KEY_OID_NAME]).text : NULL;
    Span oid = text ? oid_of_text(room, text) : NO_SPAN;
    ObjectId named = text && !oid.size ? algorithm_named(text, ~(ObjectSets)0, NAMED) : OID_UNKNOWN;
    oid = named ? algorithm_id(named).oid : oid;
    buffer_add(&building->out, oid);
    if (name && strcmp(name, algorithm(algorithm_of_oid(oid).id)->name) != 0)
        notice_add(&building->task.job->outcome.notice,
                   "an \"oid_name\" differs from its \"oid\", which is what counts");
    return oid.size ||
           fail_at(building, "oid", "this must be an OID with dots, or the name of one");
}

static bool add_values(Building *building, const Json *array, uint64_t depth);

static bool add_contents(Building *building, const Node *node, JsonKey key, uint64_t depth) {
    if (key == KEY_VALUES)
        return add_values(building, node->members[key], depth + 1);
    if (key == KEY_INTEGER)
        return add_integer(building, json_value(node->members[key]));
    return key == KEY_OID ? add_oid(building, node) : add_hex(building, node, key);
}

/* A length beyond what JSON's numbers hold exactly is a string of digits. */
static bool read_wrong_length(Building *building, uint64_t *length, const Json *json) {
    JsonValue value = json_value(json);
    bool is_digits = value.text && value.text[0] && strlen(value.text) < 20 &&
                     !value.text[strspn(value.text, "0123456789")];
    *length = is_digits ? strtoull(value.text, NULL, 10) : (uint64_t)value.number;
    return is_digits || (value.kind == KIND_INTEGER && value.number >= 0) ||
           fail_at(building, "wrong_length", "this must be a number that is not negative");
}

static bool add_indefinite_end(Building *building, const Node *node) {
    JsonValue end = node->members[KEY_END_OF_CONTENTS]
                        ? json_value(node->members[KEY_END_OF_CONTENTS])
                        : (JsonValue){KIND_SWITCH, .number = true};
    if (node->members[KEY_WRONG_LENGTH])
        return fail_at(building, "wrong_length", "an indefinite length cannot be wrong");
    buffer_add(&building->out, end.number ? END_OF_CONTENTS : NO_SPAN);
    return end.kind == KIND_SWITCH ||
           fail_at(building, "end_of_contents", "this must be true or false");
}

/* Puts the length octets before the contents, which run from start to the end. */
static bool insert_length(Building *building, const Node *node, size_t start) {
    enum { LONG_FORM = 0x80, MOST_OCTETS = 126 };
    Buffer *out = &building->out;
    const Json *stated = node->members[KEY_LENGTH_FORM];
    JsonValue form = stated ? json_value(stated) : (JsonValue){KIND_INTEGER};
    uint64_t length = out->size - start;
    size_t octets = 0;
    bool is_indefinite = form.text && strcmp(form.text, "indefinite") == 0;
    if (!is_indefinite && stated &&
        (form.kind != KIND_INTEGER || form.number < 1 || form.number > MOST_OCTETS))
        return fail_at(building, "length_form", "this must be \"indefinite\", or 1 to 126 octets");
    if (!is_indefinite && node->members[KEY_END_OF_CONTENTS])
        return fail_at(building, "end_of_contents", "this needs an indefinite length");
    if (is_indefinite ? !add_indefinite_end(building, node)
                      : node->members[KEY_WRONG_LENGTH] &&
                            !read_wrong_length(building, &length, node->members[KEY_WRONG_LENGTH]))
        return false;
    while (!is_indefinite && octets < 8 && (stated || length >= LONG_FORM) && length >> 8 * octets)
        octets++;
    if (!is_indefinite && stated && octets > (size_t)form.number)
        return fail_at(building, "length_form", "the length needs more octets than this");
    octets = stated ? (size_t)form.number : octets;
    size_t moved = out->size - start;
    if (!buffer_extend(out, 1 + octets))
        return fail_memory(building->error);
    uint8_t *at = out->data + start;
    memmove(at + 1 + octets, at, moved);
    at[0] = (uint8_t)(octets || is_indefinite ? LONG_FORM | octets : length);
    for (size_t i = octets; i > 0; i--, length >>= 8)
        at[i] = (uint8_t)length;
    return true;
}

static bool add_value(Building *building, Json *object, uint64_t depth) {
    Node node;
    JsonKey contents = KEY_COUNT;
    if (!read_node(building, &node, object))
        return false;
    for (JsonKey key = 0; key <= KEY_END_OF_CONTENTS; key++) {
        if (node.members[key] && contents != KEY_COUNT && (key <= KEY_RAW || contents == KEY_RAW))
            return fail_at(building, key_names[key],
                           contents == KEY_RAW ? "\"raw\" has no header"
                                               : "the value has its contents already");
        contents = node.members[key] && key <= KEY_RAW ? key : contents;
    }
    if (contents == KEY_COUNT || (contents != KEY_RAW && !node.members[KEY_TAG]))
        return fail_at(building, NULL,
                       "a value needs \"raw\"; or a \"tag\" and one of \"values\", \"hex\", "
                       "\"integer\" and \"oid\"");
    if (contents == KEY_RAW)
        return add_hex(building, &node, KEY_RAW);
    size_t tag_at = building->out.size;
    if (!add_hex(building, &node, KEY_TAG) || !buffer_check(&building->out, building->error))
        return false;
    size_t start = building->out.size;
    return (start > tag_at || fail_at(building, "tag", "this must not be empty")) &&
           add_contents(building, &node, contents, depth) && insert_length(building, &node, start);
}

static bool add_values(Building *building, const Json *array, uint64_t depth) {
    JsonValue list = json_value(array);
    uint64_t limit = building->task.job->settings.limits.depth;
    size_t path_size = building->path.size;
    if (list.kind != KIND_ARRAY)
        return fail_at(building, "values", "this must be an array");
    if (depth > limit)
        return FAIL(building->error, CMSENV_LIMIT,
                    "values nest more than %" PRIu64 " deep; --max-depth raises the limit", limit);
    for (size_t i = 0; i < (size_t)list.number; i++) {
        buffer_print(&building->path, ".values[%zu]", i);
        if (!add_value(building, json_item(array, i), depth))
            return false;
        buffer_truncate(&building->path, path_size);
    }
    return true;
}

/* The whole is dump's report, or one value out of it. */
static bool add_document(Building *building, Json *root) {
    Node node;
    if (!read_node(building, &node, root))
        return false;
    bool is_report = node.members[KEY_VALUES];
    for (JsonKey key = KEY_HEX; key <= KEY_END_OF_CONTENTS; key++)
        is_report = is_report && !node.members[key];
    return is_report ? add_values(building, node.members[KEY_VALUES], 0)
                     : add_value(building, root, 0);
}

static bool keep_text(void *context, Span bytes, Error *error) {
    Building *building = context;
    uint64_t limit = building->task.job->settings.limits.metadata;
    if (building->text.size + bytes.size > limit)
        return FAIL(error, CMSENV_LIMIT,
                    "the JSON has more than %" PRIu64 " bytes; --max-metadata raises the limit",
                    limit);
    buffer_add(&building->text, bytes);
    return buffer_check(&building->text, error);
}

static bool build_begin(void *state, const Task *task) {
    Building *building = state;
    building->task = *task;
    building->error = &task->job->outcome.error;
    building->utf16 = (Utf16Filter){{keep_text, building}, building->error};
    return library_require(LIBRARY_JANSSON, "reading JSON", building->error);
}

static bool build_write(void *state, Span bytes, Error *error) {
    (void)error; /* it is the job's */
    return utf16_filter_write(&((Building *)state)->utf16, bytes);
}

static bool build_finish(void *state) {
    Building *building = state;
    if (!utf16_filter_finish(&building->utf16))
        return false;
    Span text = buffer_span(&building->text);
    size_t position, line = 1;
    Json *root = json_read(text, &position, building->error);
    if (!root) {
        json_add_path(&building->path, span_first(text, position ? position - 1 : 0));
        for (size_t i = 0; i + 1 < smaller(position, text.size); i++)
            line += text.data[i] == '\n';
        return locate(building, line);
    }
    bool ok = add_document(building, root);
    json_free(root);
    if (!buffer_check(&building->path, building->error))
        return false;
    return ok ? sink_flush(building->task.out, &building->out, building->error)
              : locate(building, json_line_of(text, buffer_span(&building->path)));
}

static void build_free(void *state) {
    Building *building = state;
    buffer_free(&building->text);
    buffer_free(&building->path);
    buffer_free(&building->out);
}

const Operation build_operation = {BUILDING,    sizeof(Building), build_begin,
                                   build_write, build_finish,     build_free};
