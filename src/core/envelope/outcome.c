/* What an operation has to say afterwards. */
#include "core/envelope/request.h"

static const char *advice_for(const Error *error) {
    static const struct {
        const char *reason, *advice;
    } rows[] = {{CMSENV_REASON_PASSPHRASE_NEEDED, "; give it with " OPTION "key-pass"},
                {CMSENV_REASON_PIN_NEEDED, "; give it with " OPTION "key-pass"},
                {CMSENV_REASON_KEY_NEEDED, "; give " OPTION "key, " OPTION "kek or " OPTION "cek"},
                {CMSENV_REASON_CEK_NEEDED, "; give its key with " OPTION "cek"},
                {CMSENV_REASON_CONTENT_NEEDED, "; give it with " OPTION "content"},
                {CMSENV_REASON_NOT_ENCRYPTED, "; " SUBCOMMAND "peel takes out what it holds"},
                {CMSENV_REASON_BARE_RECIPIENT, "; " SUBCOMMAND "unwrap opens it"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (has_reason(error, rows[i].reason))
            return rows[i].advice;
    return "";
}

void add_outcome_error(Buffer *out, const Outcome *outcome, OptionNames names) {
    buffer_add_error(out, &outcome->error);
    buffer_add_text(out, advice_for(&outcome->error));
    buffer_add(out, buffer_span(&outcome->details));
    spell_options(out, 0, names);
}

void outcome_clear(Outcome *outcome) {
    error_clear(&outcome->error);
    buffer_free(&outcome->details);
    buffer_free(&outcome->notice);
    outcome->opened_credential = outcome->opened_recipient = 0;
    outcome->changed_envelopes = outcome->unopened_envelopes = 0;
}
