/* The sentence that mail programs put before a multipart's first part, such as "This is an S/MIME
 * signed message". It says nothing of its own, so it is structure. Any other preamble is content.
 */
#include "base/text.h"
#include "find/layer.h"

/* All the words of such sentences, each with a space on both sides. */
static const char words[] =
    " this is a an the multi part multipart message in mime s smime format formatted signed "
    "cryptographically"
    " encoded openpgp pgp rfc and has been first should be readable text while remaining parts are "
    "likely unreadable without"
    " aware tools since your mail reader does not understand some or all of may legible ";

static bool is_letter(uint8_t character) {
    return lower_case(character) >= 'a' && lower_case(character) <= 'z';
}

static bool bid_for_notice(const PartKind *kind, Span start) {
    enum { LONGEST = 300, LONGEST_WORD = 20 };
    bool names_mime = false;
    if (kind->role != ROLE_EXTRA || !kind->is_fragment || start.size > LONGEST)
        return false;
    while (text_take_while(&start, " \t\r\n.,-/"), start.size) {
        char word[LONGEST_WORD + 3] = " ";
        size_t size = 1;
        while (start.size && is_letter(start.data[0]) && size <= LONGEST_WORD)
            word[size++] = (char)lower_case(span_take(&start, 1).data[0]);
        word[size] = ' ';
        if (size == 1 || !strstr(words, word))
            return false;
        names_mime |= strcmp(word, " mime ") == 0;
    }
    return names_mime;
}

static bool notice_step(Part *part, Span *rest, bool at_end) {
    (void)at_end;
    return part_pass_structure(part, span_take(rest, SIZE_MAX));
}

const Layer mime_notice_layer = {.name = "MIME's notice",
                                 .needs = LAYERS_MAIL,
                                 .is_silent = true,
                                 .passes_through = true,
                                 .bid = bid_for_notice,
                                 .step = notice_step};
