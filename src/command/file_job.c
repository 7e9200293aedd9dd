/* Does a command's work on one file among many. */
#include "many_files.h"

static void keep_first_failure(FileJob *job, cmsenv_status status) {
    job->status = job->status ? job->status : status;
}

/* ---- Its outputs ---- */

/* number is 0 for the one output of a file. */
static void name_output(FileJob *job, uint64_t number) {
    enum { ROOM = PATH_MAX + NAME_MAX };
    (void)snprintf(job->path, ROOM, "%s/%s", job->folder, job->names[job->file - job->list.files]);
    if (number)
        (void)snprintf(job->path + strlen(job->path), NAME_MAX, ".%" PRIu64, number);
}

static void open_output(FileJob *job, uint64_t number) {
    bool is_message = rewrites(job->arguments->command);
    job->out = (OutputFile){is_message ? job->env : job->env_for_plaintexts, job->file->path,
                            job->in.file};
    job->size = (MailSize){0};
    job->restates_size = job->folder && states_size(job->file->path);
    if (job->folder) {
        name_output(job, number);
        job->out.path = job->path;
        job->out.flags = CMSENV_OUTPUT_NEW | (is_message ? 0 : CMSENV_OUTPUT_PRIVATE);
    } else if (!argument_value(job->arguments, DO_IN_PLACE)) {
        job->is_open = false; /* it is a dry run */
        return;
    }
    cmsenv_status status = output_begin(&job->out);
    job->is_open = status == CMSENV_OK;
    keep_first_failure(job, status);
}

/* If an envelope's file cannot be made or written, its plaintext is dropped and the next goes on.
 * Closing the file reports it. */
static int write_output(void *context, const void *data, size_t size) {
    FileJob *job = context;
    if (job->restates_size)
        mail_size_add(&job->size, data, size);
    int failure = job->is_open ? job->out.writer.write(job->out.writer.context, data, size) : 0;
    return rewrites(job->arguments->command) ? failure : 0;
}

/* A mail server takes a mail's time for that of its delivery. */
static cmsenv_status close_output(FileJob *job, bool keep, bool is_same) {
    end_if_orphaned();
    if (job->restates_size)
        restate_size(job->path, &job->size);
    if (job->folder && (is_same || job->file->is_mail))
        job->out.times = &job->in.status;
    cmsenv_status closing = job->is_open ? output_end(&job->out, keep) : CMSENV_OK;
    job->is_open = job->restates_size = false;
    keep_first_failure(job, closing);
    return closing;
}

/* The first envelope gets a number only if a second follows, or the user said "all". */
static bool is_numbered(const FileJob *job, uint64_t number) {
    return number > 1 || reads_every_envelope(job->arguments);
}

static int begin_plaintext(void *context, uint64_t number) {
    FileJob *job = context;
    if (job->is_open) {
        name_output(job, 1);
        close_output(job, true, false);
    }
    open_output(job, is_numbered(job, number) ? number : 0);
    return 0;
}

static int end_plaintext(void *context, uint64_t number, cmsenv_status status, const char *error) {
    FileJob *job = context;
    bool waits = !status && !is_numbered(job, number);
    if (!waits && !close_output(job, status == CMSENV_OK, false) && status && !job->in.failure &&
        !job->credentials.asking) {
        char subject[PATH_MAX + 40];
        (void)snprintf(subject, sizeof subject, "%s, envelope %" PRIu64, job->in.name, number);
        say_error(is_numbered(job, number) ? subject : job->in.name, error);
    }
    job->envelopes = number;
    job->failed_envelopes += status != CMSENV_OK;
    keep_first_failure(job, status);
    return 0;
}

/* In text, a blank line parts the reports on two files. */
static int write_report(void *context, const void *data, size_t size) {
    FileJob *job = context;
    const cmsenv_writer *out = &job->report.writer;
    bool needs_gap = job->has_reported && !job->is_in_report &&
                     !argument_named(job->arguments, "json") && !is_dry_run(job->arguments);
    job->has_reported = job->is_in_report = true;
    job->cannot_report =
        (needs_gap && out->write(out->context, "\n", 1)) || out->write(out->context, data, size);
    return job->cannot_report;
}

/* ---- Its work ---- */

static cmsenv_status report(FileJob *job) {
    cmsenv_writer out = {write_report, job};
    job->is_in_report = false;
    return job->arguments->command == LINT ? cmsenv_lint(job->env, &out, &job->in.reader)
                                           : cmsenv_inspect(job->env, &out, &job->in.reader);
}

static cmsenv_status rewrite(FileJob *job) {
    cmsenv_writer out = {is_dry_run(job->arguments) ? write_report : write_output, job};
    open_output(job, 0);
    if (job->status)
        return job->status;
    cmsenv_status status =
        job->arguments->command == REWRAP
            ? cmsenv_rewrap(job->env, &out, &job->in.reader, CMSENV_RELEASE_EARLY)
            : cmsenv_reencrypt(job->env, &out, &job->in.reader, CMSENV_RELEASE_EARLY);
    close_output(job, !status, !cmsenv_changed_envelopes(job->env, 0));
    return status;
}

/* A mail that is peeled takes the place of the old one, so it must lose nothing. */
static cmsenv_status decrypt(FileJob *job) {
    const Arguments *arguments = job->arguments;
    bool replaces_mail = job->file->is_mail && job->file->is_always_copied;
    bool reads_one = argument_named(arguments, "envelope") && !reads_every_envelope(arguments);
    cmsenv_status status = cmsenv_set(job->env, "require-alone", replaces_mail ? "yes" : "no");
    if (status)
        return status;
    if (reads_one || replaces_mail) {
        open_output(job, 0);
        if (job->status)
            return job->status;
        status = cmsenv_open(job->env, &(cmsenv_writer){write_output, job}, &job->in.reader,
                             CMSENV_RELEASE_EARLY);
        close_output(job, !status, false);
        return status;
    }
    status = cmsenv_open_each(job->env,
                              &(cmsenv_outputs){begin_plaintext, write_output, end_plaintext, job},
                              &job->in.reader, CMSENV_RELEASE_EARLY);
    close_output(job, true, false);
    return status;
}

/* A server may have compressed the mail, and then its name states the size before that. */
static void copy_as_it_is(FileJob *job) {
    char piece[1 << 16];
    const cmsenv_reader *in = &job->in.reader;
    open_output(job, 0);
    job->restates_size = false;
    if (lseek(job->in.file, 0, SEEK_SET) != 0)
        job->in.failure = errno;
    for (ptrdiff_t size = 1; job->is_open && size > 0;) {
        size = in->read(in->context, piece, sizeof piece);
        if (size > 0 && write_output(job, piece, (size_t)size))
            break;
    }
    close_output(job, !job->in.failure, true);
}

static cmsenv_status open_input(FileJob *job) {
    const char *path = job->file->path;
    struct stat status;
    if (argument_value(job->arguments, DO_IN_PLACE) &&
        (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode))))
        return COMPLAIN(CMSENV_USAGE, "--in-place replaces only files, and %s is none",
                        name_to_show(job->file));
    cmsenv_status result = name_input(job->env, job->arguments, path);
    if (!result && !writes_plaintext(job->arguments->command))
        result = cmsenv_set(job->env, "file", path);
    return result ? relay(job->env, result, NULL) : input_file_open(&job->in, path);
}

static int conclude(FileJob *job, cmsenv_status status) {
    const char *name = job->in.name;
    bool is_plain = status && !job->status && job->file->was_found && holds_no_envelope(job->env);
    bool was_read =
        !status || (job->envelopes && failed_for(job->env, CMSENV_REASON_ENVELOPES_FAILED));
    if (is_plain && job->file->is_always_copied)
        copy_as_it_is(job);
    if (job->cannot_report) /* closing the output says why */
        return CMSENV_SYSTEM;
    if (job->in.failure) {
        keep_first_failure(job, complain_of_system("read", name, job->in.failure));
    } else if (job->credentials.asking && status == CMSENV_SYSTEM) {
        return (int)job->credentials.asking;
    } else if (was_read) {
        size_t index = (size_t)(job->file - job->list.files);
        note_board_add(job->notes, cmsenv_notice(job->env), &job->list, index);
        note_board_add(job->notes, note_on_credential(&job->credentials, job->env), &job->list,
                       index);
        if (status && is_numbered(job, job->envelopes))
            say("%s: %" PRIu64 " of %" PRIu64 " envelopes failed", name, job->failed_envelopes,
                job->envelopes);
    } else if (is_plain) {
        return job->status ? (int)job->status : FILE_WITHOUT_ENVELOPE;
    } else if (!job->status || job->envelopes) {
        keep_first_failure(job, relay(job->env, status, name));
    }
    bool is_unchanged =
        !job->status && rewrites(job->arguments->command) && !cmsenv_changed_envelopes(job->env, 0);
    return is_unchanged ? FILE_UNCHANGED : (int)job->status;
}

int file_job_run(FileJob *job, size_t index) {
    Command command = job->arguments->command;
    job->file = &job->list.files[index];
    job->envelopes = job->failed_envelopes = 0;
    job->status = open_input(job);
    if (job->status)
        return (int)job->status;
    int result;
    if (writes_plaintext(command))
        result = conclude(job, decrypt(job));
    else
        result = conclude(job, rewrites(command) ? rewrite(job) : report(job));
    input_file_close(&job->in);
    return result;
}
