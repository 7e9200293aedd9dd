#include "envelope/input.h"

static ContentKind identify(Span start) {
    Header header;
    if (header_read(&header, start) || header.tag != TAG_SEQUENCE)
        return (ContentKind){0};
    Span fields = span_after(start, header.size);
    if (header_read(&header, fields) || header.tag != TAG_OID)
        return (ContentKind){0};
    ObjectId id = algorithm_of_oid(value_contents(fields)).id;
    return (ContentKind){object_in(id, SET_ENVELOPES),
                         object_in(id, SET_CONTENT_TYPES) ? algorithm(id)->name : NULL};
}

static bool write_message(void *message, Span *rest) {
    return message_write(message, rest);
}

static uint64_t message_needs(void *context) {
    const Scanner *scanner = &((Message *)context)->framer.scanner;
    return scanner->left ? scanner->left : !scanner->is_whole;
}

static bool finish_message(void *context) {
    return scanner_finish(&((Message *)context)->framer.scanner);
}

bool input_start(Input *input, Job *job, Listener *listener) {
    static const MessageFilter next = {identify, write_message, message_needs, finish_message};
    input->job = job;
    input->armor = (Armor){&next, &input->message, &job->outcome.error,
                           .text_limit = job->settings.limits.metadata};
    armor_start(&input->armor);
    return message_start(&input->message, &job->settings, listener, &job->outcome.error);
}

bool input_write(void *input, Span bytes, Error *error) {
    (void)error; /* it is the job's */
    return armor_write(&((Input *)input)->armor, bytes);
}

bool input_finish(Input *input) {
    if (!armor_finish(&input->armor))
        return false;
    if (input->armor.has_second)
        notice_add(&input->job->outcome.notice,
                   "another envelope follows; only the first was read");
    return true;
}

void input_free(void *input) {
    armor_free(&((Input *)input)->armor);
    message_free(&((Input *)input)->message);
}
