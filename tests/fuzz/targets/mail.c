/* Encrypting a whole mail. Any split gives the same, it opens, and what is inside is a header of
 * content fields and a body. */
#include "find/layers/mime_header.h"
#include "target.h"

static cmsenv_status seal_from_reader(cmsenv *env, const cmsenv_writer *out,
                                      const cmsenv_reader *in) {
    return cmsenv_seal(env, out, in, CMSENV_UNKNOWN);
}

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle("mail=yes layers=mail max-metadata=64K");
    cmsenv_buffer message, content = {0};
    REQUIRE(!cmsenv_set_random(env, fill_alike, NULL) &&
            !cmsenv_add_kek(env, "a KEK of 16 byte", 16, "new", 3) &&
            !cmsenv_use_kek(env, "a KEK of 16 byte", 16, "new", 3));
    if (!run_both_ways(env, &message, input, cmsenv_seal_buffer, seal_from_reader)) {
        REQUIRE(!cmsenv_open_buffer(env, &content, message.data, message.size));
        Span rest = span_of_result(content);
        REQUIRE(text_contains(rest, "\r\n\r\n"));
        for (Span line; (line = text_take_line(&rest)).size;)
            REQUIRE(is_blank(line.data[0]) || describes_content(field_name_of(line)));
    }
    cmsenv_buffer_free(&message);
    cmsenv_buffer_free(&content);
    cmsenv_free(env);
}
