/* What the layers share that hold one BER value: telling which it is, and finding its start in
 * text. */
#pragma once

#include "core/armor/base64.h"
#include "core/ber/extent.h"
#include "core/envelope/message_start.h"
#include "find/layer.h"

/* A message starts with a SEQUENCE's tag, which these encodings start with. */
enum { BASE64_OF_SEQUENCE = 'M', HEX_OF_SEQUENCE = '3' };

/* A word of base64 must be this long for the search to decode it and see what it holds. */
enum { LONG_WORD = 48 };

/* Whether a byte is in the alphabet of base64 or base64url. */
static inline bool is_word_character(uint8_t byte) {
    return base64_value(byte) != NOT_BASE64 || byte == '-' || byte == '_';
}

bool starts_with_long_word(Span text);

/* Whether base64 or hex starts with a byte that the OIDs of CMS have twice, so that one wrong
 * character leaves it there. */
bool has_byte_of_oid(Span text, bool is_hex);

/* The layer that reads a content type, or FORM_UNKNOWN. */
Form form_of_type(ObjectId type);

/* Whether a whole value is an envelope whose content may come after it. */
static inline bool content_comes_after(const Extent *extent) {
    return !extent_needs(extent) && ends_before_content(span_of(extent->last, sizeof extent->last));
}

/* Whether an envelope starts anywhere in some bytes. */
bool contains_envelope_start(Span bytes);

/* Whether the bytes start with an envelope, SignedData or the like, in binary or PEM. */
bool starts_with_cms_layer(Span start);

/* Bids for a binary value that starts so, at this position of a searched part. */
Bid bid_for_value(const PartKind *host, const Position *position, Span all);

/* The same for one whose start is given in base64 or hex. */
Bid bid_for_encoded_value(const PartKind *host, const Position *position, Span text, bool is_hex);

/* What a file's name declares it to be (RFC 8551, 3.10). */
Declared declared_by_name(Span path);
