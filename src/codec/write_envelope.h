/* Writes what goes around the content. asn1c encodes each field; the tags and lengths of the
 * values that hold the content are added here, because the content is never in memory. */
#pragma once

#include "codec/message.h"

/* The three values around the envelope's fields, and the fields up to the recipients. */
typedef struct {
    Container container;
    bool bare; /* no ContentInfo */
    int64_t version;
    Span originator; /* the whole field, or empty */
    Span recipients; /* encoded, in any order */
    uint64_t rest;   /* the size of the fields after the recipients, or INDEFINITE */
} Opening;

void add_opening(Buffer *out, const Opening *opening);

/* Ends what add_opening began. */
void add_closing(Buffer *out, const Opening *opening);

/* Adds an EncryptedContentInfo up to its content, whose size may be INDEFINITE. */
void add_content_opening(Buffer *out, ObjectId type, const CipherSpec *cipher, uint64_t size);

void add_mac(Buffer *out, Span tag);

/* Adds an Attribute with one encoded value. */
void add_attribute(Buffer *out, Span type, Span value);
