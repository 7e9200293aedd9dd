/* Some writers derive a KEK in another way than their RFC says, and nothing in the message shows
 * it. So a recipient may stand for several KEKs. */
#include "core/recipient/kinds.h"

bool unwrap_cek_with_any(const Trial *trial, const CipherSpec *wrap, const KekForms *forms,
                         Span wrapped) {
    Settings untraced = *trial->settings;
    Candidate unused = {0};
    Trial probe = *trial;
    untraced.trace = (cmsenv_writer){0};
    probe.settings = &untraced;
    probe.result = &unused;
    size_t right = 0;
    bool has_run = true;
    for (size_t i = forms->count > 1 ? forms->count : 0; has_run && i--;) {
        bool opens = unwrap_cek(&probe, wrap, secret_span(&forms->keks[i]), wrapped);
        has_run = opens || trial->error->status == CMSENV_DENIED;
        right = opens ? i : right;
    }
    wipe(&unused, sizeof unused);
    if (right)
        notice_add(trial->notice, "%s", forms->departures[right]);
    return has_run && unwrap_cek(trial, wrap, secret_span(&forms->keks[right]), wrapped);
}
