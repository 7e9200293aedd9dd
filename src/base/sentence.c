/* Words errors and notes for the user, with each option named as their interface does. */
#include "base/base.h"

void buffer_add_error(Buffer *buffer, const Error *error) {
    if (error->offset != CMSENV_UNKNOWN)
        buffer_print(buffer, "%s at offset %" PRIu64 ": ", error->field, error->offset);
    buffer_add_text(buffer, error->text);
}

static void add_name(Buffer *out, Span name, OptionNames names) {
    if (names != NAMES_OF_COMMAND && text_is(name, "key-pass"))
        name = SPAN_LITERAL("key-password");
    for (size_t i = 0; i < name.size; i++) {
        bool is_gap = name.data[i] == '-' && names != NAMES_OF_COMMAND;
        if (is_gap && names == NAMES_IN_CAMEL_CASE && i + 1 < name.size)
            buffer_add_byte(out, (uint8_t)(name.data[++i] - 'a' + 'A'));
        else
            buffer_add_byte(out, is_gap ? '_' : name.data[i]);
    }
}

/* Drops the clause that the text ends in, and the rest of its line. */
static void drop_advice(Buffer *out, Span *rest) {
    size_t size = out->size;
    while (size && out->data[size - 1] != ';' && out->data[size - 1] != '\n')
        size--;
    buffer_truncate(out, size ? size - 1 : 0);
    text_take_until(rest, "\n");
    span_take(rest, size == 0);
}

void spell_options(Buffer *sentences, size_t from, OptionNames names) {
    static const char marks[] = OPTION SUBCOMMAND ADVICE;
    Span rest = span_after(buffer_span(sentences), from);
    Buffer out = {0};
    if (!rest.size || !strpbrk((const char *)rest.data, marks))
        return;
    while (buffer_add(&out, text_take_until(&rest, marks)), rest.size) {
        char mark = (char)span_take(&rest, 1).data[0];
        Span name = text_take_while(&rest, "abcdefghijklmnopqrstuvwxyz0123456789-");
        bool is_command = names == NAMES_OF_COMMAND;
        if (names == NO_NAMES) {
            drop_advice(&out, &rest);
        } else if (mark == *SUBCOMMAND) {
            buffer_print(&out, is_command ? "`cmsenv %.*s`" : "%.*s()", (int)name.size, name.data);
        } else {
            buffer_add_text(&out, is_command && mark == *OPTION ? "--" : "");
            add_name(&out, name, names);
        }
    }
    buffer_truncate(sentences, from);
    buffer_add(sentences, buffer_span(&out));
    sentences->failed |= out.failed;
    buffer_free(&out);
}

void notice_add(Buffer *notice, const char *format, ...) {
    char line[ERROR_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (!strstr(buffer_text(notice), line))
        buffer_print(notice, "%s\n", line);
}
