/* Gives the library the keys and certificates that an argument names: in a file, a folder or a
 * token. A passphrase or PIN that is missing is asked for on the terminal. */
#pragma once

#include "arguments.h"

/* Also handles the argument's --cert. */
cmsenv_status use_key(cmsenv *env, const Arguments *arguments, const Argument *argument);

cmsenv_status add_certificates(cmsenv *env, const Arguments *arguments, const Argument *argument);
cmsenv_status give_kek_in_token(cmsenv *env, const Arguments *arguments, const Argument *argument);

/* For --remove-to, and the --cert of inspect, which may name a folder. */
cmsenv_status give_naming_certificates(cmsenv *env, const Argument *argument);
