/* Secrets as numbers of GMP, on which hogweed is built. */
#pragma once

#include "core/crypto/hogweed.h"

#include <gmp.h>

/* This also finds the functions of GMP. */
#define HOGWEED(name) LIBRARY_FUNCTION(LIBRARY_HOGWEED, name)

typedef mp_limb_t Limbs[RSA_MAX_SIZE / sizeof(mp_limb_t)];

/* While this is set, GMP wipes what it frees on the calling thread. */
void numbers_set_wiping(bool begins);

/* Makes number a read-only view of bytes, which are converted into room. */
mpz_srcptr number_view(mpz_ptr number, Limbs room, Span bytes);

/* Gives room for any product. GMP then never moves the number, which would leave a copy unwiped. */
void number_start(mpz_ptr number);

/* Each fills out with big-endian bytes. Only the time of the second depends on the value. */
void limbs_store(Output out, const mp_limb_t *limbs, size_t count);
void number_store(Output out, mpz_srcptr number);
