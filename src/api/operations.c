#include "api/handle.h"
#include "api/option_values.h"
#include "codec/recipient.h"
#include "report/report.h"
#include "vectors/suite.h"

/* The caller fills in the transfer's size and release. */
static cmsenv_status stream(cmsenv *env, Operation *operation, const cmsenv_writer *out,
                            const cmsenv_reader *in, Transfer transfer) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Source source = source_of_reader(in);
    transfer.in = &source;
    transfer.out = sink_of_writer(out);
    bool ok = require(env, out && out->write && in && in->read, "the reader or the writer") &&
              operation(&env->job, &transfer);
    source_free(&source);
    return call_end(env, ok);
}

/* Frees the source. Nobody sees the output before the end, so nothing needs holding back. */
static cmsenv_status collect(cmsenv *env, Operation *operation, cmsenv_buffer *out, Source source) {
    if (out)
        *out = (cmsenv_buffer){0};
    if (!call_begin(env))
        return CMSENV_USAGE;
    bool has_input = source.fill ? source.context && ((const cmsenv_reader *)source.context)->read
                                 : source.window.data || !source.window.size;
    if (!out || !has_input)
        return call_end(env, require(env, false, "the input or the output"));
    Buffer buffer = {0};
    bool ok = operation(&env->job, &(Transfer){&source, sink_of_buffer(&buffer), source.window.size,
                                               CMSENV_RELEASE_EARLY});
    if (ok || (operation == report_lint && env->job.error.status == CMSENV_MALFORMED))
        ok = hand_over(env, out, &buffer) && ok;
    buffer_free(&buffer);
    source_free(&source);
    return call_end(env, ok);
}

cmsenv_status cmsenv_seal(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                          uint64_t size) {
    return stream(env, envelope_seal, out, in, (Transfer){.size = size});
}

cmsenv_status cmsenv_open(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                          cmsenv_release release) {
    return stream(env, envelope_open, out, in, (Transfer){.release = release});
}

cmsenv_status cmsenv_rewrap(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in,
                            cmsenv_release release) {
    return stream(env, envelope_rewrap, out, in, (Transfer){.release = release});
}

cmsenv_status cmsenv_inspect(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return stream(env, report_inspect, out, in, (Transfer){0});
}

cmsenv_status cmsenv_lint(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return stream(env, report_lint, out, in, (Transfer){0});
}

cmsenv_status cmsenv_seal_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return collect(env, envelope_seal, out, source_of_span(span_of(in, size)));
}

cmsenv_status cmsenv_open_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return collect(env, envelope_open, out, source_of_span(span_of(in, size)));
}

cmsenv_status cmsenv_rewrap_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return collect(env, envelope_rewrap, out, source_of_span(span_of(in, size)));
}

cmsenv_status cmsenv_inspect_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return collect(env, report_inspect, out, source_of_span(span_of(in, size)));
}

cmsenv_status cmsenv_lint_buffer(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size) {
    return collect(env, report_lint, out, source_of_span(span_of(in, size)));
}

cmsenv_status cmsenv_wrap(cmsenv *env, cmsenv_buffer *info) {
    return collect(env, envelope_wrap, info, source_of_span(NO_SPAN));
}

cmsenv_status cmsenv_unwrap(cmsenv *env, cmsenv_buffer *cek, const cmsenv_reader *in) {
    return collect(env, envelope_unwrap, cek, source_of_reader(in));
}

cmsenv_status cmsenv_unwrap_buffer(cmsenv *env, cmsenv_buffer *cek, const void *in, size_t size) {
    return collect(env, envelope_unwrap, cek, source_of_span(span_of(in, size)));
}

static bool add_capability(Buffer *out, const char *kdf_name, const char *wrap_name, Error *error) {
    Choice kdf, wrap;
    if (!parse_choice(&kdf, CHOICE_KEM_KDF, &(Option){"kem-kdf", kdf_name, error}, NULL) ||
        !parse_choice(&wrap, CHOICE_WRAP, &(Option){"wrap", wrap_name, error}, NULL))
        return false;
    if (!kdf.hash)
        return FAIL(error, CMSENV_USAGE, "RFC 5990 has no HKDF");
    Recipient recipient = {.scheme = algorithm_id(OID_RSA_KEM)};
    plan_rsa_kem_algorithms(&recipient, &kdf, &wrap);
    /* Capabilities are compared as bytes, and B.4 gives the Triple-DES wrap no NULL. */
    recipient.wrap.as_sent = true;
    Arena arena = {0};
    buffer_add(out, rsa_kem_identifier_write(&arena, &recipient));
    bool ok = arena_check(&arena, error);
    arena_free(&arena);
    return ok;
}

cmsenv_status cmsenv_rsa_kem_capability(cmsenv *env, cmsenv_buffer *out, const char *kdf,
                                        const char *wrap) {
    if (out)
        *out = (cmsenv_buffer){0};
    if (!call_begin(env))
        return CMSENV_USAGE;
    Buffer buffer = {0};
    bool ok = require(env, out && kdf && wrap, "an argument") &&
              add_capability(&buffer, kdf, wrap, &env->job.error) && hand_over(env, out, &buffer);
    buffer_free(&buffer);
    return call_end(env, ok);
}

cmsenv_status cmsenv_vectors(cmsenv *env, uint64_t seed,
                             int (*save)(void *context, const char *name, const void *data,
                                         size_t size),
                             void *context) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    return call_end(env, require(env, save, "save") &&
                             suite_write(seed, (Saver){save, context}, &env->job.error));
}
