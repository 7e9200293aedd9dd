/* A file or standard input, as a reader. */
#include "support.h"

static ptrdiff_t read_file(void *context, void *data, size_t size) {
    InputFile *input = context;
    progress_pause();
    ssize_t count = read_some(input->file, data, size);
    if (count < 0)
        input->failure = errno;
    progress_resume(count < 0 ? 0 : (size_t)count, 0);
    return count;
}

/* Files in /proc and /sys are regular but misstate their size, so see where a file really ends. */
static uint64_t size_of(int file, const struct stat *status) {
    off_t start = lseek(file, 0, SEEK_CUR), size = status->st_size;
    char probe[2];
    if (!S_ISREG(status->st_mode) || start < 0 || start > size ||
        pread(file, probe, sizeof probe, size ? size - 1 : 0) != (size > 0))
        return CMSENV_UNKNOWN;
    return (uint64_t)(size - start);
}

cmsenv_status input_file_open(InputFile *input, const char *path) {
    bool named = path && strcmp(path, "-") != 0;
    *input = (InputFile){.reader = {read_file, input}, .name = named ? path : "standard input"};
    input->file = named ? open(path, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    const struct stat *status = &input->status;
    if (input->file < 0 || fstat(input->file, &input->status) != 0)
        return complain_of_system("read", input->name, errno);
    if (S_ISDIR(status->st_mode)) /* as the stand-in for a closed standard input is */
        return complain_of_system("read", input->name, named ? EISDIR : EBADF);
    if (S_ISFIFO(status->st_mode))
        widen_pipe(input->file);
    input->size = size_of(input->file, status);
    input->is_terminal = isatty(input->file);
    return CMSENV_OK;
}

void input_file_close(InputFile *input) {
    if (input->file > STDIN_FILENO)
        (void)close(input->file);
}
