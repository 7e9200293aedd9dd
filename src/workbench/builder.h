/* Builds the message of one case. */
#pragma once

#include "workbench/sample.h"

/* A cipher that this build lacks is CMSENV_UNSUPPORTED. */
MUST_USE bool sample_build(Sample *sample, Error *error);
void sample_free(Sample *sample);

/* Two of its steps. The first makes the ciphertext and the tag, and the second adds the DER. */
MUST_USE bool sample_encrypt(Sample *sample, Span cek, Error *error);
void sample_assemble(Buffer *der, Sample *sample);
