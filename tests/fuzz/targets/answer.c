/* Any text is an answer of a program in a batch, or is refused as a mistake in usage. As a writer's
 * output, any bytes get a grade. */
#include "target.h"

static cmsenv_ending answer(void *context, const cmsenv_case *each, const cmsenv_writer *out) {
    const Span *input = context;
    REQUIRE(!each->line || is_json(span_of_text(each->line)));
    REQUIRE(!each->error_output->write(each->error_output->context, input->data, input->size));
    REQUIRE(!out->write(out->context, input->data, input->size));
    return CMSENV_ENDED_IN_SUCCESS;
}

static int keep_report(void *report, const void *data, size_t size) {
    buffer_add(report, span_of(data, size));
    return 0;
}

void fuzz(Span input) {
    bool is_batch = span_starts_with(input, SPAN_LITERAL("{"));
    cmsenv *env = new_frugal_handle(input.size % 2 ? "writer=yes json=yes case=cek-16-bytes"
                                                   : "writer=yes json=yes case=message-1-bytes");
    Buffer report = {0};
    REQUIRE(cmsenv_set(env, "batch", is_batch ? "yes" : "no") == CMSENV_OK);
    cmsenv_status status = cmsenv_conform(env, &(cmsenv_writer){keep_report, &report},
                                          &(cmsenv_decoder){answer, NULL, &input});
    REQUIRE(status == CMSENV_USAGE ? is_batch : status == CMSENV_OK || status == CMSENV_MALFORMED);
    REQUIRE(status == CMSENV_USAGE || is_json(buffer_span(&report)));
    buffer_free(&report);
    cmsenv_free(env);
}
