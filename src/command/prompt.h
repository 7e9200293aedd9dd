/* Asks for a password on the terminal, without echo. */
#pragma once

#include "bytes.h"

bool has_terminal(void);

/* The prompt names the file, unless that is NULL. With confirm, it asks twice. */
cmsenv_status prompt_password(Bytes *password, const char *file, const char *what, bool confirm);
