/* What an operation is asked to do, and what it has to say afterwards. */
#pragma once

#include "armor/encoder.h"
#include "recipient/lock.h"

typedef struct {
    Limits limits;
    Random random;
    const Profile *profile;
    ObjectId cipher; /* OID_UNKNOWN for the profile's */
    Format format;
    Secret cek; /* of size 0 for a new one each time */
    cmsenv_reader content;
    bool require_auth, allow_pkcs1, replace, strict, json;
    Parties recipients, credentials;
    Choice *choices; /* every recipient's option that is in force */
    Buffer removals; /* the size_t numbers of recipients */

    Error error;
    Buffer details; /* further lines of the error */
    Buffer notice;
    size_t opened_credential, opened_recipient;
} Job;

/* One operation's input and output. */
typedef struct {
    Source *in;
    Sink out;
    uint64_t size; /* of what seal reads, or CMSENV_UNKNOWN */
    cmsenv_release release;
} Transfer;

typedef bool Operation(Job *job, const Transfer *transfer);

MUST_USE Operation envelope_seal, envelope_open, envelope_rewrap;

/* These write a bare RecipientInfo and a CEK. The first reads nothing. */
MUST_USE Operation envelope_wrap, envelope_unwrap;

/* Adds the encoded recipients of the job. content is NULL for a bare one. */
MUST_USE bool add_recipients(Buffer *out, Job *job, Span cek, const CipherSpec *content);
