/* Puts the fields of the mails around a plaintext together with its own. No signature is verified,
 * so the plaintext is anyone's, and may not say who sent the mail. */
#pragma once

#include "base/buffer.h"
#include "find/layers/mime_header.h"

/* Whether a header has a field that is about a mail, and not about its content. */
bool is_header_of_mail(Span header);

/* Moves a field, with the lines that continue it, off the front of a header. */
Span mail_field_take(Span *rest);

/* What follows a field's colon, without the white space around it. */
Span mail_field_body(Span field);

/* The first field of this name, or its body, which may be folded; or nothing. */
Span mail_field_named(Span header, Span name);
Span mail_field_value(Span header, const char *name);

/* outer has the fields of the mails so far, or is empty if there was none. This drops those that
 * the next header takes the place of, and adds to kept what may stay of that header. */
void mail_fields_weigh(Buffer *outer, Buffer *kept, Span inner, bool protects_header,
                       Buffer *notice);

/* The same for a header whose body is a further layer. What it says of the mail goes to outer. */
void mail_fields_merge(Buffer *outer, Span inner, bool protects_header, Buffer *notice);
