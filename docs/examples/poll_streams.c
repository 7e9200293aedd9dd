/* Decrypts several inputs at once from one poll loop, with the password in $PASSWORD. A slow input
 * holds up no other. Usage: poll_streams IN OUT [IN OUT]...  Each IN may be a FIFO. */
#include <cmsenv.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST = 16 };

static int write_file(void *file, const void *data, size_t size) {
    return fwrite(data, 1, size, file) != size;
}

/* Pushes what an input has now. Returns 0 while more is to come, 1 when it is done, or -1. */
static int serve(cmsenv *env, cmsenv_stream *stream, int in, const char *name) {
    char piece[1 << 16];
    ssize_t size = read(in, piece, sizeof piece);
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return 0;
    if (size < 0 ||
        (size ? cmsenv_stream_write(stream, piece, (size_t)size) : cmsenv_stream_finish(stream))) {
        (void)fprintf(stderr, "%s: %s\n", name, size < 0 ? strerror(errno) : cmsenv_error(env));
        return -1;
    }
    return size == 0;
}

int main(int count, char **words) {
    const char *password = getenv("PASSWORD");
    size_t total = (size_t)count / 2;
    cmsenv *env = cmsenv_new();
    if (!password || count % 2 == 0 || total > MOST ||
        cmsenv_use_password(env, password, strlen(password))) {
        (void)fputs("Usage: PASSWORD=... poll_streams IN OUT [IN OUT]...\n", stderr);
        cmsenv_free(env);
        return 2;
    }
    struct pollfd ins[MOST];
    FILE *outs[MOST];
    cmsenv_stream *streams[MOST];
    for (size_t i = 0; i < total; i++) {
        ins[i] = (struct pollfd){open(words[1 + 2 * i], O_RDONLY | O_NONBLOCK), POLLIN, 0};
        outs[i] = fopen(words[2 + 2 * i], "wb");
        if (ins[i].fd < 0 || !outs[i] ||
            cmsenv_open_begin(env, &streams[i], &(cmsenv_writer){write_file, outs[i]},
                              CMSENV_RELEASE_VERIFIED)) {
            perror(words[1 + 2 * i]);
            exit(2);
        }
    }

    int failed = 0;
    for (size_t left = total; left;) {
        if (poll(ins, total, -1) < 0)
            continue;
        for (size_t i = 0; i < total; i++) {
            int result = ins[i].revents ? serve(env, streams[i], ins[i].fd, words[1 + 2 * i]) : 0;
            if (result) {
                cmsenv_stream_free(streams[i]);
                failed |= fclose(outs[i]) != 0 || result < 0;
                close(ins[i].fd);
                ins[i].fd = -1;
                left--;
            }
        }
    }
    cmsenv_free(env);
    return failed;
}
