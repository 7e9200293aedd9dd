/* Everything that the command writes to standard error. */
#pragma once

#include <cmsenv.h>
#include <stdbool.h>

/* Writes one line. A file's name may hold anything, so the text is escaped. */
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);

/* A secret that is given in the wrong place would be repeated as the name of a file or as a bad
 * value. From this call on, say() hides what follows pass:, hex: and the like in these arguments.
 */
void hide_secrets_of(char *const *words);

/* Says something and yields a status. */
#define COMPLAIN(status, ...) (say(__VA_ARGS__), (status))

/* Says "cannot VERB NAME: reason" for an errno value, and returns CMSENV_SYSTEM. */
cmsenv_status complain_of_system(const char *verb, const char *name, int reason);

/* Passes on the handle's error, about a subject that may be NULL, or its notices. */
cmsenv_status relay(const cmsenv *env, cmsenv_status status, const char *subject);

/* Passes on the notices alone, each about a subject that may be NULL. */
void relay_notes(const cmsenv *env, const char *subject);

/* Whether the last call on a handle failed for the reason of this name. */
bool failed_for(const cmsenv *env, const char *reason);

/* Says an error of the library. The subject may be NULL. */
void say_error(const char *subject, const char *error);

/* Whether the handle's last call failed because its input has no envelope at all. */
bool holds_no_envelope(const cmsenv *env);
