/* The two words that a Cortex-M reads at reset. newlib's start-up code then asks the emulator for
 * the memory and the arguments. */
void _start(void); /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

const struct {
    unsigned long stack;
    void (*reset)(void);
} vectors __attribute__((section(".vectors"))) = {0x20010000, _start};
