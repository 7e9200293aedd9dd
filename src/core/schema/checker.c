/* Records the findings of the one validation pass, for decrypt, inspect and lint alike. */
#include "core/schema/schema.h"

void flag(Checker *checker, RuleId id, const Location *place, const char *format, ...) {
    Listener *listener = checker->listener;
    if (checker->arena->failed)
        return;
    bool is_reported = listener && ++listener->counts[id] <= MOST_REPORTED;
    bool is_kept = rule(id)->blocks && !checker->problem->status;
    if (!is_reported && !is_kept)
        return;
    Error finding;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&finding, rule(id)->blocks, format, arguments);
    va_end(arguments);
    place_error(&finding, place);
    if (is_kept)
        *checker->problem = finding;
    if (is_reported)
        listener->report(listener->context, id, &finding);
}
