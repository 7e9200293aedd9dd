/* Link this and ber_mutator.c into a libFuzzer target, and libFuzzer uses them by itself. */
#include "ber_mutator.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    /* One time in four the bytes are mutated blindly, so that framing gets broken too. */
    size_t changed = seed % 4 ? ber_mutate(data, size, room, seed, LLVMFuzzerMutate) : 0;
    return changed ? changed : LLVMFuzzerMutate(data, size, room);
}
