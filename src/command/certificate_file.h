/* Tells a file that names recipients from one that merely has certificates somewhere in it. */
#pragma once

#include <stdbool.h>

bool holds_only_certificates(const char *path);

/* Whether a regular file could give --to a recipient, if need be with a passphrase. */
bool holds_certificate(const char *path);
