/* Writes a grading as JUnit's XML, which CI servers show. */
#include "workbench/grader.h"

/* The text is safe to show, so it has no character that XML forbids. */
static void add_escaped(Buffer *xml, const char *text) {
    for (; *text; text++) {
        if (strchr("&<>\"", *text))
            buffer_print(xml, "&#%d;", *text);
        else
            buffer_add_byte(xml, (uint8_t)*text);
    }
}

static void add_result(Buffer *xml, const Result *result) {
    buffer_print(xml, "  <testcase classname=\"%s\" name=\"%s\">", result->section, result->name);
    if (result->fails) {
        buffer_print(xml, "<failure message=\"%s: %s\">", grade_word(result->grade), result->cause);
        for (Remark remark = 0; remark < REMARK_COUNT; remark++) {
            add_escaped(xml, result->remarks[remark] ? result->remarks[remark] : "");
            buffer_add_text(xml, result->remarks[remark] ? "\n" : "");
        }
        buffer_add_text(xml, "</failure>");
    } else if (result->grade != PASSED) {
        buffer_print(xml, "<skipped message=\"%s\"/>", grade_word(result->grade));
    }
    buffer_add_text(xml, "</testcase>\n");
}

bool write_junit(Sink out, const Grades *grades, Error *error) {
    Buffer xml = {0};
    size_t failures = 0, skipped = 0;
    for (const Result *each = grades->results; each < grades->results + grades->count; each++) {
        failures += each->fails;
        skipped += !each->fails && each->grade != PASSED;
    }
    buffer_print(&xml,
                 "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite name=\"cmsenv conform\" "
                 "tests=\"%zu\" failures=\"%zu\" skipped=\"%zu\">\n",
                 grades->count, failures, skipped);
    for (size_t i = 0; i < grades->count; i++)
        add_result(&xml, &grades->results[i]);
    buffer_add_text(&xml, "</testsuite>\n");
    bool ok = sink_flush(out, &xml, error);
    buffer_free(&xml);
    return ok;
}
