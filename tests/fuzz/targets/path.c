/* The first line is a path, and the rest a message. It is also read as the option "attr". */
#include "target.h"

#include "core/ber/ber.h"

void fuzz(Span input) {
    Buffer path = {0};
    buffer_add(&path, text_take_line(&input));
    buffer_truncate(&path, strlen(buffer_text(&path)));
    cmsenv *env = new_frugal_handle("layers=none");
    cmsenv_message *message;
    REQUIRE(cmsenv_set(env, "attr", buffer_text(&path)) != CMSENV_SYSTEM);
    if (cmsenv_parse_buffer(env, &message, input.data, input.size) == CMSENV_OK) {
        size_t size, whole_size, length = cmsenv_message_length(message, buffer_text(&path));
        const uint8_t *contents = cmsenv_message_field(message, &size, buffer_text(&path));
        const uint8_t *whole = cmsenv_message_encoding(message, &whole_size, buffer_text(&path));
        int is_integer = cmsenv_message_integer(message, &(int64_t){0}, buffer_text(&path));
        REQUIRE(whole ? size + 2 <= whole_size : !contents && !length && !is_integer);
        REQUIRE(!whole || values_are_regular(span_of(whole, whole_size)));
        buffer_print(&path, "[%zu]", length + 1);
        REQUIRE(!cmsenv_message_encoding(message, NULL, buffer_text(&path)));
    }
    cmsenv_message_free(message);
    cmsenv_free(env);
    buffer_free(&path);
}
