/* Everything that the command writes to standard error. */
#include "support.h"

static char *const *command_line;

void hide_secrets_of(char *const *words) {
    command_line = words;
}

/* Replaces a secret wherever a text has it after its marker, even if the text has only its start.
 */
static void hide(char *text, const char *marker, const char *secret, size_t size) {
    enum { ENOUGH_TO_TELL = 8, STARS = 3 };
    for (char *at = text; size && (at = strstr(at, marker));) {
        size_t same = 0;
        at += strlen(marker);
        while (same < size && at[same] == secret[same])
            same++;
        if (same < size && same < ENOUGH_TO_TELL)
            continue;
        size_t stars = same < STARS ? same : STARS;
        memset(at, '*', stars);
        memmove(at + stars, at + same, strlen(at + same) + 1);
    }
}

static void hide_secrets(char *text) {
    static const struct {
        const char *marker, *ends;
    } forms[] = {{"pin-value=", "&;"}, {"pass:", ""}, {"hex:", ""}, {"PRIVATE KEY-----", ""}};
    for (char *const *word = command_line; word && *word; word++) {
        for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
            for (const char *at = *word; (at = strstr(at, forms[i].marker));) {
                at += strlen(forms[i].marker);
                if (!starts_with(at, "file:"))
                    hide(text, forms[i].marker, at, strcspn(at, forms[i].ends));
            }
        }
    }
}

/* Frees the text, which is NULL if there was no memory for it. */
static void write_line(const char *start, char *text) {
    static const char excuse[] = "cmsenv: out of memory\n";
    cmsenv_buffer shown = {0};
    progress_clear();
    if (text)
        hide_secrets(text);
    if (text && !cmsenv_escape(&shown, text, strlen(text)))
        print_to(STDERR_FILENO, "%s%s\n", start, (const char *)shown.data);
    else
        write_all(STDERR_FILENO, excuse, sizeof excuse - 1);
    cmsenv_buffer_free(&shown);
    free(text);
}

void say(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    write_line("cmsenv: ", size < 0 ? NULL : text);
}

cmsenv_status complain_of_system(const char *verb, const char *name, int reason) {
    return COMPLAIN(CMSENV_SYSTEM, "cannot %s %s: %s", verb, name, strerror(reason));
}

bool failed_for(const cmsenv *env, const char *reason) {
    return strcmp(cmsenv_error_reason(env), reason) == 0;
}

bool holds_no_envelope(const cmsenv *env) {
    return failed_for(env, CMSENV_REASON_NO_ENVELOPE) ||
           failed_for(env, CMSENV_REASON_NOT_ENCRYPTED) || failed_for(env, CMSENV_REASON_OTHER_CMS);
}

void say_error(const char *subject, const char *error) {
    size_t size = strcspn(error, "\n");
    say("%s%s%.*s", subject ? subject : "", subject ? ": " : "", (int)size, error);
    for (const char *line = error + size; *line++; line += size) {
        size = strcspn(line, "\n");
        write_line("", strndup(line, size));
    }
}

cmsenv_status relay(const cmsenv *env, cmsenv_status status, const char *subject) {
    relay_notes(env, NULL);
    if (status != CMSENV_OK)
        say_error(subject, cmsenv_error(env));
    return status;
}

void relay_notes(const cmsenv *env, const char *subject) {
    for (const char *line = cmsenv_notice(env), *end; (end = strchr(line, '\n')); line = end + 1)
        say("note: %s%s%.*s", subject ? subject : "", subject ? ": " : "", (int)(end - line), line);
}
