/* Adds recipients and credentials to a handle. */
#pragma once

#include "api/handle.h"

typedef enum { RECIPIENT, CREDENTIAL } Role;

/* Makes room for more parties and one removal, so that the next two cannot fail. */
MUST_USE bool reserve_parties(cmsenv *env, size_t count);

/* Takes someone who is in the handle's arena to be added or kept, with the options in force. */
void link_recipient(cmsenv *env, RecipientKey *key, PartyRole role);

/* Ends a call that has given parties to remove. */
void link_removal(cmsenv *env, const char *option);

/* Copies material, and the bytes that it points at, into the handle. */
MUST_USE bool add_material(cmsenv *env, Role role, KeyMaterial material);
