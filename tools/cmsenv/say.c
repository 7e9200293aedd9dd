#include "say.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static bool progress_is_shown;

void clear_progress(void) {
    if (progress_is_shown)
        (void)fprintf(stderr, "\r%40s\r", "");
    progress_is_shown = false;
}

void show_progress(uint64_t done, uint64_t total) {
    static double due;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = (double)clock.tv_sec + (double)clock.tv_nsec / 1e9;
    if (due == 0)
        due = now + 1;
    if (now < due)
        return;
    due = now + 0.2;
    if (!isatty(STDERR_FILENO))
        return;
    progress_is_shown = true;
    (void)fprintf(stderr, "\rcmsenv: %.1f MiB", (double)done / (1 << 20));
    if (total != CMSENV_UNKNOWN && total >= done && total > 0)
        (void)fprintf(stderr, ", %.0f%%", 100 * (double)done / (double)total);
}

void say(const char *format, ...) {
    clear_progress();
    va_list arguments;
    va_start(arguments, format);
    (void)fputs("cmsenv: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
}

cmsenv_status complain_of_system(const char *verb, const char *name, int reason) {
    return COMPLAIN(CMSENV_SYSTEM, "cannot %s %s: %s", verb, name, strerror(reason));
}

cmsenv_status relay(const cmsenv *env, cmsenv_status status, const char *subject) {
    if (status != CMSENV_OK)
        return COMPLAIN(status, "%s%s%s", subject ? subject : "", subject ? ": " : "",
                        cmsenv_error(env));
    for (const char *line = cmsenv_notice(env), *end; (end = strchr(line, '\n')); line = end + 1)
        say("note: %.*s", (int)(end - line), line);
    return status;
}
