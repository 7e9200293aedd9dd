#include "say.h"

#include "descriptor.h"
#include "progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void mask_controls(char *text) {
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] <= 0x9f)
            at[0] = at[1] = '?';
        if ((*at < ' ' && *at != '\n') || *at == 0x7f)
            *at = '?';
    }
}

void say(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    progress_clear();
    if (size < 0) {
        static const char excuse[] = "cmsenv: out of memory\n";
        write_all(STDERR_FILENO, excuse, sizeof excuse - 1);
        return;
    }
    mask_controls(text);
    print_to(STDERR_FILENO, "cmsenv: %s\n", text);
    free(text);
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
