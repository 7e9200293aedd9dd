/* Operations on readers and buffers. Each is a loop that pushes its input into a filter. */
#include "api/handle.h"
#include "core/envelope/envelope.h"
#include "core/report/report.h"

/* The caller fills in the task's size and release. */
static cmsenv_status to_writer(cmsenv *env, const Operation *operation, const cmsenv_writer *out,
                               const cmsenv_reader *reader, Task task) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Source in = source_of_reader(reader);
    task.out = sink_of_writer(out);
    return call_end(env,
                    require(env, out && out->write && in.is_valid, "the reader or the writer") &&
                        run_operation(env, operation, task, in));
}

/* Clears the output, and begins a call that fills it. */
static bool begin_with_buffer(cmsenv *env, cmsenv_buffer *out) {
    if (out)
        *out = (cmsenv_buffer){0};
    return call_begin(env);
}

static cmsenv_status end_with_buffer(cmsenv *env, cmsenv_buffer *out, Buffer *buffer, bool ok) {
    ok = ok && hand_over(env, out, buffer);
    buffer_free(buffer);
    return call_end(env, ok);
}

/* Nobody sees the output before the end, so nothing needs holding back. */
static cmsenv_status to_buffer(cmsenv *env, const Operation *operation, cmsenv_buffer *out,
                               Source in) {
    if (!begin_with_buffer(env, out))
        return CMSENV_USAGE;
    Buffer buffer = {0};
    /* Growing copies and wipes. Room that stays unused is never touched, and costs nothing. */
    if (in.bytes.size > STREAM_CHUNK && operation &&
        operation->kind & (SEALING | OPENING | REWRITING))
        buffer_reserve(&buffer, in.bytes.size + in.bytes.size / 2);
    buffer.failed = false;
    Task task = {
        .out = sink_of_buffer(&buffer), .size = in.bytes.size, .release = CMSENV_RELEASE_EARLY};
    bool ok = require(env, out && in.is_valid, "the input or the output") &&
              run_operation(env, operation, task, in);
    bool is_whole_report =
        !ok && operation && buffer.size && error_of(env)->status != CMSENV_SYSTEM &&
        (env->request.envelope == EVERY_ENVELOPE
             ? operation->kind & (INSPECTING | LINTING | DUMPING)
             : operation->report_failure &&
                   (error_of(env)->status == CMSENV_MALFORMED || env->request.unwrap));
    return end_with_buffer(env, out, &buffer,
                           is_whole_report ? hand_over(env, out, &buffer) && ok : ok);
}

cmsenv_status cmsenv_seal(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                          uint64_t size) {
    return to_writer(env, &seal_operation, out, in, (Task){.size = size});
}

cmsenv_status cmsenv_open(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                          cmsenv_release release) {
    return to_writer(env, &open_operation, out, in, (Task){.release = release});
}

cmsenv_status cmsenv_open_each(cmsenv *env, const cmsenv_outputs *outputs, const cmsenv_reader *in,
                               cmsenv_release release) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Source source = source_of_reader(in);
    return call_end(
        env,
        require(env, outputs && outputs->begin && outputs->write && outputs->end && source.is_valid,
                "the reader or a function of the outputs") &&
            run_operation(env, &open_operation, (Task){.release = release, .outputs = outputs},
                          source));
}

cmsenv_status cmsenv_rewrap(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                            cmsenv_release release) {
    return to_writer(env, BY_SIZE(&rewrap_operation, NULL), out, in, (Task){.release = release});
}

cmsenv_status cmsenv_reencrypt(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                               cmsenv_release release) {
    return to_writer(env, BY_SIZE(&reencrypt_operation, NULL), out, in, (Task){.release = release});
}

cmsenv_status cmsenv_summarize(cmsenv *env, const cmsenv_writer *out) {
    return call_end(env, call_begin(env) && require(env, out && out->write, "the writer") &&
                             BY_SIZE(write_summary(&env->request, sink_of_writer(out)),
                                     fail_left_out(error_of(env))));
}

cmsenv_status cmsenv_inspect(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return to_writer(env, BY_SIZE(&inspect_operation, NULL), out, in, (Task){0});
}

cmsenv_status cmsenv_lint(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return to_writer(env, BY_SIZE(&lint_operation, NULL), out, in, (Task){0});
}

cmsenv_status cmsenv_seal_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, &seal_operation, out, source_of_bytes(in, size));
}

cmsenv_status cmsenv_open_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, &open_operation, out, source_of_bytes(in, size));
}

cmsenv_status cmsenv_rewrap_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, BY_SIZE(&rewrap_operation, NULL), out, source_of_bytes(in, size));
}

cmsenv_status cmsenv_inspect_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, BY_SIZE(&inspect_operation, NULL), out, source_of_bytes(in, size));
}

cmsenv_status cmsenv_lint_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, BY_SIZE(&lint_operation, NULL), out, source_of_bytes(in, size));
}

cmsenv_status cmsenv_dump(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return to_writer(env, BY_SIZE(&dump_operation, NULL), out, in, (Task){0});
}

cmsenv_status cmsenv_dump_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, BY_SIZE(&dump_operation, NULL), out, source_of_bytes(in, size));
}

#ifdef CMSENV_JANSSON
#define BUILD_OPERATION (&build_operation)
#else
#define BUILD_OPERATION NULL
#endif

cmsenv_status cmsenv_build(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return to_writer(env, BUILD_OPERATION, out, in, (Task){0});
}

cmsenv_status cmsenv_build_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return to_buffer(env, BUILD_OPERATION, out, source_of_bytes(in, size));
}

cmsenv_status cmsenv_unwrap(cmsenv *env, cmsenv_buffer *cek, const cmsenv_reader *in) {
    return to_buffer(env, &unwrap_operation, cek, source_of_reader(in));
}

cmsenv_status cmsenv_unwrap_buffer(cmsenv *env, cmsenv_buffer *cek, const void *in, size_t size) {
    return to_buffer(env, &unwrap_operation, cek, source_of_bytes(in, size));
}

cmsenv_status cmsenv_wrap(cmsenv *env, cmsenv_buffer *info) {
    if (!begin_with_buffer(env, info))
        return CMSENV_USAGE;
    Buffer buffer = {0};
    settle_options(env, WRAPPING, &env->request);
    return end_with_buffer(env, info, &buffer,
                           require(env, info, "the output") &&
                               add_bare_recipient(&buffer, &env->request));
}

static void add_key(Buffer *out, const Key *key) {
    buffer_add(out, key->encoded);
    for (const X509 *each = key->certificates; each; each = each->next)
        buffer_add(out, each->bytes);
}

cmsenv_status cmsenv_export_keys(cmsenv *env, cmsenv_buffer *out) {
    if (!begin_with_buffer(env, out))
        return CMSENV_USAGE;
    Buffer buffer = {0};
    for (const RecipientKey *each = env->request.recipients.first; each; each = each->next)
        if (each->material.keys)
            add_key(&buffer, each->material.keys);
    for (const Credential *each = env->request.credentials.first; each; each = each->next)
        for (const Key *key = each->material.keys; key && !key->token; key = key->next)
            add_key(&buffer, key);
    return end_with_buffer(env, out, &buffer, require(env, out, "the output"));
}

cmsenv_status cmsenv_rsa_kem_capability(cmsenv *env, cmsenv_buffer *out, const char *kdf,
                                        const char *wrap) {
    if (!begin_with_buffer(env, out))
        return CMSENV_USAGE;
    Buffer buffer = {0};
    return end_with_buffer(env, out, &buffer,
                           require(env, out && kdf && wrap, "an argument") &&
                               BY_SIZE(capability_write(&buffer, kdf, wrap, error_of(env)),
                                       fail_left_out(error_of(env))));
}
