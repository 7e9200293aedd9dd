/* The three lists of layers that a reading can be given. */
#include "find/layers/layers.h"
#include "find/operations.h"

/* Each list has three groups: the layers that the search spots, those that bid for a part, and
 * those that only read a form. The first to take some bytes gets them. */

// clang-format off
static const Layer *const for_envelopes[] = {
    &pem_layer, &pdf_string_layer, &binary_layer, &base64_layer, &hex_layer, &damaged_layer,
    &implicit_layer,

    &search_layer, &tar_layer, &gzip_layer, &zip_layer, &outlook_layer, &zlib_layer,
    &utf8_mark_layer, &utf16_layer, &mbox_layer, &http_layer, &mime_layer,

    &multipart_layer, &quoted_printable_layer, &chunked_layer, &signed_layer, &compressed_layer,
    &digested_layer, &envelope_layer, NULL};

static const Layer *const for_signer[] = {
    &binary_layer, &base64_layer,

    &search_layer, &mbox_layer, &mime_layer,

    &multipart_layer, &quoted_printable_layer, &signature_layer, NULL};

static const Layer *const for_peeling[] = {
    &pem_layer, &binary_layer, &base64_layer,

    &search_layer, &zlib_layer, &typed_content_layer, &peeled_entity_layer, &peeled_content_layer,
    &mime_layer,

    &multipart_layer, &quoted_printable_layer, &signed_layer, &compressed_layer, &digested_layer,
    &envelope_layer, NULL};
// clang-format on

Policy policy_for_envelopes(LayersAllowed allowed, bool may_guess) {
    Finding reach = may_guess ? FOUND_IN_BINARY : FOUND_BY_LABEL;
    if (allowed < LAYERS_ALL)
        reach = allowed == LAYERS_MAIL ? FOUND_AS_DECLARED : FOUND_AS_INPUT;
    return (Policy){for_envelopes, allowed, reach};
}

Policy policy_for_signer(void) {
    return (Policy){for_signer, LAYERS_ALL, FOUND_IN_BINARY};
}

Policy policy_for_peeling(void) {
    return (Policy){for_peeling, LAYERS_ALL, FOUND_AT_START, .follows_one_body = true};
}
