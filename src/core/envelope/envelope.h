/* The small parts of writing and rewriting an envelope. */
#pragma once

#include "core/envelope/decryption.h"

/* ---- outline.c ---- */

/* The three values around the envelope's fields, and the fields up to the recipients. */
typedef struct {
    bool is_authenticated; /* it is AuthEnvelopedData */
    bool bare;             /* no ContentInfo */
    bool is_encrypted_data;
    Span originator;     /* the whole field, or empty */
    Span recipients;     /* encoded, in any order */
    bool has_attributes; /* unprotected ones, which raise the version */
    uint64_t rest;       /* the size of the fields after the recipients, or INDEFINITE */
} Outline;

/* The version that RFC 5652, 6.1, or RFC 5083, 2.1, calls for. */
int64_t outline_version(const Outline *outline);

void add_opening(Buffer *out, const Outline *outline);

/* The same, for a caller that sorts and writes the recipients itself. */
void add_up_to_recipients(Buffer *out, const Outline *outline);

/* Ends what add_opening began. */
void add_closing(Buffer *out, const Outline *outline);

#define DETACHED_SIZE (INDEFINITE - 1)

/* Adds an EncryptedContentInfo up to its content, whose size may be INDEFINITE or DETACHED_SIZE. */
void add_content_opening(Buffer *out, Span type, const CipherSpec *cipher, uint64_t size);

void add_mac(Buffer *out, Span tag);

/* ---- given_fields.c ---- */

/* Reads "OID=HEX". An item of the list is the encoded OID and then the value. */
MUST_USE bool attribute_parse(const SpanList **list, const Option *option, bool is_authenticated,
                              Arena *arena);

/* Adds the attribute that states a content type, as RFC 5083, 2.1 wants for any but data. */
void add_type_attribute(Buffer *out, Span type);

/* Adds a set with this tag, unless it would be empty. Without a type, it states none. */
void add_given_attributes(Buffer *out, uint8_t tag, const SpanList *list, Span type);

/* Adds the field originatorInfo, unless there is no certificate. */
void add_originator(Buffer *out, const SpanList *certificates);

/* ---- recipients.c ---- */

/* Adds them, encoded. content is NULL for a bare one. */
MUST_USE bool add_recipients(Buffer *out, Request *request, const NewRecipients *recipients,
                             Span cek, const CipherSpec *content);

/* Adds the request's one recipient, with the request's CEK. */
MUST_USE bool add_bare_recipient(Buffer *out, Request *request);

/* For an operation that encrypts no content: says if the request's profile has no effect. */
void note_idle_profile(Request *request);

/* ---- access.c ---- */

/* Zeroed, nothing is decided. */
typedef struct {
    Buffer kept;         /* the old RecipientInfos that rewrap copies */
    RecipientKeys added; /* those to make */
    Profile profile;     /* for making them */
    bool has_dropped;
    Buffer report; /* for a dry run: a line for each who gains, keeps or loses access */
    Arena arena;
} Access;

/* The envelope's CEK must have been found. With is_anew, no old RecipientInfo can stay. */
MUST_USE bool access_decide(Access *access, Decryption *decryption, bool is_anew);

/* Starts a line of the report, with the names of the file and the envelope. */
void access_begin_line(Access *access, const Task *task);
void access_free(Access *access);

/* ---- rewriting.c ---- */

typedef struct Rewriting Rewriting;

/* How one of the two writes. */
typedef struct {
    bool is_anew;
    bool (*begin)(Rewriting *rewriting); /* at the head's end; it begins the decryption */
    bool (*end)(Rewriting *rewriting);   /* once the content has proved right */
} Rewriter;

/* The state of each starts with this. */
struct Rewriting {
    Decryption decryption;
    const Rewriter *rewriter;
    Access access;
    enum { CHANGED, COPIED, COPIED_UNOPENED, DECLINED } course;
    uint64_t copied; /* bytes */
    Error refusal;
};

MUST_USE bool rewriting_start(Rewriting *rewriting, const Task *task, const Rewriter *rewriter);

/* These serve an Operation whose state starts with a Rewriting. */
Finish rewriting_finish(void *state);
void rewriting_free(void *state);
