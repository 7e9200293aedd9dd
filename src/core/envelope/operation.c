#include "core/envelope/operation.h"

bool running_begin(Running *running, const Operation *operation, const Task *task) {
    *running = (Running){operation, memory_new_zeroed(operation->state_size)};
    return running->state ? operation->begin(running->state, task)
                          : fail_memory(&task->request->outcome.error);
}

bool running_finish(const Running *running) {
    Finish finish = FINISH_PAUSED;
    while (finish == FINISH_PAUSED)
        finish = running_finish_some(running);
    return finish == FINISH_DONE;
}

void running_report_failure(const Running *running, bool has_envelope) {
    if (running->state && running->operation->report_failure)
        running->operation->report_failure(running->state, has_envelope);
}

void running_free(Running *running) {
    if (running->state && running->operation->free)
        running->operation->free(running->state);
    memory_free(running->state);
    running->state = NULL;
}

bool check_whereabouts(const Task *task) {
    return !task->whereabouts || !task->whereabouts->is_in_binary ||
           task->request->search == SEARCH_YES ||
           FAIL_FOR(CMSENV_REASON_SEARCH_NEEDED, &task->request->outcome.error, CMSENV_UNSUPPORTED,
                    "the message lies in binary data of an unknown format, and has no tag to show "
                    "that it is in one piece; " OPTION "search yes takes that risk");
}

static bool check_output(const Task *task, int failure) {
    return !failure ||
           FAIL(&task->request->outcome.error, CMSENV_SYSTEM, "cannot write the output");
}

bool envelope_output_begin(const Task *task, uint64_t number) {
    return !task->outputs ||
           check_output(task, task->outputs->begin(task->outputs->context, number));
}

bool envelope_output_write(const Task *task, Span bytes, Error *error) {
    if (!task->outputs)
        return sink_write(task->out, bytes, error);
    if (task->request->dry_run)
        return true;
    cmsenv_writer writer = {task->outputs->write, task->outputs->context};
    return sink_write(sink_of_writer(&writer), bytes, error);
}

static bool print_failure(const Task *task, uint64_t number) {
    Error *error = &task->request->outcome.error;
    Printer printer = printer_for(task);
    printer.envelope = number;
    print_begin(&printer);
    print_problem(&printer, error);
    print_end(&printer);
    bool ok = printer_finish(&printer, error);
    buffer_free(&printer.text);
    return ok;
}

bool envelope_output_end(const Task *task, uint64_t number, bool ok, bool has_output) {
    Outcome *outcome = &task->request->outcome;
    if (!task->outputs) {
        bool is_report = task->on_envelope->kind & (INSPECTING | LINTING | DUMPING);
        bool needs_record =
            is_report && !ok && !has_output && outcome->error.status != CMSENV_SYSTEM;
        return !needs_record || print_failure(task, number);
    }
    Buffer text = {0};
    if (ok)
        error_clear(&outcome->error);
    else
        add_outcome_error(&text, outcome, task->request->settings.option_names);
    int failure = task->outputs->end(task->outputs->context, number, outcome->error.status,
                                     text.failed ? NO_WORDS : buffer_text(&text));
    buffer_free(&text);
    return check_output(task, failure);
}
