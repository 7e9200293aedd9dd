/* What the users of mbedTLS 4's PSA interface share. Its keys are in one table for the whole
 * process, which common builds do not lock. So each call that names a key is made between
 * psa_enter() and psa_leave().
 *
 * Between two of our calls, a host may empty that table, and its own keys then get the same
 * identifiers. So no key stays there past the function that put it there. mbedTLS copies a key into
 * an operation as it sets that up. */
#pragma once

#include "core/crypto/primitives.h"

#include <psa/crypto.h>

/* The lock is taken even on failure. */
psa_status_t psa_enter(void);
void psa_leave(void);

/* The lock must be held. */
psa_status_t psa_take_key(psa_key_id_t *id, psa_key_type_t type, psa_algorithm_t algorithm,
                          Span key);
