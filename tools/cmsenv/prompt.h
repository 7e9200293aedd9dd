/* Asks for a password on the terminal, without echo. */
#pragma once

#include "bytes.h"

bool has_terminal(void);

/* With confirm, it asks twice. */
cmsenv_status prompt_password(Bytes *password, const char *question, bool confirm);
