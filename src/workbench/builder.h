/* Builds the message of one case. */
#pragma once

#include "workbench/sample.h"

/* A cipher that this build lacks is CMSENV_UNSUPPORTED. */
MUST_USE bool sample_build(Sample *sample, Error *error);
void sample_free(Sample *sample);
