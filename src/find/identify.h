/* Tells from its first bytes which CMS message, if any, some data is. */
#pragma once

#include "find/layer.h"

enum { ENVELOPE_START_SIZE = 24 };

/* Whether the bytes are at least that many, and start with an envelope's ContentInfo. */
bool starts_with_envelope(Span start);

/* Whether they start with an envelope, SignedData or CompressedData, in binary or PEM. */
bool starts_with_cms_layer(Span start);

/* Returns the layer that reads a binary value which starts so, at this position of a searched part;
 * or NULL if it is nothing to read there. */
const Layer *value_layer(const Part *host, const Position *position, Span start);

/* Whether the bytes would start an envelope but for one wrong byte, or two that are neighbours, as
 * one wrong character of base64 makes them. */
bool is_nearly_envelope(Span start);

/* Whether they start within an envelope's OID, at most two bytes into it, and go on as an envelope
 * does. */
bool is_within_envelope_start(Span start);
