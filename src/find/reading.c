#include "find/reading.h"

#include "find/identify.h"

#include <inttypes.h>

void reading_start(Reading *reading, unsigned containers) {
    reading->input.reading = reading;
    reading->input.kind.is_input = reading->purpose != PEEL;
    reading->input.containers = containers;
}

bool reading_write(Reading *reading, Span bytes) {
    reading->size += bytes.size;
    return part_write(&reading->input, bytes);
}

static bool write_to_visitor(void *context, Span bytes, Error *error) {
    const Reading *reading = context;
    (void)error;
    return reading->visitor->write(reading->context, bytes);
}

static bool read_fallback(Reading *reading) {
    uint8_t start[ENVELOPE_START_SIZE];
    Output first = {start, smaller(sizeof start, spool_size(&reading->fallback))};
    Origin origin = {.part = &reading->input,
                     .start = span_of(first.data, first.size),
                     .is_whole_input = reading->fallback_is_input};
    reading->count = 1;
    reading->has_found = true;
    return spool_read(&reading->fallback, first, 0, reading->error) &&
           reading->visitor->begin(reading->context, &origin) &&
           spool_replay(&reading->fallback, (Sink){write_to_visitor, reading}, reading->error);
}

static bool explain_absence(const Reading *reading) {
    Error *error = reading->error;
    const char *unsearched =
        reading->may_search ? "" : "; with --search no, only a declared one counts";
    if (reading->remark.status)
        return fail_with(error, &reading->remark);
    if (reading->foreign_type)
        return FAIL(error, CMSENV_UNSUPPORTED, "this holds CMS content of type %s, not an envelope",
                    reading->foreign_type);
    if (reading->foreign)
        return FAIL(error, CMSENV_MALFORMED,
                    "this is %s, not a CMS envelope, and none was found in it%s", reading->foreign,
                    unsearched);
    if (reading->size == 0)
        error_set(error, CMSENV_MALFORMED, "the input is empty");
    else
        error_set(error, CMSENV_MALFORMED,
                  "there is no CMS envelope here, in DER, PEM, base64, hex or S/MIME%s",
                  unsearched);
    return error_locate(error, "ContentInfo", 0);
}

static void note_remarks(const Reading *reading) {
    if (reading->remarks == 0)
        return;
    notice_add(reading->notice, "a part of the input could not be read: %s", reading->remark.text);
    if (reading->remarks > 1)
        notice_add(reading->notice, "%" PRIu64 " more could not be read either",
                   reading->remarks - 1);
}

bool reading_finish(Reading *reading) {
    if (!part_finish(&reading->input))
        return false;
    if (reading->late_fault.status)
        return fail_with(reading->error, &reading->late_fault);
    if (reading->purpose == FIND_ENVELOPES && reading->count == 0) {
        bool wants_first = reading->wanted == 1 || reading->wanted == EVERY_ENVELOPE;
        return wants_first && spool_size(&reading->fallback) ? read_fallback(reading)
                                                             : explain_absence(reading);
    }
    if (reading->purpose == FIND_ENVELOPES && !reading->has_found)
        return reading->remark.status
                   ? fail_with(reading->error, &reading->remark)
                   : FAIL(reading->error, CMSENV_USAGE,
                          "there is no envelope %" PRIu64 "; the input has %" PRIu64,
                          reading->wanted, reading->count);
    note_remarks(reading);
    return true;
}

void reading_free(Reading *reading) {
    part_free(&reading->input);
    spool_free(&reading->fallback);
}
