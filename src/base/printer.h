/* Lays out named values as indented text or as JSON, or picks one of them out. Values must be text
 * that is safe to show (base/unicode.h), but for line ends in JSON. Like a Buffer, a Printer stays
 * failed. */
#pragma once

#include "base/base.h"

typedef struct {
    Sink out; /* gets the text as it gathers; if it is zeroed, the text stays here */
    bool json, is_one_line;
    OptionNames option_names;
    /* With either of these, this is one record among many: in JSON, one line. */
    uint64_t envelope;
    const char *file;
    const char *wanted; /* printer_pick() sets it */
    Buffer text;
    bool found;
    unsigned depth;
    bool needs_comma;
    Error failure; /* of out; it must stay the last field */
} Printer;

/* Makes a printer whose text gets only the first value with this key. */
static inline void printer_pick(Printer *printer, const char *key) {
    memset(printer, 0, offsetof(Printer, failure));
    error_clear(&printer->failure);
    printer->wanted = key;
}

void print_begin(Printer *printer);
void print_end(Printer *printer);

/* A list holds items, and an item holds values and lists. The title heads an item in text. */
void print_list_begin(Printer *printer, const char *key);
void print_list_end(Printer *printer);
void print_item_begin(Printer *printer, const char *title, size_t number);
void print_object_begin(Printer *printer); /* an item in JSON, with no number */
void print_item_end(Printer *printer);

void print_text(Printer *printer, const char *key, const char *value); /* nothing for NULL */
void print_number(Printer *printer, const char *key, int64_t value);
void print_wide_number(Printer *printer, const char *key, uint64_t value); /* from 2^53, as text */
void print_switch(Printer *printer, const char *key, bool value);

/* Prints nothing if the bytes' data is NULL. */
void print_hex(Printer *printer, const char *key, Span bytes);

/* The same in pieces, for a printer that wants every value. */
void print_hex_begin(Printer *printer, const char *key);
void print_hex_more(Printer *printer, Span bytes);
void print_hex_end(Printer *printer);

/* Prints a buffer's text, and frees it. */
void print_buffer(Printer *printer, const char *key, Buffer *value);

/* Prints an error as "problem", unless it is clear. */
void print_problem(Printer *printer, const Error *problem);

static inline bool printer_wants(const Printer *printer, const char *key) {
    return !printer->wanted || (!printer->found && strcmp(printer->wanted, key) == 0);
}

/* Whether printing any more would be in vain. */
static inline bool printer_is_done(const Printer *printer) {
    return printer->found || printer->text.failed || printer->failure.status;
}

/* Sends on the rest of the text, or reports what failed. */
MUST_USE bool printer_finish(Printer *printer, Error *error);
