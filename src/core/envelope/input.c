/* Reads an input through its layers, and runs an operation on the envelopes that are wanted.
 *
 * An envelope is settled only when the next begins or the input ends, because a layer around it may
 * still find a fault, such as a wrong CRC. */
#include "base/memory.h"
#include "base/printer.h"
#include "core/envelope/request.h"

#include <inttypes.h>

/* After the one wanted envelope has failed, the others are counted until the input has had this
 * many bytes. */
enum { COUNTED_AFTER_FAILURE = 256 << 20 };

typedef struct {
    Task task;
    Reading reading;
    Costs costs;
    Spool held; /* a rewritten input, until all of it is known to be right */

    /* The envelope that is being read. The first one's operation begins before it is found. */
    void *state;
    Surroundings surroundings;
    Buffer path;
    const char *refusal;
    uint64_t number, size, longest;
    bool has_output;
    Error failure;
    bool is_fault_of_layer;

    Error first_failure; /* among many */
    Buffer first_details;
    uint64_t failure_count;
} Input;

static Outcome *outcome_of(const Input *input) {
    return &input->task.request->outcome;
}

static bool reads_every(const Input *input) {
    return input->reading.wanted == EVERY_ENVELOPE;
}

static bool is_rewrapping(const Input *input) {
    return input->task.on_envelope->kind == REWRAPPING;
}

/* ---- One envelope's operation ---- */

static bool write_output(void *context, Span bytes, Error *error) {
    Input *input = context;
    const cmsenv_outputs *outputs = input->task.outputs;
    input->has_output = true;
    if (outputs)
        return sink_write(sink_of_writer(&(cmsenv_writer){outputs->write, outputs->context}), bytes,
                          error);
    return sink_write(is_rewrapping(input) ? input->reading.replacement : input->task.out, bytes,
                      error);
}

static bool begin_operation(Input *input) {
    const Operation *operation = input->task.on_envelope;
    Task task = input->task;
    task.out = (Sink){write_output, input};
    task.surroundings = &input->surroundings;
    input->surroundings = (Surroundings){.number = reads_every(input) ? input->number + 1 : 0,
                                         .costs = &input->costs};
    input->has_output = input->is_fault_of_layer = false;
    input->size = 0;
    error_clear(&input->failure);
    input->state = memory_new_zeroed(operation->state_size);
    return input->state ? operation->begin(input->state, &task)
                        : fail_memory(&outcome_of(input)->error);
}

static void free_operation(Input *input) {
    if (input->state)
        input->task.on_envelope->free(input->state);
    memory_free(input->state);
    input->state = NULL;
    buffer_free(&input->surroundings.mail_header);
}

/* In a container that is not read, an envelope that looks damaged is more likely cut in pieces. */
static void blame_container(const Input *input, Error *error) {
    if (input->refusal && error->status == CMSENV_MALFORMED)
        error_set(error, CMSENV_UNSUPPORTED, "%s", input->refusal);
}

/* Ends the operation, and leaves any failure in the request's outcome. */
static bool finish_operation(Input *input) {
    const Operation *operation = input->task.on_envelope;
    Outcome *outcome = outcome_of(input);
    bool ok = !input->failure.status && operation->finish(input->state);
    if (ok && input->task.request->is_paused)
        return true;
    if (input->failure.status) {
        outcome->error = input->failure;
        blame_container(input, &outcome->error);
        if (operation->report_failure)
            operation->report_failure(input->state);
    } else if (!ok && !operation->report_failure) {
        blame_container(input, &outcome->error);
    }
    if (!ok && input->path.size && !input->is_fault_of_layer)
        buffer_print(&outcome->details, "\n  the envelope is in %s", buffer_text(&input->path));
    free_operation(input);
    return ok;
}

/* ---- Every envelope ---- */

/* A report has a record for each envelope, even for one that it can say nothing else of. */
static bool print_failure(Input *input) {
    Outcome *outcome = outcome_of(input);
    Printer printer = {
        .out = input->task.out, .json = input->task.request->json, .envelope = input->number};
    print_begin(&printer);
    print_problem(&printer, &outcome->error);
    print_end(&printer);
    bool ok = printer_finish(&printer, &outcome->error);
    buffer_free(&printer.text);
    return ok;
}

static bool end_output(const Input *input, bool ok) {
    const cmsenv_outputs *outputs = input->task.outputs;
    Outcome *outcome = outcome_of(input);
    Buffer text = {0};
    if (!ok)
        add_outcome_error(&text, outcome, input->task.request->option_names);
    int failure =
        outputs->end(outputs->context, input->number, ok ? CMSENV_OK : outcome->error.status,
                     text.failed ? outcome->error.text : buffer_text(&text));
    buffer_free(&text);
    return !failure || FAIL(&outcome->error, CMSENV_SYSTEM, "cannot write the output");
}

/* Returns whether to go on with the next envelope. */
static bool settle_one_of_many(Input *input) {
    Outcome *outcome = outcome_of(input);
    bool ok = finish_operation(input);
    if (input->task.outputs && !end_output(input, ok))
        return false;
    if (ok)
        return true;
    if (outcome->error.status == CMSENV_SYSTEM || (!input->task.outputs && !is_rewrapping(input) &&
                                                   !input->has_output && !print_failure(input)))
        return false;
    if (input->failure_count++ == 0) {
        input->first_failure = outcome->error;
        buffer_add(&input->first_details, buffer_span(&outcome->details));
        buffer_print(&input->first_details, "\n  that is envelope %" PRIu64, input->number);
    }
    buffer_truncate(&outcome->details, 0);
    return !is_rewrapping(input);
}

static bool conclude_many(Input *input, bool was_read) {
    Outcome *outcome = outcome_of(input);
    Error stop = outcome->error;
    /* The envelope at hand would otherwise seem to be cut short. */
    bool stop_is_its_failure =
        stop.status == CMSENV_SYSTEM || (is_rewrapping(input) && stop.status == CMSENV_UNSUPPORTED);
    if (!was_read && stop_is_its_failure && !input->failure.status)
        input->failure = stop;
    if (input->state && !settle_one_of_many(input) && outcome->error.status == CMSENV_SYSTEM)
        return false;
    if (input->failure_count == 0 || (!was_read && stop.status == CMSENV_SYSTEM))
        return was_read || fail_with(&outcome->error, &stop);
    buffer_add(&outcome->details, buffer_span(&input->first_details));
    if (is_rewrapping(input))
        buffer_add_text(&outcome->details, ", and so none is changed");
    else
        buffer_print(&outcome->details, "; %" PRIu64 " of %" PRIu64 " failed", input->failure_count,
                     input->number);
    if (!was_read && !is_rewrapping(input))
        buffer_print(&outcome->details, "\n  and the input was not read to its end: %s", stop.text);
    if (was_read && !is_rewrapping(input))
        input->first_failure.reason = REASON_ENVELOPES_FAILED;
    return fail_with(&outcome->error, &input->first_failure);
}

/* ---- One envelope ---- */

static bool conclude_one(Input *input, bool was_read) {
    Request *request = input->task.request;
    Outcome *outcome = &request->outcome;
    uint64_t count = input->reading.count;
    if (was_read && request->require_alone && input->reading.holds_more)
        error_set(&input->failure, CMSENV_USAGE,
                  "the input holds more than this envelope, and all of that would be replaced by "
                  "its plaintext; write to another file");
    if (!was_read && (!input->failure.status || outcome->error.status == CMSENV_SYSTEM)) {
        input->failure = outcome->error;
        input->is_fault_of_layer = true;
    }
    bool ok = finish_operation(input);
    if (count > 1 && !request->envelope && !request->is_paused)
        buffer_print(ok ? &outcome->notice : &outcome->details,
                     "%sthere are %s%" PRIu64
                     " envelopes, and the first was read; --envelope N picks another envelope%s",
                     ok ? "" : "\n  ", was_read ? "" : "at least ", count, ok ? "\n" : "");
    return ok;
}

/* ---- What the layers find ---- */

/* Returns whether reading on can still tell something. */
static bool keep_failure(Input *input, const Error *failure) {
    input->failure = *failure;
    if (failure->status == CMSENV_SYSTEM)
        return false;
    if (reads_every(input))
        return !is_rewrapping(input);
    return !input->surroundings.is_whole_input && failure->status != CMSENV_LIMIT;
}

static bool begin_envelope(void *context, const Origin *origin) {
    Input *input = context;
    const cmsenv_outputs *outputs = input->task.outputs;
    Surroundings *surroundings = &input->surroundings;
    Error *error = &outcome_of(input)->error;
    if (surroundings->has_begun && (!settle_one_of_many(input) || !begin_operation(input)))
        return false;
    input->number = input->reading.count;
    input->refusal = origin->refusal;
    input->longest = origin->longest;
    surroundings_take(surroundings, origin);
    buffer_truncate(&input->path, 0);
    add_part_path(&input->path, origin->part);
    if (!strchr(buffer_text(&input->path), '>') ||
        strcmp(buffer_text(&input->path), "PEM > base64") == 0)
        buffer_truncate(&input->path, 0);
    if (outputs && outputs->begin(outputs->context, input->number) != 0)
        return FAIL(error, CMSENV_SYSTEM, "cannot write the output");
    return buffer_check(&input->path, error) && buffer_check(&surroundings->mail_header, error);
}

static bool write_envelope(void *context, Span bytes) {
    Input *input = context;
    Error *error = &outcome_of(input)->error;
    input->size += bytes.size;
    if (input->failure.status)
        return true;
    if (input->longest && input->size > input->longest)
        error_set(error, CMSENV_UNSUPPORTED, "%s", input->refusal);
    else if (input->task.on_envelope->write(input->state, bytes, error))
        return true;
    return keep_failure(input, error);
}

/* Damage to a layer explains an envelope that is broken or does not open. */
static bool fail_envelope(void *context, const Error *fault) {
    Input *input = context;
    cmsenv_status status = input->failure.status;
    if (input->is_fault_of_layer ||
        (status && status != CMSENV_MALFORMED && status != CMSENV_DENIED))
        return true;
    buffer_truncate(&outcome_of(input)->details, 0);
    input->is_fault_of_layer = true;
    if (input->size == 0 && input->path.size)
        buffer_print(&outcome_of(input)->details, "\n  the envelope is in %s",
                     buffer_text(&input->path));
    return keep_failure(input, fault);
}

/* ---- The operation ---- */

static bool check_task(const Task *task) {
    const Request *request = task->request;
    OperationKind kind = task->on_envelope->kind;
    Error *error = &task->request->outcome.error;
    if (task->outputs && request->envelope && request->envelope != EVERY_ENVELOPE)
        return FAIL(error, CMSENV_USAGE, "--envelope names one, but each is to be opened");
    if (task->outputs && request->content.read)
        return FAIL(error, CMSENV_USAGE,
                    "--content is that of one envelope, but each is to be opened");
    if (request->envelope == EVERY_ENVELOPE && !task->outputs &&
        (kind & (OPENING | UNWRAPPING | MUTATING | PARSING)))
        return FAIL(error, CMSENV_USAGE,
                    "--envelope all needs an output for each, and this operation has one");
    return true;
}

static bool input_begin(void *state, const Task *task) {
    static const EnvelopeVisitor visitor = {begin_envelope, write_envelope, fail_envelope};
    Input *input = state;
    Request *request = task->request;
    Reading *reading = &input->reading;
    OperationKind kind = task->on_envelope->kind;
    input->task = *task;
    reading->limits = &request->settings.limits;
    reading->costs = &input->costs;
    reading->error = &request->outcome.error;
    reading->notice = &request->outcome.notice;
    reading->visitor = &visitor;
    reading->context = input;
    reading->wanted = task->outputs ? EVERY_ENVELOPE : request->envelope + !request->envelope;
    reading->may_search = request->search;
    reading->keeps_headers = task->on_envelope == &peel_operation;
    reading->shows_wrappers = kind & (DUMPING | MUTATING);
    reading->shows_whole_input = reading->shows_wrappers && !request->envelope;
    if (kind == REWRAPPING)
        reading->rewritten =
            task->release == CMSENV_RELEASE_EARLY ? task->out : spool_sink(&input->held);
    reading_start(reading, 0);
    return check_task(task) && begin_operation(input);
}

static bool conclude(Input *input, bool was_read) {
    if (reads_every(input) && input->number ? !conclude_many(input, was_read)
                                            : !conclude_one(input, was_read))
        return false;
    input->held.is_last_replay = true;
    return spool_replay(&input->held, input->task.out, &outcome_of(input)->error);
}

static bool input_write(void *state, Span bytes, Error *error) {
    Input *input = state;
    if (!reading_write(&input->reading, bytes))
        return conclude(input, false);
    if (!input->failure.status || reads_every(input) || input->reading.size < COUNTED_AFTER_FAILURE)
        return true;
    *error = input->failure;
    return conclude(input, false);
}

static bool input_finish(void *state) {
    Input *input = state;
    bool resumes = input->task.request->is_paused;
    input->task.request->is_paused = false;
    return conclude(input, resumes || reading_finish(&input->reading));
}

static void input_free(void *state) {
    Input *input = state;
    const cmsenv_outputs *outputs = input->task.outputs;
    /* The reader has failed. */
    if (outputs && input->state && input->surroundings.has_begun)
        (void)outputs->end(outputs->context, input->number, CMSENV_SYSTEM,
                           outcome_of(input)->error.text);
    free_operation(input);
    reading_free(&input->reading);
    spool_free(&input->held);
    buffer_free(&input->path);
    buffer_free(&input->first_details);
}

const Operation input_operation = {.state_size = sizeof(Input),
                                   .begin = input_begin,
                                   .write = input_write,
                                   .finish = input_finish,
                                   .free = input_free};
