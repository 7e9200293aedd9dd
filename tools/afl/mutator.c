/* The mutator as a module for AFL++, which AFL_CUSTOM_MUTATOR_LIBRARY names. */
#include <cmsenv.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t seed;
    unsigned char data[1 << 20]; /* the most that AFL++ takes by default */
} Mutator;

Mutator *afl_custom_init(void *afl, unsigned seed);
size_t afl_custom_fuzz(Mutator *mutator, const uint8_t *in, size_t size, uint8_t **out,
                       const uint8_t *other, size_t other_size, size_t room);
void afl_custom_deinit(Mutator *mutator);

Mutator *afl_custom_init(void *afl, unsigned seed) {
    Mutator *mutator = malloc(sizeof *mutator);
    (void)afl;
    if (mutator)
        mutator->seed = (uint64_t)seed << 32;
    return mutator;
}

/* AFL++ skips a result of size 0, which is what input that is not BER gives. */
size_t afl_custom_fuzz(Mutator *mutator, const uint8_t *in, size_t size, uint8_t **out,
                       const uint8_t *other, size_t other_size, size_t room) {
    (void)other, (void)other_size;
    *out = mutator->data;
    if (size > sizeof mutator->data)
        return 0;
    memcpy(mutator->data, in, size);
    return cmsenv_mutate(mutator->data, size,
                         room < sizeof mutator->data ? room : sizeof mutator->data,
                         mutator->seed++);
}

void afl_custom_deinit(Mutator *mutator) {
    free(mutator);
}
