/* Puts an operation together with what takes its input, and runs it. */
#include "api/handle.h"
#include "core/envelope/envelope.h"

/* The finder writes back only to a sink that is not zeroed. */
static bool drop(void *context, Span bytes, Error *error) {
    (void)context, (void)bytes, (void)error;
    return true;
}

static bool check_task(const Task *task) {
    const Request *request = task->request;
    Error *error = &task->request->outcome.error;
    if (!task->on_envelope)
        return FAIL_FOR(CMSENV_REASON_LAYERS_NEEDED, error, CMSENV_UNSUPPORTED,
                        OPTION "peel needs a build with CMSENV_LAYERS=ON");
    if (task->on_envelope->kind == OPENING && !request->peel && !request->require_envelope)
        return FAIL(error, CMSENV_USAGE,
                    OPTION "require-envelope can be off only with " OPTION "peel");
    if (task->outputs && request->envelope && request->envelope != EVERY_ENVELOPE)
        return FAIL(error, CMSENV_USAGE, OPTION "envelope names one, but each is to be opened");
    if (task->outputs && request->content.read)
        return FAIL(error, CMSENV_USAGE,
                    OPTION "content is that of one envelope, but each is to be opened");
    bool has_one_output =
        !task->outputs && task->on_envelope->kind & (OPENING | UNWRAPPING | MUTATING | PARSING);
    if (request->envelope == EVERY_ENVELOPE && has_one_output)
        return FAIL(error, CMSENV_USAGE,
                    OPTION "envelope all needs an output for each, and this operation has one");
    return true;
}

/* Whether some bytes are one binary envelope and nothing else, so that the finder has nothing to
 * do. */
static bool is_one_envelope(Span bytes) {
    Header header;
    return starts_with_envelope(bytes) && !header_read(&header, bytes) &&
           header.length == bytes.size - header.size;
}

static bool begin_on(Running *running, const Operation *operation, Task task, Span whole_input) {
    const Request *request = task.request;
    if (operation->kind == SEALING && request->mail)
        return finder.seal_mail ? running_begin(running, finder.seal_mail, &task)
                                : FAIL_FOR(CMSENV_REASON_LAYERS_NEEDED,
                                           &task.request->outcome.error, CMSENV_UNSUPPORTED,
                                           OPTION "mail needs a build with CMSENV_LAYERS=ON");
    if (operation->kind & (SEALING | BUILDING))
        return running_begin(running, operation, &task);
    task.on_envelope = operation;
    if (request->dry_run && operation->kind & (OPENING | REWRITING)) {
        task.report = task.out;
        task.out = (Sink){drop};
        task.release = CMSENV_RELEASE_EARLY;
    }
    const Operation *on_input = finder.input;
    if (operation == &open_operation)
        task.on_envelope = request->peel ? finder.peel : finder.open;
    if (operation == &open_operation && request->peel && !request->require_envelope) {
        task.on_envelope = finder.peel_any;
        on_input = finder.peel_input;
    }
    bool has_layers =
        request->layers != LAYERS_NONE && (request->envelope || !is_one_envelope(whole_input));
    return check_task(&task) &&
           running_begin(running, has_layers ? on_input : &binary_input_operation, &task);
}

bool begin_on_input(Running *running, const Operation *operation, Task task) {
    return begin_on(running, operation, task, NO_SPAN);
}

static bool conclude_rewriting(Request *request) {
    Outcome *outcome = &request->outcome;
    if (!request->require_match)
        return true;
    for (size_t i = 0; i < removal_count(request); i++)
        if (removals_of(request)[i].envelopes == 0)
            return FAIL_FOR(CMSENV_REASON_NOBODY_MATCHES, &outcome->error, CMSENV_USAGE,
                            "no recipient is the one that %s names",
                            removals_of(request)[i].option);
    if (outcome->unopened_envelopes)
        notice_add(&outcome->notice, "envelopes that no credential opens were copied: %" PRIu64,
                   outcome->unopened_envelopes);
    else if (outcome->changed_envelopes == 0)
        notice_add(&outcome->notice, "the recipients are as asked already, so nothing was changed");
    return true;
}

static bool run_to_end(const Operation *operation, const Task *task, Source in) {
    Running running = {0};
    bool ok = begin_on(&running, operation, *task, in.bytes) &&
              source_drain(in, running_sink(&running), &task->request->outcome.error) &&
              running_finish(&running);
    running_free(&running);
    return ok;
}

/* A rewritten input waits until all of it is known to be right. */
static bool run_rewriting(const Operation *operation, Task task, Source in) {
    Sink out = task.out;
    Spool held = {.is_last_replay = true};
    if (task.release == CMSENV_RELEASE_VERIFIED)
        task.out = spool_sink(&held);
    bool ok = run_to_end(operation, &task, in) && conclude_rewriting(task.request) &&
              spool_replay(&held, out, &task.request->outcome.error);
    spool_free(&held);
    return ok;
}

bool run_operation(cmsenv *env, const Operation *operation, Task task, Source in) {
    Error *error = error_of(env);
    if (!operation)
        return BY_SIZE(library_require(LIBRARY_JANSSON, "reading JSON", error),
                       fail_left_out(error));
    task.request = &env->request;
    settle_options(env, operation->kind, &env->request);
    env->has_rewritten = BY_SIZE(operation->kind & REWRITING, false);
    bool ok =
        env->has_rewritten ? run_rewriting(operation, task, in) : run_to_end(operation, &task, in);
    if (!ok && env->request.is_named_as_message && has_reason(error, CMSENV_REASON_NO_ENVELOPE))
        error->reason = NULL;
    return ok;
}
