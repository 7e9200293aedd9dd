#include "codec/message_audit.h"
#include "envelope/input.h"
#include "report/printer.h"
#include "report/report.h"

typedef struct {
    Printer printer;
    Sink out;
    size_t counts[SEVERITY_NOTE + 1], total;
    Error failure; /* of the output, which a listener cannot return */
} Linting;

static void print_finding(void *context, RuleId id, const Error *finding) {
    static const char *const severities[] = {"error", "warning", "note"};
    Linting *linting = context;
    Printer *printer = &linting->printer;
    const Rule *broken = rule(id);
    if (linting->failure.status)
        return;
    linting->counts[broken->severity]++;
    linting->total++;
    if (printer->json) {
        print_item_begin(printer, NULL, linting->total);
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
    bool ignored = printer_drain(printer, linting->out, &linting->failure);
    (void)ignored;
}

static bool check_recipients(const Message *message, Error *error) {
    Entry entry = {0};
    bool ok = true;
    while (ok && next_item(&entry.item, &message->recipients))
        ok = message_read_entry(message, &entry, error);
    arena_free(&entry.arena);
    return ok;
}

/* Input that cannot be read any further is a finding too, and the last. */
static bool check_input(Linting *linting, Input *input, Job *job) {
    Message *message = &input->message;
    Error *error = &job->error;
    if (input_read_head(input, job) && check_recipients(message, error) &&
        message_read_rest(message, (Sink){0}) && message_audit(message, error) &&
        input_finish(input, job))
        return true;
    if (error->status != CMSENV_MALFORMED)
        return false;
    if (error->offset == CMSENV_UNKNOWN)
        error_locate(error, "ContentInfo", 0);
    print_finding(linting, RULE_ENCODING, error);
    return true;
}

static bool finish(Linting *linting, Job *job) {
    Printer *printer = &linting->printer;
    size_t errors = linting->counts[SEVERITY_ERROR], warnings = linting->counts[SEVERITY_WARNING];
    size_t notes = linting->counts[SEVERITY_NOTE];
    if (linting->failure.status)
        return fail_with(&job->error, &linting->failure);
    if (printer->json) {
        print_list_end(printer);
        print_number(printer, "errors", (int64_t)errors);
        print_number(printer, "warnings", (int64_t)warnings);
        print_number(printer, "notes", (int64_t)notes);
        print_end(printer);
    } else {
        buffer_print(&printer->text, "%zu error%s, %zu warning%s, %zu note%s\n", errors,
                     &"s"[errors == 1], warnings, &"s"[warnings == 1], notes, &"s"[notes == 1]);
    }
    if (!sink_flush(linting->out, &printer->text, &job->error))
        return false;
    if (errors)
        return FAIL(&job->error, CMSENV_MALFORMED, "it does not conform");
    return !(job->strict && warnings) || FAIL(&job->error, CMSENV_MALFORMED,
                                              "it conforms, but --strict refuses its weak choices");
}

bool report_lint(Job *job, const Transfer *transfer) {
    Linting linting = {.printer = {.json = job->json}, .out = transfer->out};
    Input input;
    input_start(&input, job, transfer->in);
    input.message.checker.listener = (Listener){print_finding, &linting};
    print_begin(&linting.printer);
    print_list_begin(&linting.printer, "findings");
    bool ok = check_input(&linting, &input, job) && finish(&linting, job);
    buffer_free(&linting.printer.text);
    input_free(&input);
    return ok;
}
