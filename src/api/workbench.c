/* The conformance suite, the grader and the mutator. */
#include "api/handle.h"
#include "workbench/grader.h"
#include "workbench/mutation.h"

cmsenv_status cmsenv_vectors(cmsenv *env, uint64_t seed,
                             int (*save)(void *context, const char *name, const void *data,
                                         size_t size),
                             void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Saver saver = {save, context, env->request.workbench.messages_only};
    settle_options(env, MAKING_VECTORS, &env->request);
    return call_end(env, require(env, save, "save") && vectors_write(&env->request, seed, saver));
}

size_t cmsenv_mutate(unsigned char *data, size_t size, size_t room, uint64_t seed) {
    Mutant mutant = {0};
    asn1_prepare();
    bool ok = data && mutate(&mutant, span_of(data, size), seed) && !mutant.bytes.failed &&
              mutant.bytes.size <= room;
    size = ok ? mutant.bytes.size : 0;
    span_copy(data, span_of(mutant.bytes.data, size));
    mutant_free(&mutant);
    return size;
}

cmsenv_status cmsenv_mutants(cmsenv *env, const cmsenv_reader *in, size_t count, uint64_t seed,
                             int (*save)(void *context, const char *name, const void *data,
                                         size_t size),
                             void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Buffer message = {0};
    Source source = source_of_reader(in);
    bool ok =
        require(env, save && source.is_valid, "the reader or save") &&
        ((count && count <= MOST_MUTANTS) ||
         FAIL(error_of(env), CMSENV_USAGE, "the count must be from 1 to %d", MOST_MUTANTS)) &&
        run_operation(env, &extract_operation, (Task){.out = sink_of_buffer(&message)}, source) &&
        mutants_write(&env->request, buffer_span(&message), count, seed,
                      (Saver){save, context, env->request.workbench.messages_only});
    buffer_free(&message);
    return call_end(env, ok);
}

static bool grade(Grading *grading) {
    const WorkbenchOptions *options = &grading->request->workbench;
    if (options->grades_writer + options->grades_recipients + (options->mutants > 0) > 1 ||
        options->grades_rsa_kem > options->grades_writer)
        return FAIL(grading_error(grading), CMSENV_USAGE,
                    "a grading takes only one of " OPTION "mutants, " OPTION "writer and " OPTION
                    "recipient, and " OPTION "rsa-kem is for a writer");
    if (options->grades_writer)
        return grade_writer(grading);
    return options->mutants ? grade_on_mutants(grading) : grade_on_suite(grading);
}

cmsenv_status cmsenv_conform(cmsenv *env, const cmsenv_writer *out, const cmsenv_decoder *decoder) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Grading grading = {&env->request, decoder, begin_on_input};
    settle_options(env, GRADING, &env->request);
    bool ok =
        require(env, out && out->write && decoder && decoder->run, "the writer or the decoder") &&
        grade(&grading) && grading_report(&grading, sink_of_writer(out));
    grading_free(&grading);
    return call_end(env, ok);
}
