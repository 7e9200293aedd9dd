/* Finds the name that someone most likely meant. */
#include "support.h"

#include <sys/param.h>

enum { LONGEST = 24 };

/* How many letters must be added, dropped, changed or swapped. */
static size_t distance(const char *a, size_t a_size, const char *b, size_t b_size) {
    size_t table[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a_size; i++) {
        for (size_t k = 0; k <= b_size; k++) {
            size_t cost = i + k;
            if (i && k)
                cost = MIN(table[i - 1][k - 1] + (a[i - 1] != b[k - 1]),
                           MIN(table[i - 1][k], table[i][k - 1]) + 1);
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
                cost = MIN(cost, table[i - 2][k - 2] + 1);
            table[i][k] = cost;
        }
    }
    return table[a_size][b_size];
}

void guess_consider(Guess *guess, const char *name) {
    size_t size = strlen(name), common = MIN(size, guess->size);
    if (size > LONGEST || guess->size > LONGEST)
        return;
    size_t apart = distance(guess->typed, guess->size, name, size);
    if (common >= 3 && strncmp(guess->typed, name, common) == 0) /* as in "enc" or "password" */
        apart = MIN(apart, 2);
    if (apart <= (common > 2 ? 2 : 1) && (!guess->best || apart < guess->distance)) {
        guess->best = name;
        guess->distance = apart;
    }
}
