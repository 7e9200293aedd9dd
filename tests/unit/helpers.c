#include "helpers.h"

#include <stdlib.h>

static Arena memory;

Span hex(const char *text) {
    Buffer bytes = {0};
    for (; *text; text++)
        if (*text != ' ') {
            const char pair[] = {text[0], text[1], 0};
            buffer_add_byte(&bytes, (uint8_t)strtoul(pair, NULL, 16));
            text++;
        }
    return arena_adopt(&memory, &bytes);
}

Span kept(cmsenv_buffer *result) {
    Span copy = arena_copy(&memory, span_of_result(*result));
    cmsenv_buffer_free(result);
    return copy;
}

void assert_same_bytes(Span actual, Span expected, int line) {
    if (span_equal(actual, expected))
        return;
    Buffer text = {0};
    buffer_add_hex(&text, span_first(actual, 200));
    buffer_add_text(&text, " instead of ");
    buffer_add_hex(&text, span_first(expected, 200));
    cr_assert_fail("line %d: %s", line, buffer_text(&text));
}

cmsenv *handle(const char *options) {
    cmsenv **slot = arena_new(&memory, sizeof(cmsenv *));
    const char *extra = getenv("CMSENV_OPTIONS");
    *slot = cmsenv_new();
    cr_assert_eq(set_options(*slot, extra ? extra : ""), CMSENV_OK);
    cr_assert_eq(set_options(*slot, options), CMSENV_OK, "%s", cmsenv_error(*slot));
    return *slot;
}

cmsenv *opener(const char *options, bool keys) {
    cmsenv *env = handle(options);
    cr_assert(use_test_secrets(env, keys));
    return env;
}

cmsenv *with_password(cmsenv *env) {
    cr_assert_eq(cmsenv_add_password(env, TEST_PASSWORD, strlen(TEST_PASSWORD)), CMSENV_OK);
    return env;
}

Span seal(cmsenv *env, Span content) {
    cmsenv_buffer message;
    cr_assert_eq(cmsenv_seal_buffer(env, &message, content.data, content.size), CMSENV_OK, "%s",
                 cmsenv_error(env));
    return kept(&message);
}

cmsenv_status open_in_steps(cmsenv *env, Span *out, Span message, size_t step) {
    Buffer written = {0};
    Pieces pieces = {message, step};
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_writer writer = writer_of_buffer(&written);
    cmsenv_status status = cmsenv_open(env, &writer, &reader, CMSENV_RELEASE_VERIFIED);
    if (out)
        *out = arena_adopt(&memory, &written);
    buffer_free(&written);
    return status;
}

int fill_from_span(void *span, void *data, size_t size) {
    Span bytes = span_take(span, size);
    span_copy(data, bytes);
    return bytes.size != size;
}

enum { MOST_VECTORS = 1000 };
static Vector vectors[MOST_VECTORS + 1];

static int keep_vector(void *count, const char *name, const void *data, size_t size) {
    const char *ending = strstr(name, ".p7m");
    if (ending) {
        char *stem = arena_new(&memory, strlen(name));
        span_copy(stem, span_of(name, (size_t)(ending - name)));
        vectors[(*(size_t *)count)++] = (Vector){stem, arena_copy(&memory, span_of(data, size))};
    }
    return *(size_t *)count == MOST_VECTORS;
}

const Vector *all_vectors(void) {
    size_t count = 0;
    if (!vectors[0].name)
        cr_assert_eq(cmsenv_vectors(handle(""), 1, keep_vector, &count), CMSENV_OK);
    return vectors;
}

Span vector(const char *name) {
    for (const Vector *each = all_vectors(); each->name; each++)
        if (strcmp(each->name, name) == 0)
            return each->bytes;
    cr_assert_fail("the suite has no case %s", name);
    return NO_SPAN;
}
