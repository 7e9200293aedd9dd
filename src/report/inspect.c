#include "envelope/input.h"
#include "report/describe.h"
#include "report/report.h"

typedef struct {
    Printer printer;
    const Message *message;
    Sink out;
    Error *error;
} Inspection;

static bool print_recipients(Inspection *inspection) {
    Printer *printer = &inspection->printer;
    Entry entry = {0};
    bool ok = true;
    print_list_begin(printer, "recipients");
    while (ok && next_item(&entry.item, &inspection->message->recipients)) {
        ok = message_read_entry(inspection->message, &entry, inspection->error);
        if (!ok)
            break;
        print_item_begin(printer, "recipient", entry.item.number ? entry.item.number : 1);
        describe_recipient(printer, &entry);
        print_item_end(printer);
        ok = printer_drain(printer, inspection->out, inspection->error);
    }
    print_list_end(printer);
    arena_free(&entry.arena);
    return ok;
}

static bool print_attributes(Inspection *inspection, const ItemList *list, const char *key,
                             const char *title) {
    Printer *printer = &inspection->printer;
    print_list_begin(printer, key);
    for (Item item = {0}; next_item(&item, list);) {
        print_item_begin(printer, title, item.number);
        describe_attribute(printer, inspection->message, &item);
        print_item_end(printer);
        if (!printer_drain(printer, inspection->out, inspection->error))
            return false;
    }
    print_list_end(printer);
    return true;
}

static bool print_message(Inspection *inspection) {
    const Message *message = inspection->message;
    print_begin(&inspection->printer);
    describe_envelope(&inspection->printer, message);
    if (!print_recipients(inspection) ||
        !print_attributes(inspection, &message->auth_attributes, "authenticated_attributes",
                          "authenticated attribute") ||
        !print_attributes(inspection, &message->attributes, "unprotected_attributes",
                          "unprotected attribute"))
        return false;
    print_end(&inspection->printer);
    return sink_flush(inspection->out, &inspection->printer.text, inspection->error);
}

bool report_inspect(Job *job, const Transfer *transfer) {
    Input input;
    input_start(&input, job, transfer->in);
    Inspection inspection = {{.json = job->json}, &input.message, transfer->out, &job->error};
    bool ok = input_read_all(&input, job) && print_message(&inspection);
    buffer_free(&inspection.printer.text);
    input_free(&input);
    return ok;
}
