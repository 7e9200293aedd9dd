/* Decrypts a message, and notes if its plaintext could be peeled. */
#include "find/layers/layers.h"

typedef struct {
    Task task;
    Running opening;
    ContentFacts facts; /* for a task that wants none */
    Buffer start;       /* of the plaintext */
} Noting;

static bool write_plaintext(void *context, Span bytes, Error *error) {
    Noting *noting = context;
    if (noting->start.size < PLAINTEXT_START_SIZE)
        buffer_add(&noting->start, span_first(bytes, PLAINTEXT_START_SIZE - noting->start.size));
    return buffer_check(&noting->start, error) && sink_write(noting->task.out, bytes, error);
}

static bool noting_begin(void *state, const Task *task) {
    Noting *noting = state;
    noting->task = *task;
    noting->task.facts = task->facts ? task->facts : &noting->facts;
    Task opening = noting->task;
    opening.out = (Sink){write_plaintext, noting};
    return running_begin(&noting->opening, &open_operation, &opening);
}

static bool noting_write(void *state, Span bytes, Error *error) {
    return sink_write(running_sink(&((Noting *)state)->opening), bytes, error);
}

static Finish noting_finish(void *state) {
    Noting *noting = state;
    Finish finish = running_finish_some(&noting->opening);
    ObjectId type = noting->task.facts->type;
    if (finish == FINISH_DONE && (form_of_type(type) || can_be_peeled(buffer_span(&noting->start))))
        notice_add(&noting->task.request->outcome.notice,
                   "the plaintext is %s; " OPTION "peel goes on to what it holds",
                   form_of_type(type) ? algorithm(type)->name
                                      : "signed, compressed or encrypted in turn");
    return finish;
}

static void noting_free(void *state) {
    running_free(&((Noting *)state)->opening);
    buffer_free(&((Noting *)state)->start);
}

const Operation noting_open_operation = {OPENING,      sizeof(Noting), noting_begin,
                                         noting_write, noting_finish,  noting_free};
