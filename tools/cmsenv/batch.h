/* `cmsenv decrypt IN... --output-dir DIR`: many inputs, or many envelopes, with the keys loaded
 * once. */
#pragma once

#include "arguments.h"

cmsenv_status run_batch(cmsenv *env, const Arguments *arguments);
