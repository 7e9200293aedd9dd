/* The stable names of failures, which cmsenv_error_reason() gives and docs/library.md lists. */
#pragma once

#include "cmsenv.h"

typedef enum {
    REASON_OF_STATUS, /* there is no more to say than the status does */
    REASON_WRONG_CREDENTIAL,
    REASON_CONTENT_CHANGED,
    REASON_CREDENTIAL_NEEDED,
    REASON_KEY_NEEDED,
    REASON_CEK_NEEDED,
    REASON_CONTENT_NEEDED,
    REASON_PASSPHRASE_NEEDED,
    REASON_PASSPHRASE_WRONG,
    REASON_PIN_NEEDED,
    REASON_PIN_WRONG,
    REASON_KEY_UNSUPPORTED,
    REASON_FILE_PARTLY_USED,
    REASON_LIBRARY_NEEDED,
    REASON_LAYERS_NEEDED,
    REASON_NO_ENVELOPE,
    REASON_OTHER_CMS,
    REASON_NOT_ENCRYPTED,
    REASON_NOBODY_MATCHES,
    REASON_BARE_RECIPIENT,
    REASON_ENVELOPES_FAILED,
    REASON_WOULD_LOSE_DATA,
    REASON_NOT_REWRITABLE,
    REASON_LEGACY_CIPHER,
    REASON_WOULD_LOSE_RECIPIENT,
    REASON_AMBIGUOUS_NAME,
    REASON_FILE_IN_USE,
} Reason;

/* Returns "" for CMSENV_OK. */
const char *reason_name(Reason reason, cmsenv_status status);
