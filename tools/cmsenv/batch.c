#include "batch.h"

#include "configure.h"
#include "file_conflicts.h"
#include "input_file.h"
#include "output_file.h"
#include "output_names.h"
#include "progress.h"
#include "say.h"
#include "workers.h"

#include <errno.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A handle belongs to one thread, so the cores are used by processes that each inherit it. They
 * share this. */
typedef struct {
    atomic_size_t next, done;
    unsigned char statuses[]; /* one for each input */
} Shared;

typedef struct {
    cmsenv *env;
    const Arguments *arguments;
    Credentials credentials;
    const char *folder;
    const char *const *inputs;
    size_t count;
    OutputName *names;
    Shared *shared;

    /* The input that is being read. */
    size_t index;
    InputFile in;
    OutputFile out;
    char path[PATH_MAX + NAME_MAX];
    bool is_open;
    cmsenv_status status; /* of its first envelope that failed */
    uint64_t envelopes, failed_envelopes;
} Batch;

/* ---- One input ---- */

static void keep_first_failure(Batch *batch, cmsenv_status status) {
    batch->status = batch->status ? batch->status : status;
}

/* If an envelope's file cannot be made, its plaintext is dropped and the next goes on. */
static int begin_output(void *context, uint64_t number) {
    Batch *batch = context;
    int size = snprintf(batch->path, sizeof batch->path, "%s/%s", batch->folder,
                        batch->names[batch->index].text);
    if (number && (size_t)size < sizeof batch->path)
        (void)snprintf(batch->path + size, sizeof batch->path - (size_t)size, ".%" PRIu64, number);
    cmsenv_status status = output_file_open(&batch->out, batch->path, OUTPUT_NEW_PLAINTEXT);
    batch->is_open = status == CMSENV_OK;
    keep_first_failure(batch, status);
    return 0;
}

/* The same goes for a write that fails. Closing the file reports it. */
static int write_output(void *context, const void *data, size_t size) {
    Batch *batch = context;
    if (batch->is_open)
        (void)batch->out.writer.write(batch->out.writer.context, data, size);
    return 0;
}

static int end_output(void *context, uint64_t number, cmsenv_status status, const char *error) {
    Batch *batch = context;
    end_if_orphaned();
    cmsenv_status closing =
        batch->is_open ? output_file_close(&batch->out, status == CMSENV_OK) : CMSENV_OK;
    batch->is_open = false;
    if (status && number && !closing && !batch->in.failure && !batch->credentials.asking) {
        char subject[PATH_MAX + 40];
        (void)snprintf(subject, sizeof subject, "%s, envelope %" PRIu64, batch->in.name, number);
        say_error(batch->env, subject, error);
    }
    batch->envelopes = number;
    batch->failed_envelopes += status && number;
    keep_first_failure(batch, closing || !number ? closing : status);
    return 0;
}

static cmsenv_status open_envelopes(Batch *batch) {
    const cmsenv_reader *in = &batch->in.reader;
    if (reads_every_envelope(batch->arguments))
        return cmsenv_open_each(batch->env,
                                &(cmsenv_outputs){begin_output, write_output, end_output, batch},
                                in, CMSENV_RELEASE_EARLY);
    begin_output(batch, 0);
    if (batch->status)
        return batch->status;
    cmsenv_status status = cmsenv_open(batch->env, &batch->out.writer, in, CMSENV_RELEASE_EARLY);
    end_output(batch, 0, status, NULL);
    return status;
}

static cmsenv_status decrypt_input(Batch *batch) {
    batch->envelopes = batch->failed_envelopes = 0;
    batch->status = input_file_open(&batch->in, batch->inputs[batch->index]);
    if (batch->status)
        return batch->status;
    cmsenv_status status = open_envelopes(batch);
    const char *name = batch->in.name;
    input_file_close(&batch->in);
    bool was_read = !status || (batch->envelopes && failed_for(batch->env, "envelopes-failed"));
    if (batch->in.failure) {
        keep_first_failure(batch, complain_of_system("read", name, batch->in.failure));
    } else if (batch->credentials.asking && status == CMSENV_SYSTEM) {
        return batch->credentials.asking;
    } else if (was_read) {
        relay_notes(batch->env, name);
        if (status)
            say("%s: %" PRIu64 " of %" PRIu64 " envelopes failed", name, batch->failed_envelopes,
                batch->envelopes);
    } else if (!batch->status || batch->envelopes) {
        keep_first_failure(batch, relay(batch->env, status, name));
    }
    return batch->status;
}

/* Returns false if there is none left. */
static bool decrypt_next(Batch *batch) {
    batch->index = atomic_fetch_add(&batch->shared->next, 1);
    if (batch->index >= batch->count)
        return false;
    batch->shared->statuses[batch->index] = (unsigned char)decrypt_input(batch);
    atomic_fetch_add(&batch->shared->done, 1);
    return true;
}

/* ---- All of them ---- */

/* A session with a token does not survive a fork. */
static size_t count_processes(const Batch *batch) {
    const Arguments *arguments = batch->arguments;
    const Argument *threads = argument_named(arguments, "threads");
    for (size_t i = 0; i < arguments->count; i++)
        if (names_token(arguments->list[i].value))
            return 1;
    size_t most = threads ? strtoul(threads->value, NULL, 10) : usable_cores();
    return most < batch->count ? most : batch->count;
}

static void work_as_child(void *context) {
    Batch *batch = context;
    while (end_if_orphaned(), decrypt_next(batch)) {
    }
    cmsenv_free(batch->env);
    credentials_free(&batch->credentials);
}

static void decrypt_all(Batch *batch) {
    size_t processes = count_processes(batch);
    /* Only one process may ask for a password, and a fork must not copy the thread that shows
     * progress. */
    progress_start_files(&batch->shared->done, batch->count);
    while (batch->credentials.count == 0 && decrypt_next(batch)) {
    }
    progress_stop();
    if (processes > 1 && cmsenv_set(batch->env, "threads", "1") != CMSENV_OK)
        processes = 1;
    if (processes > 1 && atomic_load(&batch->shared->next) < batch->count)
        workers_start(processes - 1, work_as_child, batch);
    progress_start_files(&batch->shared->done, batch->count);
    while (decrypt_next(batch)) {
    }
    workers_wait();
    progress_stop();
}

static cmsenv_status first_failure(const Batch *batch) {
    cmsenv_status first = CMSENV_OK;
    size_t failed = 0;
    for (size_t i = 0; i < batch->count; i++) {
        cmsenv_status status = batch->shared->statuses[i];
        failed += status != CMSENV_OK;
        first = first ? first : status;
    }
    if (atomic_load(&batch->shared->done) < batch->count)
        say("a process ended before its input was done");
    if (failed && batch->count > 1)
        say("%zu of %zu inputs failed", failed, batch->count);
    if (first == CMSENV_DENIED && batch->credentials.hint)
        say("note: %s", batch->credentials.hint);
    return first;
}

/* The folders above it are made too. */
static cmsenv_status make_folder(const char *folder) {
    char path[PATH_MAX];
    struct stat status;
    if (path_join(path, folder, "/"))
        return complain_of_system("create", folder, ENAMETOOLONG);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (stat(path, &status) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST)
            return complain_of_system("create", path, errno);
        *slash = '/';
    }
    return stat(folder[0] ? path : folder, &status) == 0
               ? CMSENV_OK
               : complain_of_system("write", folder, errno);
}

cmsenv_status run_batch(cmsenv *env, const Arguments *arguments) {
    static const char *const standard_input[] = {"-"};
    Batch batch = {.env = env,
                   .arguments = arguments,
                   .folder = argument_value(arguments, DO_OUTPUT_DIR),
                   .inputs = arguments->input_count ? arguments->inputs : standard_input,
                   .count = arguments->input_count ? arguments->input_count : 1};
    if (argument_value(arguments, DO_OUTPUT) || argument_value(arguments, DO_CONTENT))
        return COMPLAIN(CMSENV_USAGE, "--output-dir goes with neither -o nor --content");
    if (argument_value(arguments, DO_UNVERIFIED))
        say("note: --unverified has no effect on files, which appear only once they are checked");
    size_t shared_size = sizeof(Shared) + batch.count;
    batch.shared =
        mmap(NULL, shared_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (batch.shared == MAP_FAILED)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    memset(batch.shared->statuses, CMSENV_SYSTEM, batch.count);
    cmsenv_status status = check_file_conflicts(arguments, &(bool){false});
    if (!status)
        status = configure(env, &batch.credentials, arguments);
    if (!status)
        status = make_folder(batch.folder);
    batch.names = status ? NULL : name_outputs(batch.inputs, batch.count);
    if (batch.names) {
        decrypt_all(&batch);
        status = first_failure(&batch);
    } else if (!status) {
        status = COMPLAIN(CMSENV_SYSTEM, "out of memory");
    }
    free(batch.names);
    (void)munmap(batch.shared, shared_size);
    credentials_free(&batch.credentials);
    return status;
}
