/* Takes the certificates out of SignedData: a .p7b or .p7c file, or a signature. */
#pragma once

#include "core/keys/key_file.h"

/* Replaces each BUNDLE item of a file with its certificates. In a signature, all but those that the
 * signers want mail encrypted to are marked as left out. Nothing is verified. */
MUST_USE bool bundles_unpack(KeyFile *file, Arena *arena, Error *error);
