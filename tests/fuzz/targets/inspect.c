/* Inspecting and walking. Text must be safe for a terminal, and JSON valid. */
#include "target.h"

static void walk(cmsenv_message *message, Span input) {
    static const char *const keys[] = {"type", "issuer", "problem", "values", "cipher"};
    for (cmsenv_part part = CMSENV_ENVELOPE; part <= CMSENV_UNPROTECTED_ATTRIBUTES; part++) {
        for (size_t number = 1; number <= cmsenv_message_count(message, part); number++) {
            size_t size;
            REQUIRE(part == CMSENV_ENVELOPE ||
                    (cmsenv_message_bytes(message, &size, part, number) && size <= input.size));
            const char *value = cmsenv_message_value(message, part, number,
                                                     keys[(input.size + number) % COUNT_OF(keys)]);
            REQUIRE(!value || is_safe_text(span_of_text(value)));
        }
    }
}

void fuzz(Span input) {
    bool json = input.size % 4;
    cmsenv *env = new_frugal_handle(json ? "json=yes" : "");
    cmsenv_buffer report;
    cmsenv_message *message;
    cmsenv_status status =
        run_both_ways(env, &report, input, cmsenv_inspect_buffer, cmsenv_inspect);
    REQUIRE(status || (json ? is_json : is_safe_text)(span_of_result(report)));
    REQUIRE(cmsenv_parse_buffer(env, &message, input.data, input.size) == status);
    walk(message, input);
    cmsenv_message_free(message);
    cmsenv_buffer_free(&report);
    cmsenv_free(env);
}
