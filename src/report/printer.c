#include "report/printer.h"

#include <inttypes.h>
#include <stdio.h>

static void add_indentation(Printer *printer) {
    buffer_print(&printer->text, "%*s", 2 * (int)printer->depth, "");
}

static void start_json_member(Printer *printer, const char *key) {
    buffer_add_text(&printer->text, printer->needs_comma ? ",\n" : "\n");
    add_indentation(printer);
    if (key)
        buffer_print(&printer->text, "\"%s\": ", key);
    printer->needs_comma = true;
}

static void open_json(Printer *printer, uint8_t bracket) {
    buffer_add_byte(&printer->text, bracket);
    printer->depth++;
    printer->needs_comma = false;
}

static void close_json(Printer *printer, uint8_t bracket) {
    printer->depth--;
    if (printer->needs_comma) {
        buffer_add_byte(&printer->text, '\n');
        add_indentation(printer);
    }
    buffer_add_byte(&printer->text, bracket);
    printer->needs_comma = true;
}

void print_begin(Printer *printer) {
    if (printer->json)
        open_json(printer, '{');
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

void print_item_begin(Printer *printer, const char *title, size_t number) {
    if (printer->json) {
        start_json_member(printer, NULL);
        open_json(printer, '{');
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

static void add_json_string(Buffer *out, const char *value) {
    buffer_add_byte(out, '"');
    for (size_t plain; value[plain = strcspn(value, "\"\\")]; value += plain + 1) {
        buffer_add(out, span_of(value, plain));
        buffer_print(out, "\\%c", value[plain]);
    }
    buffer_add_text(out, value);
    buffer_add_byte(out, '"');
}

static void print_value(Printer *printer, const char *key, const char *value, bool quoted) {
    Buffer *out = &printer->text;
    if (printer->wanted) {
        if (printer_wants(printer, key)) {
            buffer_add_text(out, value);
            printer->found = true;
        }
    } else if (printer->json) {
        start_json_member(printer, key);
        (quoted ? add_json_string : buffer_add_text)(out, value);
    } else {
        add_indentation(printer);
        for (; *key; key++)
            buffer_add_byte(out, *key == '_' ? ' ' : (uint8_t)*key);
        buffer_print(out, ": %s\n", value);
    }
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

void print_hex(Printer *printer, const char *key, Span bytes) {
    Buffer hex = {0};
    if (!printer_wants(printer, key))
        return;
    buffer_add_hex(&hex, bytes);
    print_buffer(printer, key, &hex);
}

bool printer_drain(Printer *printer, Sink out, Error *error) {
    return printer->text.size < STREAM_CHUNK ? buffer_check(&printer->text, error)
                                             : sink_flush(out, &printer->text, error);
}
