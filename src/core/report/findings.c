/* What lint and dump share: checking all of a message, and printing a finding. */
#include "core/report/report.h"

#include "core/envelope/envelope.h"

static bool check_recipients(void *context) {
    Checking *checking = context;
    Message *message = &checking->message;
    Recipient recipient = {0};
    bool ok = true;
    while (ok && recipient_next_item(&recipient.item, &message->recipients))
        ok = recipient_read(&recipient, &message->recipients, message->framer.scanner.error);
    arena_free(&recipient.arena);
    if (!ok || !checking->task.request->unwrap)
        return ok;
    bool is_bare = message->container == BARE_RECIPIENT;
    return key_block_check(&checking->key, message,
                           is_bare ? checking->bare_content : message->recipients.content,
                           &checking->task);
}

static bool check_whole(void *context) {
    message_audit(context);
    return true;
}

bool checking_start(Checking *checking, const Task *task, Listener *listener) {
    Message *message = &checking->message;
    Request *request = task->request;
    checking->task = *task;
    message->framer.takes_capability = true;
    message->on_head = check_recipients;
    message->on_end = check_whole;
    message->context = message;
    return message_start(message, &request->settings, listener, &request->outcome.error);
}

bool checking_has_key(const Checking *checking) {
    return !checking->key.failure.status ||
           fail_with(&checking->task.request->outcome.error, &checking->key.failure);
}

void checking_free(Checking *checking) {
    message_free(&checking->message);
    wipe(&checking->key, sizeof checking->key);
}

const char *severity_name(Severity severity) {
    static const char *const names[] = {"error", "warning", "note"};
    return names[severity];
}

void print_finding(Printer *printer, size_t number, RuleId id, const Error *finding) {
    const Rule *broken = rule(id);
    Buffer message = {0};
    if (printer->json)
        buffer_add_text(&message, finding->text);
    else
        buffer_add_error(&message, finding);
    spell_options(&message, 0, printer->option_names);
    if (printer->json) {
        print_item_begin(printer, NULL, number);
        print_text(printer, "rule", broken->name);
        print_text(printer, "severity", severity_name(broken->severity));
        print_text(printer, "field", finding->field);
        print_number(printer, "offset", (int64_t)finding->offset);
        print_text(printer, "message", buffer_text(&message));
        print_text(printer, "section", broken->section);
        print_item_end(printer);
    } else {
        buffer_print(&printer->text, "%s: %s: %s (%s)\n", severity_name(broken->severity),
                     broken->name, buffer_text(&message), broken->section);
    }
    printer->text.failed |= message.failed;
    buffer_free(&message);
}
