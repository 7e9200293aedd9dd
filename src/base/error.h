/* What went wrong, and where. A function that can fail returns false after filling an Error. */
#pragma once

#include "base/span.h"
#include "cmsenv.h"

#include <stdarg.h>

/* A sentence marks where it names an option or a subcommand, and where its advice on packages
 * starts. spell_options() words those for the caller. Text from outside has no such bytes, since it
 * is escaped. */
#define OPTION "\1"
#define SUBCOMMAND "\2"
#define ADVICE "\3"

enum { FIELD_SIZE = 160, ERROR_TEXT_SIZE = 480 };

typedef struct {
    cmsenv_status status;
    const char *reason; /* a constant of cmsenv.h, or NULL if the status says all */
    uint64_t offset;    /* or CMSENV_UNKNOWN */
    char field[FIELD_SIZE];
    char text[ERROR_TEXT_SIZE];
    /* Only place_error() sets these. */
    bool is_absent;         /* the field is, and so the offset is where it would be */
    uint64_t holder_offset; /* of the value that lacks it */
} Error;

void error_clear(Error *error);
PRINTF_LIKE(3) void error_set(Error *error, cmsenv_status status, const char *format, ...);
void error_set_list(Error *error, cmsenv_status status, const char *format, va_list arguments);

/* Replaces the text alone. No argument may point into it. */
PRINTF_LIKE(2) void error_reword(Error *error, const char *format, ...);

/* Says where the error that was just set lies. Returns false. */
bool error_locate(Error *error, const char *field, uint64_t offset);

/* Sets an error and yields false. It is a macro so that analysers see the result. */
#define FAIL(...) (error_set(__VA_ARGS__), false)

/* The same, for a failure that a program may want to tell from others of its status. */
#define FAIL_FOR(why, error, ...) (error_set(error, __VA_ARGS__), (error)->reason = (why), false)

static inline bool has_reason(const Error *error, const char *reason) {
    return error->reason && strcmp(error->reason, reason) == 0;
}

static inline bool fail_memory(Error *error) {
    return FAIL(error, CMSENV_SYSTEM, "out of memory");
}

static inline bool fail_left_out(Error *error) {
    return FAIL(error, CMSENV_UNSUPPORTED, "this build of cmsenv leaves that out");
}

static inline bool fail_with(Error *error, const Error *cause) {
    *error = *cause;
    return false;
}
