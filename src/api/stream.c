/* Operations into which the caller pushes bytes. */
#include "api/handle.h"

struct cmsenv_stream {
    cmsenv *env;
    Job job; /* the handle's as it was at the start, with an outcome of its own */
    cmsenv_writer writer;
    const Operation *operation;
    void *state; /* NULL once the stream has finished or failed */
    bool has_failed;
};

static void release_state(cmsenv_stream *stream) {
    if (stream->state)
        stream->operation->free(stream->state);
    memory_free(stream->state);
    stream->state = NULL;
}

/* Shows the stream's outcome through its handle. */
static cmsenv_status report(cmsenv_stream *stream, bool ok) {
    Outcome *own = &stream->job.outcome, *shown = &stream->env->job.outcome;
    if (own->notice.size)
        buffer_add(&shown->notice, buffer_span(&own->notice));
    stream->has_failed = !ok || !buffer_check(&own->notice, &own->error) ||
                         !buffer_check(&shown->notice, &own->error);
    if (stream->has_failed) {
        release_state(stream);
        shown->error = own->error;
        if (own->details.size)
            buffer_add(&shown->details, buffer_span(&own->details));
    }
    shown->opened_credential = own->opened_credential;
    shown->opened_recipient = own->opened_recipient;
    return call_end(stream->env, !stream->has_failed);
}

static cmsenv_status begin(cmsenv *env, cmsenv_stream **out, const Operation *operation,
                           const cmsenv_writer *writer, Task task) {
    if (out)
        *out = NULL;
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (!out || !writer || !writer->write)
        return call_end(env, require(env, false, "the stream or the writer"));
    cmsenv_stream *stream = memory_new(sizeof *stream);
    if (!stream)
        return call_end(env, fail_memory(error_of(env)));
    *stream = (cmsenv_stream){.env = env, .job = env->job, .writer = *writer};
    env->users++;
    note_idle_options(env, operation->kind, &stream->job.outcome.notice);
    task.job = &stream->job;
    task.out = sink_of_writer(&stream->writer);
    operation = stream->operation = operation_for_input(operation, &task);
    stream->state = memory_new_zeroed(operation->state_size);
    cmsenv_status status = report(stream, stream->state ? operation->begin(stream->state, &task)
                                                        : fail_memory(&stream->job.outcome.error));
    if (status == CMSENV_OK)
        *out = stream;
    else
        cmsenv_stream_free(stream);
    return status;
}

cmsenv_status cmsenv_seal_begin(cmsenv *env, cmsenv_stream **stream, const cmsenv_writer *out,
                                uint64_t size) {
    return begin(env, stream, &seal_operation, out, (Task){.size = size});
}

cmsenv_status cmsenv_open_begin(cmsenv *env, cmsenv_stream **stream, const cmsenv_writer *out,
                                cmsenv_release release) {
    return begin(env, stream, &open_operation, out, (Task){.release = release});
}

/* Answers a call on a stream that is over. */
static cmsenv_status refuse(cmsenv_stream *stream) {
    if (stream->has_failed)
        return report(stream, false);
    return call_end(stream->env,
                    FAIL(error_of(stream->env), CMSENV_USAGE, "the stream is finished"));
}

cmsenv_status cmsenv_stream_write(cmsenv_stream *stream, const void *data, size_t size) {
    if (!stream || !call_begin(stream->env))
        return CMSENV_USAGE;
    if (!stream->state)
        return refuse(stream);
    Error *error = &stream->job.outcome.error;
    return report(stream, (data || !size || FAIL(error, CMSENV_USAGE, "the data is NULL")) &&
                              sink_write((Sink){stream->operation->write, stream->state},
                                         span_of(data, size), error));
}

cmsenv_status cmsenv_stream_finish(cmsenv_stream *stream) {
    if (!stream || !call_begin(stream->env))
        return CMSENV_USAGE;
    if (!stream->state)
        return refuse(stream);
    bool ok = stream->operation->finish(stream->state);
    release_state(stream);
    return report(stream, ok);
}

void cmsenv_stream_free(cmsenv_stream *stream) {
    if (!stream)
        return;
    release_state(stream);
    outcome_clear(&stream->job.outcome);
    cmsenv_free(stream->env);
    memory_free(stream);
}
