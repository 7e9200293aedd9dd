/* Adds recipients and credentials to a handle. */
#pragma once

#include "api/handle.h"

typedef enum { RECIPIENT, CREDENTIAL } Role;

/* Appends a recipient that is in the handle's arena, and gives it the options in force. */
void link_recipient(cmsenv *env, RecipientKey *key);

/* Copies material, and the bytes that it points at, into the handle. */
MUST_USE bool add_material(cmsenv *env, Role role, KeyMaterial material);
