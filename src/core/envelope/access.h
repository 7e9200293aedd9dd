/* Decides who can read an envelope after rewrap or reencrypt. */
#pragma once

#include "core/envelope/decryption.h"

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
