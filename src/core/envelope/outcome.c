#include "core/envelope/outcome.h"

#include "base/text.h"

static void add_keyword(Buffer *out, Span option, OptionNames names) {
    option = text_is(option, "key-pass") ? SPAN_LITERAL("key-password") : option;
    for (size_t i = 0; i < option.size; i++) {
        bool is_dash = option.data[i] == '-';
        if (is_dash && names == NAMES_IN_CAMEL_CASE && i + 1 < option.size &&
            option.data[i + 1] >= 'a')
            buffer_add_byte(out, (uint8_t)(option.data[++i] - 'a' + 'A'));
        else
            buffer_add_byte(out, is_dash ? '_' : option.data[i]);
    }
}

void spell_options(Buffer *sentences, OptionNames names) {
    if (names == NAMES_OF_COMMAND || !strstr(buffer_text(sentences), "--"))
        return;
    Buffer spelled = {.failed = sentences->failed};
    for (Span rest = buffer_span(sentences); rest.size;) {
        Span word = text_take_until(&rest, " \n");
        if (word.size > 2 && span_starts_with(word, SPAN_LITERAL("--")) && word.data[2] >= 'a') {
            span_take(&word, 2);
            add_keyword(&spelled, text_take_while(&word, "abcdefghijklmnopqrstuvwxyz0123456789-"),
                        names);
        }
        buffer_add(&spelled, word);
        buffer_add(&spelled, span_take(&rest, 1));
    }
    buffer_free(sentences);
    *sentences = spelled;
}

void add_outcome_error(Buffer *out, const Outcome *outcome, OptionNames names) {
    buffer_add_error(out, &outcome->error);
    buffer_add(out, buffer_span(&outcome->details));
    spell_options(out, names);
}

void outcome_clear(Outcome *outcome) {
    error_clear(&outcome->error);
    buffer_free(&outcome->details);
    buffer_free(&outcome->notice);
    outcome->opened_credential = outcome->opened_recipient = 0;
    outcome->changed_envelopes = outcome->unopened_envelopes = 0;
}
