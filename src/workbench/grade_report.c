/* Prints how a decoder did: a summary, the failures by their cause, and in JSON counts for each
 * section. */
#include "workbench/grader.h"

static const char *const meanings[GRADE_COUNT] = {
    [SKIPPED] = "passed in the baseline, and was not run now",
    [REFUSED] = "valid, but refused",
    [MISREAD] = "the wrong plaintext or key came out",
    [ACCEPTED] = "invalid, but accepted",
    [RELEASED_EARLY] = "refused, but only after its plaintext came out",
    [NONCONFORMING] = "what was written breaks a rule",
    [UNREADABLE] = "what was written does not give back what went in",
    [REPEATED] = "a value that must be fresh is not",
    [CRASHED] = "the program crashed",
    [HUNG] = "the program passed its time limit",
};

/* ---- Remarks ---- */

static void print_lines(Printer *printer, const char *start, Span lines) {
    while (lines.size) {
        buffer_add_text(&printer->text, start);
        buffer_add(&printer->text, text_take_line(&lines));
        buffer_add_byte(&printer->text, '\n');
    }
}

static void print_remarks(Printer *printer, const Result *result) {
    static const char *const keys[] = {"explanation", "error_output", "file", "repeat"};
    static const char *const starts[] = {"    ", "    | ", "    file: ", "    repeat: "};
    for (Remark remark = 0; remark < REMARK_COUNT; remark++) {
        if (result->remarks[remark] && printer->json)
            print_text(printer, keys[remark], result->remarks[remark]);
        else if (result->remarks[remark])
            print_lines(printer, starts[remark], span_of_text(result->remarks[remark]));
    }
}

static void print_advice(Printer *printer, Span lines) {
    if (!printer->json) {
        print_lines(printer, "advice: ", lines);
        return;
    }
    print_list_begin(printer, "advice");
    while (lines.size) {
        Buffer line = {0};
        buffer_add(&line, text_take_line(&lines));
        print_buffer(printer, NULL, &line);
    }
    print_list_end(printer);
}

/* ---- Causes ---- */

static bool is_told(const Result *result) {
    return result->grade > SKIPPED || result->fails;
}

static bool is_ever_read(const Result *results, size_t count, size_t role, const char *name) {
    for (const Result *each = results; each < results + count; each++)
        if (each->grade == PASSED && !each->rule && each->algorithms[role] &&
            strcmp(each->algorithms[role], name) == 0)
            return true;
    return false;
}

/* That of an invalid case is its rule. That of a valid one is its first algorithm with which no
 * case passes, or else its section. */
static const char *cause_of(const Result *result, const Result *results, size_t count) {
    for (size_t role = 0; !result->rule && role < CASE_ALGORITHMS; role++)
        if (result->algorithms[role] &&
            !is_ever_read(results, count, role, result->algorithms[role]))
            return result->algorithms[role];
    return result->rule ? result->rule : result->section;
}

static int compare_causes(const Result *a, const Result *b) {
    if (a->fails != b->fails)
        return b->fails - a->fails;
    return a->grade == b->grade ? strcmp(a->cause, b->cause) : (int)b->grade - (int)a->grade;
}

static int by_cause(const void *left, const void *right) {
    const Result *a = left, *b = right;
    int order = compare_causes(a, b);
    return order ? order : (int)a->number - (int)b->number;
}

static void print_cause(Printer *printer, const Result *results, size_t count) {
    const char *word = grade_word(results->grade);
    if (!printer->json && results->grade < REFUSED && !results->fails)
        return;
    if (printer->json) {
        print_object_begin(printer);
        print_text(printer, "result", word);
        print_text(printer, "cause", results->cause);
        print_number(printer, "count", (int64_t)count);
        print_item_end(printer);
        return;
    }
    buffer_print(&printer->text, "%s: %s: %zu %s (%s%s)\n", word, results->cause, count,
                 count == 1 ? "case" : "cases", meanings[results->grade],
                 results->fails ? "" : "; no worse than the baseline");
    for (size_t i = 0; results->fails && i < count; i++) {
        buffer_print(&printer->text, "  %s\n", results[i].name);
        print_remarks(printer, &results[i]);
    }
}

/* ---- Sections ---- */

/* Numbers count by their value, so that 6.2 comes before 11.1. */
static int compare_sections(const char *a, const char *b) {
    for (; *a && *a == *b && strspn(a, "0123456789") == strspn(b, "0123456789"); a++)
        b++;
    int longer = (int)strspn(a, "0123456789") - (int)strspn(b, "0123456789");
    return longer ? longer : *a - *b;
}

static int by_section(const void *left, const void *right) {
    const Result *a = left, *b = right;
    int order = compare_sections(a->section, b->section);
    if (order)
        return order;
    return a->number < b->number ? -1 : 1;
}

static void print_counts(Printer *printer, const Result *results, size_t count) {
    static const char *const names[] = {"passed", "failed", "unsupported", "skipped"};
    size_t counts[COUNT_OF(names)] = {0};
    for (const Result *each = results; each < results + count; each++) {
        counts[0] += each->grade == PASSED;
        counts[1] += each->grade >= REFUSED;
        counts[2] += each->grade == UNSUPPORTED;
        counts[3] += each->grade == SKIPPED;
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (printer->json)
            print_number(printer, names[i], (int64_t)counts[i]);
        else if (i != 2 || counts[i])
            buffer_print(&printer->text, "%zu %s%s", counts[i], names[i], i == 3 ? "\n" : ", ");
    }
}

/* Lists, in JSON, the results with at least some grade. */
static void print_cases(Printer *printer, const char *key, const Result *results, size_t count,
                        Grade least) {
    print_list_begin(printer, key);
    for (const Result *each = results; printer->json && each < results + count; each++) {
        if (each->grade < least)
            continue;
        print_object_begin(printer);
        print_text(printer, "name", each->name);
        print_text(printer, "result", grade_word(each->grade));
        print_switch(printer, "required", each->is_required);
        if (each->grade > SKIPPED)
            print_text(printer, "cause", each->cause);
        print_remarks(printer, each);
        print_item_end(printer);
    }
    print_list_end(printer);
}

static void print_section(Printer *printer, const Result *results, size_t count) {
    print_object_begin(printer);
    print_text(printer, "section", results->section);
    print_counts(printer, results, count);
    print_cases(printer, "failures", results, count, REFUSED);
    print_item_end(printer);
}

void print_grades(Printer *printer, const Grades *grades) {
    Result *results = grades->results;
    size_t count = grades->count, failing = 0;
    for (Result *each = results; each < results + count; each++) {
        each->cause = is_told(each) ? cause_of(each, results, count) : "";
        failing += each->fails;
    }
    print_begin(printer);
    print_counts(printer, results, count);
    if (grades->has_baseline)
        print_number(printer, "worse", (int64_t)failing);
    print_advice(printer, grades->advice);
    print_cases(printer, "cases", results, count, PASSED);
    qsort(results, count, sizeof *results, by_cause);
    print_list_begin(printer, "causes");
    for (size_t start = 0, end = 0; start < count && is_told(results + start); start = end) {
        while (end < count && compare_causes(results + end, results + start) == 0)
            end++;
        print_cause(printer, results + start, end - start);
    }
    print_list_end(printer);
    qsort(results, count, sizeof *results, by_section);
    print_list_begin(printer, "sections");
    for (size_t start = 0, end = 0; printer->json && start < count; start = end) {
        while (end < count && strcmp(results[end].section, results[start].section) == 0)
            end++;
        print_section(printer, results + start, end - start);
    }
    print_list_end(printer);
    print_end(printer);
}
