/* Describes a message, with no secret. */
#include "core/envelope/envelope.h"
#include "core/report/report.h"

typedef struct {
    Message message;
    Request *request;
    const Whereabouts *whereabouts;
    Printer printer;
} Inspection;

static bool print_recipients(Printer *printer, const RecipientList *list, Parties *known,
                             Error *error) {
    Recipient recipient = {0};
    bool ok = true;
    print_list_begin(printer, "recipients");
    while (!printer_is_done(printer) && recipient_next_item(&recipient.item, list) &&
           (ok = recipient_read(&recipient, list, error))) {
        print_item_begin(printer, "recipient", recipient_number(&recipient));
        recipient_describe(&recipient, printer);
        describe_certificates(printer, &recipient, known);
        print_item_end(printer);
    }
    print_list_end(printer);
    arena_free(&recipient.arena);
    return ok;
}

static void print_attributes(Printer *printer, const Location *set, const char *key,
                             const char *title) {
    print_list_begin(printer, key);
    for (Location item = {0}; !printer_is_done(printer) && place_next_item(&item, set);) {
        print_item_begin(printer, title, item.number);
        describe_attribute(printer, &item);
        print_item_end(printer);
    }
    print_list_end(printer);
}

static void print_whereabouts(Printer *printer, const Whereabouts *where) {
    Buffer subject = {0};
    if (where->path[0])
        print_text(printer, "place", where->path);
    if (where->has_offset)
        print_wide_number(printer, "input_offset", where->offset);
    add_visible_utf8(&subject, span_of_text(where->mail_subject));
    if (where->mail_subject[0])
        print_buffer(printer, "mail_subject", &subject);
}

static bool check_attribute_count(const Message *message, Request *request) {
    uint64_t most = share_of_metadata(&request->settings.limits, 64);
    return value_count(value_contents(message->attributes.bytes)) +
                   value_count(value_contents(message->auth_attributes.bytes)) <=
               most ||
           FAIL(&request->outcome.error, CMSENV_LIMIT,
                "there are more than %" PRIu64 " attributes; " OPTION
                "max-metadata raises the limit",
                most);
}

static bool inspect_begin(void *state, const Task *task) {
    Inspection *inspection = state;
    inspection->request = task->request;
    inspection->whereabouts = task->whereabouts;
    inspection->printer = printer_for(task);
    inspection->message.framer.takes_capability = true;
    return message_start(&inspection->message, &task->request->settings, NULL,
                         &task->request->outcome.error);
}

static Finish inspect_finish(void *state) {
    Inspection *inspection = state;
    const Message *message = &inspection->message;
    Printer *printer = &inspection->printer;
    Error *error = &inspection->request->outcome.error;
    if (!message_finish(&inspection->message) ||
        !check_attribute_count(message, inspection->request))
        return FINISH_FAILED;
    print_begin(printer);
    if (inspection->whereabouts)
        print_whereabouts(printer, inspection->whereabouts);
    describe_envelope(printer, message);
    if (!print_recipients(printer, &message->recipients, &inspection->request->parties, error) ||
        (printer->file && !count_message(inspection->request, message)))
        return FINISH_FAILED;
    print_attributes(printer, &message->auth_attributes, "authenticated_attributes",
                     "authenticated attribute");
    print_attributes(printer, &message->attributes, "unprotected_attributes",
                     "unprotected attribute");
    print_end(printer);
    return finished_if(printer_finish(printer, error));
}

static void inspect_free(void *state) {
    message_free(state);
    buffer_free(&((Inspection *)state)->printer.text);
}

const Operation inspect_operation = {INSPECTING,   sizeof(Inspection), inspect_begin,
                                     message_take, inspect_finish,     inspect_free};
