/* Opening every envelope. Each begin has its end, and the numbers rise by one. Any split keeps the
 * same plaintexts. If all open, the last gives what it gives when it is opened alone. */
#include "target.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    Buffer current, all_kept;
    uint64_t begun, ended, failures;
} Outputs;

static int begin_output(void *context, uint64_t number) {
    Outputs *outputs = context;
    REQUIRE(outputs->begun == outputs->ended && number == outputs->begun + 1);
    outputs->begun = number;
    buffer_truncate(&outputs->current, 0);
    return 0;
}

static int write_output(void *context, const void *data, size_t size) {
    Outputs *outputs = context;
    REQUIRE(outputs->begun > outputs->ended);
    buffer_add(&outputs->current, span_of(data, size));
    return 0;
}

static int end_output(void *context, uint64_t number, cmsenv_status status, const char *error) {
    Outputs *outputs = context;
    REQUIRE(number == outputs->begun && number > outputs->ended);
    REQUIRE((status == CMSENV_OK) == (*error == 0) && is_safe_text(span_of_text(error)));
    outputs->ended = number;
    if (status) {
        outputs->failures++;
        return 0;
    }
    buffer_print(&outputs->all_kept, "\nenvelope %" PRIu64 ": ", number);
    buffer_add(&outputs->all_kept, buffer_span(&outputs->current));
    return 0;
}

static cmsenv_status open_each(cmsenv *env, Outputs *outputs, Pieces pieces) {
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_status status =
        cmsenv_open_each(env, &(cmsenv_outputs){begin_output, write_output, end_output, outputs},
                         &reader, CMSENV_RELEASE_EARLY);
    REQUIRE(outputs->begun == outputs->ended && status != CMSENV_SYSTEM);
    REQUIRE(status || (outputs->ended && !outputs->failures));
    return status;
}

static void check_alone(cmsenv *env, const Outputs *outputs, Span input) {
    char number[24];
    cmsenv_buffer content;
    (void)snprintf(number, sizeof number, "%" PRIu64, outputs->ended);
    REQUIRE(!cmsenv_set(env, "envelope", number));
    REQUIRE(!cmsenv_open_buffer(env, &content, input.data, input.size));
    REQUIRE(span_equal(span_of_result(content), buffer_span(&outputs->current)));
    cmsenv_buffer_free(&content);
}

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle("");
    REQUIRE(use_test_secrets(env, false));
    Outputs both[2] = {0};
    cmsenv_status status = open_each(env, &both[0], (Pieces){input, SIZE_MAX}),
                  split_status = open_each(env, &both[1], pieces_of(input));
    REQUIRE(status == split_status);
    REQUIRE(span_equal(buffer_span(&both[0].all_kept), buffer_span(&both[1].all_kept)));
    if (status == CMSENV_OK)
        check_alone(env, &both[0], input);
    for (Outputs *outputs = both; outputs < both + COUNT_OF(both); outputs++) {
        buffer_free(&outputs->current);
        buffer_free(&outputs->all_kept);
    }
    cmsenv_free(env);
}
