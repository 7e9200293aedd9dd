#include "output_file.h"

#include "progress.h"
#include "say.h"
#include "system.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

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
    output->refused = output->refuses_binary && has_control_bytes(data, size);
    if (output->is_terminal)
        progress_stop();
    progress_pause();
    int failure = output->refused ? -1 : writer_thread_write(&output->thread, data, size);
    progress_resume(0, size);
    return failure;
}

/* Opens a device, a FIFO or a descriptor, none of which may be replaced. */
static int open_existing(OutputFile *output, const Destination *destination) {
    if (is_planted(destination, &destination->status))
        return EACCES;
    int flags = destination->is_descriptor ? 0 : O_NOFOLLOW;
    if (S_ISREG(destination->status.st_mode))
        flags |= O_APPEND;
    output->thread.file = open(destination->path, O_WRONLY | O_NOCTTY | O_CLOEXEC | flags);
    return output->thread.file < 0 ? errno : 0;
}

static int open_path(OutputFile *output, const char *path, OutputKind kind) {
    Destination destination;
    if (kind >= OUTPUT_NEW_PLAINTEXT && lstat(path, &destination.status) == 0)
        return EEXIST;
    int failure = destination_find(&destination, path);
    if (failure)
        return failure;
    if (destination.exists && (destination.is_descriptor || !S_ISREG(destination.status.st_mode)))
        return open_existing(output, &destination);
    output->is_temporary = true;
    failure = temp_file_open(&output->temp, &destination,
                             kind == OUTPUT_PLAINTEXT || kind == OUTPUT_NEW_PLAINTEXT);
    output->temp.is_new = kind >= OUTPUT_NEW_PLAINTEXT;
    output->temp.keeps_time = kind == OUTPUT_MESSAGE_IN_PLACE;
    output->thread.file = output->temp.file;
    return failure;
}

static cmsenv_status complain_of_output(const OutputFile *output, int failure) {
    if (failure == EEXIST)
        return COMPLAIN(CMSENV_USAGE, "%s is there already, and is not overwritten", output->name);
    return complain_of_system("write", output->name, failure);
}

bool names_standard_output(const char *path) {
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

cmsenv_status output_file_open(OutputFile *output, const char *path, OutputKind kind) {
    bool named = !names_standard_output(path);
    *output = (OutputFile){.writer = {write_output, output},
                           .name = named ? path : "standard output",
                           .thread = {.file = STDOUT_FILENO}};
    int failure = named ? open_path(output, path, kind) : 0;
    if (failure)
        return complain_of_output(output, failure);
    widen_pipe(output->thread.file);
    output->is_terminal = isatty(output->thread.file);
    output->refuses_binary = output->is_terminal && kind == OUTPUT_MESSAGE;
    return CMSENV_OK;
}

cmsenv_status output_file_close(OutputFile *output, bool keep) {
    int failure = writer_thread_finish(&output->thread);
    if (!failure && keep && output->is_temporary)
        failure = temp_file_publish(&output->temp);
    if (output->thread.file != STDOUT_FILENO && close(output->thread.file) != 0 && !failure &&
        !output->is_temporary)
        failure = errno;
    if (output->refused)
        return refuse_terminal();
    return failure ? complain_of_output(output, failure) : CMSENV_OK;
}
