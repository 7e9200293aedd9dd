/* Finds the name that someone most likely meant. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *typed;
    size_t size;
    const char *best; /* NULL while no name is close */
    size_t distance;
} Guess;

void guess_consider(Guess *guess, const char *name);
