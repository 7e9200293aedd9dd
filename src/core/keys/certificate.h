/* What cmsenv uses of an X.509 certificate (RFC 5280). Nothing about it is verified. */
#pragma once

#include "core/keys/key_file.h"
#include "core/keys/name.h"

/* The first octet of keyUsage (4.2.1.3). */
enum { USAGE_NON_REPUDIATION = 0x40, USAGE_KEY_ENCIPHERMENT = 0x20, USAGE_KEY_AGREEMENT = 0x08 };

typedef struct X509 {
    struct X509 *next;
    Span bytes;
    KeyName name;          /* with a key_id if it has a subjectKeyIdentifier */
    Span subject;          /* the items of a Name */
    Span authority_key_id; /* data is NULL if there is none */
    Span capabilities;     /* the items of its SMIMECapabilities */
    const SubjectPublicKeyInfo_t *public_key;
    char not_after[15]; /* as YYYYMMDDHHMMSS, or empty if that cannot be read */
    bool is_ca, has_usage;
    uint8_t usage;
} X509;

/* Returns the certificate, in the arena, or NULL. */
MUST_USE X509 *certificate_read(const KeyItem *item, Arena *arena, Error *error);

static inline bool usage_allows(const X509 *certificate, uint8_t usage) {
    return !certificate || !certificate->has_usage || (certificate->usage & usage);
}

/* Many programs make self-signed certificates that all have the same subject and serial number. */
static inline bool may_share_its_name(const X509 *certificate) {
    enum { LONGEST_SMALL_SERIAL = 3 };
    return span_equal(certificate->subject, certificate->name.issuer) &&
           serial_digits(certificate->name.serial).size <= LONGEST_SMALL_SERIAL;
}

/* Whether its keyUsage has the bit that encrypting to its type of key calls for. */
bool allows_encryption(const X509 *certificate);
