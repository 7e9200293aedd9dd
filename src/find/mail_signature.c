/* Finds the signature of a signed mail. */
#include "find/layers/layers.h"
#include "find/operations.h"

#include <limits.h>

typedef struct {
    Buffer *signature;
    unsigned depth; /* of the one that is kept */
    bool is_taking, saw_other;
    Error *error;
} Signer;

/* It must be the body of a part that is declared as CMS, with nothing but multiparts around that,
 * and in a mailbox the first mail. */
static bool is_senders_own(const Part *value) {
    for (const Part *part = value; part->parent; part = part->parent) {
        const PartKind *kind = &part->kind;
        bool is_own_mail =
            kind->declared == DECLARED_MAIL && kind->number == 1 && part->parent->kind.is_input;
        bool is_own_part = kind->declared == DECLARED_SIGNATURE_PART ||
                           (kind->declared == DECLARED_MIME_PART && !part->parent->is_signed);
        if (kind->finding > FOUND_AS_DECLARED ||
            (part->layer == &mime_layer && !is_own_mail && !is_own_part))
            return false;
    }
    return value->parent && value->parent->kind.declared >= DECLARED_CMS;
}

static bool begin_signature(void *owner, const Origin *origin) {
    Signer *signer = owner;
    bool is_signed_data = origin->part->kind.form == FORM_SIGNED_DATA;
    signer->is_taking =
        is_signed_data && is_senders_own(origin->part) && origin->part->depth < signer->depth;
    signer->saw_other |= is_signed_data && !signer->is_taking;
    if (signer->is_taking) {
        signer->depth = origin->part->depth;
        buffer_truncate(signer->signature, 0);
    }
    return true;
}

static bool add_bytes(void *owner, Span bytes) {
    Signer *signer = owner;
    if (signer->is_taking)
        buffer_add(signer->signature, bytes);
    return buffer_check(signer->signature, signer->error);
}

static bool pass_on_fault(void *owner, uint64_t first, const Error *fault) {
    const Signer *signer = owner;
    (void)first;
    return !signer->is_taking || fail_with(signer->error, fault);
}

bool mail_signature_find(Buffer *signature, Span file, const Limits *limits, Error *error) {
    static const EnvelopeVisitor visitor = {begin_signature, add_bytes, pass_on_fault};
    /* Any other file may hold a private key, which these layers do not decode in constant time. */
    PartKind kind = {.is_input = true};
    Span start = span_first(file, PART_START_SIZE);
    if (!mime_layer.bid(&kind, start) && !mbox_layer.bid(&kind, start))
        return true;
    Signer signer = {.signature = signature, .depth = UINT_MAX, .error = error};
    Buffer notice = {0};
    Reading reading = {policy_for_signer(), limits, &(Costs){0}, error, &notice, &visitor, &signer,
                       EVERY_ENVELOPE};
    reading_start(&reading, kind, 0, (Sink){0});
    bool ok =
        reading_write(&reading, file) && reading_finish(&reading) && buffer_check(&notice, error);
    reading_free(&reading);
    buffer_free(&notice);
    if (ok && signer.saw_other && signature->size == 0)
        return FAIL(error, CMSENV_USAGE,
                    "this mail is not signed, but only holds signed data of others; save that as a "
                    "file of its own");
    return ok;
}
