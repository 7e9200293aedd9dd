/* A libFuzzer harness that uses cmsenv's mutator. Put your own decoder in place of cmsenv_parse().
 *
 *   clang -fsanitize=fuzzer,address fuzz_harness.c $(pkg-config --cflags --libs cmsenv) -o harness
 */
#include <cmsenv.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Half of the time, libFuzzer changes the bytes blindly, which finds other things. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    size_t changed = seed % 2 ? cmsenv_mutate(data, size, room, seed) : 0;
    return changed ? changed : LLVMFuzzerMutate(data, size, room);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    cmsenv *env = cmsenv_new();
    cmsenv_message *message;
    if (cmsenv_parse_buffer(env, &message, data, size) == CMSENV_OK)
        cmsenv_message_free(message);
    cmsenv_free(env);
    return 0;
}
