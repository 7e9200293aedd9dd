#include "core/report/findings.h"

#include "core/envelope/audit.h"

static bool check_recipients(void *context) {
    Message *message = context;
    Recipient recipient = {0};
    bool ok = true;
    while (ok && recipient_next_item(&recipient.item, &message->recipients))
        ok = recipient_read(&recipient, &message->recipients, message->framer.scanner.error);
    arena_free(&recipient.arena);
    return ok;
}

static bool check_whole(void *context) {
    message_audit(context);
    return true;
}

bool message_start_checking(Message *message, Request *request, Listener *listener) {
    message->framer.takes_capability = true;
    message->on_head = check_recipients;
    message->on_end = check_whole;
    message->context = message;
    return message_start(message, &request->settings, listener, &request->outcome.error);
}

const char *severity_name(Severity severity) {
    static const char *const names[] = {"error", "warning", "note"};
    return names[severity];
}

void print_finding(Printer *printer, size_t number, RuleId id, const Error *finding) {
    const Rule *broken = rule(id);
    if (printer->json) {
        print_item_begin(printer, NULL, number);
        print_text(printer, "rule", broken->name);
        print_text(printer, "severity", severity_name(broken->severity));
        print_text(printer, "field", finding->field);
        print_number(printer, "offset", (int64_t)finding->offset);
        print_text(printer, "message", finding->text);
        print_text(printer, "section", broken->section);
        print_item_end(printer);
    } else {
        buffer_print(&printer->text, "%s: %s: ", severity_name(broken->severity), broken->name);
        buffer_add_error(&printer->text, finding);
        buffer_print(&printer->text, " (%s)\n", broken->section);
    }
}
