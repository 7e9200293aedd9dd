#include "conformance/grade.h"

#include "base/printer.h"
#include "conformance/suite.h"

#include <stdlib.h>

typedef enum { PASSED, SKIPPED, REFUSED, MISREAD, ACCEPTED, CRASHED, HUNG } Grade;

static const struct {
    const char *word, *sentence;
} grades[] = {
    [REFUSED] = {"refused", "it is valid, and was refused"},
    [MISREAD] = {"misread", "it gave the wrong plaintext"},
    [ACCEPTED] = {"accepted", "it is invalid, and was accepted"},
    [CRASHED] = {"crashed", "the decoder crashed"},
    [HUNG] = {"hung", "the decoder passed its time limit"},
};

typedef struct {
    const char *name, *section;
    size_t number;
    Grade grade;
} Result;

typedef struct {
    Job *job;
    const cmsenv_decoder *decoder;
    Arena arena;
    Buffer results;
    Span expected; /* what is yet to come of the plaintext */
    bool differs;
} Grading;

typedef struct {
    size_t passed, skipped, failed;
} Counts;

static int compare_plaintext(void *context, const void *data, size_t size) {
    Grading *grading = context;
    grading->differs |= !span_equal(span_take(&grading->expected, size), span_of(data, size));
    return 0;
}

/* A reader may forgive what cmsenv does, and may support what cmsenv only declines to. */
static Grade grade_of(const SuiteCase *each, cmsenv_ending ending, bool is_right) {
    if (ending == CMSENV_ENDED_IN_CRASH || ending == CMSENV_ENDED_IN_TIMEOUT)
        return ending == CMSENV_ENDED_IN_CRASH ? CRASHED : HUNG;
    if (ending != CMSENV_ENDED_IN_SUCCESS)
        return each->rule ? PASSED : REFUSED;
    if (each->status == CMSENV_DENIED || each->status == CMSENV_MALFORMED)
        return ACCEPTED;
    return is_right ? PASSED : MISREAD;
}

static const char *hex_text(Arena *arena, Span bytes) {
    Buffer text = {0};
    if (!bytes.data)
        return NULL;
    buffer_add_hex(&text, bytes);
    buffer_add_byte(&text, 0);
    return (const char *)arena_adopt(arena, &text).data;
}

static bool is_chosen(const Job *job, const SuiteCase *each) {
    return job->only == ONLY_ANY || (job->only == ONLY_PASSWORD && each->password) ||
           (job->only == ONLY_KEK && each->kek.data) || (job->only == ONLY_KEY && each->key);
}

static bool run_case(void *context, const SuiteCase *each) {
    Grading *grading = context;
    const cmsenv_decoder *decoder = grading->decoder;
    Arena *arena = &grading->arena;
    Error *error = &grading->job->outcome.error;
    if (!is_chosen(grading->job, each))
        return true;
    cmsenv_case given = {
        (const char *)arena_copy(arena, span_of(each->name, strlen(each->name) + 1)).data,
        each->message.data,
        each->message.size,
        each->content.data,
        each->content.size,
        each->password,
        hex_text(arena, each->kek),
        hex_text(arena, each->kek_id),
        each->key ? each->key->pem : NULL};
    if (!arena_check(arena, error))
        return false;
    grading->expected = each->plaintext;
    grading->differs = false;
    cmsenv_ending ending =
        decoder->run(decoder->context, &given, &(cmsenv_writer){compare_plaintext, grading});
    Result result = {given.name, each->section, grading->results.size, SKIPPED};
    if (ending != CMSENV_NOT_RUN)
        result.grade = grade_of(each, ending, !grading->differs && grading->expected.size == 0);
    if (ending == CMSENV_CANNOT_RUN ||
        (result.grade > SKIPPED && decoder->keep && decoder->keep(decoder->context, &given)))
        return FAIL(error, CMSENV_SYSTEM, "cannot run the decoder, or keep its case");
    buffer_add(&grading->results, span_of(&result, sizeof result));
    return buffer_check(&grading->results, error);
}

/* ---- The report ---- */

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

static Counts print_counts(Printer *printer, const Result *results, size_t count) {
    Counts counts = {0};
    for (size_t i = 0; i < count; i++) {
        counts.passed += results[i].grade == PASSED;
        counts.skipped += results[i].grade == SKIPPED;
        counts.failed += results[i].grade > SKIPPED;
    }
    if (printer->json) {
        print_number(printer, "passed", (int64_t)counts.passed);
        print_number(printer, "failed", (int64_t)counts.failed);
        print_number(printer, "skipped", (int64_t)counts.skipped);
    } else {
        buffer_print(&printer->text, "%zu passed, %zu failed, %zu skipped\n", counts.passed,
                     counts.failed, counts.skipped);
    }
    return counts;
}

static void print_section(Printer *printer, const Result *results, size_t count) {
    if (printer->json) {
        print_object_begin(printer);
        print_text(printer, "section", results->section);
    } else {
        buffer_print(&printer->text, "%s: ", results->section);
    }
    print_counts(printer, results, count);
    print_list_begin(printer, "failures");
    for (const Result *result = results; result < results + count; result++) {
        if (result->grade > SKIPPED && printer->json) {
            print_object_begin(printer);
            print_text(printer, "name", result->name);
            print_text(printer, "result", grades[result->grade].word);
            print_item_end(printer);
        } else if (result->grade > SKIPPED) {
            buffer_print(&printer->text, "  %s: %s: %s\n", grades[result->grade].word, result->name,
                         grades[result->grade].sentence);
        }
    }
    print_list_end(printer);
    if (printer->json)
        print_item_end(printer);
}

static bool report(Printer *printer, Result *results, size_t count, Error *error) {
    if (count)
        qsort(results, count, sizeof *results, by_section);
    print_begin(printer);
    print_list_begin(printer, "sections");
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && strcmp(results[end].section, results[start].section) == 0)
            end++;
        print_section(printer, results + start, end - start);
    }
    print_list_end(printer);
    Counts counts = print_counts(printer, results, count);
    print_end(printer);
    if (counts.skipped == count)
        return FAIL(error, CMSENV_USAGE, "the decoder takes none of these cases");
    return printer_finish(printer, error) &&
           (!counts.failed ||
            FAIL(error, CMSENV_MALFORMED, "the decoder fails %zu of the cases", counts.failed));
}

bool grade_decoder(Job *job, const cmsenv_decoder *decoder, Sink out) {
    Grading grading = {job, decoder};
    Printer printer = {out, job->json};
    Error *error = &job->outcome.error;
    bool ok = suite_walk(1, &job->settings, &(SuiteVisitor){NULL, run_case, &grading}, error) &&
              report(&printer, (Result *)grading.results.data,
                     grading.results.size / sizeof(Result), error);
    buffer_free(&printer.text);
    buffer_free(&grading.results);
    arena_free(&grading.arena);
    return ok;
}
