/* Peels what need not be an envelope. Each of these operations looks at the start of its input, and
 * then leaves the work to another. */
#include "find/layers/layers.h"
#include "find/operations.h"

typedef struct {
    Task task;
    /* It may take bytes off the start, which are then left out. */
    const Operation *(*choose)(const Task *task, Span *start);
    size_t start_size;
    Buffer start;
    Running chosen;
    Buffer work_left;
    bool is_one_output; /* the chosen operation knows nothing of the task's outputs */
} Choice;

static bool write_output(void *context, Span bytes, Error *error) {
    return envelope_output_write(context, bytes, error);
}

static bool begin_chosen(Choice *choice) {
    Error *error = &choice->task.request->outcome.error;
    Span start = buffer_span(&choice->start);
    if (!buffer_check(&choice->start, error))
        return false;
    const Operation *chosen = choice->choose(&choice->task, &start);
    Task task = choice->task;
    if (task.outputs && !task.number && chosen == &peel_unsealed_operation) {
        task.out = (Sink){write_output, &choice->task};
        choice->is_one_output = envelope_output_begin(&task, 1);
        if (!choice->is_one_output)
            return false;
    }
    return running_begin(&choice->chosen, chosen, &task) &&
           sink_write(running_sink(&choice->chosen), start, error);
}

static bool choice_write(void *state, Span bytes, Error *error) {
    Choice *choice = state;
    if (!choice->chosen.state) {
        buffer_add(&choice->start, span_take(&bytes, choice->start_size - choice->start.size));
        if (choice->start.size < choice->start_size)
            return buffer_check(&choice->start, error);
        if (!begin_chosen(choice))
            return false;
    }
    return sink_write(running_sink(&choice->chosen), bytes, error);
}

static Finish choice_finish(void *state) {
    Choice *choice = state;
    Finish finish = choice->chosen.state || begin_chosen(choice)
                        ? running_finish_some(&choice->chosen)
                        : FINISH_FAILED;
    if (finish != FINISH_DONE || !choice->is_one_output)
        return finish;
    choice->is_one_output = false;
    return finished_if(envelope_output_end(&choice->task, 1, true, true));
}

static void choice_free(void *state) {
    if (((Choice *)state)->is_one_output)
        (void)envelope_output_end(&((Choice *)state)->task, 1, false, true);
    running_free(&((Choice *)state)->chosen);
    buffer_free(&((Choice *)state)->start);
    buffer_free(&((Choice *)state)->work_left);
}

/* ---- One binary message ---- */

static const Operation *choose_for_message(const Task *task, Span *start) {
    (void)task;
    return form_of_type(content_type_of(*start)) > FORM_ENVELOPE ||
                   starts_with_bare_signed_data(*start)
               ? &peel_unsealed_operation
               : &peel_operation;
}

static bool message_begin(void *state, const Task *task) {
    *(Choice *)state = (Choice){*task, choose_for_message, SNIFF_START_SIZE};
    return true;
}

const Operation peel_any_operation = {OPENING,      sizeof(Choice), message_begin,
                                      choice_write, choice_finish,  choice_free};

/* ---- A whole input ---- */

/* multipart/signed is the one layer to take off that is no binary message, so the search for
 * messages would go past it. A mail that was saved from a mailbox may keep its From line. */
static const Operation *choose_for_input(const Task *task, Span *start) {
    const Request *request = task->request;
    Span mail = *start;
    if (span_starts_with(mail, SPAN_LITERAL("From ")))
        text_take_line(&mail);
    if (request->envelope || request->layers < LAYERS_MAIL || !starts_with_clear_signed(mail))
        return &input_operation;
    *start = mail;
    return &peel_unsealed_operation;
}

static bool input_begin(void *state, const Task *task) {
    Choice *choice = state;
    *choice = (Choice){*task, choose_for_input, PLAINTEXT_START_SIZE};
    choice->task.work_left = &choice->work_left;
    return true;
}

const Operation peel_input_operation = {OPENING,      sizeof(Choice), input_begin,
                                        choice_write, choice_finish,  choice_free};
