/* Runs another decoder on the conformance suite, and reports how it did. */
#pragma once

#include "core/envelope/request.h"

/* Fails with CMSENV_MALFORMED, after the whole report, if any case did. */
MUST_USE bool grade_decoder(Request *request, const cmsenv_decoder *decoder, Sink out);
