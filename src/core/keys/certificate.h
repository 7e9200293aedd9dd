/* What cmsenv uses of an X.509 certificate (RFC 5280). Nothing about it is verified. */
#pragma once

#include "base/printer.h"
#include "core/keys/key_file.h"

/* ---- name.c ---- */

/* In each span, the data is NULL if that part is absent. */
typedef struct {
    Span issuer; /* the items of a Name */
    Span serial;
    Span key_id;
} KeyName;

KeyName name_of_certificate(const IssuerAndSerialNumber_t *value);
KeyName name_of_rid(const RecipientIdentifier_t *rid);

/* The other way. A name that has both forms gives that of the certificate. */
IssuerAndSerialNumber_t certificate_of_name(Arena *arena, const KeyName *name);
RecipientIdentifier_t rid_of_name(Arena *arena, const KeyName *name);

/* Adds the items of a Name as text that is safe to show, such as "CN=Ada, O=Example". */
void add_name_text(Buffer *out, Span name);

/* The same in lower case, so that equal Names give equal bytes (RFC 5280, 7.1). */
Span comparable_name(Arena *arena, Span name);

/* A serial number without leading zeros. */
Span serial_digits(Span serial);

/* Whether a recipient's name is one of the forms of ours. A lack of memory fails the arena. */
bool name_matches(const KeyName *ours, const KeyName *stated, Arena *arena);

void describe_key_name(Printer *printer, const KeyName *name);

/* ---- certificate.c ---- */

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
