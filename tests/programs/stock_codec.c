/* Decodes a whole message with asn1c's codec as it was generated, with none of cmsenv. It writes
 * the DER again or, given an argument, the envelope as XML. */
#include "AuthEnvelopedData.h"
#include "ContentInfo.h"
#include "EnvelopedData.h"

#include <stdio.h>

static int write_out(const void *data, size_t size, void *unused) {
    (void)unused;
    return fwrite(data, 1, size, stdout) == size ? 0 : -1;
}

int main(int count, char **arguments) {
    enum { ENVELOPED_OID_SIZE = 9 };
    static uint8_t message[1 << 22];
    static ContentInfo_t *info;
    static void *envelope;
    (void)arguments;
    size_t size = fread(message, 1, sizeof message, stdin);
    if (ber_decode(NULL, &asn_DEF_ContentInfo, (void **)&info, message, size).code != RC_OK)
        return 1;
    asn_TYPE_descriptor_t *type = info->contentType.size == ENVELOPED_OID_SIZE
                                      ? &asn_DEF_EnvelopedData
                                      : &asn_DEF_AuthEnvelopedData;
    if (ber_decode(NULL, type, &envelope, info->content.buf, (size_t)info->content.size).code !=
        RC_OK)
        return 1;
    if (count > 1)
        return xer_fprint(stdout, type, envelope) != 0;
    return ANY_fromType(&info->content, type, envelope) != 0 ||
           der_encode(&asn_DEF_ContentInfo, info, write_out, NULL).encoded < 0;
}
