#include "support.h"

#include "workbench/case.h"

#include <stdio.h>

uint32_t next_random(uint32_t *state) {
    *state = *state * 1664525 + 1013904223;
    return *state >> 8;
}

Span next_piece(Pieces *pieces, size_t most) {
    size_t step = pieces->step;
    if (step == 0) {
        uint32_t range = 1U << next_random(&pieces->seed) % 13;
        step = 1 + next_random(&pieces->seed) % range;
    }
    return span_take(&pieces->rest, smaller(most, step));
}

static ptrdiff_t read_piece(void *pieces, void *data, size_t size) {
    Span piece = next_piece(pieces, size);
    span_copy(data, piece);
    return (ptrdiff_t)piece.size;
}

cmsenv_reader reader_of_pieces(Pieces *pieces) {
    return (cmsenv_reader){read_piece, pieces};
}

static int write_to_buffer(void *context, const void *data, size_t size) {
    Buffer *buffer = context;
    buffer_add(buffer, span_of(data, size));
    return buffer->failed;
}

cmsenv_writer writer_of_buffer(Buffer *buffer) {
    return (cmsenv_writer){write_to_buffer, buffer};
}

cmsenv_status set_options(cmsenv *env, const char *options) {
    char text[400], *rest = text;
    (void)snprintf(text, sizeof text, "%s", options);
    cmsenv_status status = CMSENV_OK;
    while (!status && rest && *rest) {
        char *value = strsep(&rest, " ");
        const char *name = strsep(&value, "=");
        status = cmsenv_set(env, name, value);
    }
    return status;
}

bool use_test_secrets(cmsenv *env, bool keys) {
    bool ok = keys ? !cmsenv_set(env, "allow-rsa-pkcs1", "yes")
                   : !cmsenv_use_password(env, TEST_PASSWORD, strlen(TEST_PASSWORD));
    for (size_t i = 0; keys && i < TEST_KEY_COUNT; i++) {
        cmsenv_status status =
            cmsenv_use_key(env, test_keys[i].pem, strlen(test_keys[i].pem), NULL, 0);
        ok = ok &&
             (!status || (status == CMSENV_UNSUPPORTED && strstr(cmsenv_error(env), "libfips203")));
    }
    for (size_t size = 16; !keys && size <= 32; size += 8)
        ok = ok && !cmsenv_use_kek(env, TEST_KEK.data, size, NULL, 0);
    return ok;
}
