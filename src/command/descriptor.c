/* Reads and writes file descriptors. An interrupted call is repeated, and a descriptor in
 * non-blocking mode is waited for. */
#include "support.h"

#include <poll.h>

/* Call it after a failure. The mode belongs to every process that shares the descriptor, so it is
 * left as it is. */
static bool may_try_again(int file, short events) {
    if (errno != EAGAIN)
        return errno == EINTR;
    return poll(&(struct pollfd){.fd = file, .events = events}, 1, -1) >= 0 || errno == EINTR;
}

ssize_t read_some(int file, void *data, size_t size) {
    ssize_t count;
    do
        count = read(file, data, size);
    while (count < 0 && may_try_again(file, POLLIN));
    return count;
}

int write_all(int file, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = write(file, (const char *)data + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (!may_try_again(file, POLLOUT))
            return errno;
    }
    return 0;
}

int print_to(int file, const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0)
        return ENOMEM;
    int failure = write_all(file, text, (size_t)size);
    free(text);
    return failure;
}

static int drop(void *context, const void *data, size_t size) {
    (void)context, (void)data, (void)size;
    return 0;
}

const cmsenv_writer dropping_writer = {drop};

void tell(const cmsenv_writer *out, const char *text) {
    (void)out->write(out->context, text, strlen(text));
}
