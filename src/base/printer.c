#include "base/printer.h"

static void drain(Printer *printer, size_t least) {
    Buffer *text = &printer->text;
    if (!printer->out.write || text->size < least)
        return;
    if (printer->failure.status || !sink_flush(printer->out, text, &printer->failure))
        buffer_truncate(text, 0);
}

static void add_indentation(Printer *printer) {
    drain(printer, STREAM_CHUNK);
    uint8_t *spaces = buffer_extend(&printer->text, 2 * (size_t)printer->depth);
    if (spaces)
        memset(spaces, ' ', 2 * (size_t)printer->depth);
}

static bool is_record(const Printer *printer) {
    return printer->is_one_line || printer->envelope || printer->file;
}

static void break_json_line(Printer *printer) {
    if (is_record(printer)) {
        drain(printer, STREAM_CHUNK);
        return;
    }
    buffer_add_byte(&printer->text, '\n');
    add_indentation(printer);
}

static void start_json_member(Printer *printer, const char *key) {
    if (printer->needs_comma)
        buffer_add_text(&printer->text, is_record(printer) ? ", " : ",");
    break_json_line(printer);
    if (key) {
        buffer_add_byte(&printer->text, '"');
        buffer_add_text(&printer->text, key);
        buffer_add_text(&printer->text, "\": ");
    }
    printer->needs_comma = true;
}

static void open_json(Printer *printer, uint8_t bracket) {
    buffer_add_byte(&printer->text, bracket);
    printer->depth++;
    printer->needs_comma = false;
}

static void close_json(Printer *printer, uint8_t bracket) {
    printer->depth--;
    if (printer->needs_comma)
        break_json_line(printer);
    buffer_add_byte(&printer->text, bracket);
    printer->needs_comma = true;
}

void print_begin(Printer *printer) {
    if (printer->json)
        open_json(printer, '{');
    if (printer->envelope > 1 && !printer->json)
        buffer_add_byte(&printer->text, '\n');
    print_text(printer, "file", printer->file);
    if (printer->envelope)
        print_number(printer, "envelope", (int64_t)printer->envelope);
}

void print_end(Printer *printer) {
    if (!printer->json)
        return;
    close_json(printer, '}');
    buffer_add_byte(&printer->text, '\n');
}

void print_list_begin(Printer *printer, const char *key) {
    if (!printer->json)
        return;
    start_json_member(printer, key);
    open_json(printer, '[');
}

void print_list_end(Printer *printer) {
    if (printer->json)
        close_json(printer, ']');
}

void print_object_begin(Printer *printer) {
    start_json_member(printer, NULL);
    open_json(printer, '{');
}

void print_item_begin(Printer *printer, const char *title, size_t number) {
    if (printer->json) {
        print_object_begin(printer);
        print_number(printer, "number", (int64_t)number);
    } else if (printer->wanted) {
        print_number(printer, "number", (int64_t)number);
    } else {
        add_indentation(printer);
        buffer_print(&printer->text, "%s %zu:\n", title, number);
        printer->depth++;
    }
}

void print_item_end(Printer *printer) {
    if (printer->json)
        close_json(printer, '}');
    else if (!printer->wanted)
        printer->depth--;
}

/* Returns whether the value is wanted. */
static bool begin_value(Printer *printer, const char *key, bool is_string) {
    if (printer->wanted) {
        bool wanted = printer_wants(printer, key);
        printer->found |= wanted;
        return wanted;
    }
    if (printer->json) {
        start_json_member(printer, key);
        buffer_add_text(&printer->text, is_string ? "\"" : "");
        return true;
    }
    add_indentation(printer);
    for (; *key; key++)
        buffer_add_byte(&printer->text, *key == '_' ? ' ' : (uint8_t)*key);
    buffer_add_text(&printer->text, ": ");
    return true;
}

static void end_value(Printer *printer, bool is_string) {
    if (printer->json ? is_string : !printer->wanted)
        buffer_add_byte(&printer->text, printer->json ? '"' : '\n');
}

static void print_value(Printer *printer, const char *key, const char *value, bool is_string) {
    if (!value || !begin_value(printer, key, is_string))
        return;
    for (size_t plain; printer->json && value[plain = strcspn(value, "\"\\\n")];
         value += plain + 1) {
        buffer_add(&printer->text, span_of(value, plain));
        buffer_print(&printer->text, "\\%c", value[plain] == '\n' ? 'n' : value[plain]);
    }
    buffer_add_text(&printer->text, value);
    end_value(printer, is_string);
}

void print_text(Printer *printer, const char *key, const char *value) {
    print_value(printer, key, value, true);
}

void print_number(Printer *printer, const char *key, int64_t value) {
    char digits[24];
    if (!printer_wants(printer, key))
        return;
    (void)snprintf(digits, sizeof digits, "%" PRId64, value);
    print_value(printer, key, digits, false);
}

void print_switch(Printer *printer, const char *key, bool value) {
    static const char *const words[2][2] = {{"no", "yes"}, {"false", "true"}};
    print_value(printer, key, words[printer->json || printer->wanted][value], false);
}

void print_buffer(Printer *printer, const char *key, Buffer *value) {
    printer->text.failed |= value->failed;
    print_text(printer, key, buffer_text(value));
    buffer_free(value);
}

void print_wide_number(Printer *printer, const char *key, uint64_t value) {
    char digits[24];
    (void)snprintf(digits, sizeof digits, "%" PRIu64, value);
    print_value(printer, key, digits, value >> 53);
}

void print_hex_begin(Printer *printer, const char *key) {
    begin_value(printer, key, true);
}

void print_hex_more(Printer *printer, Span bytes) {
    while (bytes.size) {
        buffer_add_hex(&printer->text, span_take(&bytes, STREAM_CHUNK / 2));
        drain(printer, STREAM_CHUNK);
    }
}

void print_hex_end(Printer *printer) {
    end_value(printer, true);
}

void print_hex(Printer *printer, const char *key, Span bytes) {
    if (bytes.data && begin_value(printer, key, true)) {
        print_hex_more(printer, bytes);
        print_hex_end(printer);
    }
}

void print_problem(Printer *printer, const Error *problem) {
    Buffer text = {0};
    if (!problem->status || !printer_wants(printer, "problem"))
        return;
    buffer_add_error(&text, problem);
    spell_options(&text, 0, printer->option_names);
    print_buffer(printer, "problem", &text);
}

bool printer_finish(Printer *printer, Error *error) {
    drain(printer, 0);
    return printer->failure.status ? fail_with(error, &printer->failure)
                                   : buffer_check(&printer->text, error);
}
