/* Operations into which the caller pushes bytes. */
#include "api/parsed.h"

struct cmsenv_stream {
    cmsenv *env;
    Request request; /* the handle's as it was at the start, with an outcome of its own */
    cmsenv_writer writer;
    Running running; /* it has no state once the stream has finished or failed */
    bool has_failed, is_finishing;
    size_t allowance;                 /* of output for this call */
    Buffer surplus;                   /* output beyond that, */
    size_t sent;                      /* and how much of it has gone out since */
    cmsenv_message *parsed, **result; /* in parsing: the message, until the caller gets it there */
};

static bool write_allowed(cmsenv_stream *stream, Span *bytes, Error *error) {
    Span allowed = span_take(bytes, smaller(bytes->size, stream->allowance));
    stream->allowance -= stream->is_finishing ? allowed.size : 0;
    return sink_write(sink_of_writer(&stream->writer), allowed, error);
}

static bool take_output(void *context, Span bytes, Error *error) {
    cmsenv_stream *stream = context;
    if (!write_allowed(stream, &bytes, error))
        return false;
    if (bytes.size)
        buffer_add(&stream->surplus, bytes);
    return buffer_check(&stream->surplus, error);
}

/* Shows the stream's outcome through its handle. */
static cmsenv_status report(cmsenv_stream *stream, bool ok) {
    Outcome *own = &stream->request.outcome, *shown = &stream->env->request.outcome;
    if (stream->parsed && stream->parsed->has_stopped_at_head) {
        running_free(&stream->running);
        ok = true;
    }
    if (own->notice.size)
        buffer_add(&shown->notice, buffer_span(&own->notice));
    stream->has_failed = !ok || !buffer_check(&own->notice, &own->error) ||
                         !buffer_check(&shown->notice, &own->error);
    if (stream->has_failed) {
        running_free(&stream->running);
        shown->error = own->error;
        if (own->details.size)
            buffer_add(&shown->details, buffer_span(&own->details));
    }
    if (stream->parsed && !stream->has_failed && !stream->running.state) {
        *stream->result = stream->parsed;
        stream->parsed = NULL;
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
    if (!out || !(task.context || (writer && writer->write)))
        return call_end(env, require(env, false, "the stream or its output"));
    if (!operation)
        return refuse_call(env);
    cmsenv_stream *stream = memory_new(sizeof *stream);
    if (!stream)
        return call_end(env, fail_memory(error_of(env)));
    *stream = (cmsenv_stream){env, env->request, .allowance = SIZE_MAX, .result = task.context};
    env->users++;
    if (writer)
        stream->writer = *writer;
    else
        task.context = stream->parsed = memory_new_zeroed(sizeof *stream->parsed);
    settle_options(env, operation->kind, &stream->request);
    task.request = &stream->request;
    task.out = (Sink){take_output, stream};
    cmsenv_status status =
        report(stream, writer || stream->parsed ? begin_on_input(&stream->running, operation, task)
                                                : fail_memory(&stream->request.outcome.error));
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

cmsenv_status cmsenv_parse_begin(cmsenv *env, cmsenv_stream **stream, cmsenv_message **message) {
    if (message)
        *message = NULL;
    return begin(env, stream, BY_SIZE(&parse_operation, NULL), NULL, (Task){.context = message});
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
    if (!stream->running.state || stream->is_finishing)
        return refuse(stream);
    Error *error = &stream->request.outcome.error;
    return report(stream,
                  (data || !size || FAIL(error, CMSENV_USAGE, "the data is NULL")) &&
                      sink_write(running_sink(&stream->running), span_of(data, size), error));
}

/* Writes the surplus of the last call, and then lets the operation go on. */
static bool finish_some(cmsenv_stream *stream) {
    Span rest = span_after(buffer_span(&stream->surplus), stream->sent);
    if (!write_allowed(stream, &rest, &stream->request.outcome.error))
        return false;
    stream->sent = stream->surplus.size - rest.size;
    if (rest.size)
        return true;
    buffer_truncate(&stream->surplus, stream->sent = 0);
    Finish finish = stream->running.state ? FINISH_PAUSED : FINISH_DONE;
    while (finish == FINISH_PAUSED && stream->allowance)
        finish = running_finish_some(&stream->running);
    if (finish == FINISH_DONE)
        running_free(&stream->running);
    return finish != FINISH_FAILED;
}

cmsenv_status cmsenv_stream_finish_some(cmsenv_stream *stream, int *is_done, size_t size) {
    if (is_done)
        *is_done = false;
    if (!stream || !call_begin(stream->env))
        return CMSENV_USAGE;
    if (!is_done)
        return call_end(stream->env, require(stream->env, false, "is_done"));
    if (stream->has_failed || (!stream->running.state && !stream->surplus.size))
        return refuse(stream);
    stream->is_finishing = true;
    stream->allowance = size ? size : 1;
    cmsenv_status status = report(stream, finish_some(stream));
    *is_done = status == CMSENV_OK && !stream->running.state && !stream->surplus.size;
    return status;
}

cmsenv_status cmsenv_stream_finish(cmsenv_stream *stream) {
    cmsenv_status status = CMSENV_OK;
    for (int is_done = false; status == CMSENV_OK && !is_done;)
        status = cmsenv_stream_finish_some(stream, &is_done, SIZE_MAX);
    return status;
}

void cmsenv_stream_free(cmsenv_stream *stream) {
    if (!stream)
        return;
    running_free(&stream->running);
    cmsenv_message_free(stream->parsed);
    buffer_free(&stream->surplus);
    outcome_clear(&stream->request.outcome);
    cmsenv_free(stream->env);
    memory_free(stream);
}
