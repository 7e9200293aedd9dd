/* Writes what goes around the content. asn1c encodes each field. The lengths of the values that
 * hold the content are added here, because the content is never in memory. */
#pragma once

#include "core/algorithm/cipher_spec.h"

/* The three values around the envelope's fields, and the fields up to the recipients. */
typedef struct {
    bool is_authenticated; /* it is AuthEnvelopedData */
    bool bare;             /* no ContentInfo */
    Span originator;       /* the whole field, or empty */
    Span recipients;       /* encoded, in any order */
    bool has_attributes;   /* unprotected ones, which raise the version */
    uint64_t rest;         /* the size of the fields after the recipients, or INDEFINITE */
} Outline;

/* The version that RFC 5652, 6.1, or RFC 5083, 2.1, calls for. */
int64_t outline_version(const Outline *outline);

void add_opening(Buffer *out, const Outline *outline);

/* The same, for a caller that sorts and writes the recipients itself. */
void add_up_to_recipients(Buffer *out, const Outline *outline);

/* Ends what add_opening began. */
void add_closing(Buffer *out, const Outline *outline);

/* Adds an EncryptedContentInfo up to its content, whose size may be INDEFINITE. */
void add_content_opening(Buffer *out, Span type, const CipherSpec *cipher, uint64_t size);

/* Adds the items of authAttrs that state a content type, as RFC 5083, 2.1 wants for any but data.
 */
void add_type_attribute(Buffer *out, Span type);

void add_mac(Buffer *out, Span tag);
