/* A file, a device or standard output, as a writer. */
#include "support.h"

cmsenv_status refuse_terminal(void) {
    return COMPLAIN(CMSENV_USAGE, "binary output is not written to a terminal; use -o OUT, a pipe "
                                  "or, to encrypt, --format pem");
}

static bool has_control_bytes(const unsigned char *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (data[i] < '\t' || (data[i] > '\r' && data[i] < ' '))
            return true;
    return false;
}

static int write_output(void *context, const void *data, size_t size) {
    OutputFile *output = context;
    output->refused = output->is_terminal && output->is_message && has_control_bytes(data, size);
    if (output->is_terminal)
        progress_stop();
    progress_pause();
    int failure = output->refused ? -1 : writer_thread_write(&output->thread, data, size);
    progress_resume(0, size);
    return failure;
}

bool names_standard_output(const char *path) {
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

cmsenv_status output_begin(OutputFile *output) {
    output->writer = (cmsenv_writer){write_output, output};
    output->thread.file = STDOUT_FILENO;
    if (!names_standard_output(output->path)) {
        cmsenv_status status = cmsenv_output_open(output->env, &output->file, output->path,
                                                  output->input, output->flags);
        if (status)
            return relay(output->env, status, NULL);
    }
    if (output->file && output->file->descriptor >= 0) {
        output->thread.file = output->file->descriptor;
        output->is_temporary = output->file->is_staged;
    }
    if (output->is_temporary)
        return CMSENV_OK;
    widen_pipe(output->thread.file);
    output->is_terminal = isatty(output->thread.file);
    return CMSENV_OK;
}

cmsenv_status second_output_begin(OutputFile *output, cmsenv *env, const char *name,
                                  const char *path) {
    *output = (OutputFile){env, path, -1, .is_message = true};
    cmsenv_status status = path ? output_begin(output) : CMSENV_OK;
    return status || !path ? status
                           : relay(env, cmsenv_set_output(env, name, &output->writer), NULL);
}

bool output_flush(OutputFile *output) {
    if (!writer_thread_finish(&output->thread) && output->is_temporary &&
        fsync(output->thread.file) != 0)
        output->thread.failure = errno;
    return !output->thread.failure && !output->refused;
}

cmsenv_status output_end(OutputFile *output, bool keep) {
    const struct stat *old = output->times;
    cmsenv_status status = CMSENV_OK;
    int failure = writer_thread_finish(&output->thread);
    if (!failure && keep && old &&
        futimens(output->thread.file, (const struct timespec[]){old->st_atim, old->st_mtim}) != 0)
        failure = errno;
    if (output->refused)
        status = refuse_terminal();
    else if (failure)
        status =
            complain_of_system("write", output->file ? output->path : "standard output", failure);
    else if (keep && output->file && (status = cmsenv_output_commit(output->file, output->path)))
        relay(output->env, status, NULL);
    cmsenv_output_free(output->file);
    output->file = NULL;
    return status;
}
