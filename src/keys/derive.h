/* Turns a password into a key, within a budget. */
#pragma once

#include "base/limits.h"
#include "codec/model.h"

/* What one password may still cost on one message. */
typedef struct {
    uint64_t iterations;
    uint64_t scrypt_memory;
    uint64_t scrypt_bytes; /* mixed, over all lanes and recipients */
} Budget;

Budget budget_of(const Limits *limits);

/* Takes a checked KDF's cost from the budget, or fails with CMSENV_LIMIT and takes nothing. */
MUST_USE bool budget_spend(Budget *budget, const KdfSpec *kdf, Error *error);

/* Fills as many bytes as key's size says. */
MUST_USE bool derive_from_password(Secret *key, const KdfSpec *kdf, Span password, Error *error);
