#include "envelope/input.h"

void input_start(Input *input, Job *job, Source *source) {
    input->armor = (Armor){.input = source, .text_limit = job->limits.metadata};
    message_start(&input->message, NULL, &job->limits, &job->error);
}

bool input_read_head(Input *input, Job *job) {
    if (!armor_open(&input->armor, &job->error))
        return false;
    input->message.framer.scanner.source = input->armor.message;
    return message_read_head(&input->message);
}

bool input_finish(Input *input, Job *job) {
    if (!armor_close(&input->armor, input->message.framer.scanner.offset, &job->error))
        return false;
    if (input->armor.has_second)
        notice_add(&job->notice, "another envelope follows; only the first was read");
    return true;
}

bool input_read_all(Input *input, Job *job) {
    return input_read_head(input, job) && message_read_rest(&input->message, (Sink){0}) &&
           input_finish(input, job);
}

void input_free(Input *input) {
    armor_free(&input->armor);
    message_free(&input->message);
}
