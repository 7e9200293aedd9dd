#include "find/layers/text_watch.h"

#include "core/armor/escape.h"

const char not_text[] = "which is not text throughout and may state the envelope's size";

static const char is_signed[] = "which is signed";

/* The text that is known to state a size or a digest, or to be signed. In a mark, # stands for
 * digits, _ for any blanks, and \1 for the start of the text, which a line end follows. Case does
 * not matter. */
static const struct {
    const char *mark, *obstacle;
} marks[] = {
    {"\ncontent-length_:", "which has a Content-Length line"},
    {"\ncontent-md5_:", "which has a Content-MD5 line"},
    {"sip/2.0", "which is SIP and states its size"},
    {"\n@@ -#", "which is a diff and states numbers of lines"},
    {"\n@@@ -#", "which is a diff and states numbers of lines"},
    {"\n*** #,#", "which is a diff and states numbers of lines"},
    {"\1\n#_\n", "which starts with a size, as an .emlx file does"},
    {"\ndata #\n", "which states sizes as git fast-export does"},
    {"\n$#\n", "which states sizes as Redis does"},
    {"s:#:\"", "which states sizes as PHP's serialize does"},
    {"s:#:\\\"", "which states sizes as PHP's serialize does"},
    {"\1\n%pdf-", "which is PDF and states offsets"},
    {"\1\n!<arch>", "which is an ar archive and states sizes"},
    {"\ncontent-type:_multipart/signed", is_signed},
    {"pkcs7-signature", is_signed},
    {"\n-----begin pgp signed", is_signed},
    {"digestvalue>", is_signed},
};

_Static_assert(COUNT_OF(marks) <= MOST_TEXT_MARKS, "each mark has a count");

static bool is_digit(uint8_t character) {
    return character >= '0' && character <= '9';
}

/* Returns how much of a mark is matched after one more character. */
static uint8_t advance(const char *mark, uint8_t matched, uint8_t character) {
    if (matched && mark[matched - 1] == '#' && is_digit(character))
        return matched;
    if (mark[matched] == '_' && is_blank(character))
        return matched;
    uint8_t next = (uint8_t)(matched + (mark[matched] == '_'));
    if (mark[next] == '#' ? is_digit(character) : (uint8_t)mark[next] == character)
        return next + 1;
    return (uint8_t)mark[0] == character;
}

static const char *match_marks(TextWatch *watch, uint8_t character) {
    character = character == '\r' ? '\n' : lower_case(character);
    for (unsigned i = 0; i < COUNT_OF(marks); i++) {
        if (!watch->matched[i] && (uint8_t)marks[i].mark[0] != character)
            continue;
        watch->matched[i] = advance(marks[i].mark, watch->matched[i], character);
        if (!marks[i].mark[watch->matched[i]])
            return marks[i].obstacle;
    }
    return NULL;
}

/* RFC 3629, 3. Text has no control characters but white space. */
static bool goes_on_as_text(TextWatch *watch, uint8_t byte) {
    static const uint32_t least[] = {0, 0, 0xa0, 0x800, 0x10000};
    if (watch->due) {
        uint32_t character = watch->character = watch->character << 6 | (byte & 0x3fU);
        bool is_allowed = character >= least[watch->size] && character <= 0x10ffff &&
                          (character < 0xd800 || character > 0xdfff);
        return (byte & 0xc0) == 0x80 && (--watch->due || is_allowed);
    }
    if (is_filler(byte)) {
        watch->saw_filler |= !is_white_space(byte);
        return true;
    }
    if (watch->saw_filler || byte < ' ' || (byte >= 0x7f && byte < 0xc2) || byte > 0xf4)
        return false;
    if (byte > 0x7f) {
        watch->size = 2U + (byte >= 0xe0) + (byte >= 0xf0);
        watch->due = watch->size - 1;
        watch->character = byte & 0x7fU >> watch->size;
    }
    return true;
}

const char *text_watch_write(TextWatch *watch, Span bytes) {
    const char *obstacle = NULL;
    if (!watch->has_begun) {
        watch->has_begun = true;
        match_marks(watch, 1);
        match_marks(watch, '\n');
    }
    for (size_t i = 0; i < bytes.size && !obstacle; i++)
        obstacle =
            goes_on_as_text(watch, bytes.data[i]) ? match_marks(watch, bytes.data[i]) : not_text;
    return obstacle;
}

const char *text_watch_break(const TextWatch *watch) {
    return watch->due || watch->saw_filler ? not_text : NULL;
}

const char *text_watch_end(const TextWatch *watch) {
    return watch->due ? not_text : NULL;
}
