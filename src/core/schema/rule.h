/* The rules that one validation pass applies for decrypt, inspect and lint alike. */
#pragma once

#include "cmsenv.h"
#include "rule_ids.h"

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE } Severity;

typedef struct {
    const char *name;
    Severity severity;
    cmsenv_status blocks; /* CMSENV_OK if what breaks the rule can still be opened */
    const char *section;
} Rule;

const Rule *rule(RuleId id);
