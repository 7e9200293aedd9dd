/* Mail headers. Whatever is accepted must be one field, in ASCII, with lines that a mail may have.
 */
#include "core/armor/armor.h"
#include "target.h"

void fuzz(Span input) {
    Buffer text = {0}, out = {0};
    Error error;
    buffer_add(&text, input);
    if (mail_header_add(&out, &(Option){"header", buffer_text(&text), &error})) {
        for (size_t i = 0, column = 0; i < out.size; i++) {
            uint8_t byte = out.data[i], next = out.data[i + 1];
            column = byte == '\n' ? 0 : column + 1;
            REQUIRE(column <= 998 && byte < 0x7f && (byte >= ' ' || byte == '\t' || byte == '\n'));
            REQUIRE(byte != '\n' || next == ' ' || next == '\t' || i + 1 == out.size);
        }
    } else {
        REQUIRE(error.status == CMSENV_USAGE && is_safe_error(&error));
    }
    buffer_free(&text);
    buffer_free(&out);
}
