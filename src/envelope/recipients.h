/* Turns the recipients of a job into RecipientInfos. */
#pragma once

#include "envelope/job.h"

/* Adds them, encoded. content is NULL for a bare one. */
MUST_USE bool add_recipients(Buffer *out, Job *job, Span cek, const CipherSpec *content);

/* Adds the job's one recipient, with the job's CEK. */
MUST_USE bool add_bare_recipient(Buffer *out, Job *job);

/* For an operation that encrypts no content: says if the job's profile has no effect. */
void note_idle_profile(Job *job);
