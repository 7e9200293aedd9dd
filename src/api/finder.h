/* What the API takes from src/find. A build with CMSENV_LAYERS=OFF has none of it. */
#pragma once

#include "core/envelope/operation.h"
#include "core/keys/key_parts.h"

typedef struct {
    LayersAllowed layers; /* the most that can be read */
    const Operation *input, *open, *peel, *peel_any, *peel_input, *seal_mail;
    SignatureFinder *find_signature;
} Finder;

extern const Finder finder;
