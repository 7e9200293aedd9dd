/* Tells the user how OpenSSL verifies a signature that was taken off here. */
#include "find/operations.h"

#include "find/layers/layers.h"

/* An attachment is verified as the file that a mail client saves. */
Encoding encoding_around(const Part *part) {
    Encoding encoding = ENCODING_NONE;
    for (; part && part->layer; part = part->parent) {
        if (part->has_header)
            encoding = part->is_carrier ? ENCODING_MAIL : ENCODING_NONE;
        else if (part->layer == &pem_layer || part->layer == &base64_layer)
            encoding = part->layer == &pem_layer ? ENCODING_PEM : ENCODING_BASE64;
    }
    return encoding;
}

void note_verifying(Buffer *notice, Span start, Encoding around, bool is_plaintext) {
    static const char *const forms[] = {"DER", "DER", "PEM", "SMIME"};
    Encoding encoding = around;
    if (sniff_ber(start) && !content_type_of(start))
        return; /* OpenSSL needs a ContentInfo */
    if (!sniff_ber(start))
        encoding = span_starts_with(start, PEM_BEGIN) ? ENCODING_PEM : ENCODING_MAIL;
    const char *source = encoding == ENCODING_BASE64 ? "base64 -di FILE | " : "";
    if (is_plaintext)
        source = "cmsenv decrypt FILE CREDENTIAL | ";
    notice_add(notice,
               "to verify the signature, run: %sopenssl cms -verify -inform %s%s -CAfile CA",
               source, forms[encoding], *source ? "" : " -in FILE");
}
