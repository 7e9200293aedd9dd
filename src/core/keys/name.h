/* How a recipient names a key: by its certificate's issuer and serial number, or by an identifier.
 */
#pragma once

#include "base/printer.h"
#include "core/schema/codec.h"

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
