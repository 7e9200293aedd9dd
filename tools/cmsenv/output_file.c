#include "output_file.h"

#include "say.h"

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
    return output->refused ? -1 : pump_write(&output->pump, data, size);
}

/* These stand for a file that is open already, which must not be replaced even if it is regular. */
static bool names_a_descriptor(const char *path) {
    return strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/proc/self/fd/", 14) == 0 ||
           strcmp(path, "/dev/stderr") == 0;
}

static int open_path(OutputFile *output, const char *path, OutputKind kind) {
    struct stat status;
    if (stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || names_a_descriptor(path))) {
        output->pump.file =
            open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC | (S_ISREG(status.st_mode) ? O_APPEND : 0));
        return output->pump.file < 0 ? errno : 0;
    }
    output->is_draft = true;
    int failure = draft_open(&output->draft, path, kind == OUTPUT_PLAINTEXT);
    output->pump.file = output->draft.file;
    return failure;
}

cmsenv_status output_file_open(OutputFile *output, const char *path, OutputKind kind) {
    bool named = path && strcmp(path, "-") != 0 && strcmp(path, "/dev/stdout") != 0;
    *output = (OutputFile){.writer = {write_output, output},
                           .name = named ? path : "standard output",
                           .pump = {.file = STDOUT_FILENO}};
    int failure = named ? open_path(output, path, kind) : 0;
    if (failure)
        return complain_of_system("write", output->name, failure);
    (void)fcntl(output->pump.file, F_SETPIPE_SZ, 1 << 20);
    output->is_terminal = isatty(output->pump.file);
    output->refuses_binary = output->is_terminal && kind == OUTPUT_MESSAGE;
    return CMSENV_OK;
}

cmsenv_status output_file_close(OutputFile *output, bool keep) {
    int failure = pump_finish(&output->pump);
    if (!failure && keep && output->is_draft)
        failure = draft_publish(&output->draft);
    if (output->pump.file != STDOUT_FILENO && close(output->pump.file) != 0 && !failure &&
        !output->is_draft)
        failure = errno;
    if (output->refused)
        return refuse_terminal();
    return failure ? complain_of_system("write", output->name, failure) : CMSENV_OK;
}
