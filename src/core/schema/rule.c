#include "core/schema/rule.h"

#include "platform/platform.h"

const Rule *rule(RuleId id) {
    static const Rule rules[RULE_COUNT] = {
#include "rules.h"
    };
    return &rules[id];
}
