/* A filter that cuts a message into the head before its content, the content, and the tail after
 * it. It finds them by following asn1c's descriptors. Head and tail are kept for the codec; the
 * content only streams by. */
#pragma once

#include "core/algorithm/table.h"
#include "core/ber/scanner.h"
#include "core/schema/schema.h"

typedef enum {
    SHAPE_OTHER, /* one value, all of which is in the head */
    SHAPE_CONTENT_INFO,
    SHAPE_BARE_ENVELOPE, /* with no ContentInfo around it */
    SHAPE_CAPABILITY,    /* RSA-KEM's SMIMECapability, all of which is in the head */
} Shape;

/* A constructed value of the outline that is open. */
typedef struct {
    const char *name;
    const Type *type;
    int next; /* the first member that has not been passed */
} Level;

enum { OUTLINE_DEPTH = 4, MOST_FIELDS = 8 };

typedef struct {
    /* The owner sets these. on_head may change body_type to one with the same head, and set the
     * scanner's content and copy. That gets the content and the tail as they were sent. */
    bool (*on_head)(void *context);
    void (*on_content_end)(void *context);
    void *context;
    bool takes_capability;

    Scanner scanner;
    Shape shape;
    bool is_envelope;  /* for sure, although it is bare */
    Type *body_type;   /* the envelope's */
    Buffer head, tail; /* from offset 0, and from tail_at */
    uint64_t tail_at;
    size_t recipient_count;
    bool has_content;
    Frame body, content_info;

    Level levels[OUTLINE_DEPTH];
    Type wrapper; /* describes the explicit tag around the envelope, as if it were a SEQUENCE */
    Member wrapped;
    uint64_t starts[MOST_FIELDS]; /* of the envelope's fields; 0 for one that is absent */
} Framer;

/* The framer starts out zeroed, and must not move afterwards. Bytes then go to its scanner. */
MUST_USE bool framer_start(Framer *framer, const Limits *limits, Error *error);
void framer_free(Framer *framer);

/* Returns a field of the envelope as a root, with no bytes if it is absent, and no type either if
 * this kind of message has none such. The bytes of encryptedContentInfo end where its content
 * starts. */
Location framer_field(const Framer *framer, const char *name);

/* ---- message_start.c ---- */

enum { ENVELOPE_START_SIZE = 24 };

/* Returns the content type of the ContentInfo that some bytes start with, or OID_UNKNOWN. */
ObjectId content_type_of(Span start);

/* Whether they start with SignedData that has no ContentInfo around it. */
bool starts_with_bare_signed_data(Span start);

/* The same for EncryptedData, up to its cipher's OID. A private key and some recipients start much
 * like it. */
bool starts_with_bare_encrypted_data(Span start);

/* For the error that a message is of this type, and so no envelope. */
static inline const char *reason_for_other_type(ObjectId type) {
    bool can_be_peeled =
        type == OID_SIGNED_DATA || type == OID_COMPRESSED_DATA || type == OID_DIGESTED_DATA;
    return can_be_peeled ? CMSENV_REASON_NOT_ENCRYPTED : CMSENV_REASON_OTHER_CMS;
}

/* Whether the bytes are at least that many, and start with an envelope's ContentInfo. */
bool starts_with_envelope(Span start);

/* Whether an envelope's OID is near the start, with one byte wrong at most. That is enough where a
 * message is due, and it must then get its own error. */
bool starts_with_damaged_envelope(Span start);

/* Whether a SEQUENCE that starts after the first byte has its contents at this offset. */
bool has_later_header(Span start, size_t contents_at);

/* Whether a message that ends so has a cipher with a tag as its last field. Windows puts the
 * content after such an envelope. */
bool ends_before_content(Span last);

/* Whether a file's name declares it to be a message (RFC 8551, 3.10). */
bool names_a_message(Span path);
