/* Turns the JSON of report/tree.c back into bytes. docs/workbench.md gives the format. */
#include "core/report/json.h"
#include "core/report/report.h"

typedef struct {
    Task task;
    Error *error;
    Buffer file, text, path, out;
    JsonReader reader;
    size_t line; /* of a fault in the meaning, and not in the syntax */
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
    KEY_UNWRAPPED,
    KEY_PROBLEM,
    KEY_COUNT
} JsonKey;

static const char *const key_names[KEY_COUNT] = {
    "values",      "hex",          "integer",         "oid",      "raw",       "tag",
    "length_form", "wrong_length", "end_of_contents", "oid_name", "name",      "alternative",
    "type",        "offset",       "length",          "findings", "unwrapped", "problem"};

typedef struct {
    JsonValue members[KEY_COUNT];
    size_t line;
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
    if (cause.status == CMSENV_LIMIT) /* only the other sentences quote the JSON */
        buffer_add_text(&shown, cause.text);
    else
        add_visible_utf8(&shown, span_of_text(cause.text));
    if (cause.status != CMSENV_SYSTEM && buffer_check(&shown, building->error)) {
        error_set(building->error, cause.status, "%s", buffer_text(&shown));
        buffer_truncate(&shown, place_size);
        error_locate(building->error, buffer_text(&shown), CMSENV_UNKNOWN);
    }
    buffer_free(&shown);
    return false;
}

/* Fails at a value, or at one of its members unless the key is KEY_COUNT. */
static bool fail_at(Building *building, const Node *node, JsonKey key, const char *text) {
    building->line = key == KEY_COUNT ? node->line : node->members[key].line;
    if (key != KEY_COUNT)
        buffer_print(&building->path, ".%s", key_names[key]);
    return FAIL(building->error, CMSENV_MALFORMED, "%s", text);
}

static bool add_hex(Building *building, Buffer *out, const Node *node, JsonKey key) {
    const char *text = node->members[key].text;
    size_t size = text ? strlen(text) : 0;
    uint8_t *bytes = buffer_extend(out, size / 2);
    return buffer_check(out, building->error) &&
           ((text && hex_decode(bytes, text, size)) ||
            fail_at(building, node, key, "this must be a string of pairs of hex digits"));
}

static bool add_integer(Building *building, const Node *node) {
    JsonValue value = node->members[KEY_INTEGER];
    size_t size = 1;
    while (size < 8 && (value.number < 0 ? ~value.number : value.number) >> (8 * size - 1))
        size++;
    while (size--)
        buffer_add_byte(&building->out, (uint8_t)((uint64_t)value.number >> 8 * size));
    return value.kind == KIND_INTEGER ||
           fail_at(building, node, KEY_INTEGER,
                   "this must be a whole number; a large one goes in \"hex\"");
}

static bool add_oid(Building *building, const Node *node) {
    uint8_t room[OID_MAX];
    const char *text = node->members[KEY_OID].text, *name = node->members[KEY_OID_NAME].text;
    Span oid = text ? oid_of_text(room, text) : NO_SPAN;
    ObjectId named = text && !oid.size ? algorithm_named(text, ~(ObjectSets)0, NAMED) : OID_UNKNOWN;
    oid = named ? algorithm_id(named).oid : oid;
    buffer_add(&building->out, oid);
    if (name && strcmp(name, algorithm(algorithm_of_oid(oid).id)->name) != 0)
        notice_add(&building->task.request->outcome.notice,
                   "an \"oid_name\" differs from its \"oid\", which is what counts");
    return oid.size ||
           fail_at(building, node, KEY_OID, "this must be an OID with dots, or the name of one");
}

/* The items of "values" have been added as they were read. */
static bool add_contents(Building *building, const Node *node, JsonKey key) {
    if (key == KEY_VALUES)
        return node->members[key].kind == KIND_ARRAY ||
               fail_at(building, node, key, "this must be an array");
    if (key == KEY_INTEGER)
        return add_integer(building, node);
    return key == KEY_OID ? add_oid(building, node) : add_hex(building, &building->out, node, key);
}

/* A length beyond what JSON's numbers hold exactly is a string of digits. */
static bool read_wrong_length(Building *building, uint64_t *length, const Node *node) {
    JsonValue value = node->members[KEY_WRONG_LENGTH];
    bool is_digits = value.text && value.text[0] && strlen(value.text) < 20 &&
                     !value.text[strspn(value.text, "0123456789")];
    *length = is_digits ? strtoull(value.text, NULL, 10) : (uint64_t)value.number;
    return is_digits || (value.kind == KIND_INTEGER && value.number >= 0) ||
           fail_at(building, node, KEY_WRONG_LENGTH, "this must be a number that is not negative");
}

static bool add_indefinite_end(Building *building, const Node *node) {
    JsonValue end = node->members[KEY_END_OF_CONTENTS];
    if (!end.kind)
        end = (JsonValue){KIND_SWITCH, .number = true};
    if (node->members[KEY_WRONG_LENGTH].kind)
        return fail_at(building, node, KEY_WRONG_LENGTH, "an indefinite length cannot be wrong");
    buffer_add(&building->out, end.number ? END_OF_CONTENTS : NO_SPAN);
    return end.kind == KIND_SWITCH ||
           fail_at(building, node, KEY_END_OF_CONTENTS, "this must be true or false");
}

/* Puts the tag and the length before the contents, which run from start to the end. */
static bool insert_header(Building *building, const Node *node, Span tag, size_t start) {
    enum { LONG_FORM = 0x80, MOST_OCTETS = 126 };
    Buffer *out = &building->out;
    JsonValue form = node->members[KEY_LENGTH_FORM];
    bool stated = form.kind != KIND_NONE;
    uint64_t length = out->size - start;
    size_t octets = 0;
    bool is_indefinite = form.text && strcmp(form.text, "indefinite") == 0;
    if (!is_indefinite && stated &&
        (form.kind != KIND_INTEGER || form.number < 1 || form.number > MOST_OCTETS))
        return fail_at(building, node, KEY_LENGTH_FORM,
                       "this must be \"indefinite\", or 1 to 126 octets");
    if (!is_indefinite && node->members[KEY_END_OF_CONTENTS].kind)
        return fail_at(building, node, KEY_END_OF_CONTENTS, "this needs an indefinite length");
    if (is_indefinite
            ? !add_indefinite_end(building, node)
            : node->members[KEY_WRONG_LENGTH].kind && !read_wrong_length(building, &length, node))
        return false;
    while (!is_indefinite && octets < 8 && (stated || length >= LONG_FORM) && length >> 8 * octets)
        octets++;
    if (!is_indefinite && stated && octets > (size_t)form.number)
        return fail_at(building, node, KEY_LENGTH_FORM, "the length needs more octets than this");
    octets = stated ? (size_t)form.number : octets;
    size_t moved = out->size - start;
    if (!buffer_extend(out, tag.size + 1 + octets))
        return fail_memory(building->error);
    uint8_t *at = out->data + start + tag.size;
    memmove(at + 1 + octets, out->data + start, moved);
    span_copy(out->data + start, tag);
    at[0] = (uint8_t)(octets || is_indefinite ? LONG_FORM | octets : length);
    for (size_t i = octets; i > 0; i--, length >>= 8)
        at[i] = (uint8_t)length;
    return true;
}

static bool finish_value(Building *building, const Node *node, size_t start) {
    JsonKey contents = KEY_COUNT;
    for (JsonKey key = 0; key <= KEY_END_OF_CONTENTS; key++) {
        if (node->members[key].kind && contents != KEY_COUNT &&
            (key <= KEY_RAW || contents == KEY_RAW))
            return fail_at(building, node, key,
                           contents == KEY_RAW ? "\"raw\" has no header"
                                               : "the value has its contents already");
        contents = node->members[key].kind && key <= KEY_RAW ? key : contents;
    }
    if (contents == KEY_COUNT || (contents != KEY_RAW && !node->members[KEY_TAG].kind))
        return fail_at(building, node, KEY_COUNT,
                       "a value needs \"raw\"; or a \"tag\" and one of \"values\", \"hex\", "
                       "\"integer\" and \"oid\"");
    if (contents == KEY_RAW)
        return add_contents(building, node, contents);
    Buffer tag = {0};
    bool ok = add_hex(building, &tag, node, KEY_TAG) &&
              (tag.size || fail_at(building, node, KEY_TAG, "this must not be empty")) &&
              add_contents(building, node, contents) &&
              insert_header(building, node, buffer_span(&tag), start);
    buffer_free(&tag);
    return ok;
}

static bool add_value(Building *building, uint64_t depth);

static bool add_values(Building *building, uint64_t depth) {
    uint64_t limit = building->task.request->settings.limits.depth;
    size_t path_size = building->path.size;
    JsonValue item;
    if (depth > limit)
        return FAIL(building->error, CMSENV_LIMIT,
                    "values nest more than %" PRIu64 " deep; " OPTION "max-depth raises the limit",
                    limit);
    for (size_t i = 0; json_next(&building->reader, &item, KIND_ARRAY, i); i++) {
        if (!item.kind)
            return true;
        buffer_print(&building->path, "[%zu]", i);
        if (!add_value(building, depth + 1))
            return false;
        buffer_truncate(&building->path, path_size);
    }
    return false;
}

static bool read_member(Building *building, Node *node, const char *name, uint64_t depth) {
    enum { DEEPEST_DESCRIPTION = 32 };
    size_t path_size = building->path.size;
    JsonKey key = 0;
    while (key < KEY_COUNT && strcmp(name, key_names[key]) != 0)
        key++;
    buffer_add_byte(&building->path, '.');
    buffer_add(&building->path, span_first(span_of_text(name), 40));
    if (key == KEY_COUNT || node->members[key].kind)
        return FAIL(building->error, CMSENV_MALFORMED, "%s",
                    key == KEY_COUNT ? "there is no such key" : "duplicate object key");
    JsonValue *value = &node->members[key];
    if (!json_read(&building->reader, value) ||
        !(key == KEY_VALUES && value->kind == KIND_ARRAY
              ? add_values(building, depth)
              : json_skip(&building->reader, value->kind, DEEPEST_DESCRIPTION)))
        return false;
    buffer_truncate(&building->path, path_size);
    return true;
}

/* The whole document is dump's report, which has "values" and no header, or one value out of it. */
static bool add_value(Building *building, uint64_t depth) {
    size_t start = building->out.size, count = 0;
    JsonValue object, key;
    if (!json_read(&building->reader, &object))
        return false;
    Node node = {.line = object.line};
    if (object.kind != KIND_OBJECT)
        return fail_at(building, &node, KEY_COUNT, "this must be an object");
    do {
        if (!json_next(&building->reader, &key, KIND_OBJECT, count++) ||
            (key.kind && !read_member(building, &node, key.text, depth)))
            return false;
    } while (key.kind);
    bool is_report = depth == 0 && node.members[KEY_VALUES].kind;
    for (JsonKey each = KEY_HEX; each <= KEY_END_OF_CONTENTS; each++)
        is_report = is_report && !node.members[each].kind;
    return is_report ? add_contents(building, &node, KEY_VALUES)
                     : finish_value(building, &node, start);
}

static bool build_write(void *context, Span bytes, Error *error) {
    Building *building = context;
    uint64_t limit = building->task.request->settings.limits.metadata;
    if (building->file.size + bytes.size > limit)
        return FAIL(error, CMSENV_LIMIT,
                    "the JSON has more than %" PRIu64 " bytes; " OPTION
                    "max-metadata raises the limit",
                    limit);
    buffer_add(&building->file, bytes);
    return buffer_check(&building->file, error);
}

static bool build_begin(void *state, const Task *task) {
    Building *building = state;
    building->task = *task;
    building->error = &task->request->outcome.error;
    return library_require(LIBRARY_JANSSON, "reading JSON", building->error);
}

static Finish build_finish(void *state) {
    Building *building = state;
    add_as_utf8(&building->text, buffer_span(&building->file));
    buffer_free(&building->file);
    buffer_add_byte(&building->text, 0);
    if (!buffer_check(&building->text, building->error))
        return FINISH_FAILED;
    char *text = (char *)building->text.data;
    building->reader = (JsonReader){text, text + building->text.size - 1, 1, building->error};
    bool ok = add_value(building, 0) && json_end(&building->reader);
    if (!buffer_check(&building->path, building->error))
        return FINISH_FAILED;
    return finished_if(
        ok ? sink_flush(building->task.out, &building->out, building->error)
           : locate(building, building->line ? building->line : building->reader.line));
}

static void build_free(void *state) {
    Building *building = state;
    buffer_free(&building->file);
    buffer_free(&building->text);
    buffer_free(&building->path);
    buffer_free(&building->out);
}

const Operation build_operation = {BUILDING,    sizeof(Building), build_begin,
                                   build_write, build_finish,     build_free};
