/* Stands in for libFuzzer: runs a target once on each file that is named. */
#include "target.h"

#include <stdio.h>
#include <stdlib.h>

int main(int count, char **paths) {
    static uint8_t file[1 << 20];
    for (int i = 1; i < count; i++) {
        FILE *stream = fopen(paths[i], "rb");
        REQUIRE(stream);
        size_t size = fread(file, 1, sizeof file, stream);
        REQUIRE(fclose(stream) == 0);
        /* In a block of its own size, a read past its end is noticed. */
        uint8_t *input = malloc(size);
        REQUIRE(input);
        LLVMFuzzerTestOneInput(memcpy(input, file, size), size);
        free(input);
    }
    return count > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
