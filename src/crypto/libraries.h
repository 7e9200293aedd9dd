/* Which libraries this build uses. */
#pragma once

/* Names what runs PBKDF2 and bulk AES by default. */
const char *engine_name(void);

/* Returns a line for each library that cmsenv can use: its version, or that it is absent. */
const char *library_list(void);
