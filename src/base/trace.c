/* Tells the writer of cmsenv_set_trace() of intermediate values. A zeroed writer gets nothing. */
#include "base/base.h"

/* The longest value is RSA-KEM's Z. */
enum { LONGEST = 1024 };

void trace_text(cmsenv_writer trace, const char *name, const char *text) {
    char line[2 * LONGEST + 80];
    if (!trace.write)
        return;
    (void)snprintf(line, sizeof line, "%s: %s\n", name, text);
    (void)trace.write(trace.context, line, strlen(line));
    wipe(line, sizeof line);
}

void trace_bytes(cmsenv_writer trace, const char *name, Span bytes) {
    if (!trace.write)
        return;
    char digits[2 * LONGEST + sizeof "..."] = "";
    for (size_t i = 0; i < smaller(bytes.size, LONGEST); i++)
        (void)snprintf(digits + 2 * i, sizeof digits - 2 * i, "%02x%s", bytes.data[i],
                       i + 1 < bytes.size ? "..." : "");
    trace_text(trace, name, digits);
    wipe(digits, sizeof digits);
}

void trace_sentence(const Settings *settings, const char *name, const char *sentence) {
    Buffer text = {0};
    buffer_add_text(&text, sentence);
    spell_options(&text, 0, settings->option_names);
    trace_text(settings->trace, name, buffer_text(&text));
    buffer_free(&text);
}
