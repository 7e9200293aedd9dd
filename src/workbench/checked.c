/* Lints or opens a message that is in memory, apart from the handle's own request. */
#include "workbench/mutation.h"

Request request_to_open(const Request *model, Credential *credential) {
    Request request = {.settings = model->settings,
                       .layers = model->layers,
                       .search = true,
                       .require_envelope = true,
                       .unwrap = credential != NULL,
                       .credentials = {credential, credential, credential != NULL}};
    request.settings.trace = (cmsenv_writer){0};
    error_clear(&request.outcome.error);
    return request;
}

static void keep_finding(void *context, RuleId id, const Error *finding) {
    Checked *checked = context;
    Severity severity = rule(id)->severity;
    Buffer *lines = severity == SEVERITY_ERROR ? &checked->errors : &checked->warnings[id];
    if (severity == SEVERITY_NOTE || (severity == SEVERITY_WARNING && lines->size))
        return;
    if (severity == SEVERITY_ERROR && lines->size == 0)
        checked->first_rule = id;
    buffer_print(lines, "%s: %s: %s (%s)\n", rule(id)->name, finding->field, finding->text,
                 rule(id)->section);
    checked->errors.failed |= lines->failed;
}

bool check_message(Checked *checked, Request *request, Span message) {
    Error *error = &request->outcome.error;
    checked->listener = (Listener){.report = keep_finding, .context = checked};
    bool ok = checking_start(&checked->checking, &(Task){request, .work_left = &checked->work_left},
                             &checked->listener) &&
              message_take(&checked->checking.message, message, error) &&
              message_finish(&checked->checking.message);
    return buffer_check(&checked->errors, error) && ok;
}

void checked_free(Checked *checked) {
    checking_free(&checked->checking);
    buffer_free(&checked->work_left);
    buffer_free(&checked->errors);
    for (RuleId id = 0; id < RULE_COUNT; id++)
        buffer_free(&checked->warnings[id]);
}

bool run_on_message(Running *running, const Operation *operation, const Task *task, Span message) {
    Buffer work_left = {0};
    Task own = *task;
    own.work_left = &work_left;
    own.release = CMSENV_RELEASE_EARLY;
    bool ok = running_begin(running, operation, &own) &&
              sink_write(running_sink(running), message, &task->request->outcome.error) &&
              running_finish(running);
    buffer_free(&work_left);
    return ok;
}

bool read_recipient_at(Recipient *recipient, const RecipientList *list, size_t number,
                       Error *error) {
    RecipientList quiet = *list;
    quiet.listener = NULL;
    while (number-- && recipient_next_item(&recipient->item, list)) {
    }
    return recipient_read(recipient, &quiet, error);
}
