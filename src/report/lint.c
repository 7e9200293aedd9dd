/* Reports what in a message does not conform. */
#include "envelope/audit.h"
#include "envelope/input.h"
#include "report/report.h"

typedef struct {
    Input input;
    Printer printer;
    Listener listener;
    size_t reported;
} Linting;

static const char *const severities[] = {"error", "warning", "note"};

static void print_finding(void *context, RuleId id, const Error *finding) {
    Linting *linting = context;
    Printer *printer = &linting->printer;
    const Rule *broken = rule(id);
    if (printer->json) {
        print_item_begin(printer, NULL, ++linting->reported);
        print_text(printer, "rule", broken->name);
        print_text(printer, "severity", severities[broken->severity]);
        print_text(printer, "field", finding->field);
        print_number(printer, "offset", (int64_t)finding->offset);
        print_text(printer, "message", finding->text);
        print_text(printer, "section", broken->section);
        print_item_end(printer);
    } else {
        buffer_print(&printer->text, "%s: %s: ", severities[broken->severity], broken->name);
        buffer_add_error(&printer->text, finding);
        buffer_print(&printer->text, " (%s)\n", broken->section);
    }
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
            buffer_print(&printer->text, "%s: %s: and %zu more\n", severities[rule(id)->severity],
                         rule(id)->name, counts[id] - MOST_REPORTED);
        }
    }
    print_list_end(printer);
}

static bool end_report(Linting *linting) {
    Printer *printer = &linting->printer;
    Job *job = linting->input.job;
    size_t totals[COUNT_OF(severities)] = {0};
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
    if (!printer_finish(printer, &job->outcome.error))
        return false;
    if (errors)
        return FAIL(&job->outcome.error, CMSENV_MALFORMED, "it does not conform");
    return !(job->strict && warnings) || FAIL(&job->outcome.error, CMSENV_MALFORMED,
                                              "it conforms, but --strict refuses its weak choices");
}

/* Input that cannot be read any further is a finding too, and the last. */
static bool end_after_failure(Linting *linting) {
    Error *error = &linting->input.job->outcome.error;
    if (error->status != CMSENV_MALFORMED)
        return false;
    if (error->offset == CMSENV_UNKNOWN)
        error_locate(error, "ContentInfo", 0);
    linting->listener.counts[RULE_ENCODING]++;
    print_finding(linting, RULE_ENCODING, error);
    return end_report(linting);
}

static bool check_recipients(void *context) {
    Input *input = context;
    Recipient recipient = {0};
    bool ok = true;
    while (ok && recipient_next_item(&recipient.item, &input->message.recipients))
        ok = recipient_read(&recipient, &input->message.recipients, &input->job->outcome.error);
    arena_free(&recipient.arena);
    return ok;
}

static bool check_whole(void *context) {
    message_audit(&((Input *)context)->message);
    return true;
}

static bool lint_begin(void *state, const Task *task) {
    Linting *linting = state;
    Message *message = &linting->input.message;
    linting->printer = (Printer){task->out, task->job->json};
    linting->listener = (Listener){.report = print_finding, .context = linting};
    message->framer.takes_capability = true;
    message->on_head = check_recipients;
    message->on_end = check_whole;
    message->context = &linting->input;
    print_begin(&linting->printer);
    print_list_begin(&linting->printer, "findings");
    return input_start(&linting->input, task->job, &linting->listener);
}

static bool lint_write(void *state, Span bytes, Error *error) {
    return input_write(state, bytes, error) || end_after_failure(state);
}

static bool lint_finish(void *state) {
    Linting *linting = state;
    return input_finish(&linting->input) ? end_report(linting) : end_after_failure(linting);
}

static void lint_free(void *state) {
    input_free(state);
    buffer_free(&((Linting *)state)->printer.text);
}

const Operation lint_operation = {sizeof(Linting), lint_begin, lint_write, lint_finish, lint_free};
