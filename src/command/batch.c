/* Runs a command on many files, folders or envelopes, with the keys loaded once. */

#include "many_files.h"

#include <sys/mman.h>

/* A handle belongs to one thread, so the cores are used by processes that each inherit it. They
 * share this. */
typedef struct {
    atomic_size_t next, done;
    _Atomic uint64_t changed, unopened; /* envelopes */
    NoteBoard notes;
    /* The result of each file, and then for each argument whether it has removed someone. */
    atomic_uchar results[];
} Shared;

typedef struct {
    FileJob job;
    Shared *shared;
} Batch;

/* ---- The work ---- */

static atomic_uchar *has_removed(const Batch *batch) {
    return batch->shared->results + batch->job.list.count;
}

/* Returns false if there is none left. */
static bool run_next(Batch *batch) {
    FileJob *job = &batch->job;
    size_t index = atomic_fetch_add(&batch->shared->next, 1);
    if (index >= job->list.count || job->cannot_report)
        return false;
    batch->shared->results[index] = (unsigned char)file_job_run(job, index);
    for (size_t i = 0, removal = 0; i < job->arguments->count; i++)
        if (is_removal(job->arguments->list[i].spec->action) &&
            cmsenv_changed_envelopes(job->env, ++removal))
            has_removed(batch)[i] = true;
    atomic_fetch_add(&batch->shared->changed, cmsenv_changed_envelopes(job->env, 0));
    atomic_fetch_add(&batch->shared->unopened, cmsenv_changed_envelopes(job->env, CMSENV_UNOPENED));
    atomic_fetch_add(&batch->shared->done, 1);
    return true;
}

static bool writes_reports(const Arguments *arguments) {
    return !opens_messages(arguments->command) ||
           (rewrites(arguments->command) && is_dry_run(arguments));
}

/* Reports keep their order, and a session with a token does not survive a fork. */
static size_t count_processes(const FileJob *job) {
    const Arguments *arguments = job->arguments;
    const Argument *threads = argument_named(arguments, "threads");
    for (size_t i = 0; i < arguments->count; i++)
        if (names_token(arguments->list[i].value))
            return 1;
    size_t most = threads ? strtoul(threads->value, NULL, 10) : usable_cores();
    most = writes_reports(arguments) ? 1 : most;
    return most < job->list.count ? most : job->list.count;
}

static void work_as_child(void *context) {
    Batch *batch = context;
    while (end_if_orphaned(), run_next(batch)) {
    }
    cmsenv_free(batch->job.env);
    cmsenv_free(batch->job.env_for_plaintexts);
    credentials_free(&batch->job.credentials);
}

static void run_all(Batch *batch) {
    FileJob *job = &batch->job;
    size_t processes = count_processes(job);
    /* Only one process may ask for a password, and a fork must not copy the thread that shows
     * progress. */
    progress_start_counting(&batch->shared->done, job->list.count, "files");
    while (job->credentials.count == 0 && run_next(batch)) {
    }
    progress_stop();
    if (processes > 1 && cmsenv_set(job->env, "threads", "1") != CMSENV_OK)
        processes = 1;
    if (processes > 1 && atomic_load(&batch->shared->next) < job->list.count)
        workers_start(processes - 1, work_as_child, batch);
    progress_start_counting(&batch->shared->done, job->list.count, "files");
    while (run_next(batch)) {
    }
    workers_wait();
    progress_stop();
}

/* ---- Its end ---- */

static int write_to_standard_error(void *context, const void *data, size_t size) {
    (void)context;
    return write_all(STDERR_FILENO, data, size);
}

/* Each line of JSON is a file's record, so the summary is not among them. */
static cmsenv_status end_reports(FileJob *job) {
    const cmsenv_writer *out = &job->report.writer, aside = {write_to_standard_error};
    bool is_json = argument_named(job->arguments, "json");
    cmsenv_status status = CMSENV_OK;
    if (job->arguments->command == INSPECT && job->has_reported && !job->cannot_report)
        status = !is_json && out->write(out->context, "\n", 1)
                     ? CMSENV_SYSTEM
                     : cmsenv_summarize(job->env, is_json ? &aside : out);
    cmsenv_status closing = output_end(&job->report, true);
    return closing || !status ? closing : relay(job->env, status, NULL);
}

static cmsenv_status check_removals(const Batch *batch) {
    const Arguments *arguments = batch->job.arguments;
    cmsenv_status status = CMSENV_OK;
    for (const Argument *each = arguments->list; each < arguments->list + arguments->count; each++)
        if (is_removal(each->spec->action) && !has_removed(batch)[each - arguments->list])
            status =
                COMPLAIN(CMSENV_USAGE, "no recipient in any file is the one that --%s %s names",
                         each->spec->name, takes_source(each) ? "SRC" : each->value);
    return status;
}

/* The user will now delete the old files. */
static cmsenv_status check_mirror(const FileJob *job) {
    int failure = job->folder ? sync_file_system(job->folder) : 0;
    return failure ? complain_of_system("write", job->folder, failure)
                   : file_list_check_mail(&job->list);
}

static cmsenv_status conclude(const Batch *batch) {
    const FileList *list = &batch->job.list;
    cmsenv_status first = CMSENV_OK;
    size_t counts[FILE_WITHOUT_ENVELOPE + 1] = {0}, failed = list->failures;
    for (size_t i = 0; i < list->count; i++) {
        int result = batch->shared->results[i];
        bool has_failed = result != FILE_DONE && result < FILE_UNCHANGED;
        counts[result]++;
        failed += has_failed;
        first = first || !has_failed ? first : (cmsenv_status)result;
    }
    note_board_say(&batch->shared->notes, list);
    if (list->passed_over)
        say("note: links, devices and spare files are not read; there were %zu", list->passed_over);
    if (first == CMSENV_DENIED && batch->job.credentials.hint)
        say("note: %s", batch->job.credentials.hint);
    if (atomic_load(&batch->shared->done) < list->count)
        say("a process ended before its input was done");
    const Arguments *arguments = batch->job.arguments;
    cmsenv_status mirroring = check_mirror(&batch->job);
    if (!first)
        first = list->failures ? CMSENV_SYSTEM : check_removals(batch);
    first = first ? first : mirroring;
    if (failed && list->count > 1)
        say("%zu of %zu inputs failed", failed, list->count + list->failures);
    if (rewrites(arguments->command))
        say("envelopes%s: %" PRIu64 " changed, %" PRIu64 " copied unopened",
            is_dry_run(arguments) ? ", in this dry run" : "", atomic_load(&batch->shared->changed),
            atomic_load(&batch->shared->unopened));
    if (list->count > 1 || list->has_folder || rewrites(arguments->command))
        say("%zu done, %zu unchanged, %zu without an envelope, %zu failed", counts[FILE_DONE],
            counts[FILE_UNCHANGED], counts[FILE_WITHOUT_ENVELOPE], failed);
    return first;
}

/* ---- Its start ---- */

static bool asks_for_change(const Arguments *arguments) {
    for (size_t i = 0; i < arguments->count; i++) {
        Action action = arguments->list[i].spec->action;
        if (adds_recipient(action) || action == DO_REMOVE || is_removal(action))
            return true;
    }
    return argument_named(arguments, "replace") || argument_named(arguments, "encrypted-data") ||
           argument_named(arguments, "drop-others");
}

static cmsenv_status prepare(FileJob *job) {
    const Arguments *arguments = job->arguments;
    bool is_in_place = argument_value(arguments, DO_IN_PLACE);
    if (rewrites(arguments->command) && !asks_for_change(arguments))
        return COMPLAIN(CMSENV_USAGE, "there is nothing to change; add or remove a recipient");
    if (is_in_place && argument_value(arguments, DO_OUTPUT_DIR))
        return COMPLAIN(CMSENV_USAGE, "give --in-place or --output-dir, not both");
    if (argument_value(arguments, DO_OUTPUT) || argument_value(arguments, DO_CONTENT) ||
        argument_value(arguments, DO_SECOND_OUTPUT))
        return COMPLAIN(CMSENV_USAGE, "%s goes with neither -o nor --content or --detach",
                        is_in_place ? "--in-place" : "--output-dir");
    if (argument_value(arguments, DO_UNVERIFIED))
        say("note: --unverified has no effect on files, which appear only once they are checked");
    cmsenv_status status = check_file_conflicts(arguments);
    if (!status)
        status = configure(job->env, &job->credentials, arguments);
    if (!status && rewrites(arguments->command))
        status = relay(job->env, cmsenv_set(job->env, "require-match", "no"), NULL);
    if (!status && !opens_messages(arguments->command) && !argument_named(arguments, "envelope"))
        status = relay(job->env, cmsenv_set(job->env, "envelope", "all"), NULL);
    if (!status)
        status = file_list_gather(&job->list, arguments, job->folder);
    if (status || !job->folder)
        return status;
    job->names = name_outputs(&job->list, writes_plaintext(arguments->command));
    job->env_for_plaintexts = cmsenv_new();
    return job->names && job->env_for_plaintexts ? CMSENV_OK
                                                 : COMPLAIN(CMSENV_SYSTEM, "out of memory");
}

static cmsenv_status run_prepared(Batch *batch) {
    FileJob *job = &batch->job;
    bool reports = writes_reports(job->arguments);
    size_t size = sizeof(Shared) + job->list.count + job->arguments->count;
    batch->shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (batch->shared == MAP_FAILED)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    for (size_t i = 0; i < job->list.count; i++)
        batch->shared->results[i] = CMSENV_SYSTEM;
    job->notes = &batch->shared->notes;
    cmsenv_status status = reports ? output_begin(&job->report) : CMSENV_OK;
    if (!status) {
        run_all(batch);
        cmsenv_status ending = reports ? end_reports(job) : CMSENV_OK;
        status = ending ? ending : conclude(batch);
    }
    (void)munmap(batch->shared, size);
    return status;
}

cmsenv_status run_batch(cmsenv *env, const Arguments *arguments) {
    Batch batch = {{.env = env, .arguments = arguments}};
    batch.job.folder = is_dry_run(arguments) ? NULL : argument_value(arguments, DO_OUTPUT_DIR);
    cmsenv_status status = prepare(&batch.job);
    if (!status)
        status = run_prepared(&batch);
    free_names(batch.job.names, batch.job.list.count);
    file_list_free(&batch.job.list);
    cmsenv_free(batch.job.env_for_plaintexts);
    credentials_free(&batch.job.credentials);
    return status;
}
