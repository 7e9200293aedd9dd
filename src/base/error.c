#include "base/error.h"

void error_clear(Error *error) {
    error->status = CMSENV_OK;
    error->reason = NULL;
    error->offset = CMSENV_UNKNOWN;
    error->field[0] = '\0';
    error->text[0] = '\0';
}

void error_set_list(Error *error, cmsenv_status status, const char *format, va_list arguments) {
    error_clear(error);
    error->status = status;
    (void)vsnprintf(error->text, sizeof error->text, format, arguments);
}

void error_set(Error *error, cmsenv_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, status, format, arguments);
    va_end(arguments);
}

bool error_locate(Error *error, const char *field, uint64_t offset) {
    (void)snprintf(error->field, sizeof error->field, "%s", field);
    error->offset = offset;
    return false;
}

void error_reword(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
}
