/* The layers. However the input is split, they find the same envelopes, faults and kinds of bytes;
 * and what they write back beside an envelope is the input itself. tools/fuzz runs it for each
 * layer, on that layer's seeds. */
#include "find/operations.h"
#include "target.h"

typedef struct {
    Buffer found, rewritten, notice;
    Error error;
    bool ok;
} Result;

static bool begin_envelope(void *context, const Origin *origin) {
    Result *result = context;
    buffer_add_text(&result->found, "\nenvelope in ");
    add_part_path(&result->found, origin->part, NULL);
    return true;
}

static bool add_bytes(void *context, Span bytes) {
    buffer_add(&((Result *)context)->found, bytes);
    return true;
}

static bool add_fault(void *context, uint64_t first, const Error *fault) {
    REQUIRE(first > 0);
    REQUIRE(is_safe_error(fault));
    buffer_add_error(&((Result *)context)->found, fault);
    return true;
}

static void read_layers(Result *result, Pieces pieces, uint64_t wanted) {
    static const EnvelopeVisitor visitor = {begin_envelope, add_bytes, add_fault};
    Limits limits = DEFAULT_LIMITS;
    limits.inflation = 1 << 18;
    Reading reading = {
        .policy = policy_for_envelopes(pieces.rest.size % 16 == 1 ? LAYERS_MAIL : LAYERS_ALL,
                                       pieces.rest.size % 8),
        .limits = &limits,
        .costs = &(Costs){0},
        .error = &result->error,
        .notice = &result->notice,
        .visitor = &visitor,
        .owner = result,
        .wanted = wanted};
    reading_start(&reading, (PartKind){.is_input = true}, 0,
                  wanted == EVERY_ENVELOPE ? (Sink){0} : sink_of_buffer(&result->rewritten));
    result->ok = true;
    while (result->ok && pieces.rest.size)
        result->ok = reading_write(&reading, next_piece(&pieces, SIZE_MAX));
    result->ok = result->ok && reading_finish(&reading) && reading_require_envelope(&reading);
    if (result->ok) {
        buffer_add(&result->found, span_of(reading.account.has + BYTES_HEADER, BYTES_CONTENT));
        buffer_add(&result->found, buffer_span(&reading.account.unread.lines));
    }
    reading_free(&reading);
    REQUIRE(result->ok || (result->error.status && result->error.status != CMSENV_SYSTEM));
}

void fuzz(Span input) {
    Result results[3] = {0};
    read_layers(&results[0], (Pieces){input, SIZE_MAX}, EVERY_ENVELOPE);
    read_layers(&results[1], pieces_of(input), EVERY_ENVELOPE);
    read_layers(&results[2], pieces_of(input), UINT32_MAX);
    /* How much zlib gives before its limit is seen depends on how much it is given. */
    if (results[0].ok || results[0].error.status != CMSENV_LIMIT) {
        REQUIRE(results[0].ok == results[1].ok);
        REQUIRE(span_equal(buffer_span(&results[0].found), buffer_span(&results[1].found)));
        REQUIRE(results[0].ok || strcmp(results[0].error.text, results[1].error.text) == 0);
    }
    if (results[2].error.status != CMSENV_LIMIT &&
        !has_reason(&results[2].error, CMSENV_REASON_LAYERS_NEEDED))
        REQUIRE(span_equal(buffer_span(&results[2].rewritten), input));
    for (Result *result = results; result < results + COUNT_OF(results); result++) {
        buffer_free(&result->found);
        buffer_free(&result->rewritten);
        buffer_free(&result->notice);
    }
}
