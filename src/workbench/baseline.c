/* An earlier JSON report of conform, which a new grading is held against. */
#include "workbench/grader.h"

#include "core/report/json.h"

typedef struct {
    const char *name;
    Grade grade;
} Entry;

typedef struct {
    JsonReader reader;
    Buffer entries;
    bool has_sections;
} Parsing;

/* Takes each object that has a name and a result, wherever it stands. */
static bool read_within(Parsing *reading, JsonKind kind, unsigned levels) {
    Entry entry = {NULL, GRADE_COUNT};
    JsonValue key, value;
    for (size_t i = 0; json_next(&reading->reader, &key, kind, i); i++) {
        if (!key.kind) {
            if (entry.name && entry.grade < GRADE_COUNT)
                buffer_add(&reading->entries, span_of(&entry, sizeof entry));
            return true;
        }
        if (!json_read(&reading->reader, &value))
            return false;
        bool nests = levels && (value.kind == KIND_ARRAY || value.kind == KIND_OBJECT);
        if (nests ? !read_within(reading, value.kind, levels - 1)
                  : !json_skip(&reading->reader, value.kind, 0))
            return false;
        const char *name = key.text ? key.text : "";
        reading->has_sections |= value.kind == KIND_ARRAY && strcmp(name, "sections") == 0;
        entry.name = strcmp(name, "name") == 0 ? value.text : entry.name;
        for (Grade grade = 0; value.text && strcmp(name, "result") == 0 && grade < GRADE_COUNT;
             grade++)
            entry.grade = strcmp(value.text, grade_word(grade)) == 0 ? grade : entry.grade;
    }
    return false;
}

bool baseline_read(Span *baseline, const char *report, Arena *arena, Error *error) {
    enum { DEEPEST = 8 };
    char *text = (char *)arena_copy(arena, span_of(report, strlen(report) + 1)).data;
    if (!library_require(LIBRARY_JANSSON, "reading JSON", error) || !arena_check(arena, error))
        return false;
    Parsing reading = {{text, text + strlen(report), 1, error}};
    JsonValue root;
    error_clear(error);
    bool ok = json_read(&reading.reader, &root) && root.kind == KIND_OBJECT &&
              read_within(&reading, root.kind, DEEPEST) && json_end(&reading.reader) &&
              reading.has_sections;
    buffer_add(&reading.entries, span_of(&(Entry){0}, sizeof(Entry)));
    Span entries = arena_adopt(arena, &reading.entries);
    if (!arena_check(arena, error) || error->status == CMSENV_SYSTEM)
        return false;
    *baseline = ok ? entries : *baseline;
    return ok ||
           FAIL(error, CMSENV_USAGE, "the baseline is no report of `conform --json`; see line %zu",
                reading.reader.line);
}

/* A case that the baseline lacks is new, and has not got worse. */
bool baseline_is_better(Span baseline, const Result *result) {
    Grade before = SKIPPED, now = result->grade;
    for (Entry entry; baseline.size > sizeof entry;) {
        span_copy(&entry, span_take(&baseline, sizeof entry));
        before = strcmp(entry.name, result->name) == 0 ? entry.grade : before;
    }
    if (now == SKIPPED)
        return before == PASSED;
    if (now < SKIPPED || before == SKIPPED)
        return false;
    return before == PASSED || (now > REFUSED && now != before);
}
