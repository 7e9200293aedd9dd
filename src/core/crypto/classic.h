/* The classic interface of mbedTLS: all that differs between 2.28 and 3.6, and the glue that its
 * users need. */
#pragma once

#include "core/crypto/primitives.h"

#include <mbedtls/ecp.h>
#include <mbedtls/gcm.h>
#include <mbedtls/md.h>
#include <mbedtls/rsa.h>
#include <mbedtls/version.h>

static inline const mbedtls_md_info_t *digest_info(HashKind hash) {
    static const mbedtls_md_type_t types[] = {
        MBEDTLS_MD_NONE,   MBEDTLS_MD_SHA1,   MBEDTLS_MD_SHA224, MBEDTLS_MD_SHA256,
        MBEDTLS_MD_SHA384, MBEDTLS_MD_SHA512, MBEDTLS_MD_MD5};
    return mbedtls_md_info_from_type(types[hash]);
}

/* Arguments are validated before they get here, so what remains is a lack of memory. */
MUST_USE static inline bool check_mbedtls(int code, const char *work, Error *error) {
    return code == 0 || FAIL(error, CMSENV_SYSTEM, "%s failed; memory may have run out", work);
}

/* A code is the sum of a module's own and, in its lowest seven bits, that of the arithmetic. */
static inline bool is_lack_of_memory(int code) {
    return (-code & 0x7f) == -MBEDTLS_ERR_MPI_ALLOC_FAILED || code == MBEDTLS_ERR_ECP_ALLOC_FAILED;
}

#if MBEDTLS_VERSION_MAJOR >= 3

static inline int portable_gcm_start(mbedtls_gcm_context *gcm, int mode, Span nonce, Span aad) {
    return mbedtls_gcm_starts(gcm, mode, nonce.data, nonce.size) ||
           mbedtls_gcm_update_ad(gcm, aad.data, aad.size);
}

static inline int portable_gcm_update(mbedtls_gcm_context *gcm, uint8_t *out, Span in) {
    size_t written;
    return mbedtls_gcm_update(gcm, in.data, in.size, out, in.size, &written);
}

static inline int portable_gcm_finish(mbedtls_gcm_context *gcm, uint8_t *tag) {
    size_t written;
    return mbedtls_gcm_finish(gcm, NULL, 0, &written, tag, AEAD_TAG_MAX);
}

static inline void portable_rsa_init(mbedtls_rsa_context *rsa) {
    mbedtls_rsa_init(rsa);
}

#else

static inline int portable_gcm_start(mbedtls_gcm_context *gcm, int mode, Span nonce, Span aad) {
    return mbedtls_gcm_starts(gcm, mode, nonce.data, nonce.size, aad.data, aad.size);
}

static inline int portable_gcm_update(mbedtls_gcm_context *gcm, uint8_t *out, Span in) {
    return mbedtls_gcm_update(gcm, in.size, in.data, out);
}

static inline int portable_gcm_finish(mbedtls_gcm_context *gcm, uint8_t *tag) {
    return mbedtls_gcm_finish(gcm, tag, AEAD_TAG_MAX);
}

static inline void portable_rsa_init(mbedtls_rsa_context *rsa) {
    mbedtls_rsa_init(rsa, MBEDTLS_RSA_PKCS_V15, 0);
}

#endif
