/* Reports what in a message does not conform. */
#include "core/report/report.h"

typedef struct {
    Checking checking;
    Request *request;
    Printer printer;
    Listener listener;
    size_t reported;
} Linting;

static void report_finding(void *context, RuleId id, const Error *finding) {
    Linting *linting = context;
    print_finding(&linting->printer, ++linting->reported, id, finding);
}

/* Says how many findings of each rule were only counted. */
static void print_omitted(Printer *printer, const size_t counts[RULE_COUNT]) {
    size_t number = 0;
    print_list_begin(printer, "omitted");
    for (RuleId id = 0; id < RULE_COUNT; id++) {
        if (counts[id] <= MOST_REPORTED)
            continue;
        if (printer->json) {
            print_item_begin(printer, NULL, ++number);
            print_text(printer, "rule", rule(id)->name);
            print_number(printer, "count", (int64_t)(counts[id] - MOST_REPORTED));
            print_item_end(printer);
        } else {
            buffer_print(&printer->text, "%s: %s: and %zu more\n",
                         severity_name(rule(id)->severity), rule(id)->name,
                         counts[id] - MOST_REPORTED);
        }
    }
    print_list_end(printer);
}

static bool end_report(Linting *linting) {
    Printer *printer = &linting->printer;
    Request *request = linting->request;
    size_t totals[SEVERITY_NOTE + 1] = {0};
    for (RuleId id = 0; id < RULE_COUNT; id++)
        totals[rule(id)->severity] += linting->listener.counts[id];
    size_t errors = totals[SEVERITY_ERROR], warnings = totals[SEVERITY_WARNING];
    size_t notes = totals[SEVERITY_NOTE];
    print_list_end(printer);
    print_omitted(printer, linting->listener.counts);
    if (printer->json) {
        print_number(printer, "errors", (int64_t)errors);
        print_number(printer, "warnings", (int64_t)warnings);
        print_number(printer, "notes", (int64_t)notes);
        print_end(printer);
    } else {
        buffer_print(&printer->text, "%zu error%s, %zu warning%s, %zu note%s\n", errors,
                     &"s"[errors == 1], warnings, &"s"[warnings == 1], notes, &"s"[notes == 1]);
    }
    if (!printer_finish(printer, &request->outcome.error))
        return false;
    if (errors)
        return FAIL(&request->outcome.error, CMSENV_MALFORMED, "it does not conform");
    if (!checking_has_key(&linting->checking))
        return false;
    return !(request->strict && warnings) ||
           FAIL(&request->outcome.error, CMSENV_MALFORMED,
                "it conforms, but " OPTION "strict refuses its weak choices");
}

/* Input that cannot be read any further is a finding too, and the last. */
static void end_after_failure(void *state, bool has_envelope) {
    (void)has_envelope;
    Linting *linting = state;
    Error *error = &linting->request->outcome.error;
    /* Among many files, one with no envelope is not for lint to judge. */
    if (error->status != CMSENV_MALFORMED ||
        (linting->printer.file && has_reason(error, CMSENV_REASON_NO_ENVELOPE)))
        return;
    if (error->offset == CMSENV_UNKNOWN)
        error_locate(error, "ContentInfo", 0);
    linting->listener.counts[RULE_ENCODING]++;
    report_finding(linting, RULE_ENCODING, error);
    end_report(linting);
}

static bool lint_begin(void *state, const Task *task) {
    Linting *linting = state;
    linting->request = task->request;
    linting->printer = printer_for(task);
    linting->listener = (Listener){.report = report_finding, .context = linting};
    print_begin(&linting->printer);
    print_list_begin(&linting->printer, "findings");
    return checking_start(&linting->checking, task, &linting->listener);
}

static Finish lint_finish(void *state) {
    Request *request = ((Linting *)state)->request;
    if (message_finish(state))
        return finished_if((!request->audit || flag_weak_choices(state, request)) &&
                           end_report(state));
    end_after_failure(state, true);
    return FINISH_FAILED;
}

static void lint_free(void *state) {
    checking_free(state);
    buffer_free(&((Linting *)state)->printer.text);
}

const Operation lint_operation = {LINTING,     sizeof(Linting), lint_begin,       message_take,
                                  lint_finish, lint_free,       end_after_failure};
