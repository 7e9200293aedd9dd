/* The layers, and the three lists of them that a reading can be given. */
#pragma once

#include "find/reading.h"

extern const Layer base64_layer, binary_layer, chunked_layer, compressed_layer, damaged_layer,
    digested_layer, envelope_layer, implicit_layer, typed_content_layer, gzip_layer, hex_layer,
    http_layer, mbox_layer, mime_layer, multipart_layer, outlook_layer, pdf_string_layer,
    peeled_content_layer, peeled_entity_layer, pem_layer, quoted_printable_layer, search_layer,
    signature_layer, signed_layer, tar_layer, utf16_layer, utf8_mark_layer, zip_layer, zlib_layer;

/* Finds the envelopes of an input. */
Policy policy_for_envelopes(LayersAllowed allowed, bool may_guess);

/* Finds the SignedData of a mail, which takes the place of envelopes. */
Policy policy_for_signer(void);

/* Reads only the layers of CMS and S/MIME in a plaintext, and writes what they hold. */
Policy policy_for_peeling(void);
