/* The handle behind cmsenv.h, and how every call begins and ends. */
#pragma once

#include "envelope/job.h"

struct cmsenv {
    Job job;
    Arena arena; /* parties, keys and choices */
    Choice *defaults[CHOICE_COUNT];
    Party *run;       /* the first recipient that an option would now apply to */
    bool run_is_over; /* an option came after the last recipient */
    Buffer error_text;
};

/* Forgets the last call. Returns false if there is no handle. */
MUST_USE bool call_begin(cmsenv *env);

/* Turns the job's error into the handle's text, and returns its status. */
cmsenv_status call_end(cmsenv *env, bool ok);

/* Fails for a pointer that must not be NULL. */
MUST_USE static inline bool require(cmsenv *env, bool present, const char *what) {
    return present || FAIL(&env->job.error, CMSENV_USAGE, "%s is NULL", what);
}

/* Gives a buffer's contents to the caller. */
MUST_USE bool hand_over(cmsenv *env, cmsenv_buffer *out, Buffer *buffer);
