#include "find/mail_signature.h"

#include "find/mime_header.h"
#include "find/reading.h"

#include <limits.h>

typedef struct {
    Buffer *signature;
    unsigned depth; /* of the one that is kept */
    bool is_taking, saw_other;
    Error *error;
} Finding;

/* It must be the body of a part that is declared as CMS, with nothing but multiparts around that,
 * and in a mailbox the first mail. */
static bool is_senders_own(const Part *value) {
    const Part *body = value->parent->parent;
    bool is_own = !value->parent->kind.is_guess && body->kind.declared >= DECLARED_CMS;
    const Part *part = body->parent;
    for (; is_own && part && part->parent && part->parent->layer == &multipart_layer;
         part = part->parent->parent)
        is_own = !part->parent->is_signed || part->kind.number == 2;
    for (part = part ? part->parent : NULL; is_own && part; part = part->parent)
        is_own = part->kind.is_input && part->layer != &mime_layer && part->child->kind.number <= 1;
    return is_own;
}

static bool begin_signature(void *context, const Origin *origin) {
    Finding *finding = context;
    finding->is_taking = is_senders_own(origin->part) && origin->part->depth < finding->depth;
    finding->saw_other |= !finding->is_taking;
    if (finding->is_taking) {
        finding->depth = origin->part->depth;
        buffer_truncate(finding->signature, 0);
    }
    return true;
}

static bool add_bytes(void *context, Span bytes) {
    Finding *finding = context;
    if (finding->is_taking)
        buffer_add(finding->signature, bytes);
    return buffer_check(finding->signature, finding->error);
}

static bool pass_on_fault(void *context, const Error *fault) {
    const Finding *finding = context;
    return !finding->is_taking || fail_with(finding->error, fault);
}

bool mail_signature_find(Buffer *signature, Span file, Error *error) {
    static const EnvelopeVisitor visitor = {begin_signature, add_bytes, pass_on_fault};
    Span start =
        span_first(span_after(file, span_starts_with(file, SPAN_LITERAL("\xef\xbb\xbf")) ? 3 : 0),
                   PART_START_SIZE);
    if (!mime_layer.recognise(NULL, start) && !mbox_layer.recognise(NULL, start))
        return true;
    Finding finding = {.signature = signature, .depth = UINT_MAX, .error = error};
    Buffer notice = {0};
    Reading reading = {.purpose = FIND_SIGNATURES,
                       .limits = &DEFAULT_LIMITS,
                       .costs = &(Costs){0},
                       .error = error,
                       .notice = &notice,
                       .visitor = &visitor,
                       .context = &finding,
                       .wanted = EVERY_ENVELOPE,
                       .may_search = true};
    reading_start(&reading, 0);
    bool ok =
        reading_write(&reading, file) && reading_finish(&reading) && buffer_check(&notice, error);
    reading_free(&reading);
    buffer_free(&notice);
    if (ok && finding.saw_other && signature->size == 0)
        return FAIL(error, CMSENV_USAGE,
                    "this mail is not signed, but only holds signed data of others; save that as a "
                    "file of its own");
    return ok;
}
