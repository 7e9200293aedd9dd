/* Turns the text of an option into its value. Every error says what would be valid. */
#include "base/base.h"

#include <strings.h>

bool fail_option(const Option *option, const char *format, ...) {
    char valid[ERROR_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(valid, sizeof valid, format, arguments);
    va_end(arguments);
    Buffer shown = {0};
    add_visible_utf8(&shown, span_first(span_of_text(option->value), 40));
    error_set(option->error, CMSENV_USAGE, OPTION "%s cannot be \"%s\"; it takes %s", option->name,
              buffer_text(&shown), valid);
    buffer_free(&shown);
    return false;
}

bool parse_word(uint64_t *out, const Option *option) {
    const char *const *words = option->words;
    for (*out = 0; words[*out]; ++*out)
        if (strcasecmp(option->value, words[*out]) == 0)
            return true;
    Buffer valid = {0};
    for (size_t i = 0; words[i]; i++)
        buffer_print(&valid, "%s%s", i ? ", " : "", words[i]);
    fail_option(option, "%s", buffer_text(&valid));
    buffer_free(&valid);
    return false;
}

bool parse_switch(bool *out, const Option *option) {
    uint64_t index;
    if (!parse_word(&index, &(Option){option->name, option->value, option->error,
                                      (const char *const[]){"no", "yes", NULL}}))
        return false;
    *out = index;
    return true;
}

bool parse_number(uint64_t *out, const Option *option, uint64_t least, uint64_t most) {
    static const char units[] = "KMG";
    const char *text = option->value;
    uint64_t number = 0;
    for (; *text >= '0' && *text <= '9' && number <= most; text++)
        number = number * 10 + (uint64_t)(*text - '0');
    const char *unit = *text ? strchr(units, *text) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if (text != option->value && text[unit != NULL] == '\0' && number <= most >> shift &&
        number << shift >= least) {
        *out = number << shift;
        return true;
    }
    return fail_option(option, "a number from %" PRIu64 " to %" PRIu64, least, most);
}

bool parse_hex(Span *out, const Option *option, Arena *arena) {
    size_t size = strlen(option->value);
    uint8_t *bytes = arena_new(arena, size / 2);
    *out = span_of(bytes, size / 2);
    return arena_check(arena, option->error) &&
           (hex_decode(bytes, option->value, size) || fail_option(option, "pairs of hex digits"));
}
