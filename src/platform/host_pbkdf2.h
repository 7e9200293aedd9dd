/* Lets the host of a WebAssembly module run PBKDF2, which it does several times as fast. */
#pragma once

#include "built_with.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef CMSENV_JAVASCRIPT

/* bits names SHA-1 by 160, or a hash of SHA-2. Returns false if the host did not do it. */
__attribute__((import_module("host"), import_name("pbkdf2"))) bool
host_pbkdf2(uint8_t *out, size_t size, size_t bits, uint32_t iterations, const uint8_t *password,
            size_t password_size, const uint8_t *salt, size_t salt_size);

#else

#define host_pbkdf2(...) false

#endif
