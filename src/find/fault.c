/* Says where a fault of a layer lies, and decides what it harms. */
#include "find/reading.h"

#include <inttypes.h>

/* Returns whether the path so far ends with the number of a MIME part. */
static bool add_steps(Buffer *out, size_t start, const Part *part, bool is_last) {
    bool continues = part->parent && add_steps(out, start, part->parent, false);
    const Layer *layer = part->layer;
    uint64_t number = part->child && (!is_last || !part->is_signed) ? part->child->kind.number : 0;
    if (!layer || (layer->is_silent && !number))
        return continues;
    bool is_mime_part = number && layer == &multipart_layer;
    if (is_mime_part && continues)
        buffer_print(out, ".%" PRIu64, number);
    else if (number)
        buffer_print(out, "%s%s %" PRIu64, out->size > start ? " > " : "", layer->part_name,
                     number);
    else
        buffer_print(out, "%s%s", out->size > start ? " > " : "", layer->name);
    return is_mime_part;
}

void add_part_path(Buffer *out, const Part *part) {
    enum { LONGEST = 160, KEPT_AT_EACH_END = 70 };
    size_t start = out->size;
    add_steps(out, start, part, true);
    if (out->failed || out->size - start <= LONGEST)
        return;
    uint8_t *cut = out->data + start + KEPT_AT_EACH_END;
    span_copy(cut, SPAN_LITERAL(" ... "));
    memmove(cut + strlen(" ... "), out->data + out->size - KEPT_AT_EACH_END, KEPT_AT_EACH_END);
    buffer_truncate(out, start + 2 * (size_t)KEPT_AT_EACH_END + strlen(" ... "));
    out->data[out->size] = '\0';
}

static void add_path(Error *fault, const Part *part) {
    Error cause = *fault;
    Buffer path = {0};
    add_part_path(&path, part);
    if (path.size && buffer_check(&path, fault)) {
        error_set(fault, cause.status, "%s: %s", buffer_text(&path), cause.text);
        error_locate(fault, cause.field, cause.offset);
    }
    if (path.failed)
        fail_memory(fault);
    buffer_free(&path);
}

static void keep_remark(Reading *reading, const Error *fault) {
    if (reading->remarks++ == 0)
        reading->remark = *fault;
    reading->notice->failed |= fault->status == CMSENV_SYSTEM;
}

void part_remark(const Part *part, cmsenv_status status, const char *format, ...) {
    Error fault;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&fault, status, format, arguments);
    va_end(arguments);
    if (part->reading->remarks == 0)
        add_path(&fault, part);
    keep_remark(part->reading, &fault);
}

static bool report(Part *part, Error fault) {
    Reading *reading = part->reading;
    Error cause = fault;
    add_path(&fault, part);
    part->is_done = true;
    /* A limit keeps the search from a message that may be there. */
    bool may_hide_wanted = !reading->has_found || reading->wanted == EVERY_ENVELOPE;
    if (fault.status == CMSENV_SYSTEM || reading->purpose == PEEL ||
        (fault.status == CMSENV_LIMIT && may_hide_wanted))
        return fail_with(reading->error, &fault);
    /* The child may still hold back the start of an envelope. What it says of being cut short is
     * only a result of this fault. */
    uint64_t remarks = reading->remarks;
    Error remark = reading->remark;
    if (part->child && !part_finish(part->child))
        return false;
    if (part->child)
        part->child->is_done = true;
    reading->remarks = remarks;
    reading->remark = remark;
    if (part->holds_wanted)
        return reading->visitor->fail(reading->context, &fault);
    if (part->held_wanted && !reading->late_fault.status)
        reading->late_fault = fault;
    /* The fault is then why the message that was declared here cannot be read. */
    if (part->kind.declared == DECLARED_MESSAGE && reading->values == part->values_before &&
        reading->purpose == FIND_ENVELOPES)
        return reading_add_damaged(part, &cause);
    keep_remark(reading, &fault);
    return true;
}

bool part_fault(Part *part, cmsenv_status status, const char *format, ...) {
    Error fault;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&fault, status, format, arguments);
    va_end(arguments);
    return report(part, fault);
}

bool part_fault_from_error(Part *part) {
    return report(part, *part->reading->error);
}
