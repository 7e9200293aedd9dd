#include "base/reason.h"

const char *reason_name(Reason reason, cmsenv_status status) {
    static const char *const of_status[] = {"",      "denied", "usage", "malformed", "unsupported",
                                            "limit", "system"};
    static const char *const names[] = {
        [REASON_WRONG_CREDENTIAL] = "wrong-credential",
        [REASON_CONTENT_CHANGED] = "content-changed",
        [REASON_CREDENTIAL_NEEDED] = "credential-needed",
        [REASON_KEY_NEEDED] = "key-needed",
        [REASON_CEK_NEEDED] = "cek-needed",
        [REASON_CONTENT_NEEDED] = "content-needed",
        [REASON_PASSPHRASE_NEEDED] = "passphrase-needed",
        [REASON_PASSPHRASE_WRONG] = "passphrase-wrong",
        [REASON_PIN_NEEDED] = "pin-needed",
        [REASON_PIN_WRONG] = "pin-wrong",
        [REASON_KEY_UNSUPPORTED] = "key-unsupported",
        [REASON_FILE_PARTLY_USED] = "file-partly-used",
        [REASON_LIBRARY_NEEDED] = "library-needed",
        [REASON_LAYERS_NEEDED] = "layers-needed",
        [REASON_NO_ENVELOPE] = "no-envelope",
        [REASON_OTHER_CMS] = "other-cms",
        [REASON_NOT_ENCRYPTED] = "not-encrypted",
        [REASON_NOBODY_MATCHES] = "nobody-matches",
        [REASON_BARE_RECIPIENT] = "bare-recipient",
        [REASON_ENVELOPES_FAILED] = "envelopes-failed",
        [REASON_WOULD_LOSE_DATA] = "would-lose-data",
        [REASON_NOT_REWRITABLE] = "not-rewritable",
        [REASON_LEGACY_CIPHER] = "legacy-cipher",
        [REASON_WOULD_LOSE_RECIPIENT] = "would-lose-recipient",
        [REASON_AMBIGUOUS_NAME] = "ambiguous-name",
        [REASON_FILE_IN_USE] = "file-in-use",
        [REASON_SEARCH_NEEDED] = "search-needed",
    };
    return reason && status ? names[reason] : of_status[status];
}
