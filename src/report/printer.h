/* Lays out named values as indented text or as JSON, or picks one of them out. Values must be text
 * that is safe to show (base/unicode.h). */
#pragma once

#include "base/stream.h"

typedef struct {
    Buffer text;
    bool json;
    const char *wanted; /* if set, text gets only the first value with this key */
    bool found;
    unsigned depth;
    bool needs_comma;
} Printer;

void print_begin(Printer *printer);
void print_end(Printer *printer);

/* A list holds items, and an item holds values and lists. The title heads an item in text. */
void print_list_begin(Printer *printer, const char *key);
void print_list_end(Printer *printer);
void print_item_begin(Printer *printer, const char *title, size_t number);
void print_item_end(Printer *printer);

void print_text(Printer *printer, const char *key, const char *value);
void print_number(Printer *printer, const char *key, int64_t value);
void print_switch(Printer *printer, const char *key, bool value);
void print_hex(Printer *printer, const char *key, Span bytes);

/* Prints a buffer's text, and frees it. */
void print_buffer(Printer *printer, const char *key, Buffer *value);

static inline bool printer_wants(const Printer *printer, const char *key) {
    return !printer->wanted || (!printer->found && strcmp(printer->wanted, key) == 0);
}

/* Sends on the text if much has gathered. */
MUST_USE bool printer_drain(Printer *printer, Sink out, Error *error);
