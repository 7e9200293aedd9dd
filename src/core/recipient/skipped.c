/* Remembers why recipients could not be tried, and explains a message that did not open. */
#include "core/recipient/recipient.h"

enum { MOST_LISTED = 32 };
enum { FOR_ANOTHER = 1, MAY_BE_OURS, OUT_OF_WORK };

static int relevance_of(const Recipient *recipient, const Error *why, const KeyMaterial *material) {
    if (why != &recipient->problem && why->status == CMSENV_LIMIT)
        return OUT_OF_WORK;
    return !recipient->needs || recipient->needs == material->kind ? MAY_BE_OURS : FOR_ANOTHER;
}

void skipped_add(Skipped *skipped, const Recipient *recipient, const Error *why,
                 const KeyMaterial *material) {
    int relevance = relevance_of(recipient, why, material);
    size_t number = recipient_number(recipient);
    if (relevance > skipped->relevance) {
        skipped->cause = *why;
        skipped->relevance = relevance;
    }
    /* Each credential walks the recipients again. */
    if (number <= skipped->last_number)
        return;
    skipped->last_number = number;
    if (++skipped->count > MOST_LISTED)
        return;
    buffer_print(skipped->list, "\n  skipped recipient %zu: ", number);
    buffer_add_error(skipped->list, why);
}

static const char *wanted_text(unsigned wanted) {
    static const char *const texts[] = {"nobody",
                                        "a password",
                                        "a KEK",
                                        "a password or a KEK",
                                        "a private key",
                                        "a password or a private key",
                                        "a KEK or a private key",
                                        "a password, a KEK or a private key"};
    return texts[wanted >> MATERIAL_PASSWORD];
}

bool skipped_explain(const Skipped *skipped, Error *error) {
    if (skipped->count > MOST_LISTED)
        buffer_print(skipped->list, "\n  and %zu more", skipped->count - MOST_LISTED);
    bool untried = skipped->tried == 0 && skipped->relevance > (skipped->wanted ? FOR_ANOTHER : 0);
    if (untried || skipped->relevance == OUT_OF_WORK) {
        if (skipped->count == 1)
            buffer_truncate(skipped->list, 0);
        return fail_with(error, &skipped->cause);
    }
    if (skipped->tried)
        return FAIL_FOR(CMSENV_REASON_WRONG_CREDENTIAL, error, CMSENV_DENIED,
                        "wrong password or key: no recipient opens with it");
    return FAIL_FOR(CMSENV_REASON_WRONG_CREDENTIAL, error, CMSENV_DENIED,
                    "no recipient matches the credentials; it is for %s",
                    wanted_text(skipped->wanted));
}
