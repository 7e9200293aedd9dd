/* Says which libraries were found, for --version. */
#include "core/crypto/hogweed.h"
#include "core/crypto/reference.h"

#include <sodium.h>

static char list[1280];

PRINTF_LIKE(1) static void add_to_list(const char *format, ...) {
    size_t used = strlen(list);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(list + used, sizeof list - used, format, arguments);
    va_end(arguments);
}

/* Some systems build hogweed without some curves. */
static void list_curves(void) {
    static const struct {
        Curve curve;
        const char *name;
    } curves[] = {
        {CURVE_P224, "P-224"}, {CURVE_P256, "P-256"}, {CURVE_P384, "P-384"}, {CURVE_P521, "P-521"}};
    for (int has = true; has >= false; has--)
        for (size_t i = 0, count = 0; i < COUNT_OF(curves); i++)
            if (hogweed_has_curve(curves[i].curve) == has)
                add_to_list("%s %s", count++ ? "," : has ? "; with" : "; without", curves[i].name);
}

static void make_list(void) {
    add_to_list("mbedTLS: %s\nlibsodium: %s\n", reference_version().text, sodium_version_string());
    for (Library library = LIBRARY_NONE + 1; library < LIBRARY_OTHER_MBEDTLS; library++) {
        library_describe((Output){(uint8_t *)list + strlen(list), sizeof list - strlen(list)},
                         library);
        if (library == LIBRARY_HOGWEED && library_is_present(library))
            list_curves();
        add_to_list("\n");
    }
}

const char *library_list(void) {
    static Once once = ONCE_INITIALIZER;
    run_once(&once, make_list);
    return list;
}
