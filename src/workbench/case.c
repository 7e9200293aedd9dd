#include "workbench/case.h"

void add_case(CaseList *list, const Case *recipe, const char *name, ...) {
    char full_name[120];
    va_list arguments;
    va_start(arguments, name);
    (void)vsnprintf(full_name, sizeof full_name, name, arguments);
    va_end(arguments);
    list->add(list, recipe, full_name);
}
