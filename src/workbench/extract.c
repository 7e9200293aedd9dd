/* Copies one binary message. All of it counts toward max-metadata. */
#include "workbench/mutation.h"

static bool extract_begin(void *state, const Task *task) {
    Scanner *scanner = state;
    const Limits *limits = &task->request->settings.limits;
    *scanner = (Scanner){.limits = limits,
                         .error = &task->request->outcome.error,
                         .frames = memory_new((size_t)limits->depth * sizeof(Frame)),
                         .field = {"ContentInfo"},
                         .copy = task->out,
                         .takes_primitive_sequence = true};
    return scanner->frames || fail_memory(scanner->error);
}

static bool extract_write(void *scanner, Span bytes, Error *error) {
    const Scanner *state = scanner;
    uint64_t most = share_of_metadata(state->limits, 16);
    bool ok = scanner_write(scanner, &bytes);
    if (state->offset > most || (!ok && state->metadata > most))
        return FAIL(error, CMSENV_LIMIT,
                    "mutate holds the whole message, and takes up to %" PRIu64 " bytes; " OPTION
                    "max-metadata raises the limit",
                    most);
    if (!ok)
        return false;
    return is_all_filler(bytes) ||
           scanner_fail(scanner, CMSENV_MALFORMED, "more data follows the end of the message");
}

static Finish extract_finish(void *scanner) {
    return finished_if(scanner_finish(scanner));
}

static void extract_free(void *scanner) {
    memory_free(((Scanner *)scanner)->frames);
}

const Operation extract_operation = {MUTATING,      sizeof(Scanner), extract_begin,
                                     extract_write, extract_finish,  extract_free};
