/* A host with an asn1c runtime and a type of its own, both with names that cmsenv has too. */
#include <AlgorithmIdentifier.h>
#include <cmsenv.h>

int main(void) {
    static const unsigned char encoded[] = {0x30, 0x03, 0x02, 0x01, 0x07};
    AlgorithmIdentifier_t *own = NULL;
    asn_dec_rval_t result =
        ber_decode(NULL, &asn_DEF_AlgorithmIdentifier, (void **)&own, encoded, sizeof encoded);
    int is_right = result.code == RC_OK && own->number == 7;
    ASN_STRUCT_FREE(asn_DEF_AlgorithmIdentifier, own);
    cmsenv_buffer info, cek = {0};
    is_right = !cmsenv_password_wrap(&info, encoded, sizeof encoded, "a", 1) &&
               !cmsenv_password_unwrap(&cek, info.data, info.size, "a", 1) && is_right &&
               cek.size == sizeof encoded && memcmp(cek.data, encoded, cek.size) == 0;
    cmsenv_buffer_free(&info);
    cmsenv_buffer_free(&cek);
    return !is_right;
}
