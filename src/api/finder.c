/* What the API takes from src/find. A build with CMSENV_LAYERS=OFF has none of it. */
#include "api/handle.h"

#include "built_with.h"

#ifdef CMSENV_LAYERS
#include "find/find.h"

const Finder finder = {LAYERS_ALL,           &input_operation,    &noting_open_operation,
                       &peel_operation,      &peel_any_operation, &peel_input_operation,
                       &seal_mail_operation, mail_signature_find};
#else
const Finder finder = {LAYERS_NONE, &binary_input_operation, &open_operation};
#endif
