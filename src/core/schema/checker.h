/* Records the findings of the one validation pass, for decrypt, inspect and lint alike. */
#pragma once

#include "base/arena.h"
#include "base/settings.h"
#include "core/schema/location.h"
#include "core/schema/rule.h"

enum { MOST_REPORTED = 100 };

/* Counts every finding, and hears of the first MOST_REPORTED under each rule. */
typedef struct {
    size_t counts[RULE_COUNT];
    void (*report)(void *context, RuleId rule, const Error *finding);
    void *context;
} Listener;

/* Checks one part of a message. A failure of its arena outranks whatever it found. */
typedef struct {
    Arena *arena;
    const Settings *settings;
    Error *problem;     /* gets the first finding that blocks; it must start out clear */
    Listener *listener; /* may be NULL */
    Syntax syntax;      /* of the codec that decodes algorithms' parameters */
} Checker;

/* Reports that a field breaks a rule. */
PRINTF_LIKE(4)
void flag(Checker *checker, RuleId id, const Location *place, const char *format, ...);
