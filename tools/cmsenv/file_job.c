#include "file_job.h"

#include "say.h"
#include "workers.h"

#include <inttypes.h>
#include <stdio.h>

static void keep_first_failure(FileJob *job, cmsenv_status status) {
    job->status = job->status ? job->status : status;
}

/* ---- Its outputs ---- */

/* If an envelope's file cannot be made, its plaintext is dropped and the next goes on. */
static int begin_output(void *context, uint64_t number) {
    FileJob *job = context;
    const char *path = job->list.files[job->index].path;
    OutputKind kind = OUTPUT_MESSAGE_IN_PLACE;
    if (job->folder) {
        int size =
            snprintf(job->path, sizeof job->path, "%s/%s", job->folder, job->names[job->index]);
        if (number && (size_t)size < sizeof job->path)
            (void)snprintf(job->path + size, sizeof job->path - (size_t)size, ".%" PRIu64, number);
        path = job->path;
        kind = rewrites(job->arguments->command) ? OUTPUT_NEW_MESSAGE : OUTPUT_NEW_PLAINTEXT;
    }
    cmsenv_status status = output_file_open(&job->out, path, kind);
    job->is_open = status == CMSENV_OK;
    keep_first_failure(job, status);
    return 0;
}

/* The same goes for a write that fails. Closing the file reports it. */
static int write_output(void *context, const void *data, size_t size) {
    FileJob *job = context;
    if (job->is_open)
        (void)job->out.writer.write(job->out.writer.context, data, size);
    return 0;
}

static cmsenv_status close_output(FileJob *job, bool keep) {
    end_if_orphaned();
    cmsenv_status closing = job->is_open ? output_file_close(&job->out, keep) : CMSENV_OK;
    job->is_open = false;
    keep_first_failure(job, closing);
    return closing;
}

static int end_output(void *context, uint64_t number, cmsenv_status status, const char *error) {
    FileJob *job = context;
    if (!close_output(job, status == CMSENV_OK) && status && !job->in.failure &&
        !job->credentials.asking) {
        char subject[PATH_MAX + 40];
        (void)snprintf(subject, sizeof subject, "%s, envelope %" PRIu64, job->in.name, number);
        say_error(job->env, subject, error);
    }
    job->envelopes = number;
    job->failed_envelopes += status != CMSENV_OK;
    keep_first_failure(job, status);
    return 0;
}

/* In text, a blank line parts the reports on two files. */
static int write_report(void *context, const void *data, size_t size) {
    FileJob *job = context;
    const cmsenv_writer *out = &job->out.writer;
    bool needs_gap = job->has_reported && !job->is_open && !argument_named(job->arguments, "json");
    job->has_reported = job->is_open = true;
    job->cannot_report =
        (needs_gap && out->write(out->context, "\n", 1)) || out->write(out->context, data, size);
    return job->cannot_report;
}

/* ---- Its work ---- */

static cmsenv_status report(FileJob *job) {
    cmsenv_status status = cmsenv_set(job->env, "file", job->list.files[job->index].path);
    job->is_open = false;
    return status ? status
                  : (job->arguments->command == LINT ? cmsenv_lint : cmsenv_inspect)(
                        job->env, &(cmsenv_writer){write_report, job}, &job->in.reader);
}

static cmsenv_status transform(FileJob *job) {
    Command command = job->arguments->command;
    const cmsenv_reader *in = &job->in.reader;
    if (writes_plaintext(command) && reads_every_envelope(job->arguments))
        return cmsenv_open_each(job->env,
                                &(cmsenv_outputs){begin_output, write_output, end_output, job}, in,
                                CMSENV_RELEASE_EARLY);
    begin_output(job, 0);
    if (job->status)
        return job->status;
    cmsenv_status status = (writes_plaintext(command) ? cmsenv_open
                            : command == REWRAP       ? cmsenv_rewrap
                                                : cmsenv_reencrypt)(job->env, &job->out.writer, in,
                                                                    CMSENV_RELEASE_EARLY);
    close_output(job, !status && (job->folder || cmsenv_changed_envelopes(job->env, 0)));
    return status;
}

static cmsenv_status open_input(FileJob *job) {
    const char *path = job->list.files[job->index].path;
    struct stat status;
    if (argument_value(job->arguments, DO_IN_PLACE) &&
        (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode))))
        return COMPLAIN(CMSENV_USAGE, "--in-place replaces only files, and %s is none",
                        name_to_show(&job->list.files[job->index]));
    return input_file_open(&job->in, path);
}

int file_job_run(FileJob *job, size_t index) {
    Command command = job->arguments->command;
    job->index = index;
    job->envelopes = job->failed_envelopes = 0;
    job->status = open_input(job);
    if (job->status)
        return (int)job->status;
    cmsenv_status status = opens_messages(command) ? transform(job) : report(job);
    const char *name = job->in.name;
    input_file_close(&job->in);
    bool was_read = !status || (job->envelopes && failed_for(job->env, "envelopes-failed"));
    if (job->cannot_report) /* closing the output says why */
        return CMSENV_SYSTEM;
    if (job->in.failure) {
        keep_first_failure(job, complain_of_system("read", name, job->in.failure));
    } else if (job->credentials.asking && status == CMSENV_SYSTEM) {
        return (int)job->credentials.asking;
    } else if (was_read) {
        note_board_add(job->notes, job->env, &job->list, index);
        if (status)
            say("%s: %" PRIu64 " of %" PRIu64 " envelopes failed", name, job->failed_envelopes,
                job->envelopes);
    } else if (!job->status && job->list.files[index].was_found && holds_no_envelope(job->env)) {
        return FILE_WITHOUT_ENVELOPE;
    } else if (!job->status || job->envelopes) {
        keep_first_failure(job, relay(job->env, status, name));
    }
    bool is_unchanged = !job->status && rewrites(command) && !cmsenv_changed_envelopes(job->env, 0);
    return is_unchanged ? FILE_UNCHANGED : (int)job->status;
}
