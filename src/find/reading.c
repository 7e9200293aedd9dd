/* Reads an input through a list of layers, and numbers the envelopes in it. */
#include "find/operations.h"

void reading_start(Reading *reading, PartKind kind, unsigned containers, Sink rewritten) {
    reading->input = (Part){.kind = kind,
                            .limits = reading->limits,
                            .error = reading->error,
                            .rewritten = rewritten,
                            .reading = reading,
                            .containers = containers};
}

bool reading_write(Reading *reading, Span bytes) {
    reading->size += bytes.size;
    return part_write(&reading->input, bytes);
}

bool reading_finish(Reading *reading) {
    const Failure *late = &reading->explanation;
    return part_finish(&reading->input) &&
           buffer_check(&reading->account.content.lines, reading->error) &&
           (late->source != FROM_READING || fail_with(reading->error, &late->error));
}

static bool write_to_visitor(void *context, Span bytes, Error *error) {
    const Reading *reading = context;
    (void)error;
    return reading->visitor->write(reading->owner, bytes);
}

static bool read_fallback(Reading *reading) {
    Origin origin = {&reading->input, .number = 1, .is_whole_input = reading->fallback_is_input};
    reading->count = 1;
    if (reading->fallback_is_one_of_several)
        notice_add(reading->notice, "of several unencrypted messages, only the first was read");
    return reading->visitor->begin(reading->owner, &origin) &&
           spool_replay(&reading->fallback, (Sink){write_to_visitor, reading}, reading->error);
}

static bool explain_absence(Reading *reading) {
    Error error;
    error_set(&error, CMSENV_MALFORMED, "%s",
              reading->size ? "there is no CMS envelope here, in DER, PEM, base64, hex or S/MIME"
                            : "the input is empty");
    error_locate(&error, "ContentInfo", 0);
    error.reason = CMSENV_REASON_NO_ENVELOPE;
    failure_offer(&reading->explanation, FROM_NO_ENVELOPE, &error);
    if (reading->size && reading->policy.allowed < LAYERS_ALL) {
        error_set(&error, CMSENV_UNSUPPORTED,
                  "there is no CMS envelope where " OPTION "layers allows one");
        error.reason = CMSENV_REASON_LAYERS_NEEDED;
        failure_offer(&reading->explanation, FROM_LAYERS_OPTION, &error);
    }
    *reading->error = error = reading->explanation.error;
    if (reading->size && has_reason(&error, CMSENV_REASON_NO_ENVELOPE) &&
        reading->policy.reach < FOUND_BY_GUESS)
        error_reword(reading->error, "%s; with " OPTION "search no, only a declared one counts",
                     error.text);
    return false;
}

bool reading_require_envelope(Reading *reading) {
    bool wants_first = reading->wanted == 1 ||
                       (reading->wanted == EVERY_ENVELOPE && !reading->fallback_is_one_of_several);
    if (has_wanted_after(reading, 0))
        return true;
    if (reading->count == 0)
        return wants_first && spool_size(&reading->fallback) ? read_fallback(reading)
                                                             : explain_absence(reading);
    if (reading->explanation.source == FROM_LAYER_BESIDE)
        return fail_with(reading->error, &reading->explanation.error);
    return FAIL(reading->error, CMSENV_USAGE,
                "there is no envelope %" PRIu64 "; the input has %" PRIu64, reading->wanted,
                reading->count);
}

uint64_t reading_first_unchecked(const Reading *reading) {
    for (const Part *part = &reading->input; part->child; part = part->child)
        if (part->layer->has_checksum && part->child->kind.role == part->kind.role)
            return part->child->envelopes_before + 1;
    return reading->count + 1;
}

void reading_free(Reading *reading) {
    part_free(&reading->input);
    spool_free(&reading->fallback);
    account_free(&reading->account);
}
