/* Streams into which the caller pushes bytes. */
#include "helpers.h"

#define CONTENT                                                                                    \
    SPAN_LITERAL("content that is long enough to fill several lines of base64, and more")

static cmsenv_status push(cmsenv_stream *stream, Span bytes, size_t step) {
    cmsenv_status status = CMSENV_OK;
    while (!status && bytes.size) {
        Span piece = span_take(&bytes, step);
        status = cmsenv_stream_write(stream, piece.data, piece.size);
    }
    return status;
}

static cmsenv_stream *begin_open(cmsenv *env, Buffer *out) {
    cmsenv_stream *stream;
    cmsenv_writer writer = writer_of_buffer(out);
    cr_assert(!cmsenv_open_begin(env, &stream, &writer, CMSENV_RELEASE_VERIFIED));
    return stream;
}

static void assert_splits_alike(cmsenv *env, Span message) {
    static const size_t steps[] = {1, 2, 7, 97, 1000};
    cmsenv_buffer whole;
    Buffer error = {0};
    cmsenv_status expected = cmsenv_open_buffer(env, &whole, message.data, message.size);
    buffer_add_text(&error, cmsenv_error(env));
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        Buffer out = {0};
        cmsenv_stream *stream = begin_open(env, &out);
        cmsenv_status status = push(stream, message, steps[i]);
        cr_assert_eq(cmsenv_stream_finish(stream), expected, "%s", cmsenv_error(env));
        cr_assert(!status || status == expected);
        cr_assert_str_eq(cmsenv_error(env), buffer_text(&error));
        assert_bytes(buffer_span(&out), span_of_result(whole));
        cmsenv_stream_free(stream);
        buffer_free(&out);
    }
    cmsenv_buffer_free(&whole);
    buffer_free(&error);
}

Test(pushing, the_suite_at_any_split) {
    cmsenv *env = opener("", false);
    for (const Vector *each = all_vectors(); each->name; each++)
        assert_splits_alike(env, each->bytes);
}

Test(pushing, text_at_any_split_and_cut_anywhere) {
    static const char *const formats[] = {"iterations=1 format=pem", "iterations=1 format=smime"};
    cmsenv *env = opener("", false);
    for (size_t i = 0; i < 2 * COUNT_OF(formats); i++) {
        Span message = seal(with_password(handle(formats[i / 2])), CONTENT);
        Buffer text = {0};
        for (size_t k = 0; k < message.size; k++)
            buffer_add(&text, span_of((uint8_t[]){message.data[k], 0}, 1 + i % 2)); /* or UTF-16 */
        cr_assert_eq(open_in_steps(env, NULL, buffer_span(&text), 1), CMSENV_OK);
        for (size_t size = 0; size <= text.size; size++)
            assert_splits_alike(env, span_first(buffer_span(&text), size));
        buffer_free(&text);
    }
}

static int fill_with_ones(void *unused, void *data, size_t size) {
    (void)unused;
    memset(data, 1, size);
    return 0;
}

Test(pushing, sealing_gives_what_a_reader_would) {
    static uint8_t zeros[STREAM_CHUNK + 100];
    Span content = span_of(zeros, sizeof zeros);
    for (size_t i = 0; i < 4; i++) {
        cmsenv *env = with_password(
            handle(i % 2 ? "iterations=1" : "profile=compat iterations=1 format=pem"));
        uint64_t size = i / 2 ? content.size : CMSENV_UNKNOWN;
        Buffer pulled = {0}, pushed = {0};
        cmsenv_reader reader = reader_of_pieces(&(Pieces){content, SIZE_MAX});
        cmsenv_writer writers[] = {writer_of_buffer(&pulled), writer_of_buffer(&pushed)};
        cmsenv_stream *stream;
        cr_assert(!cmsenv_set_random(env, fill_with_ones, NULL));
        cr_assert(!cmsenv_seal(env, &writers[0], &reader, size));
        cr_assert(!cmsenv_seal_begin(env, &stream, &writers[1], size));
        cr_assert(!push(stream, content, 1) && !cmsenv_stream_finish(stream));
        assert_bytes(buffer_span(&pushed), buffer_span(&pulled));
        cr_assert_eq(cmsenv_stream_write(stream, "x", 1), CMSENV_USAGE);
        cr_assert_eq(cmsenv_stream_finish(stream), CMSENV_USAGE);
        cmsenv_stream_free(stream);
        buffer_free(&pulled);
        buffer_free(&pushed);
    }
}

Test(pushing, streams_on_one_handle_keep_their_own_errors_and_options) {
    Span message = seal(with_password(handle("iterations=5")), CONTENT);
    cmsenv *env = cmsenv_new();
    Buffer outs[3] = {0};
    cr_assert(use_test_secrets(env, false));
    cmsenv_stream *good = begin_open(env, &outs[0]), *foreign = begin_open(env, &outs[1]);
    cr_assert(!cmsenv_set(env, "max-iterations", "4"));
    cmsenv_stream *limited = begin_open(env, &outs[2]);
    cr_assert(!push(good, span_first(message, 50), 9));
    cr_assert_eq(push(foreign, hex("30800609 2a864886f70d010703 0500 00000000000000000000"), 9),
                 CMSENV_MALFORMED);
    cr_assert_eq(push(limited, message, 9), CMSENV_LIMIT);
    cr_assert_eq(push(foreign, message, 1000), CMSENV_MALFORMED);
    cr_assert(strstr(cmsenv_error(env), "found a NULL"));
    cr_assert(!push(good, span_after(message, 50), 9) && !cmsenv_error(env)[0]);
    cr_assert_eq(outs[0].size, 0);
    cmsenv_stream_free(foreign);
    cmsenv_stream_free(limited);
    cmsenv_free(env);
    cr_assert(!cmsenv_stream_finish(good));
    cmsenv_stream_free(good);
    assert_bytes(buffer_span(&outs[0]), CONTENT);
    buffer_free(&outs[0]);
}

Test(pushing, null_arguments) {
    cmsenv *env = opener("", false);
    Buffer out = {0};
    cmsenv_stream *stream = begin_open(env, &out);
    cr_assert_eq(cmsenv_stream_write(stream, NULL, 0), CMSENV_OK);
    cr_assert_eq(cmsenv_stream_write(stream, NULL, 1), CMSENV_USAGE);
    cmsenv_stream_free(stream);
    cr_assert_eq(cmsenv_seal_begin(env, &stream, NULL, 0), CMSENV_USAGE);
    cr_assert_null(stream);
    cr_assert(cmsenv_stream_write(NULL, "", 0) && cmsenv_stream_finish(NULL));
    cmsenv_stream_free(NULL);
}

Test(pushing, the_end_comes_in_portions) {
    enum { PORTION = 70000 };
    static uint8_t content[3 << 20];
    for (size_t i = 0; i < sizeof content; i++)
        content[i] = (uint8_t)(i % 251);
    Span whole = span_of(content, sizeof content);
    Span once = seal(with_password(handle("iterations=1")), whole);
    const Span messages[] = {once, seal(with_password(handle("iterations=1")), once)};
    for (size_t i = 0; i < COUNT_OF(messages); i++) {
        Buffer out = {0};
        cmsenv_stream *stream = begin_open(opener(i ? "peel=yes" : "", false), &out);
        cr_assert(!push(stream, messages[i], 100000));
        for (int is_done = false; !is_done;) {
            size_t before = out.size;
            cr_assert(!cmsenv_stream_finish_some(stream, &is_done, PORTION));
            cr_assert(out.size - before == PORTION || (is_done && out.size - before < PORTION));
        }
        assert_bytes(buffer_span(&out), whole);
        cr_assert_eq(cmsenv_stream_finish(stream), CMSENV_USAGE);
        cmsenv_stream_free(stream);
        buffer_free(&out);
    }
}

typedef struct {
    uint64_t calls, stop_at, done, total;
} Steps;

static int count_step(void *context, uint64_t done, uint64_t total) {
    Steps *steps = context;
    *steps = (Steps){steps->calls + 1, steps->stop_at, done, total};
    return steps->calls == steps->stop_at;
}

Test(pushing, a_derivation_reports_and_can_be_stopped) {
    Span message = seal(with_password(handle("iterations=100000 prf=sha1")), CONTENT);
    for (unsigned i = 0; i < 4; i++) {
        cmsenv *env = opener(i / 2 ? "threads=2" : "engine=mbedtls", false);
        Steps steps = {.stop_at = i % 2 ? 3 : 0};
        cr_assert(!cmsenv_set_progress(env, count_step, &steps));
        cr_assert_eq(open_in_steps(env, NULL, message, 1000), i % 2 ? CMSENV_SYSTEM : CMSENV_OK);
        cr_assert(i % 2 ? steps.calls == 3 : steps.calls > 3 && steps.done == steps.total);
    }
}
